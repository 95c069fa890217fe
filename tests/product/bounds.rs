//! The bounds of `solve`, and the model that it writes.

use nemoloc::{Progress, Reason, SolveSettings, Source, solve};
use serde_json::Value;

use crate::common::{Scratch, TOWN, assert_mentions, assert_near, numbers};

const FILES: &str = "--demand demand.csv --sites sites.csv";
/// No bound comes near its value.
const HARD: &str = "--p 20 --objectives variance,load,mean --weights 1,0.01,0.1 --raw";

fn figures(result: &Value) -> [f64; 3] {
    ["value", "bound", "gap"].map(|key| result[key].as_f64().unwrap())
}

#[test]
fn problems_beyond_enumeration_are_proven_on_any_number_of_threads() {
    let town = Scratch::with_town(80);
    for problem in [
        "--p 15 --objectives mean --weighted",
        "--p 10..30 --objectives total,count --weights 1,90000",
        "--p 15 --objectives within:10 --open s3",
        "--p 15 --objectives near:8",
        "--p 15 --objectives max",
        "--p 1..80 --objectives count --limit max<=19",
        "--p 15 --objectives within:10 --limit max<=22",
    ] {
        let results = [1, 3].map(|threads| {
            town.json(&format!("solve {FILES} {problem} --raw --time 600 --threads {threads}"))
        });
        for result in &results {
            let [value, bound, gap] = figures(result);
            assert!(
                result["proven"] == true && bound <= value && gap <= 1e-6,
                "{problem}: {result}"
            );
            assert_near(gap, (value - bound) / value.abs(), 1e-9);
            assert_near(value, figures(&results[0])[0], 1e-6);
        }
    }
}

#[test]
fn a_scaled_value_runs_from_the_best_to_the_worst() {
    let town = Scratch::with_town(30);
    let all = town.json(&format!("exact {TOWN} --p 3"));
    let solved = town.json(&format!("solve {TOWN} --p 3 --weights 2,1,1,0,0.5 --time 600"));
    let [best, worst, own] = [&all["best"], &all["worst"], &solved["objectives"]].map(numbers);
    let scaled = |(k, weight): (usize, f64)| weight * (own[k] - best[k]) / (worst[k] - best[k]);
    let sum = [2.0, 1.0, 1.0, 0.0, 0.5].into_iter().enumerate().map(scaled).sum();
    assert_near(figures(&solved)[0], sum, 1e-12);
    assert_eq!(figures(&solved)[1..], [figures(&solved)[0], 0.0]);

    // Beyond enumeration, these have exact scales: one needs none, and both ends of the other are linear.
    for problem in ["--objectives mean", "--objectives within:15,near:5 --weights 1,1"] {
        let large = Scratch::with_town(45);
        let result = large.json(&format!("solve {FILES} --p 14 {problem} --time 600"));
        let [value, bound, gap] = figures(&result);
        assert!(result["proven"] == true && gap <= 1e-6, "{result}");
        assert_near(gap, value - bound, 1e-9);
    }
}

#[test]
fn a_gap_ends_the_work_and_the_bound_is_told_in_words() {
    let town = Scratch::with_town(80);
    let loose = town.json(&format!("solve {FILES} {HARD} --gap 0.9 --time 600"));
    assert!(loose["proven"] == false && (1e-6..=0.9).contains(&figures(&loose)[2]), "{loose}");
    let text =
        town.ok(&format!("solve {FILES} --p 20 --objectives mean --time 600 --html plan.html"));
    let bound = "no plan of 20 sites has a mean distance below";
    assert_mentions(&text, &["Proven best, by a bound", bound]);
    let bound = "No plan of 20 sites has a mean distance over places below";
    assert_mentions(&town.read("plan.html"), &["It is proven", bound]);
    let covered = town.ok(&format!("solve {FILES} --p 20 --objectives within:9 --time 600"));
    assert_mentions(&covered, &["has more than", "people within 9"]);
    for gap in ["-0.1", "nan", "inf"] {
        town.refuses(&format!("solve {FILES} {HARD} --gap {gap}"), &["--gap"]);
    }
}

#[test]
fn a_bound_proves_that_no_plan_meets_the_limits() {
    let town = Scratch::with_town(80);
    let least = town.json(&format!("solve {FILES} --p 15 --objectives mean --raw --time 600"));
    let limit = 0.999 * figures(&least)[0];
    town.refuses(
        &format!("solve {FILES} --p 15 --objectives max --limit mean<={limit} --time 600"),
        &["this is proven", "mean<="],
    );
}

#[test]
fn a_model_names_its_sites_and_refuses_what_is_not_linear() {
    let town = Scratch::with_town(12);
    town.replace("sites.csv", "s3,", "\"s 3: <=\",");
    let solve = format!("solve {TOWN} --p 3");
    town.ok(&format!("{solve} --weights 1,1,1,0,0 --model plan.lp"));
    assert_mentions(&town.read("plan.lp"), &["Minimize", " site_s11\n", "site_s.203.3A.20.3C.3D"]);
    town.refuses(
        &format!("{solve} --weights 1,0,0,0,0 --limit max<=1 --model none.MPS"),
        &["proven"],
    );
    assert_mentions(&town.read("none.MPS"), &["INTORG", "reach_1_120", "ENDATA"]);

    let refuses = |flags: &str, words: &[&str]| town.refuses(&format!("{solve} {flags}"), words);
    refuses("--weights 1,1,1,1,1 --model all.lp", &["--model", "objective variance is not linear"]);
    refuses("--weights 1,0,0,0,0 --limit variance<=900 --model all.lp", &["variance<=900"]);
    refuses("--weights 1,0,0,0,0 --model all.txt", &[".mps or .lp"]);
    refuses("--weights 1,0,0,0,0 --model all.lp --csv all.lp", &["would replace"]);
    assert!(!town.path("all.lp").exists());
}

#[test]
fn progress_has_the_gap_and_a_library_call_is_still_cancelled() {
    let instance = Source::default().load().unwrap();
    let mut settings = SolveSettings::default();
    settings.raw = true;
    settings.time = std::time::Duration::from_secs(600);
    let until_bounded = |progress: &Progress| match *progress {
        Progress::Bounding { value, bound, gap, .. } => {
            assert!(bound < value && gap > 0.0);
            std::ops::ControlFlow::Break(())
        }
        _ => std::ops::ControlFlow::Continue(()),
    };
    let error =
        solve(&instance, 20, &[0.0, 0.0, 0.0, 0.0, 1.0], &settings, until_bounded).unwrap_err();
    assert_eq!(error.reason(), Reason::Cancelled);
}

/// The signal is sent once the process has used some time of its own, and so is surely at work.
#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_gives_the_best_plan_so_far() {
    use std::process::{Command, Stdio};

    let town = Scratch::with_town(80);
    let line = format!("solve {FILES} {HARD} --time 600 --json --csv plan.csv");
    let child = town.command(&line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let ticks = || {
        let status = std::fs::read_to_string(format!("/proc/{}/stat", child.id())).unwrap();
        status.split(' ').nth(13).unwrap().parse::<u64>().unwrap()
    };
    while ticks() < 30 {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    // A shell makes its background jobs ignore SIGINT, and SIGTERM has the same handler.
    let kill = format!("kill -TERM {}", child.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    let (out, _) = crate::common::expect_status(130, &line, child.wait_with_output().unwrap());
    let result: Value = serde_json::from_str(&out).unwrap();
    let [value, bound, _] = figures(&result);
    assert!(result["proven"] == false && bound < value && town.rows("plan.csv").len() == 120);
}
