//! `decide --alternatives` and `solve --alternatives`.

use serde_json::{Value, json};

use crate::common::{Scratch, TOWN, assert_mentions, assert_near, numbers};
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
        (",a\n0,4\n1,2\n", "1"),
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
    let warning = with_table("id,a,price\nx,1,5 kg\ny,2,4 kg\n")
        .expect(0, "check --alternatives table.csv")
        .1;
    assert_mentions(&warning, &["warning", "price", "not plain numbers"]);
}

#[test]
fn known_weights_rank_every_row_and_the_ranking_reads_back() {
    let scratch = with_table(OFFERS);
    let solve = "solve --alternatives table.csv --maximise rating";
    let best = scratch.json(&format!("{solve} --weights 1,2,1 --csv ranking.csv"));
    // Swift is 400.5 of the 700 from the cheapest to the dearest, and half way in its rating.
    assert_near(best["value"].as_f64().unwrap(), 400.5 / 700.0 + 0.5, 1e-12);
    assert_eq!(
        [&best["id"], &best["objectives"], &best["tied"], &best["proven"]],
        [&json!("Swift"), &json!([1200.5, 3.0, 4.0]), &json!(["Twin"]), &json!(true)]
    );
    let ranks = scratch.rows("ranking.csv").into_iter().map(|row| row["rank"].clone() + &row["id"]);
    assert_eq!(Vec::from_iter(ranks), ["1Swift", "1Twin", "3Dear", "4Fine", "5Cheap"]);
    let again = "solve --alternatives ranking.csv --maximise rating --weights 1,2,1";
    assert_eq!(scratch.json(again)["value"], best["value"]);

    let raw = scratch.json(&format!("{solve} --weights 1,0,1000 --raw"));
    assert_eq!([&raw["id"], &raw["value"]], [&json!("Fine"), &json!(-3600.0)]);
    assert_mentions(&scratch.ok(&format!("{solve} --weights 1,0,0")), &["Rank", "1     Cheap"]);
    scratch.refuses(&format!("{solve} --weights 1,1"), &["3 numbers", "price,days,rating"]);
    scratch.refuses(&format!("{solve} --weights 1,1,1 --csv table.csv"), &["an input"]);
    scratch.refuses(&format!("{solve} --weights 1,1,1 --p 2"), &["--p"]);
}

#[test]
fn a_ranking_takes_any_number_of_criteria_and_puts_no_dominated_row_first() {
    let header = String::from_iter((0..40).map(|k| format!(",=c{k}")));
    let rows = format!(
        "worse{},2\nbetter{},1\nlast{}\n",
        ",1".repeat(39),
        ",1".repeat(39),
        ",3".repeat(40)
    );
    let scratch = with_table(&format!("id{header}\n{rows}"));
    let weights = format!("{}0", "1,".repeat(39));
    let best =
        scratch.json(&format!("solve --alternatives table.csv --weights {weights} --csv out"));
    assert_eq!([&best["id"], &best["tied"]], [&json!("better"), &json!(["worse"])]);
    assert!(scratch.read("out").starts_with("rank,id,'=c0,"));
    assert_eq!(scratch.json("check --alternatives table.csv")["count"], 3);
}
