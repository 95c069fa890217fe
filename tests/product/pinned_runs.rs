//! Seeded runs, tied to the revision of the method.
//!
//! A folder may hold runs of several builds, and trusts that a seed gives one run within a revision.
//! So `tests/expected/runs-of-revision-N.txt` has a digest of each algorithm's runs on each kind of
//! problem. A change that alters them must raise `REVISION`; this test then writes the new file.

use std::fmt::Write;

use nemoloc::Random;
use serde_json::Value;

use crate::common::{Row, Scratch, in_repository, numbers};
use crate::decisions::converse_with;
use crate::knapsacks::with_knapsack;

const ALGORITHMS: &str = "nich5,nich5-informed,ea-uvf,ea-uvf1,ea-uvf2,guided";
const SHORT_RUNS: &str = "--runs 2 --generations 60 --questions 6";
const SMALL: &str = "--demand small.csv --sites sites.csv";
/// It has enough demand points to be stored in tiles.
const TILED: &str = "--demand tiled.csv --sites sites.csv";

/// Each kind of location problem, and the flags of its sweep.
const SWEEPS: [(&str, &str, &str); 10] = [
    ("paper", SMALL, "--radii 15,30 --p 4 --users N,D"),
    ("thorough", SMALL, "--radii 15,30 --p 4 --users D --solver thorough"),
    ("large-population", SMALL, "--radii 15,30 --p 4 --users D --population 70"),
    ("open-sites", SMALL, "--radii 15,30 --p 8 --open s3,s7 --weighted --users N,D"),
    ("tiled", TILED, "--radii 15,30 --p 7 --users N,D"),
    ("objectives", SMALL, "--objectives total,backup:30,load,max@old --p 4 --users sum1,max1"),
    ("limits", SMALL, "--objectives mean,within:15 --limit cost:rent<=150 --p 4 --users sum1,max1"),
    ("capacities", SMALL, "--objectives total,max --site-columns capacity=room --p 3 --users sum1"),
    (
        "best-known",
        "--demand small.csv --sites many.csv",
        "--objectives mean,max --p 9 --users sum1",
    ),
    (
        "unpriced",
        "--demand small.csv --sites many.csv",
        "--objectives backup:30,load --p 9 --users sum1",
    ),
];

/// Those runs end before their answers outgrow a weighted sum. These go on in the Choquet model.
const CHOQUET_RUNS: &str =
    "--p 4 --users D,D1245 --algorithms nich1,nich1-informed --runs 4 --generations 150";

/// What no sweep covers: a range of p, and a table of alternatives.
const DECISIONS: [(&str, &str); 3] = [
    ("range guided", "--demand small.csv --sites sites.csv --objectives mean,count --p 2..5"),
    (
        "range nich5",
        "--demand small.csv --sites sites.csv --objectives mean,count --p 2..5 --algorithm nich5",
    ),
    ("table guided", "--alternatives offers.csv"),
];

fn with_places() -> Scratch {
    let scratch = Scratch::new();
    let mut random = Random::new(&[11]);
    let mut write = |file: &str, header: &str, count: usize, ranges: &[[usize; 2]]| {
        let mut text = format!("id,{header}\n");
        for id in 0..count {
            write!(text, "s{id}").unwrap();
            for [least, span] in ranges {
                write!(text, ",{}", least + random.below(*span)).unwrap();
            }
            text.push('\n');
        }
        scratch.write(file, text);
    };
    let demand = [[200, 100], [200, 100], [1, 1000], [0, 50]];
    write("small.csv", "x,y,population,old", 90, &demand);
    write("tiled.csv", "x,y,population,old", 1100, &demand);
    let sites = [[200, 100], [200, 100], [10, 90], [14_000, 12_000]];
    write("sites.csv", "x,y,rent,room", 24, &sites);
    write("many.csv", "x,y,rent,room", 150, &sites);
    write("offers.csv", "price,delay,noise", 200, &[[1, 1000]; 3]);
    scratch
}

fn digest(mut runs: Vec<Row>) -> String {
    for run in &mut runs {
        run.retain(|column, _| column != "seconds" && column != "revision");
    }
    format!("{:08x}", crc32fast::hash(format!("{runs:?}").as_bytes()))
}

/// A line for each algorithm. Returns the revision that the runs name.
fn describe_sweep(scratch: &Scratch, kind: &str, flags: &str, lines: &mut String) -> String {
    scratch.ok(&format!("sweep {flags} --algorithms {ALGORITHMS} {SHORT_RUNS} --out {kind}"));
    let runs = scratch.rows(&format!("{kind}/runs.csv"));
    for algorithm in ALGORITHMS.split(',') {
        let own = Vec::from_iter(runs.iter().filter(|run| run["algorithm"] == algorithm).cloned());
        assert!(!own.is_empty(), "{kind} has no run of {algorithm}");
        writeln!(lines, "{kind} {algorithm}: {}", digest(own)).unwrap();
    }
    runs[0]["revision"].clone()
}

fn prefers_a_low_product(question: &Value) -> &'static str {
    let product = |side: &str| numbers(&question[side]["objectives"]).iter().product::<f64>();
    if product("a") < product("b") { "a" } else { "b" }
}

#[test]
fn a_seed_gives_the_runs_that_are_pinned_for_this_revision() {
    let places = with_places();
    let mut lines = String::new();
    for (kind, files, flags) in SWEEPS {
        describe_sweep(&places, kind, &format!("{files} {flags}"), &mut lines);
    }
    for solver in ["native", "thorough"] {
        places.ok(&format!("sweep {CHOQUET_RUNS} --solver {solver} --out choquet-{solver}"));
        let runs = places.rows(&format!("choquet-{solver}/runs.csv"));
        assert!(runs.iter().filter(|run| !run["choquet_from"].is_empty()).count() > 8);
        writeln!(lines, "choquet {solver}: {}", digest(runs)).unwrap();
    }
    let knapsack = "--knapsack sack.in --users sum1,max1";
    let revision = describe_sweep(&with_knapsack(), "knapsack", knapsack, &mut lines);
    for (kind, flags) in DECISIONS {
        let said = converse_with(&places, &format!("{flags} --questions 6"), prefers_a_low_product);
        assert!(said.len() > 1, "{kind} asked nothing");
        let digest = crc32fast::hash(Value::from(said).to_string().as_bytes());
        writeln!(lines, "{kind}: {digest:08x}").unwrap();
    }

    let path = in_repository(&format!("tests/expected/runs-of-revision-{revision}.txt"));
    let Ok(pinned) = std::fs::read_to_string(&path) else {
        std::fs::write(&path, lines).unwrap();
        panic!("revision {revision} had no pinned runs; commit {}", path.display());
    };
    let changed: Vec<&str> = lines.lines().filter(|line| !pinned.contains(line)).collect();
    assert!(changed.is_empty(), "these runs have changed, so REVISION must rise: {changed:#?}");
}
