//! `decide --alternatives`.

use serde_json::{Value, json};

use crate::common::{Scratch, TOWN, assert_mentions, numbers};
use crate::decisions::converse_with;

/// Dear is dominated by Swift, and Twin equals it.
const OFFERS: &str = "Offers of May\n\nsupplier;price;days;rating;note\nSwift;1.200,50;3;4;\nCheap;800;14;3;slow\n\
    Dear;1.500;4;4;\nTwin;1.200,50;3;4;\nFine;1.400;9;5;\n";

type Person = fn(&[f64]) -> f64;

fn with_table(text: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("table.csv", text);
    scratch
}

fn decide(scratch: &Scratch, flags: &str, value: Person) -> Vec<Value> {
    converse_with(scratch, &format!("--alternatives table.csv {flags}"), |question| {
        let [a, b] = ["a", "b"].map(|side| value(&numbers(&question[side]["objectives"])));
        if a < b { "a" } else { "b" }
    })
}

#[test]
fn each_person_gets_their_row_and_never_sees_a_dominated_or_repeated_one() {
    let scratch = with_table(OFFERS);
    let people: [(Person, _); 3] =
        [(|row| row[0], "Cheap"), (|row| row[1], "Swift"), (|row| -row[2], "Fine")];
    for (value, best) in people {
        let lines = decide(&scratch, &format!("--maximise RATING --save {best}.json"), value);
        assert!(
            lines.iter().all(
                |line| !line.to_string().contains("Dear") && !line.to_string().contains("Twin")
            )
        );
        let end = lines.last().unwrap();
        assert_eq!(
            (&end["recommendation"]["id"], &end["objective_names"]),
            (&json!(best), &json!(["price", "days", "rating"]))
        );
        let resumed = decide(&scratch, &format!("--maximise rating --save {best}.json"), |_| 0.0);
        assert_eq!(resumed, std::slice::from_ref(end));
    }
    assert_eq!(
        decide(&scratch, "--criteria days,price", |row| row[0]).pop().unwrap()["recommendation"],
        json!({"id": "Swift", "objectives": [3.0, 1200.5]})
    );
    scratch.refuses(
        "decide --alternatives table.csv --save Fine.json",
        &["another decision", "maximised"],
    );
    scratch.replace("table.csv", "800", "801");
    scratch.refuses(
        "decide --alternatives table.csv --maximise rating --save Fine.json",
        &["data differs"],
    );
    assert_mentions(
        &scratch.ok("decide --alternatives table.csv"),
        &["Alternative A", "Recommended alternative", "days"],
    );
    assert_mentions(
        &scratch.ok("check --alternatives table.csv --maximise rating"),
        &["5, of which 3", "rating: more", "id is the column \"supplier\""],
    );
}

#[test]
fn a_single_row_a_flat_column_and_our_own_front_end_sensibly() {
    for (text, best) in [
        ("id,a,b\n7,1,2\n", "7"),
        ("id,a,b\nx,2,5\ny,1,5\n", "y"),
        ("a,b\n3,3\n-1,-2\n3,3\n", "2"),
        (",a\n0,4\n1,2\n", "2"),
    ] {
        let lines = decide(&with_table(text), "", |_| 0.0);
        assert_eq!((lines.len(), &lines[0]["recommendation"]["id"]), (1, &json!(best)), "{text}");
    }
    assert_mentions(
        &with_table("id,a,b\nx,2,5\ny,1,5\n").expect(0, "check --alternatives table.csv").1,
        &["\"b\" is the same"],
    );
    let town = Scratch::with_town(14);
    town.ok(&format!("exact {TOWN} --p 2 --front table.csv"));
    let end = decide(&town, "--maximise covered_s1,covered_s2", |row| row[0]).pop().unwrap();
    assert_eq!(end["recommendation"]["id"], town.rows("table.csv")[0]["sites"]);
}

#[test]
fn faults_in_a_table_or_its_flags_are_named() {
    let wide = format!("id,{}\nx{}\n", "a,b,c,d,e,f,g,h,i,j,k", ",1".repeat(11));
    for (text, flags, words) in [
        ("id,a\nx,1\ny,\nz,3\n", "", &["line 3", "\"a\"", "empty"][..]),
        ("id,a\nx,1\nx,2\n", "", &["line 3", "repeated"]),
        ("id,a\nx,high\n", "", &["no column of numbers"]),
        ("id,a\n", "", &["no rows"]),
        (&wide, "", &["11 criteria", "--criteria"]),
        (OFFERS, "--maximise ratng", &["did you mean \"rating\""]),
        (OFFERS, "--maximise note", &["not a criterion"]),
        (OFFERS, "--algorithm nich10", &["takes guided"]),
        (OFFERS, "--radii 1,2", &["whole problem"]),
        (OFFERS, "--p 2", &["--p"]),
        (OFFERS, "--save table.csv", &["table.csv"]),
    ] {
        with_table(text).refuses(&format!("decide --alternatives table.csv {flags}"), words);
    }
    let warning =
        with_table("id,a,price\nx,1,$5\ny,2,$4\n").expect(0, "check --alternatives table.csv").1;
    assert_mentions(&warning, &["warning", "price", "not plain numbers"]);
}
