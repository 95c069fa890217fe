//! `decide` and `solve`, as a program or a person at the terminal meets them.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::common::{Scratch, TOWN, assert_mentions, expect_status, in_repository, numbers};
use serde_json::{Value, json};

fn converse(town: &Scratch, flags: &str, reply: impl FnMut(&Value) -> &'static str) -> Vec<Value> {
    converse_with(town, &format!("{TOWN} {flags}"), reply)
}

/// Every line that `decide --jsonl` prints, when `reply` answers its questions.
pub fn converse_with(
    town: &Scratch,
    flags: &str,
    mut reply: impl FnMut(&Value) -> &'static str,
) -> Vec<Value> {
    let mut command = town.command(&format!("decide --jsonl {flags}"));
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, mut lines) = (child.stdin.take().unwrap(), Vec::new());
    for line in BufReader::new(child.stdout.take().unwrap()).lines() {
        let line: Value = serde_json::from_str(&line.unwrap()).unwrap();
        match line.get("question").map(|_| reply(&line)) {
            Some("kill") => child.kill().unwrap(),
            Some(word) => writeln!(input, "{word}").unwrap(),
            None => {}
        }
        lines.push(line);
    }
    child.wait().unwrap();
    lines
}

/// A product of the objectives: a shape that no family of the belief has.
fn value(objectives: &[f64]) -> f64 {
    objectives[0] * objectives[1].sqrt() / objectives[2]
}

fn truthful(question: &Value) -> &'static str {
    let [a, b] = ["a", "b"].map(|side| value(&numbers(&question[side]["objectives"])));
    if a < b { "a" } else { "b" }
}

fn typed(town: &Scratch, flags: &str, input: &str) -> String {
    town.write("typed", input);
    let mut command = town.command(&format!("decide {TOWN} {flags}"));
    expect_status(
        0,
        flags,
        command.stdin(std::fs::File::open(town.path("typed")).unwrap()).output().unwrap(),
    )
    .0
}

#[test]
fn guided_stops_by_itself_at_the_best_plan_and_exports_it() {
    let town = Scratch::with_town(40);
    town.replace("demand.csv", "Place 0", "=1+1");
    let end =
        converse(&town, "--p 4 --csv plan.csv --geojson plan.geojson", truthful).pop().unwrap();
    town.ok(&format!("exact {TOWN} --p 4 --front front.csv"));
    let keys = ["mean_distance", "max_distance", "covered_s1"];
    let least = town
        .rows("front.csv")
        .iter()
        .map(|row| value(&keys.map(|key| row[key].parse().unwrap())))
        .fold(f64::MAX, f64::min);
    let objectives = numbers(&end["recommendation"]["objectives"]);
    assert_eq!(value(&objectives), least);
    assert!(
        end["questions"].as_u64().unwrap() <= 20
            && end["runners_up"].as_array().unwrap().len() == 3
    );

    let rows = town.rows("plan.csv");
    let mean = rows.iter().map(|row| row["distance"].parse::<f64>().unwrap()).sum::<f64>() / 120.0;
    assert!((mean - objectives[0]).abs() < 1e-4 && rows[0]["demand_name"] == "'=1+1");
    assert!(rows.iter().all(|row| {
        end["recommendation"]["sites"].as_array().unwrap().contains(&json!(row["site_id"]))
    }));
    let layer: Value = serde_json::from_str(&town.read("plan.geojson")).unwrap();
    assert_eq!(layer["features"].as_array().unwrap().len(), 4 + 120);
    assert_eq!(layer["features"][4]["properties"]["site_id"], rows[0]["site_id"]);
}

#[test]
fn an_undo_or_a_kill_changes_no_later_question() {
    // At p = 12 the plans come from a search, not from enumeration.
    for flags in
        ["--p 4", "--p 12", "--p 4 --algorithm nich5"].map(|flags| format!("{flags} --questions 4"))
    {
        let town = Scratch::with_town(60);
        let unbroken = converse(&town, &flags, truthful);
        let mut script = ["undo", "", "same", "undo", "nonsense", "", "kill"].into_iter();
        let saving = format!("{flags} --save answers.json");
        let first = converse(&town, &saving, |question| {
            script.next().filter(|word| !word.is_empty()).unwrap_or(truthful(question))
        });
        assert_eq!(
            first.iter().map(|line| line["question"].as_u64().unwrap()).collect::<Vec<_>>(),
            [1, 1, 2, 3, 2, 2, 3]
        );
        assert_eq!(converse(&town, &saving, truthful), unbroken[2..]);
    }
}

#[test]
fn saved_answers_of_another_decision_are_refused_and_kept() {
    let town = Scratch::with_town(20);
    typed(&town, "--p 3 --save answers.json", "a\nb\n");
    let saved = town.read("answers.json");
    town.refuses(
        &format!("decide {TOWN} --p 4 --seed 2 --save answers.json"),
        &["answers.json", "p: 3 stored, 4 given", "seed"],
    );
    town.refuses(
        &format!("decide {TOWN} --p 4 --save demand.csv"),
        &["demand.csv", "not a file of nemoloc's"],
    );
    town.refuses(&format!("decide {TOWN} --p 4 --algorithm ea-uvf"), &["guided or nichK"]);
    assert_eq!(town.read("answers.json"), saved);
}

#[test]
fn the_terminal_shows_names_differences_and_priorities() {
    let shown = typed(&Scratch::with_town(30), "--p 3", "A\nwhat\nsame\nundo\nb\nstop\n");
    assert_mentions(
        &shown,
        &[
            "Plan A",
            "Place ",
            "People within 15",
            "better by",
            "after 2 questions",
            "Runner-up 3",
            "priorities",
        ],
    );
}

#[test]
fn a_person_is_asked_before_an_answer_is_dropped_and_a_program_is_told() {
    let (town, flags) = (Scratch::with_town(12), "--p 3 --algorithm nich1 --questions 60");
    let lines = converse(&town, flags, |_| "a");
    let told: Vec<Value> = lines[..60]
        .iter()
        .filter_map(|line| line["dropped"].as_array().cloned())
        .flatten()
        .collect();
    assert!(!told.is_empty() && lines[60]["dropped"].as_array().unwrap().starts_with(&told));

    // A reply that does not fit the prompt is asked for again, so these scripts fit any order.
    let conflict = lines.iter().position(|line| line.get("dropped").is_some()).unwrap();
    let flags = format!("--p 3 --algorithm nich1 --questions {conflict}");
    let agreed = typed(&town, &flags, &"a\nyes\n".repeat(200));
    assert_mentions(
        &agreed,
        &[&format!("Drop answer {}?", told[0]), &format!("contradictory: [{}", told[0])],
    );
    let held = typed(&town, &flags, &"a\nno\n".repeat(200));
    assert_mentions(&held, &[&format!("contradictory: [{conflict}]")]);
}

#[test]
fn solve_proves_small_cases_and_searches_large_ones() {
    let town = Scratch::with_town(60);
    let solve = |flags: &str| town.json(&format!("solve {TOWN} {flags}"));
    let proven = solve("--p 3 --weights 0.1,0.15,0.2,0.25,0.3 --time 600");
    assert_eq!(proven["proven"], true);
    assert_eq!(proven["sites"], town.json(&format!("exact {TOWN} --p 3"))["users"]["N"]["sites"]);

    let searched = solve("--p 15 --weights 1,1,1,1,1 --time 0.3 --open s7");
    let ids: Vec<&str> =
        searched["sites"].as_array().unwrap().iter().map(|id| id.as_str().unwrap()).collect();
    assert!(searched["proven"] == false && ids.len() == 15 && ids.contains(&"s7"));
    assert_eq!(
        searched["objectives"],
        town.json(&format!("evaluate {TOWN} --plan {}", ids.join(",")))["objectives"]
    );
    for weights in ["1,2", "0,0,0,0,0", "-1,1,1,1,1", "nan,1,1,1,1"] {
        town.refuses(&format!("solve {TOWN} --p 3 --weights {weights}"), &["--weights"]);
    }
}

#[test]
fn solve_breaks_ties_by_the_objectives_that_have_no_weight() {
    let town = Scratch::with_town(60);
    let solved = town.json(&format!("solve {TOWN} --p 25 --weights 0,0,0,1,0 --time 0.2"));
    let mut source = nemoloc::Source::default();
    (source.demand, source.sites) = (Some(town.path("demand.csv")), Some(town.path("sites.csv")));
    source.radii = Some([15.0, 30.0]);
    let instance = source.load().unwrap();
    let costs = |plan: &[String]| {
        let [mean, max, inner, outer, variance] = instance.evaluate(plan).unwrap();
        [mean, max, -inner, -outer, variance]
    };
    let plan: Vec<String> = serde_json::from_value(solved["sites"].clone()).unwrap();
    let held = costs(&plan);
    for site in (0..60).map(|site| format!("s{site}")).filter(|site| !plan.contains(site)) {
        for position in 0..plan.len() {
            let mut swapped = plan.clone();
            swapped[position] = site.clone();
            let offered = costs(&swapped);
            assert!(
                offered == held || offered.iter().zip(held).any(|(a, b)| *a > b),
                "{swapped:?}"
            );
        }
    }
}

#[test]
fn exact_tells_the_nadir_from_the_worst_of_all_plans() {
    let town = Scratch::with_town(20);
    let found = town.json(&format!("exact {TOWN} --p 3 --front front.csv"));
    let column = |key: &str| {
        Vec::from_iter(town.rows("front.csv").iter().map(|row| row[key].parse::<f64>().unwrap()))
    };
    let [nadir, worst] = ["nadir", "worst"].map(|key| numbers(&found[key]));
    assert_eq!(nadir[0], column("mean_distance").into_iter().fold(0.0, f64::max));
    assert_eq!(nadir[2], column("covered_s1").into_iter().fold(f64::MAX, f64::min));
    assert!(nadir[0] < worst[0] && nadir[2] > worst[2]);
    assert_mentions(
        &town.ok(&format!("exact {TOWN} --p 3")),
        &["Worst on the front", "Worst of all plans"],
    );
}

fn best_shown(question: &Value) -> &'static str {
    let shown = ["a", "b", "c", "d"].into_iter().filter(|letter| question.get(letter).is_some());
    let own = |letter: &&str| value(&numbers(&question[letter]["objectives"]));
    shown.min_by(|a, b| own(a).total_cmp(&own(b))).unwrap()
}

#[test]
fn the_best_of_several_takes_fewer_questions_to_the_same_plan() {
    let town = Scratch::with_town(40);
    let [two, three, four] = [2, 3, 4].map(|show| {
        let lines = converse(&town, &format!("--p 4 --show {show} --save {show}.json"), best_shown);
        let letters = ["c", "d"].map(|letter| lines[0].get(letter).is_some());
        assert_eq!(letters, [show > 2, show > 3]);
        lines
    });
    assert!(four.len() < two.len() && three.len() < two.len());
    let ends = [&two, &three, &four].map(|lines| &lines[lines.len() - 1]["recommendation"]);
    assert!(ends[1] == ends[0] && ends[2] == ends[0]);
    assert_eq!(converse(&town, "--p 4 --show 4 --save 4.json", best_shown), four[four.len() - 1..]);
    assert!(
        town.read("2.json").starts_with("{\"format\":1")
            && town.read("3.json").starts_with("{\"format\":3")
    );

    let shown = typed(&town, "--p 4 --show 3", "d\nc\n");
    assert_mentions(&shown, &["Plan C", "Type a, b, c, same, undo or stop", "after 1 question"]);
    town.refuses(&format!("decide {TOWN} --p 4 --show 5"), &["--show is 5", "from 2 to 4"]);
    town.refuses(&format!("decide {TOWN} --p 4 --show 3 --algorithm nich5"), &["needs guided"]);
}

/// `tests/formats/3` must never be edited.
#[test]
fn format_3_still_opens() {
    let scratch = Scratch::with_copy_of(&in_repository("tests/formats/3"));
    let decide = "decide --demand demand.csv --sites sites.csv --radii 15,30 --p 3 --jsonl --save guided.json";
    assert_mentions(&scratch.ok(decide), &["\"questions\":4"]);
    scratch.replace("guided.json", "\"answer\":\"b\"", "\"answer\":\"d\"");
    scratch.refuses(decide, &["answer 1", "a plan that the question does not have"]);
}
