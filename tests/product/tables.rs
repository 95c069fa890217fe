//! Tables of alternatives as people keep them.

use serde_json::{Value, json};

use crate::common::{Scratch, assert_mentions};

const ROWS: &str = "Aspen,420,9,6\nBracken,380,4,9\nClover,455,6,7\n";
const HEADER: &str = "supplier,price,days,quality\n";

/// What `check` says of a table.
fn check(text: &str, flags: &str) -> Value {
    let scratch = Scratch::new();
    scratch.write("table", text);
    scratch.json(&format!("check --alternatives table {flags}"))
}

fn assert_is_plain(text: &str, flags: &str, warning: &str) -> Value {
    let found = check(text, flags);
    let expected = [&json!(3), &json!(["price", "days", "quality"])];
    assert_eq!([&found["count"], &found["objective_names"]], expected, "{text}");
    let warnings = found["warnings"].to_string();
    assert!(
        if warning.is_empty() { warnings == "[]" } else { warnings.contains(warning) },
        "{text}{warnings}"
    );
    found
}

#[test]
fn rows_that_are_no_alternatives_are_skipped_wherever_they_stand() {
    for (aside, warning) in [
        ("Weights,0.5,0.2,0.3\n", "weights"),
        ("Criteria weight (%),50%,20%,30%\n", "weights"),
        (",0.5,0.2,0.3\n", "weights"),
        ("Grand Total,1255,19,22\n", "totals"),
        ("Total,1255,,\n", "totals"),
        (",1255,19,22\n", "totals"),
        ("Average,418.33,6.33,7.33\n", "totals"),
        ("Best,380,4,9\n", "totals"),
        ("Impact,-,-,+\n", "more is better"),
        ("Type,-1,-1,1\n", "more is better"),
        ("min/max,min,min,max\n", "more is better"),
    ] {
        for text in [format!("{HEADER}{ROWS}{aside}"), format!("{HEADER}{aside}{ROWS}")] {
            let says_direction = warning == "more is better";
            let found = assert_is_plain(&text, "", if says_direction { "line" } else { warning });
            assert_eq!(found["maximised"], json!([false, false, says_direction]), "{text}");
        }
    }
    assert_is_plain(&format!("{HEADER}{ROWS}Dogwood\nElm,,,\n"), "", "Dogwood");
    for real in ["Max,400,5,8\n", "Total,400,5,8\n", "Type C,1,1,1\n", "W,400,5,8\n"] {
        assert_eq!(check(&format!("{HEADER}{real}{ROWS}"), "")["count"], 4, "{real}");
    }
}

#[test]
fn the_header_is_the_row_that_tells_the_criteria_apart() {
    for (top, warning) in [
        (format!("Offers,,,\n,Costs,,Benefits\n{HEADER}"), ""),
        (format!(",Cost,Time,Quality\n{HEADER}"), ""),
        ("supplier,Costs,,quality\n,price,days,\n".into(), ""),
        (format!("Weight,0.5,0.2,0.3\n{HEADER}"), ""),
        (format!("{HEADER}unit,EUR,,1-10\n"), "units"),
        (format!(",Costs,Costs,Benefits\n{HEADER},$,d,points\n,min,min,max\n"), "units"),
    ] {
        assert_is_plain(&format!("{top}{ROWS}"), "", warning);
    }
    for (text, flags, count, has_warning) in [
        (ROWS, "", 3, true),
        ("420,9\n380,4\n455,6\n", "", 3, true),
        (ROWS, "--alternative-format header=1", 2, false),
        ("A,1,2,3\nB,3,1,2\nC,2,3,1\n", "", 2, true),
        ("A,1,2,3\nB,3,1,2\nC,2,3,1\n", "--alternative-format header=none", 3, false),
        (&format!("name,5,10,50\n{ROWS}"), "", 3, false),
    ] {
        let found = check(text, flags);
        assert_eq!(
            (&found["count"], found["warnings"] != json!([])),
            (&json!(count), has_warning),
            "{text}"
        );
    }
}

#[test]
fn a_flag_wins_over_a_headers_direction() {
    let text = format!("supplier,\"price (EUR, min)\",days [max],quality (+)\n{ROWS}");
    assert_eq!(check(&text, "")["maximised"], json!([false, true, true]));
    assert_eq!(
        check(&text, "--minimise days --maximise price")["maximised"],
        json!([true, false, true])
    );
    let alone = check(&format!("supplier,price,delay (max),rating (max 5)\n{ROWS}"), "");
    assert_eq!(alone["maximised"], json!([false, true, false]));
    assert_mentions(&alone["warnings"].to_string(), &["delay (max)", "--minimise"]);
    let bare = format!("supplier,price_min,days,quality_max\n{ROWS}");
    assert_mentions(&check(&bare, "")["warnings"].to_string(), &["quality_max", "--maximise"]);
    assert_eq!(check(&bare, "--maximise quality_max")["warnings"], json!([]));
}

#[test]
fn row_numbers_twins_scores_and_ranks_are_no_criteria() {
    for (header, cells, warning) in [
        ("No.", ["7", "3", "12"], ""),
        ("#", ["1", "2", "3"], ""),
        ("Unnamed: 0", ["0", "1", "2"], ""),
        ("lot", ["1", "2", "3"], ""),
        ("Rank", ["3", "1", "2"], "Rank"),
        ("final score,ranking", ["0.2,3", "1,1", "0.5,2"], "final score"),
        ("Score,Rank", ["0.2,3", "1,1", "0.5,2"], "Score"),
    ] {
        let rows = cells.iter().zip(ROWS.lines()).map(|(own, row)| format!("{own},{row}\n"));
        assert_is_plain(&format!("{header},{HEADER}{}", String::from_iter(rows)), "", warning);
    }
    assert_is_plain("id,price,days,quality,days\na,1,9,2,9\nb,2,4,5,4\nc,3,6,1,6\n", "", "");
    let kept = check("id,price,rank\na,4,2\nb,3,1\n", "--maximise rank");
    assert_eq!(kept["objective_names"], json!(["price", "rank"]));
}

#[test]
fn criteria_in_rows_are_turned_round_on_two_signs_and_warned_of_on_one() {
    let turned = ",Aspen,Bracken,Clover\nprice,420,380,455\ndays,9,4,6\nquality,6,9,7\n";
    assert_is_plain(&format!("Criterion{turned}"), "", "each row was read as a criterion");
    assert_is_plain(turned, "--maximise quality", "each row was read as a criterion");
    assert_is_plain(turned, "--alternative-format rows=criteria", "");
    assert_mentions(&check(turned, "")["warnings"].to_string(), &["the rows may be the criteria"]);
    assert_is_plain(&format!("Criteria,price,days,quality\n{ROWS}"), "", "");
    let with_asides = "criterion,unit,weight,type,A,B,C\nprice,EUR,0.5,min,420,380,455\n\
        days,d,0.2,min,9,4,6\nquality,points,0.3,max,6,9,7\n";
    assert_eq!(
        assert_is_plain(with_asides, "", "weights")["maximised"],
        json!([false, false, true])
    );
}

#[test]
fn signs_are_read_past_and_two_currencies_are_not() {
    let scratch = Scratch::new();
    scratch.write("table", "id;price;loss\na;1.200,50 €;7,5 %\nb;-980 €;12 %\n");
    let best = scratch.json("solve --alternatives table --weights 0,1");
    assert_eq!(best["objectives"], json!([1200.5, 7.5]));
    scratch.replace("table", "12 %", "0,12");
    assert_mentions(&scratch.expect(0, "check --alternatives table").1, &["12% was read as 12"]);
    scratch.replace("table", "-980 €", "$980");
    scratch.refuses("check --alternatives table", &["line 3", "price", "$", "€"]);
}
