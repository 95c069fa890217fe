//! Each guess is printed by `check`, is a warning if it had a rival, and yields to a flag.

use serde_json::{Value, json};

use crate::common::{Scratch, assert_mentions, gzip};

const CHECK: &str = "check --demand demand --sites sites --radii 2,6";

fn with_demand(text: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("sites", "id,x,y\ns,0,0\nt,1,0\nu,3,4\nfar,90,0\n");
    scratch.write("demand", text);
    scratch
}

/// Two places, with these further columns.
fn with_columns(header: &str, first: &str, second: &str) -> Scratch {
    with_demand(format!("id,x,y,{header}\na,0,0,{first}\nb,3,4,{second}\n"))
}

fn check(scratch: &Scratch, flags: &str) -> Value {
    scratch.json(&format!("{CHECK} {flags}"))
}

/// The guess is printed, and is a warning or not.
fn assert_guessed(scratch: &Scratch, words: &str, has_rival: bool) {
    let (out, err) = scratch.expect(0, CHECK);
    assert_mentions(&out, &[words]);
    assert_eq!(err.contains(words), has_rival, "{words}: {err}");
}

#[test]
fn the_population_is_the_column_that_counts_everyone() {
    for (header, has_rival) in [
        ("pop_65,TotalPop", false),
        ("Population %,Population 2020", false),
        ("POP2020,Total_Pop", true),
        ("POP10,POP20", true),
        ("Population (male),Population (total)", false),
        ("weight,POP2010", true),
        ("pop_density,POP8", true),
    ] {
        let scratch = with_columns(header, "1,10", "2,20");
        assert_eq!(check(&scratch, "")["people"], 30.0, "{header}");
        assert_guessed(&scratch, "population is the column", has_rival);
    }
    let scratch = with_columns("POP2010,POP2020", "1,10", "2,20");
    let named = check(&scratch, "--demand-columns population=POP2010");
    assert_eq!((&named["people"], &named["warnings"]), (&json!(3.0), &json!([])));
    for header in ["pop_65,residents", "Population (%),households", "Pop_0_4,Pop_5_9"] {
        let scratch = with_columns(header, "1,10", "2,20");
        scratch.refuses(CHECK, &["demand, line 1", "population=HEADER", "population=none"]);
        assert_eq!(check(&scratch, "--demand-columns population=none")["people"], 2.0);
    }
}

#[test]
fn a_semicolon_file_with_decimal_commas_is_not_split_at_them() {
    let rows = "a;0,5;0,5;10\nb;3,5;4,5;20;\nc;1,5;2,5;30;\nd;2,5;1,5;45\n";
    let scratch = with_demand(format!("id;x;y;pop\n{rows}"));
    assert_eq!(check(&scratch, "")["people"], 105.0);
    assert_guessed(&scratch, "parted by semicolons", false);
    scratch.replace("demand", "20;", "20;a note");
    scratch.refuses(CHECK, &["demand, line 3", "5 cells under a header of 4"]);
    let tagged = with_columns("pop,tags", "10,1;2;3;4;5;6;7", "20,1;2;3;4;5;6;7");
    assert_eq!(check(&tagged, "")["people"], 30.0);
    let spaced = with_demand("id:x:y:pop\na:0:0:10\n");
    assert_eq!(check(&spaced, "--demand-format delimiter=:")["people"], 10.0);
}

#[test]
fn the_decimal_flag_outranks_other_columns_but_not_a_columns_own_proof() {
    let scratch = with_demand("id;x;y;pop\na;0.5;0.25;1.200\nb;3;4;20\n");
    assert_eq!(check(&scratch, "")["people"], 21.2);
    assert_guessed(&scratch, "\"1.200\" was read as 1.2", true);
    let told = check(&scratch, "--decimal comma");
    assert_eq!(
        (&told["people"], &told["demand"]["extent"][0]),
        (&json!(1220.0), &json!([0.5, 0.25]))
    );
}

#[test]
fn any_encoding_gives_the_same_names() {
    let text = "id,name,x,y,pop\na,Łódź,0,0,10\n";
    let name = |bytes: Vec<u8>, flags: &str| {
        let scratch = with_demand(bytes);
        scratch.ok(&format!(
            "evaluate --demand demand --sites sites --radii 2,6 --plan s --csv plan {flags}"
        ));
        scratch.rows("plan")[0]["demand_name"].clone()
    };
    for (mark, order) in [
        ("\u{feff}", u32::to_le_bytes as fn(_) -> _),
        ("\u{feff}", u32::to_be_bytes),
        ("", u32::to_le_bytes),
    ] {
        let utf32 = mark.chars().chain(text.chars()).flat_map(|symbol| order(symbol.into()));
        assert_eq!(name(utf32.collect(), ""), "Łódź");
    }
    let polish = encoding_rs::WINDOWS_1250.encode(text).0.to_vec();
    assert_guessed(&with_demand(&polish), "Windows-1252", true);
    assert_eq!(name(polish, "--demand-format encoding=cp1250"), "Łódź");
}

#[test]
fn stray_quotes_swallow_no_rows_and_real_line_breaks_stay() {
    let scratch = with_demand("id,name,x,y,pop\na,\",0,0,10\nb,\",3,4,20\nc,Elm,1,1,5\n");
    scratch.refuses(CHECK, &["demand, line 2", "quote", "line 3"]);
    assert_eq!(check(&scratch, "--demand-format quotes=none")["people"], 35.0);
    scratch.write("demand", "id,name,x,y,pop\na,\"Flat 1, 2 High St,\nTown, County, UK\",0,0,10\n");
    assert_guessed(&scratch, "may have swallowed rows", true);
    assert_eq!(check(&scratch, "--demand-format quotes=double")["warnings"], json!([]));
}

#[test]
fn totals_are_known_by_their_numbers_as_well_as_their_labels() {
    let places = "id,name,x,y,pop\na,Ash,0,0,10\nb,Elm,3,4,20\nc,Oak,1,1,45\n";
    for total in
        ["Summe,,,,75", "z,North Total,2,2,65", "SUM,,2,2,75", ",Gesamt,,,75", "Total,,4,5,1"]
    {
        with_demand(format!("{places}{total}\n")).refuses(CHECK, &["demand, line 5", "totals"]);
    }
    let first = places.replace("pop\n", "pop\nz,Total,2,2,75\n");
    with_demand(first).refuses(CHECK, &["demand, line 2", "totals"]);
    let station = with_demand(format!("{places}Total,A station,2,2,8\n"));
    assert_eq!(check(&station, "")["people"], 83.0);
    assert_guessed(&station, "\"Total\" was read as a place", true);
    assert_guessed(
        &with_demand(format!("{places}z,Kent,2,2,75\n")),
        "as many people as all others",
        true,
    );
}

#[test]
fn titles_and_labels_are_skipped_openly_and_a_bad_first_row_is_not() {
    let scratch = with_demand("ParetoSet\nid,x,y,pop\n,m,m,people\na,0,0,10\nb,3,4,20\n");
    assert_guessed(&scratch, "line 2: this is the header", false);
    assert_guessed(&scratch, "line 3: a row of labels or units", true);
    scratch.refuses(&format!("{CHECK} --demand-format header=1"), &["demand, line 1"]);
    with_columns("pop", "unknown", "20").refuses(CHECK, &["demand, line 2", "not a number"]);
}

#[test]
fn numbered_rows_meet_a_matrix_only_when_no_column_could_hold_its_ids() {
    let scratch = with_demand("zone,pop\n2,10\n1,20\n");
    scratch.write("sites", "id\ns\n");
    scratch.write("matrix", "from,to,cost\n1,s,1\n2,s,5\n");
    scratch.refuses(&format!("{CHECK} --matrix matrix"), &["demand: no id column", "id=HEADER"]);
    let covered = |id: &str| {
        let flags = format!("--matrix matrix --plan s --demand-columns id={id}");
        scratch.json(&format!("evaluate --demand demand --sites sites --radii 2,6 {flags}"))["objectives"][2].clone()
    };
    assert_eq!([covered("zone"), covered("none")], [20.0, 10.0]);
}

#[test]
fn a_format_that_is_not_read_is_named() {
    for (bytes, name) in [
        (&b"PAR1\x15\x04\x15\x10"[..], "Parquet"),
        (b"\x93NUMPY\x01\x00", "NumPy"),
        (b"<?xml version=\"1.0\"?>\n<kml xmlns=\"\">", "KML"),
        (b"<!DOCTYPE html>\n<html>", "HTML"),
        (b"\xfd7zXZ\0\0", "xz"),
        (b"II*\0\x08\0", "GeoTIFF"),
        (b"{\"type\":\"Topology\",\"objects\":{}}", "TopoJSON"),
        (b"{\"fields\":[],\"features\":[{\"attributes\":{}}]}", "Esri JSON"),
        (b"{\"type\":\"Feature\"}\n{\"type\":\"Feature\"}\n", "GeoJSON sequence"),
        (b"q\x02\0\0\0\0id\0\0", "binary"),
        (b"\x07\x01\x02\xc3\x05\x90\x11", "binary"),
    ] {
        for packed in [bytes.to_vec(), gzip(bytes)] {
            let (_, message) = with_demand(packed).expect(2, CHECK);
            assert_mentions(&message, &["demand: this is", name]);
            assert!(message.is_ascii() && !message.contains("\\u"), "{message}");
        }
    }
}

#[test]
fn the_limits_hold_for_compressed_files() {
    let scratch = with_demand("id,x,y,pop\na,0,0,1\n");
    scratch.write("sites", gzip(format!("x,y\n{}", "1,1\n".repeat(50_001))));
    scratch.refuses(CHECK, &["sites, line 50002", "limit of 50,000 sites"]);
    // Members of a gzip file follow one another.
    let endless = [gzip("id,x,y\n"), gzip("a".repeat(1 << 20)).repeat(70)].concat();
    scratch.write("sites", endless);
    scratch.refuses(CHECK, &["sites, line 2", "limit of 64 MB"]);
    let whole = gzip("id,x,y\ns,0,0\nt,1,1\n");
    scratch.write("sites", &whole[..whole.len() - 6]);
    scratch.refuses(CHECK, &["sites: cannot read"]);
    scratch.write("sites", (0..5).fold(whole, |packed, _| gzip(packed)));
    scratch.refuses(CHECK, &["archive within archives"]);
}
