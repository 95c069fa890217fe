//! A plan against today's sites and against other sizes, and limits as shares of the people.

use serde_json::{Value, json};

use crate::common::{Scratch, assert_mentions, assert_near, numbers};

const STREET: &str = "--demand demand.csv --sites sites.csv --unit km";
const FILES: &str = "--demand demand.csv --sites sites.csv";

fn street() -> Scratch {
    let street = Scratch::new();
    let demand = "id,x,y,population,old\n<a>,0,0,10,8\nb,4,0,20,0\nc,10,0,70,2\n";
    street.write("demand.csv", demand);
    street.write("sites.csv", "id,x,y,room\nwest,0,0,30\nmid,5,0,60\neast,8,0,100\n");
    street
}

#[test]
fn every_command_counts_who_is_nearer_and_who_is_farther() {
    let street = street();
    // Only east is within the limit. From b, west is as far.
    let flags =
        format!("{STREET} --objectives total,within:3 --limit within:2>=70% --against west");
    let expected = json!({
        "sites": ["west"], "objectives": [780.0, 10.0],
        "nearer": 70.0, "farther": 10.0, "is_overloaded": false,
    });
    for command in ["evaluate --plan east", "solve --p 1 --weights 1,1"] {
        assert_eq!(street.json(&format!("{command} {flags}"))["against"], expected);
    }
    let decided = street.ok(&format!("decide --p 1 --jsonl {flags}"));
    let last: Value = serde_json::from_str(decided.lines().last().unwrap()).unwrap();
    assert_eq!(last["against"], expected);
    for command in ["evaluate --plan east", "solve --p 1 --weights 1,1", "decide --p 1"] {
        let text = street.ok(&format!("{command} {flags}"));
        assert_mentions(&text, &["61.5% better", "shorter for 70 people (70.0%)", "for 10 people"]);
    }
    street.refuses(&format!("explore --p 1 {flags},wets"), &["--against", "wets"]);
}

#[test]
fn the_exports_and_the_page_have_each_place_before_and_after() {
    let street = street();
    street.ok(&format!(
        "evaluate {STREET} --objectives mean --plan east --against west --csv plan.csv \
         --geojson plan.json --html plan.html"
    ));
    let rows = street.rows("plan.csv");
    let column = |name: &str| Vec::from_iter(rows.iter().map(|row| row[name].as_str()));
    assert_eq!(column("distance_before"), ["0", "4", "10"]);
    assert_eq!(column("distance_after"), ["8", "4", "2"]);
    let layer: Value = serde_json::from_str(&street.read("plan.json")).unwrap();
    assert_eq!(layer["features"][3]["properties"]["distance_before"], 10.0);
    assert_mentions(
        &street.read("plan.html"),
        &[
            "It grows most in &lt;a&gt;, from 0 to 8.00 km",
            "70 people are nearer",
            "Adding west would take the mean distance over places (km) from 4.67 to 2.00",
        ],
    );
}

#[test]
fn today_is_the_open_sites_unless_named_and_may_lack_capacity() {
    let street = street();
    let evaluate = format!("evaluate {STREET} --objectives total --plan east");
    assert_eq!(street.json(&evaluate).get("against"), None);
    let against = |flags: &str| street.json(&format!("{evaluate} {flags}"))["against"].clone();
    assert_eq!(against("--open west")["sites"], json!(["west"]));
    assert_eq!(against("--open west --against mid")["sites"], json!(["west", "mid"]));
    let (_, warning) = street.expect(0, &format!("{evaluate} --open west --against mid"));
    assert_mentions(&warning, &["also gets the open sites", "west"]);

    let overloaded = against("--open west --site-columns capacity=room");
    assert_eq!(overloaded["is_overloaded"], true);
    assert_eq!(overloaded["objectives"], json!([780.0]));
    // Mid has room for 60, so b's 20 and a's 10 go there, and c goes east.
    let assigned = against("--against mid,east --site-columns capacity=room");
    assert_eq!(assigned["objectives"], json!([210.0]));
    assert_eq!([&assigned["nearer"], &assigned["farther"]], [0.0, 30.0]);
}

#[test]
fn each_size_gets_the_plan_that_solve_gives_it() {
    let town = Scratch::with_town(14);
    for problem in [
        "--objectives mean",
        "--objectives mean,max,within:15 --weights 2,1,1",
        "--objectives total,within:15 --weights 1,9 --raw --limit max<=45",
    ] {
        let solve = format!("solve {FILES} {problem} --time 600");
        let each = town.json(&format!("{solve} --p 1..6 --each-p"));
        let plans = each["plans"].as_array().unwrap();
        let infeasible = numbers(&each["infeasible"]);
        assert_eq!(plans.len() + infeasible.len(), 6);
        assert_eq!(infeasible.is_empty(), !problem.contains("--limit"));
        for p in infeasible {
            let output = town.command(&format!("{solve} --p {p}")).output().unwrap();
            assert_mentions(&String::from_utf8_lossy(&output.stderr), &["this is proven"]);
        }
        for plan in plans {
            let alone = town.json(&format!("{solve} --p {}", plan["p"]));
            assert_eq!(plan["p"], plan["sites"].as_array().unwrap().len());
            assert_eq!(plan["proven"], true);
            assert_near(plan["value"].as_f64().unwrap(), alone["value"].as_f64().unwrap(), 1e-6);
            assert_near(numbers(&plan["objectives"])[0], numbers(&alone["objectives"])[0], 1e-6);
        }
        assert_eq!(each["sites"], plans[plans.len() - 1]["sites"]);
    }
}

#[test]
fn sizes_without_a_plan_are_named_and_any_other_can_be_picked() {
    let street = street();
    let solve = format!("solve {STREET} --objectives total --each-p --p 1..3 --time 600");
    let limited = format!("{solve} --limit max<=4");
    let text = street.ok(&format!("{limited} --pick 2 --html plan.html"));
    for told in [text, street.read("plan.html")] {
        assert_mentions(&told, &["within the limits at p = 1.", "27.3% better", "west (2)"]);
    }
    assert_mentions(&street.read("plan.html"), &["A plan of 2 sites", "fresh plan of 3 sites"]);
    assert_eq!(street.json(&format!("{solve} --open west,mid"))["infeasible"], json!([1]));
    assert_eq!(street.json(&format!("{solve} --open west"))["plans"][0]["sites"], json!(["west"]));

    let unpicked = street.command(&format!("{limited} --pick 1")).output().unwrap();
    assert!(!unpicked.status.success());
    assert_mentions(&String::from_utf8_lossy(&unpicked.stdout), &["27.3% better"]);
    street.refuses(&format!("{solve} --pick 4"), &["--pick is 4"]);
    let none = street.command(&format!("{solve} --limit max<=1")).output().unwrap();
    assert_mentions(&String::from_utf8_lossy(&none.stderr), &["max<=1 fails"]);
}

#[test]
fn a_share_is_of_the_people_whom_the_limit_counts() {
    let street = street();
    let passes = |plan: &str, limit: &str| {
        let line = format!("evaluate {STREET} --objectives max --plan {plan} --limit {limit}");
        street.command(&line).output().unwrap().status.success()
    };
    assert!(passes("west", "within:4>=30%") && !passes("west", "within:4>=30.001%"));
    assert!(passes("west", "within:4@old>=80%") && !passes("west", "within:4@old>=81%"));
    assert!(passes("west,east", "load<=70%") && !passes("west,east", "load<=69%"));
    for (limit, cause) in [("mean<=5%", "counts none"), ("within:4>=101%", "0% to 100%")] {
        street.refuses(&format!("check {STREET} --objectives max --limit {limit}"), &[cause]);
    }
    // Tenths have no exact sum.
    let tenths = String::from_iter((0..99).map(|n| format!("p{n},{},0,0.{}\n", n % 9, n % 7 + 1)));
    street.write("demand.csv", format!("id,x,y,population\n{tenths}"));
    assert!(passes("west", "within:8>=100%") && !passes("west", "within:7>=100%"));
}

#[test]
fn the_page_says_what_each_mean_is_over_and_names_no_flags() {
    let street = street();
    let page = |flags: &str| {
        street.ok(&format!("solve {STREET} --p 1 --html plan.html {flags}"));
        street.read("plan.html").split("<pre").next().unwrap().to_string()
    };
    let even = page("--radii 2,4 --weights 1,1,1,1,1 --limit within:4>=10%");
    assert_mentions(
        &even,
        &[
            "20% on mean distance over places",
            "Standard deviation of distance over places",
            "Mean trip over people",
            "People within 4 km: at least 10%",
            "It is proven that no plan of 1 site within the limits does better",
        ],
    );
    assert!(!even.contains("within:") && !even.contains("UTF-8"));
    assert_mentions(&page("--objectives mean --weighted"), &["Mean distance over people"]);
}
