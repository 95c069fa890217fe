//! Attendance, a share against rivals, and spacing: held to formulas that share nothing with the product.

use std::fmt::Write;

use nemoloc::Random;
use serde_json::{Value, json};

use crate::common::{Scratch, assert_mentions, assert_near, numbers};

const FILES: &str = "--demand demand.csv --sites sites.csv";
const MARKET: &str = "--demand demand.csv --sites sites.csv --site-columns rival=theirs,size=floor";
/// The sites that a plan may have come first in the town.
const OURS: usize = 10;

/// Each place has x, y, and two numbers: its people and its old; or its size, and 1 if it is a rival's.
struct Town {
    scratch: Scratch,
    demand: Vec<[f64; 4]>,
    sites: Vec<[f64; 4]>,
}

fn distance(a: &[f64; 4], b: &[f64; 4]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

impl Town {
    fn new(seed: u64) -> Self {
        let random = &mut Random::new(&[seed]);
        let mut draw = |bounds: [usize; 4]| bounds.map(|bound| (1 + random.below(bound)) as f64);
        let demand = Vec::from_iter((0..40).map(|_| draw([100, 100, 900, 90])));
        let mut sites = Vec::from_iter((0..OURS + 3).map(|_| draw([100, 100, 5, 1])));
        sites[..OURS].iter_mut().for_each(|site| site[3] = 0.0);
        let scratch = Scratch::new();
        for (file, header, places) in
            [("demand.csv", "population,old", &demand), ("sites.csv", "floor,theirs", &sites)]
        {
            let mut text = format!("id,x,y,{header}\n");
            for (id, [x, y, a, b]) in places.iter().enumerate() {
                writeln!(text, "s{id},{x},{y},{a},{b}").unwrap();
            }
            scratch.write(file, text);
        }
        Self { scratch, demand, sites }
    }

    /// `attendance:40`, `share:15@old` and `spacing`.
    fn objectives(&self, plan: &[usize]) -> [f64; 3] {
        let ours = Vec::from_iter(plan.iter().map(|&site| self.sites[site]));
        let mut sums = [0.0, 0.0, f64::INFINITY];
        for point in &self.demand {
            let trip = ours.iter().map(|site| distance(point, site)).fold(f64::INFINITY, f64::min);
            sums[0] += point[2] * (1.0 - trip / 40.0).max(0.0);
            let pull = |sites: &[[f64; 4]]| -> f64 {
                sites.iter().map(|site| site[2] * (-distance(point, site) / 15.0).exp()).sum()
            };
            sums[1] += point[3] * pull(&ours) / (pull(&ours) + pull(&self.sites[OURS..]));
        }
        for (place, site) in ours.iter().enumerate() {
            sums[2] = ours[..place].iter().map(|own| distance(site, own)).fold(sums[2], f64::min);
        }
        sums
    }

    /// Of every plan of 2 to 4 sites that has `s0`.
    fn every_plan(&self) -> Vec<[f64; 3]> {
        let masks =
            (0u32..1 << OURS).filter(|own| own & 1 == 1 && (2..=4).contains(&own.count_ones()));
        let plan = |mask: u32| Vec::from_iter((0..OURS).filter(|site| mask >> site & 1 == 1));
        masks.map(|mask| self.objectives(&plan(mask))).collect()
    }
}

const ALL_THREE: &str = "--objectives attendance:40,share:15@old,spacing";

#[test]
fn each_is_the_best_of_a_list_of_every_plan_alone_mixed_and_as_a_limit() {
    for seed in 0..3 {
        let town = Town::new(seed);
        let all = town.every_plan();
        let median = |k: usize| {
            let mut amounts = Vec::from_iter(all.iter().map(|own| own[k]));
            amounts.sort_by(f64::total_cmp);
            amounts[all.len() / 2] * 1.0001
        };
        let names = ["attendance:40", "share:15@old", "spacing"];
        for weights in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 9.0, 200.0]] {
            for limit in [None, Some((0, ">=")), Some((1, ">=")), Some((2, ">=")), Some((2, "<="))]
            {
                let is_within = |own: &&[f64; 3]| {
                    limit.is_none_or(|(k, sign)| (own[k] >= median(k)) == (sign == ">="))
                };
                let value = |own: &[f64; 3]| -(0..3).map(|k| weights[k] * own[k]).sum::<f64>();
                let least = all.iter().filter(is_within).map(value).fold(0.0, f64::min);
                let flag =
                    limit.map(|(k, sign)| format!("--limit {}{sign}{}", names[k], median(k)));
                let [a, b, c] = weights;
                let solved = town.scratch.json(&format!(
                    "solve {MARKET} {ALL_THREE} --open s0 --p 2..4 --raw --weights {a},{b},{c} \
                     --time 600 {}",
                    flag.unwrap_or_default()
                ));
                assert_eq!(solved["proven"], true);
                assert_near(solved["value"].as_f64().unwrap(), least, 1e-6);
                assert_near(solved["bound"].as_f64().unwrap(), least, 2e-6);
            }
        }
    }
}

#[test]
fn every_command_takes_them_and_no_plan_has_a_rival() {
    let town = Town::new(5);
    let assert_true = |plan: &Value| {
        let number = |id: &Value| id.as_str().unwrap()[1..].parse::<usize>().unwrap();
        let sites = Vec::from_iter(plan["sites"].as_array().unwrap().iter().map(number));
        assert!(sites.iter().all(|&site| site < OURS), "{sites:?}");
        for (found, expected) in
            numbers(&plan["objectives"]).into_iter().zip(town.objectives(&sites))
        {
            assert_near(found, expected, 1e-6);
        }
    };
    let scratch = &town.scratch;
    let problem = format!("{MARKET} {ALL_THREE} --limit share:15>=30%");
    let evaluated = scratch.json(&format!("evaluate {problem} --plan s1,s2,s3,s4 --against s5,s6"));
    assert_true(&evaluated);
    assert_true(&evaluated["against"]);
    scratch.ok(&format!("exact {problem} --p 3 --front front.csv"));
    for row in scratch.rows("front.csv") {
        let objectives = ["attendance:40", "share:15@old", "spacing"]
            .map(|name| row[name].parse::<f64>().unwrap());
        assert_true(
            &json!({"sites": Vec::from_iter(row["sites"].split(';')), "objectives": objectives}),
        );
    }
    let pair = format!("{MARKET} --objectives share:15@old --p 2 --jsonl");
    assert_mentions(&scratch.ok(&format!("decide {pair}")), &["share:15@old"]);
    let each = scratch.json(&format!("solve {problem} --p 2..10 --each-p --weights 1,1,1"));
    each["plans"].as_array().unwrap().iter().for_each(assert_true);
    assert_eq!(scratch.json(&format!("check {problem}"))["rivals"], json!(["s10", "s11", "s12"]));

    scratch.write(
        "study.toml",
        "p = [3]\nruns = 1\nusers = ['sum1']\nalgorithms = ['nich20']\n[instance]\n\
         demand = 'demand.csv'\nsites = 'sites.csv'\nsite_columns = 'rival=theirs,size=floor'\n\
         objectives = ['attendance:40', 'share:15@old', 'spacing']\nlimit = ['spacing>=10']\n",
    );
    scratch.ok("sweep --config study.toml --out runs");
    assert_mentions(&scratch.read("runs/report.html"), &["A rival: s11"]);
    scratch.replace("sites.csv", ",1\n", ",0\n");
    scratch.refuses("sweep --config study.toml --out runs", &["runs"]);

    for flags in ["evaluate --plan s1,s12", "solve --p 3 --open s12", "solve --p 3 --against s12"] {
        scratch.refuses(&format!("{flags} {MARKET} --objectives mean"), &["s12", "a rival's"]);
    }
    scratch.refuses(&format!("solve --p 12 {MARKET} --objectives mean"), &["besides the rivals'"]);
}

fn street(sites: &str) -> Scratch {
    let street = Scratch::new();
    street.write("demand.csv", "id,x,y,population\na,0,0,100\nb,5000,0,10\n");
    street.write("sites.csv", sites);
    street
}

#[test]
fn a_share_is_right_when_pulls_underflow_and_when_no_rival_is_in_reach() {
    // From a, ours is 1,000 away and theirs 1,001. From b, ours is nearer by 2,001.
    let street =
        street("id,x,y,floor,theirs\nours,1000,0,1,no\nnone,0,0,0,\nrival,-1001,0,2,yes\n");
    let share = |radius: &str, plan: &str| {
        let line = format!("evaluate {MARKET} --objectives share:{radius} --plan {plan}");
        street.json(&line)["objectives"][0].as_f64().unwrap()
    };
    assert_near(share("1", "ours"), 100.0 / (1.0 + 2.0 / 1f64.exp()) + 10.0, 1e-7);
    assert_eq!(share("1e-15", "ours"), 110.0);
    assert_near(share("1e15", "ours"), 110.0 / 3.0, 1e-7);
    assert_eq!(share("1", "none"), 0.0);

    let unopposed =
        format!("evaluate {FILES} --objectives share:1 --plan ours --limit share:1>=100%");
    let (text, warning) = street.expect(0, &unopposed);
    assert_mentions(&text, &["110"]);
    assert_mentions(&warning, &["no rival pulls anyone", "--site-columns rival=HEADER"]);
}

#[test]
fn spacing_beside_a_matrix_needs_the_sites_coordinates_and_says_its_unit() {
    let scratch = Scratch::new();
    scratch.write("times.csv", "demand,site,cost\nd,a,1\nd,b,2\nd,c,3\n");
    let evaluate = "evaluate --matrix times.csv --objectives spacing,mean --plan a,b";
    scratch.refuses(evaluate, &["spacing needs the distances between sites", "coordinates"]);

    scratch.write("sites.csv", "id,lat,lon\na,40,-74\nb,41,-74\nc,43,-74\n");
    let degree = 6371.0088_f64.to_radians();
    for (unit, expected_unit, expected) in [("min", "km", degree), ("m", "m", 1e3 * degree)] {
        let found = scratch.json(&format!("{evaluate} --sites sites.csv --unit {unit}"));
        assert_eq!(found["objective_units"], json!([expected_unit, unit]));
        assert_near(numbers(&found["objectives"])[0], expected, 1e-12);
    }
    let lone =
        scratch.json("evaluate --matrix times.csv --sites sites.csv --objectives spacing --plan b");
    assert_near(numbers(&lone["objectives"])[0], 3.0 * degree, 1e-12);
}

#[test]
fn capacities_move_attendance_alone_and_a_rival_needs_no_rent_or_capacity() {
    let street = street(
        "id,x,y,floor,theirs,room,rent\nnear,0,0,1,0,60,5\nfar,10,0,1,0,60,7\nrival,0,0,1,1,,\n",
    );
    let evaluate = "--objectives attendance:20,share:9,spacing,cost:rent --plan near,far --json";
    let [free, full] = ["", ",capacity=room"].map(|role| {
        let (out, warnings) = street.expect(0, &format!("evaluate {MARKET}{role} {evaluate}"));
        assert!(!warnings.contains("capacity"), "{warnings}");
        numbers(&serde_json::from_str::<Value>(&out).unwrap()["objectives"])
    });
    assert_eq!([free[0], full[0]], [100.0, 60.0 + 40.0 / 2.0]);
    assert_eq!(free[1..], full[1..]);
}

#[test]
fn existing_sites_take_their_sizes_from_the_same_header() {
    let street = street("id,x,y,floor,theirs\nnew,0,0,1,0\nrival,0,0,4,1\n");
    let evaluate = format!("evaluate {MARKET} --existing old.csv --objectives share:9 --plan new");
    street.write("old.csv", "id,x,y,floor\nold,0,0,3\n");
    assert_near(numbers(&street.json(&evaluate)["objectives"])[0], 55.0, 1e-7);
    street.write("old.csv", "id,x,y\nold,0,0\n");
    assert_mentions(&street.expect(0, &evaluate).1, &["old.csv", "a size of 1"]);
}

#[test]
fn what_cannot_be_meant_is_refused_with_its_place() {
    let header = "id,x,y,floor,theirs,ours\n";
    for (rows, objective, words) in [
        ("a,0,0,1,0,0\nb,1,1,,1,0\n", "share:5", &["sites.csv", "line 3", "size is missing"][..]),
        ("a,0,0,-1,0,0\nb,1,1,1,1,0\n", "share:5", &["line 2", "negative"]),
        ("a,0,0,1,maybe,0\n", "share:5", &["line 2", "theirs", "a rival's"]),
        ("a,0,0,1,0,0\nb,1,1,1,1,1\n", "share:5", &["line 3", "both"]),
        ("a,0,0,1,0,0\nb,,,1,1,0\n", "share:5", &["line 3"]),
        ("a,0,0,1,1,0\n", "share:5", &["every site is a rival's"]),
        ("a,0,0,1,0,0\n", "share:0", &["above 0"]),
        ("a,0,0,1,0,0\n", "attendance:0", &["above 0"]),
        ("a,0,0,1,0,0\n", "spacing@population", &["counts no people"]),
        ("a,0,0,1,0,0\n", "mean --limit spacing>=5%", &["counts none"]),
    ] {
        let line = format!("check {MARKET},open=ours --objectives {objective}");
        street(&format!("{header}{rows}")).refuses(&line, words);
    }
    let model = format!("solve {FILES} --objectives share:5 --p 1 --model plan.lp");
    street("id,x,y\na,0,0\n").refuses(&model, &["share:5", "is not linear"]);
}
