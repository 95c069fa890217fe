//! What a sweep computes and writes.

use crate::common::{Scratch, TOWN, assert_mentions, in_repository};
use serde_json::Value;

#[test]
fn threads_change_nothing_but_the_seconds() {
    let town = Scratch::with_town(40);
    // A single run spreads its own problems over the threads; many runs do not.
    let single =
        "--p 8 --users D1245 --algorithms nich1 --runs 1 --generations 120 --population 100";
    let many = "--p 3,4 --users N,D --algorithms nich5,ea-uvf,ea-uvf1,ea-uvf2,guided --runs 2 --generations 80 --questions 4";
    for (name, flags) in [("single", single), ("many", many)] {
        for threads in [1, 2] {
            town.ok(&format!("sweep {TOWN} {flags} --threads {threads} --out {name}{threads}"));
        }
        assert_eq!(town.results(&format!("{name}1")), town.results(&format!("{name}2")));
    }
    assert_ne!(town.rows("single2/runs.csv")[0]["choquet_from"], "");
}

#[test]
fn a_run_is_the_same_alone_and_in_full_lanes_and_the_runs_share_the_time() {
    let scratch = Scratch::new();
    let sweep =
        "sweep --p 3 --users D,D1245 --algorithms nich2,nich3-informed --runs 10 --threads 1";
    let began = std::time::Instant::now();
    let printed = scratch.ok(&format!("{sweep} --out full"));
    let elapsed = began.elapsed().as_secs_f64();
    let (_, occupancy) = printed.split_once("Lane occupancy ").expect("it is with the counts");
    let occupancy: f64 = occupancy.split_once('%').unwrap().0.parse().unwrap();
    assert!((50.0..=100.0).contains(&occupancy), "{occupancy}");
    let runs = scratch.rows("full/runs.csv");
    let seconds = runs.iter().map(|run| run["seconds"].parse::<f64>().unwrap());
    assert!(seconds.clone().all(|own| own > 0.0) && seconds.sum::<f64>() < elapsed);

    // A run that is added to a cell has its lanes to itself.
    for runs in 1..=10 {
        let cell = "--p 3 --users D1245 --algorithms nich3-informed --threads 1";
        scratch.ok(&format!("sweep {cell} --runs {runs} --out alone"));
    }
    let alone = scratch.rows("alone/runs.csv");
    assert!(alone.iter().any(|run| !run["choquet_from"].is_empty()));
    for (mut own, mut shared) in alone.into_iter().zip(runs[30..].iter().cloned()) {
        own.remove("seconds");
        shared.remove("seconds");
        assert_eq!(own, shared);
    }
}

#[test]
fn records_agree_with_exact_and_with_the_summary() {
    let town = Scratch::with_town(40);
    let printed = town.ok(&format!("sweep {TOWN} --p 4 --users N,D --runs 6 --generations 40"));
    assert_mentions(
        &printed,
        &["#SR", "A_BRSD", "evaluation", "Nelder-Mead", "pivots", "reused answers"],
    );
    let (exact, runs) = (town.json(&format!("exact {TOWN} --p 4")), town.rows("results/runs.csv"));
    let number = |row: &crate::common::Row, column: &str| row[column].parse::<f64>().unwrap();
    for run in &runs {
        let optimum = exact["users"][&run["user"]]["value"].as_f64().unwrap();
        assert_eq!(run["success"] == "true", number(run, "best_value") == optimum);
        assert_eq!(number(run, "brsd"), (number(run, "best_value") - optimum) / optimum);
        let every =
            run["algorithm"].strip_prefix("nich").map_or(f64::INFINITY, |k| k.parse().unwrap());
        let rounds = number(run, "generations") / every;
        let counts_the_last = run["success"] == "true" && every.is_finite();
        assert_eq!(
            number(run, "questions"),
            if counts_the_last { rounds.floor() + 1.0 } else { rounds.ceil() }
        );
    }
    assert!(
        ["true", "false"].iter().all(|outcome| runs.iter().any(|run| run["success"] == *outcome))
    );
    for (cell, runs) in town.rows("results/summary.csv").iter().zip(runs.chunks(6)) {
        let won: Vec<f64> = runs
            .iter()
            .filter(|run| run["success"] == "true")
            .map(|run| number(run, "generations"))
            .collect();
        assert_eq!(number(cell, "successes"), won.len() as f64);
        assert_eq!(
            cell["generations_mean"].parse().ok(),
            (!won.is_empty()).then(|| won.iter().sum::<f64>() / won.len() as f64)
        );
    }
    let tests = town.rows("results/tests.csv");
    let count = |measure: &str| tests.iter().filter(|test| test["measure"] == measure).count();
    assert_eq!([count("brsd"), count("questions")], [2 * 15, 2 * 3]);
}

#[test]
fn every_algorithm_starts_from_the_same_population() {
    let town = Scratch::with_town(40);
    town.ok(&format!("sweep {TOWN} --p 4 --users N --runs 1 --generations 0"));
    let runs = town.rows("results/runs.csv");
    assert!(runs.len() == 6 && runs.iter().all(|run| run["best_sites"] == runs[0]["best_sites"]));
}

#[test]
fn small_and_odd_cases_end_sensibly() {
    let town = Scratch::with_town(5);
    town.write("sites.csv", town.read("sites.csv") + "twin,Twin,50,50,1\nother,Other,50,50,1\n");
    let algorithms =
        "--algorithms nich5,ea-uvf,ea-uvf1,ea-uvf2,guided --users N,D,D1234 --runs 1 --questions 8";
    for (index, flags) in
        ["15,30 --p 1,6,7", "1000,2000 --p 2", "0,0 --p 2", "15,30 --p 2,3 --open s1,s3"]
            .iter()
            .enumerate()
    {
        town.ok(&format!("sweep --demand demand.csv --sites sites.csv {algorithms} --radii {flags} --out r{index}"));
        for run in town.rows(&format!("r{index}/runs.csv")) {
            assert_eq!(
                (&run["success"][..], &run["generations"][..]),
                ("true", "0"),
                "{flags}: {run:?}"
            );
        }
        for file in ["runs.csv", "summary.csv", "tests.csv", "report.html"] {
            assert!(!town.read(&format!("r{index}/{file}")).contains("NaN"));
        }
    }
    town.refuses(&format!("sweep {TOWN} --p 0"), &["p is 0"]);
    town.refuses(&format!("exact {TOWN} --p 8"), &["p is 8", "7"]);
    town.refuses(&format!("sweep {TOWN} --population 1"), &["population is 1"]);
    town.refuses(&format!("sweep {TOWN} --users N1324"), &["did you mean \"N1234\""]);
    assert!(!town.path("results").exists());
}

#[test]
fn any_population_size_works() {
    let town = Scratch::with_town(25);
    for size in [2, 7, 33, 129] {
        town.ok(&format!("sweep {TOWN} --p 4 --users D --runs 1 --generations 25 --population {size} --out r{size}"));
        assert_eq!(town.rows(&format!("r{size}/runs.csv")).len(), 6);
    }
}

#[test]
fn a_hopeless_count_is_refused_by_exact_and_marked_in_every_output_of_a_sweep() {
    let town = Scratch::with_town(60);
    town.refuses(
        &format!("exact {TOWN} --p 12"),
        &["too many plans", "1,399,358,844,975", "hours"],
    );
    let printed = town.ok(&format!("sweep {TOWN} --p 12 --users N --algorithms nich20,ea-uvf --runs 1 --generations 30 --trace t.jsonl"));
    let plot = "plots/success-by-generations-n-users.svg";
    let files = [
        "runs.csv",
        "summary.csv",
        "tests.csv",
        "report.html",
        "tables.md",
        "tables.tex",
        plot,
        "../t.jsonl",
    ];
    for text in files.map(|file| town.read(&format!("results/{file}"))).iter().chain([&printed]) {
        assert_mentions(text, &["best-known"]);
    }
}

const OWN_USERS: &str = r#"
p = [3]
runs = 2
generations = 150
algorithms = ["nich2", "ea-uvf"]
[instance]
demand = "../demand.csv"
sites = "../sites.csv"
radii = [15, 30]
[[user]]
name = "<b>&"
kind = "weighted-sum"
weights = [1, 0, 2, 0, 0]
wrong_answers = 0.4
[[user]]
name = "=1+1"
kind = "max-deviation"
weights = [1, 2, 1, 1, 0.5]
[[user]]
name = "50%_a"
kind = "choquet"
weights = [0.3, 0.3, 0.2, 0.1, 0.1]
interactions = [{ objectives = [1, 2], mass = -0.2 }]
"#;

fn with_study() -> Scratch {
    let town = Scratch::with_town(60);
    std::fs::create_dir(town.path("study")).unwrap();
    town.write("study/own.toml", OWN_USERS);
    town
}

#[test]
fn names_stay_text_in_every_output() {
    let town = with_study();
    town.ok("sweep --config study/own.toml --runs 1 --generations 5");
    let page = town.read("results/report.html");
    assert!(page.contains("&lt;b&gt;&amp;") && !page.contains("<b>"));
    assert_mentions(
        &town.read("results/tables.tex"),
        &[r"50\%\_a", r"\textless{}b\textgreater{}\&"],
    );
    assert_mentions(&town.read("results/tables.md"), &[r"50%\_a", "&lt;b&gt;&amp;"]);
    for file in ["runs", "summary", "tests"] {
        let mut users: Vec<String> = town
            .rows(&format!("results/{file}.csv"))
            .iter()
            .map(|row| row["user"].clone())
            .collect();
        users.dedup();
        assert_eq!(users, ["50%_a", "<b>&", "'=1+1"]);
    }
    assert_eq!(town.rows("results/runs.csv").len(), 6, "the flag wins over the file");
}

#[test]
fn a_trace_tells_the_run_that_was_recorded() {
    let town = with_study();
    town.ok("sweep --config study/own.toml --users <b>& --algorithms nich1 --p 5 --population 8 --trace trace.jsonl --trace-run 2");
    let lines: Vec<Value> =
        town.read("trace.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let events = |kind: &'static str| lines.iter().filter(move |line| line["event"] == kind);
    let run = &town.rows("results/runs.csv")[1];
    assert_eq!(events("question").count().to_string(), run["questions"]);
    assert_eq!((events("generation").count() - 1).to_string(), run["generations"]);
    assert_eq!(
        events("generation").next_back().unwrap()["best_value"].to_string(),
        run["best_value"]
    );
    assert_eq!(events("model").next().unwrap()["generation"].to_string(), run["choquet_from"]);
    let dropped: usize =
        events("dropped").map(|line| line["dropped"].as_array().unwrap().len()).sum();
    assert!(dropped > 0 && dropped.to_string() == run["dropped"]);
    assert!(events("question").any(|line| line["wrong"] == true));
}

#[test]
fn faults_in_a_study_file_are_named() {
    for (old, new, words) in [
        ("generations", "generatoins", &["own.toml, line 4", "did you mean \"generations\""][..]),
        ("radii", "radius", &["line 9", "did you mean \"radii\""]),
        ("wrong_answers", "wrong_answer", &["did you mean \"wrong_answers\""]),
        ("max-deviation", "max_deviation", &["did you mean \"max-deviation\""]),
        ("nich2", "nitch10", &["line 5", "did you mean \"nich10\""]),
        ("mass = -0.2", "mass = -0.5", &["own.toml", "50%_a", "not monotone"]),
        ("=1+1", "50%_a", &["two users"]),
        ("runs = 2", "format = 3", &["newer nemoloc"]),
    ] {
        let town = with_study();
        town.replace("study/own.toml", old, new);
        town.refuses("sweep --config study/own.toml", words);
    }
}

#[test]
fn the_shipped_study_files_run_and_the_papers_is_the_default() {
    let town = Scratch::with_town(12);
    for study in ["paper", "own-users", "how-often", "informed", "noisy"] {
        std::fs::copy(in_repository(&format!("studies/{study}.toml")), town.path("study.toml"))
            .unwrap();
        town.ok(&format!("sweep --config study.toml {TOWN} --runs 1 --out {study}"));
    }
    town.ok(&format!("sweep {TOWN} --runs 1"));
    assert_eq!(town.results("paper"), town.results("results"));
    assert_eq!(town.rows("paper/summary.csv").len(), 144);
    assert_mentions(&town.read("paper/report.html"), &["<small>80.92</small>", "<strong>", "<svg"]);
}

#[cfg(unix)]
#[test]
fn a_profile_has_readable_frames() {
    let scratch = Scratch::new();
    scratch
        .ok("sweep --p 3 --users D --algorithms nich5 --runs 40 --threads 1 --profile flames.svg");
    assert_mentions(&scratch.read("flames.svg"), &["native::rank", "lane_tableau::pivot_twice"]);
}

#[test]
fn a_report_without_successes_ranks_by_the_gap_and_compares_as_the_paper_does() {
    let town = Scratch::with_town(60);
    let flags =
        "--p 4 --users N --algorithms nich2,nich3-informed,ea-uvf1 --runs 2 --generations 4";
    let printed = town.ok(&format!("sweep {TOWN} {flags}"));
    assert!(!printed.contains("0/2*") && !printed.contains("did best"), "{printed}");
    let gaps = town.rows("results/summary.csv");
    let gap = |cell: usize| gaps[cell]["brsd_mean"].parse::<f64>().unwrap();
    let nearest = format!("{} came nearest", gaps[usize::from(gap(1) < gap(0))]["algorithm"]);
    let ahead = usize::from(gap(0) < gap(2));
    assert_mentions(
        &printed,
        &["never reached", &nearest, &format!("nich2 is ahead in {ahead} and")],
    );
    for unit in ["generations", "questions"] {
        let plot = town.read(&format!("results/plots/gap-by-{unit}-n-users.svg"));
        assert!(plot.contains("nich3-informed") && !plot.contains("NaN"));
    }
    let printed = town.ok(&format!(
        "sweep {TOWN} --p 1 --users N,D --algorithms nich20,ea-uvf1 --runs 2 --out easy"
    ));
    assert_mentions(&printed, &["AHP needs 33", "nich20 in 2 of 2"]);
    assert_mentions(&town.read("easy/tables.md"), &["against EA-UVF1", "level (2 vs 2)"]);
}
