//! Each folder of `tests/cases` has small files, and a `case.json` with what must come of them.

use serde_json::Value;

use crate::common::{Scratch, assert_mentions, assert_near, expect_status, in_repository, numbers};

/// Splits at spaces outside single quotes.
fn words(line: &str) -> Vec<&str> {
    let stretches = line.split('\'').enumerate();
    stretches
        .flat_map(
            |(index, text)| {
                if index % 2 == 1 { vec![text] } else { text.split_whitespace().collect() }
            },
        )
        .collect()
}

fn run(scratch: &Scratch, check: &Value) {
    let line = check["run"].as_str().unwrap();
    let wants_json = check.get("objectives").map(|_| "--json");
    let output = scratch.command("").args(words(line)).args(wants_json).output().unwrap();
    let refusal = check["refused"]
        .as_str()
        .or(check["or_refused"].as_str().filter(|_| !output.status.success()));
    let (out, err) = expect_status(if refusal.is_some() { 2 } else { 0 }, line, output);
    if let Some(words) = refusal.or(check["says"].as_str()) {
        return assert_mentions(&err, &[words]);
    }
    let found = numbers(&serde_json::from_str::<Value>(&out).unwrap()["objectives"]);
    for (found, expected) in found.into_iter().zip(numbers(&check["objectives"])) {
        assert_near(found, expected, 1e-3);
    }
}

#[test]
fn every_case_holds_and_leaves_its_files_alone() {
    let mut count = 0;
    for folder in std::fs::read_dir(in_repository("tests/cases")).unwrap() {
        let folder = folder.unwrap().path();
        println!("{}", folder.display());
        let scratch = Scratch::with_copy_of(&folder);
        let (before, case) = (scratch.snapshot(""), scratch.read("case.json"));
        for check in serde_json::from_str::<Value>(&case).unwrap()["checks"].as_array().unwrap() {
            run(&scratch, check);
            count += 1;
        }
        assert!(scratch.snapshot("") == before);
    }
    assert!(count >= 50, "only {count} checks were found");
}
