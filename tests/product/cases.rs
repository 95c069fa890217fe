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

/// Where a check has both a result and the words of a warning, either will do.
fn run(scratch: &Scratch, check: &Value) {
    let line = check["run"].as_str().unwrap();
    let wants_json = check.get("objectives").map(|_| "--json");
    let output = scratch.command("").args(words(line)).args(wants_json).output().unwrap();
    let refusal = check["refused"]
        .as_str()
        .or(check["or_refused"].as_str().filter(|_| !output.status.success()));
    let (out, err) = expect_status(if refusal.is_some() { 2 } else { 0 }, line, output);
    if let Some(words) = refusal {
        return assert_mentions(&err, &[words]);
    }
    if let Some(words) = check["says"].as_str()
        && (err.contains(words) || check.as_object().unwrap().keys().all(|key| !is_result(key)))
    {
        return assert_mentions(&err, &[words]);
    }
    let texts = |key: &str| check[key].as_array().into_iter().flatten().filter_map(Value::as_str);
    assert_mentions(&out, &Vec::from_iter(texts("prints")));
    assert!(!texts("omits").any(|text| out.contains(text)), "{line}: {out}");
    if wants_json.is_some() {
        let found = numbers(&serde_json::from_str::<Value>(&out).unwrap()["objectives"]);
        let expected = numbers(&check["objectives"]);
        assert_eq!(found.len(), expected.len());
        for (found, expected) in found.into_iter().zip(expected) {
            assert_near(found, expected, 1e-3);
        }
    }
}

fn is_result(key: &str) -> bool {
    ["objectives", "prints", "omits"].contains(&key)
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
        let after = scratch.snapshot("");
        assert!(before.iter().all(|(file, bytes)| after[file] == *bytes));
    }
    assert!(count >= 120, "only {count} checks were found");
}
