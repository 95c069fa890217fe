//! Stated problems: objectives, ranges of p, limits and capacities, in every command.

use serde_json::{Value, json};

use crate::common::{Scratch, assert_mentions, in_repository, numbers};

const STREET: &str = "--demand demand.csv --sites sites.csv";

/// Four houses and three sites on a line, small enough to work out by hand. House b is as far from
/// west as from middle.
fn street() -> Scratch {
    let scratch = Scratch::new();
    scratch.write(
        "demand.csv",
        "id,x,y,population,old\na,0,0,10,1\nb,3,0,20,0\nc,6,0,30,3\nd,14,0,40,0\n",
    );
    scratch.write(
        "sites.csv",
        "id,x,y,rent,jobs,beds,built\nwest,1,0,0.1,5,60,yes\nmiddle,5,0,0.2,7,45,\neast,12,0,4,1,50,0\n",
    );
    scratch
}

fn objectives(street: &Scratch, flags: &str) -> Vec<f64> {
    numbers(&street.json(&format!("evaluate {STREET} --plan west,middle {flags}"))["objectives"])
}

#[test]
fn each_objective_has_the_value_worked_out_by_hand() {
    // The trips are 1, 2, 1 and 9.
    for (name, expected) in [
        ("mean", 3.25),
        ("max", 9.0),
        ("variance", 11.1875),
        ("total", 440.0),
        ("within:2", 60.0),
        ("backup:5", 60.0),
        ("backup:4.9", 20.0),
        ("near:1", 40.0),
        ("load", 70.0),
        ("count", 2.0),
        ("cost:rent", 0.3),
        ("benefit:JOBS", 12.0),
        ("mean@population", 4.4),
        ("max@old", 1.0),
        ("within:2@old", 4.0),
        ("load@old", 3.0),
    ] {
        assert_eq!(objectives(&street(), &format!("--objectives {name}")), [expected], "{name}");
    }
}

#[test]
fn capacities_split_a_point_and_the_exports_show_it() {
    let street = street();
    // Middle is full with 45 of c and d. Each loses 4 by going west, and the earlier point goes.
    let flags = "--site-columns capacity=beds --objectives total,max,within:2,backup:5,load";
    assert_eq!(
        objectives(&street, &format!("{flags} --csv plan.csv --geojson plan.json")),
        [540.0, 9.0, 35.0, 60.0, 55.0]
    );
    let rows = street.rows("plan.csv");
    let trip = |row: &crate::common::Row| {
        ["demand_id", "site_id", "population", "site_load", "site_capacity"]
            .map(|key| row[key].clone())
            .join(" ")
    };
    assert_eq!(
        Vec::from_iter(rows.iter().map(trip)),
        [
            "a west 10 55 60",
            "b west 20 55 60",
            "c west 25 55 60",
            "c middle 5 45 45",
            "d middle 40 45 45"
        ]
    );
    let layer: Value = serde_json::from_str(&street.read("plan.json")).unwrap();
    assert_eq!(layer["features"][1]["properties"]["capacity"], 45.0);
    assert_eq!(
        layer["objectives"][0],
        json!({"name": "total", "unit": "people × map units", "value": 540.0})
    );

    street.refuses(
        &format!("solve {STREET} {flags} --p 1 --weights 1,0,0,0,0"),
        &["too little capacity", "60 people", "100"],
    );
    street.refuses(&format!("evaluate {STREET} {flags} --plan east,middle"), &["95 people", "100"]);
    street.replace("demand.csv", "40,0", "400,0");
    street.refuses(&format!("check {STREET} {flags}"), &["sites.csv", "all 3 sites", "155", "460"]);
}

#[test]
fn a_front_spans_all_sizes_and_keeps_to_the_limits() {
    let street = street();
    let front = |flags: &str| {
        street.ok(&format!(
            "exact {STREET} --objectives max,cost:rent --p 1..3 --front front.csv {flags}"
        ));
        Vec::from_iter(
            street
                .rows("front.csv")
                .iter()
                .map(|row| format!("{} {} {}", row["sites"], row["max"], row["cost:rent"])),
        )
    };
    assert_eq!(
        front(""),
        ["west;middle;east 2 4.3", "west;east 5 4.1", "middle 9 0.2", "west 13 0.1"]
    );
    assert_eq!(
        front("--limit cost:rent<=0.3 --site-columns open=built"),
        ["west;middle 9 0.3", "west 13 0.1"]
    );
    assert_eq!(
        front("--limit count>=2 --limit within:1@old>=4"),
        ["west;middle;east 2 4.3", "west;middle 9 0.3"]
    );

    let solve = |flags: &str| street.json(&format!("solve {STREET} --p 1..3 {flags}"));
    let raw = solve("--objectives total,benefit:jobs,cost:rent --weights 1,2,100 --raw");
    assert_eq!(
        (&raw["sites"], &raw["value"], &raw["proven"]),
        (&json!(["west", "middle"]), &json!(446.0), &json!(true))
    );
    assert_eq!(raw["objective_units"], json!(["people × map units", "jobs", "rent"]));
    assert_eq!(solve("--objectives count --limit max<=5")["objectives"], json!([2.0]));
    // The paper's problem takes raw weights too: ten people are worth a unit of the maximum.
    let papers =
        street.json(&format!("solve {STREET} --radii 1,2 --p 1 --weights 0,10,1,0,0 --raw"));
    assert_eq!((&papers["sites"], &papers["value"]), (&json!(["middle"]), &json!(60.0)));
}

#[test]
fn limits_that_cannot_be_met_are_named_with_the_nearest_value() {
    let street = street();
    let flags = format!("{STREET} --objectives mean,count --p 2");
    for command in
        ["exact", "solve --weights 1,1", "decide --jsonl --save answers.json", "sweep --users sum1"]
    {
        street.refuses(
            &format!("{command} {flags} --limit max<=4 --limit count<=2"),
            &["is proven", "max<=4 fails", "nearest value possible is 5 map units"],
        );
    }
    assert!(!street.path("answers.json").exists() && !street.path("results").exists());
    street.refuses(
        &format!("exact {flags} --limit max<=5 --limit cost:rent<=1"),
        &["met alone", "max<=5 fails", "9 map units", "cost:rent<=1 fails", "4.1"],
    );
    street.refuses(
        &format!("evaluate {STREET} --radii 1,2 --plan west --limit max<=5"),
        &["max<=5 fails, at 13"],
    );
    // Too many plans to enumerate, and no bound that settles it.
    let hard = "solve --objectives max --p 12 --limit variance<=12 --time 0.1";
    street.refuses(hard, &["not proven", "variance<=12 fails", "nearest value found is 59.99"]);
}

#[test]
fn faults_in_a_statement_or_its_columns_are_named() {
    let street = street();
    let refuses =
        |flags: &str, words: &[&str]| street.refuses(&format!("check {STREET} {flags}"), words);
    refuses("--objectives mean,varience", &["--objectives", "did you mean \"variance\""]);
    refuses("--objectives cost:rnet", &["sites.csv", "did you mean \"rent\""]);
    refuses("--objectives mean@odl", &["demand.csv", "did you mean \"old\""]);
    refuses("--objectives max --site-columns capacity=bed", &["did you mean \"beds\""]);
    refuses("--objectives within", &["within:R"]);
    refuses("--objectives within:5km", &["\"5km\"", "number"]);
    refuses("--objectives count@old", &["no people"]);
    refuses("--objectives max,MAX", &["twice"]);
    refuses(
        "--objectives mean,max,variance,total,load,count,near:1,near:2,near:3",
        &["1 to 8", "9"],
    );
    refuses("--objectives max --limit max<5", &["--limit", "NAME<=X"]);
    refuses("--objectives max --limit maxx<=5", &["did you mean \"max\""]);
    refuses("--objectives max --limit max<=nan", &["not a number"]);
    refuses("--objectives max --p 3..2", &["3..2"]);
    refuses("--objectives max --p 1..4", &["number of sites, 3"]);
    refuses("--objectives max --site-columns open=jobs", &["sites.csv, line 2", "\"5\""]);
    street.refuses(
        &format!("solve {STREET} --objectives max,load --p 2 --weights 1"),
        &["2 numbers", "max,load"],
    );
    street.replace("sites.csv", "0.2,7,45", ",-7,-45");
    refuses("--objectives cost:rent", &["sites.csv, line 3", "\"rent\"", "missing"]);
    refuses("--objectives cost:jobs", &["sites.csv, line 3", "cost -7 is negative"]);
    refuses(
        "--objectives max --site-columns capacity=beds",
        &["line 3", "capacity -45 is negative"],
    );
    // No column is read unasked, whatever its header.
    street.replace("sites.csv", "beds,built", "capacity,open");
    let read = street.json(&format!("check {STREET} --objectives max"));
    assert_eq!(
        (&read["capacity"], &read["open"], &read["radii"]),
        (&Value::Null, &json!([]), &Value::Null)
    );
}

#[test]
fn the_terminal_lists_every_site_of_plans_of_different_sizes() {
    let street = street();
    let shown = street.ok(&format!("decide {STREET} --objectives max,count --p 2..3"));
    let question = shown.split("Recommended").next().unwrap();
    assert_mentions(
        question,
        &["west", "middle", "east", "Number of sites", "Maximum distance (map units)"],
    );
}

#[test]
fn sweeps_take_any_number_of_objectives_and_say_whose_users_need_the_papers() {
    let town = Scratch::with_town(14);
    let names = ["mean", "within:20", "load", "max", "near:5", "total", "backup:30", "variance"];
    for count in [1, 3, 8] {
        let flags =
            format!("{STREET} --objectives {} --p 3 --limit max<=60", names[..count].join(","));
        let runs = "--users sum1,max2 --algorithms nich5,ea-uvf,guided --runs 2 --generations 200";
        town.ok(&format!("sweep {flags} {runs} --out of{count} --population {}", 20 + 2 * count));
        for run in town.rows(&format!("of{count}/runs.csv")) {
            assert!(run["success"] == "true" || run["algorithm"] != "ea-uvf", "{run:?}");
            town.ok(&format!(
                "evaluate {} --plan {}",
                flags.replace("--p 3", ""),
                run["best_sites"]
            ));
        }
        assert_mentions(
            &town.read(&format!("of{count}/report.html")),
            &["Mean distance (map units)", "max&lt;=60"],
        );
        assert_mentions(&town.read(&format!("of{count}/sweep.json")), &["\"format\":2"]);
    }
    let sweep = format!("sweep {STREET} --objectives mean --p 3");
    town.refuses(&sweep, &["paper's five objectives", "sum1"]);
    town.refuses(
        &format!("{sweep} --users sum1 --out of1 --generations 200 --population 22"),
        &["limits", "max<=60"],
    );
    town.refuses(&format!("sweep {STREET} --objectives mean --p 3..5"), &["fixed sizes"]);
}

/// `tests/formats/2` must never be edited.
#[test]
fn format_2_still_opens() {
    let scratch = Scratch::with_copy_of(&in_repository("tests/formats/2"));
    let before = scratch.rows("sweep/runs.csv");
    let progress = scratch.expect(0, "sweep --config study.toml --out sweep --runs 3").1;
    assert_mentions(&progress, &["9 runs to do, 18 already stored"]);
    assert!(!progress.contains("enumerating"));
    let after = scratch.rows("sweep/runs.csv");
    assert!(
        before
            .iter()
            .all(|old| after.iter().any(|new| old.iter().all(|(key, value)| new[key] == *value)))
    );
    let decide = format!(
        "decide {STREET} --objectives mean,within:20@old,cost:rent --limit cost:rent<=40 \
         --site-columns capacity=beds --jsonl"
    );
    for file in ["guided.json", "nich.json"] {
        assert_mentions(
            &scratch.ok(&format!("{decide} --p 2..5 --save {file}")),
            &["\"questions\":4"],
        );
    }
    scratch
        .refuses(&format!("{decide} --p 2..4 --save nich.json"), &["p: 2..5 stored, 2..4 given"]);
    scratch.replace("sites.csv", ",14.8,", ",1,");
    scratch
        .refuses(&format!("{decide} --p 2..5 --save nich.json"), &["costs, capacities or groups"]);
}

#[test]
fn a_limit_that_binds_nothing_changes_no_run() {
    let town = Scratch::with_town(40);
    let sweep = |out: &str, limit: &str| {
        let flags = "--p 4 --users N,D --algorithms nich5,ea-uvf1 --runs 2 --generations 40";
        town.ok(&format!("sweep {} {flags} --out {out} {limit}", crate::common::TOWN));
        town.results(out)
    };
    assert_eq!(sweep("limited", "--limit max<=5000"), sweep("free", ""));
}
