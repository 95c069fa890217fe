//! People's own files: the forms that must read alike, and the faults that must be named.

use crate::common::{Scratch, assert_mentions, gzip, numbers};
use serde_json::{Value, json};

const FILES: &str = "--demand demand --sites sites --radii 5,10";
const WITH_MATRIX: &str = "--demand demand --sites sites --radii 5,10 --matrix matrix";

/// Cells are split at `|`.
const DEMAND: &str = "id|name|lat|lon|population\n001|Café, Nord|40.125|-74.25|4296\n002|Mill|40.1625|-74.2|13087\n003|Ford|40.2|-74.125|0\n";
const SITES: &str = "id|name|lat|lon\n07|École|40.125|-74.2\n08|Depot|40.2|-74.25\n";
const LONG: &str =
    "demand|site|cost\n001|07|1.5\n001|08|1200.25\n002|07|6\n002|08|4\n003|07|12\n003|08|9\n";
const WIDE: &str = "id|07|08\n001|1.5|1200.25\n002|6|4\n003|12|9\n";

fn cells(table: &str) -> Vec<Vec<&str>> {
    table.lines().map(|line| line.split('|').collect()).collect()
}

fn is_number(cell: &str) -> bool {
    cell.parse::<f64>().is_ok() && (!cell.starts_with('0') || cell == "0")
}

/// Delimited text; `marks` are the decimal mark and the thousands separator.
fn delimited(table: &str, delimiter: &str, marks: [&str; 2]) -> String {
    let cell = |cell: &&str| {
        let mut text = cell.to_string();
        if is_number(cell) {
            let whole = cell.find('.').unwrap_or(cell.len());
            text = text.replace('.', marks[0]);
            text.insert_str(
                whole.saturating_sub(3),
                if cell.parse::<f64>().unwrap() >= 1000.0 { marks[1] } else { "" },
            );
        }
        if text.contains(delimiter.trim_matches(' ')) { format!("\"{text}\"") } else { text }
    };
    cells(table)
        .iter()
        .map(|row| row.iter().map(cell).collect::<Vec<_>>().join(delimiter) + "\n")
        .collect()
}

fn clean(table: &str) -> String {
    delimited(table, ",", [".", ""])
}

fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, table) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        sheet.write(0, 0, "A title").unwrap();
        for (row, line) in (2..).zip(cells(table)) {
            for (column, cell) in (0..).zip(line) {
                if is_number(cell) {
                    sheet.write(row, column, cell.parse::<f64>().unwrap())
                } else {
                    sheet.write(row, column, cell)
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

fn forms(table: &str) -> Vec<(&'static str, Vec<u8>)> {
    let text = clean(table);
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let (header, body) = text.split_once('\n').unwrap();
    vec![
        ("byte-order mark", format!("\u{feff}{text}").into()),
        (
            "UTF-16 with tabs",
            utf16(&format!("\u{feff}{}", delimited(table, "\t", [".", ""])), u16::to_le_bytes),
        ),
        ("UTF-16 without a mark", utf16(&text, u16::to_be_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&text).0.into()),
        ("decimal commas", delimited(table, ";", [",", ""]).into()),
        ("thousands points", delimited(table, ";", [",", "."]).into()),
        ("thousands commas", delimited(table, ",", [".", ","]).into()),
        ("thousands spaces", delimited(table, ",", [",", "\u{a0}"]).into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("spaces round cells", delimited(table, " , ", [".", ""]).into()),
        ("empty rows", text.replace('\n', "\n\n,,\n").into()),
        ("a title", format!("ParetoSet of 2020; draft, not final\n\n{text}").into()),
        ("a separator line", format!("sep=;\n{}", delimited(table, ";", [".", ""])).into()),
        ("capitals", format!("{}\n{body}", header.to_uppercase()).into()),
        (
            "usual headers",
            text.replacen("id,", "GEOID,", 1)
                .replacen("lat,lon", "Latitude,lng", 1)
                .replacen("population", "Pop", 1)
                .into(),
        ),
        ("gzip", gzip(&text)),
        ("a workbook", workbook(&[("Sheet1", table)])),
    ]
}

fn files(matrix: &str) -> Scratch {
    let scratch = Scratch::new();
    for (name, table) in [("demand", DEMAND), ("sites", SITES), ("matrix", matrix)] {
        scratch.write(name, clean(table));
    }
    scratch
}

/// The objectives, and each demand point's id, name and site.
fn reading(scratch: &Scratch, flags: &str) -> (Value, String) {
    (scratch.json(&format!("evaluate {flags} --plan 08 --csv plan.csv")), scratch.read("plan.csv"))
}

#[test]
fn files_as_people_save_them_read_as_clean_ones() {
    for (file, table, flags) in [
        ("demand", DEMAND, FILES),
        ("sites", SITES, FILES),
        ("matrix", LONG, WITH_MATRIX),
        ("matrix", WIDE, WITH_MATRIX),
    ] {
        let scratch = files(LONG);
        let expected = reading(&scratch, flags);
        for (form, bytes) in forms(table) {
            scratch.write(file, bytes);
            assert_eq!(reading(&scratch, flags), expected, "{file} with {form}");
        }
    }
}

#[test]
fn a_matrix_is_matched_by_id() {
    let expected = reading(&files(LONG), WITH_MATRIX);
    assert_eq!(numbers(&expected.0["objectives"])[1..4], [1200.25, 13087.0, 13087.0]);
    for matrix in [
        "|08|07\n003|9|12\n001|1200.25|1.5\n002|4|6\n",
        "08|07|id\n9|12|003\n1200.25|1.5|001\n4|6|002\n",
        "site|003|001|002\n08|9|1200.25|4\n07|12|1.5|6\n",
        "id|name|07|08|09\n001|a|1.5|1200.25|1\n002|b|6|4|1\n003|c|12|9|1\n004|d|1|1|1\n",
        &LONG.replace("demand|site|cost", "Destination|Origin|Distance"),
        &format!("{LONG}002|08|4.0\n"),
    ] {
        assert_eq!(reading(&files(matrix), WITH_MATRIX), expected, "{matrix}");
    }
    let renamed = files(&LONG.replace("demand|site|cost", "tract|store|fare"));
    renamed.refuses(&format!("check {WITH_MATRIX}"), &["matrix, line 1", "--matrix-columns"]);
    assert_eq!(
        reading(
            &renamed,
            &format!("{WITH_MATRIX} --matrix-columns demand=tract,site=store,cost=Fare")
        ),
        expected
    );
    files("demand|site\n001|07\n001|08\n")
        .refuses(&format!("check {WITH_MATRIX}"), &["no cost column"]);
    let gap = files(&WIDE.replace("1200.25", "inf"));
    assert_eq!(reading(&gap, &format!("{WITH_MATRIX} --unreachable 1200.25")), expected);
}

#[test]
fn geojson_and_the_sheets_of_one_workbook_read_as_csv() {
    let scratch = files(LONG);
    let expected = reading(&scratch, FILES);
    scratch.write("book.xlsx", workbook(&[("Tracts", DEMAND), ("Sites", SITES)]));
    assert_eq!(
        reading(&scratch, "--demand book.xlsx#Tracts --sites book.xlsx --radii 5,10"),
        expected
    );
    scratch.refuses("check --demand book.xlsx --sites sites --radii 5,10", &["book.xlsx#Tracts"]);
    let feature = |row: &Vec<&str>| {
        let [lat, lon, people] = [2, 3, 4].map(|column| row[column].parse::<f64>().unwrap());
        let geometry = json!({"type": "Point", "coordinates": [lon, lat]});
        json!({"type": "Feature", "id": row[0], "geometry": geometry, "properties": {"NAME": row[1], "weight": people}})
    };
    let features: Value = cells(DEMAND)[1..].iter().map(feature).collect();
    scratch.write("demand", json!({"type": "FeatureCollection", "features": features}).to_string());
    assert_eq!(reading(&scratch, FILES), expected);
    scratch.replace("demand", "Point", "Polygon");
    scratch.refuses(&format!("check {FILES}"), &["demand, feature 1", "Polygon"]);
}

#[test]
fn a_duration_is_minutes_and_does_not_mix_with_plain_numbers() {
    let scratch = files(LONG);
    let write = |last_is_plain: bool| {
        let (mut book, clock) = (rust_xlsxwriter::Workbook::new(), rust_xlsxwriter::Format::new());
        let (sheet, clock) = (book.add_worksheet(), clock.set_num_format("[h]:mm"));
        sheet
            .write_row(0, 0, ["id", "07", "08"])
            .unwrap()
            .write_column(1, 0, ["001", "002", "003"])
            .unwrap();
        for (row, minutes) in [(1, 5.0), (2, 10.0), (3, 1510.0)] {
            sheet.write_row_with_format(row, 1, [minutes / 1440.0; 2], &clock).unwrap();
        }
        if last_is_plain {
            sheet.write_with_format(3, 2, 1510, &rust_xlsxwriter::Format::new()).unwrap();
        }
        scratch.write("matrix", book.save_to_buffer().unwrap());
    };
    write(false);
    let (plan, _) = reading(&scratch, WITH_MATRIX);
    assert_eq!(numbers(&plan["objectives"])[1..4], [1510.0, 4296.0, 17383.0]);
    assert_eq!(plan["unit"], "min");
    write(true);
    scratch.refuses(&format!("check {WITH_MATRIX}"), &["row 4, column \"08\"", "times"]);
}

#[test]
fn each_fault_is_named_with_its_place() {
    let swapped = ("40.125,-74.25", "-118.25,40.125");
    let gap = ["1 pair", "demand \"002\" and site \"08\"", "--unreachable"];
    for (fault, file, (old, new), words) in [
        ("swapped axes", "demand", swapped, &["demand, line 2", "out of range", "swapped"][..]),
        ("projected metres", "sites", ("40.2,-74.25", "4450000,563000"), &["sites, line 3", "x,y"]),
        ("a missing pair", "matrix", ("002,08,4\n", ""), &gap),
        ("a blank pair", "matrix", ("002,08,4", "002,08,"), &gap),
        ("a NaN pair", "matrix", ("002,08,4", "002,08,NaN"), &gap),
        ("an infinite pair", "matrix", ("002,08,4", "002,08,Inf"), &gap),
        ("a negative cost", "matrix", ("002,08,4", "002,08,-4"), &["matrix, line 5", "negative"]),
        ("two costs", "matrix", ("003,07,12", "002,08,5"), &["matrix, line 6", "twice", "4 and 5"]),
        (
            "zeros lost in the demand",
            "demand",
            ("002,", "2,"),
            &["\"002\"", "\"2\"", "leading zeros"],
        ),
        ("zeros lost in the sites", "sites", ("07,", "7,"), &["\"07\"", "\"7\"", "leading zeros"]),
        (
            "a repeated id",
            "demand",
            ("003,", "\r\n\n001,"),
            &["demand, line 6", "repeated", "line 2"],
        ),
        ("a negative population", "demand", ("13087", "-5"), &["demand, line 3", "negative"]),
        (
            "an empty population",
            "demand",
            ("13087", ""),
            &["demand, line 3", "population", "empty"],
        ),
        ("an unquoted separator", "demand", ("13087", "13,087"), &["demand, line 3", "6 cells"]),
        ("an open quote", "sites", ("Depot", "\"Depot"), &["sites, line 3", "quote"]),
        (
            "a row of totals",
            "demand",
            ("003,Ford,40.2,-74.125,0", "Total,,,,17383"),
            &["line 4", "totals"],
        ),
        (
            "an unknown header",
            "demand",
            ("population", "residents"),
            &["--demand-columns population="],
        ),
    ] {
        println!("{fault}");
        let scratch = files(LONG);
        scratch.replace(file, old, new);
        scratch.refuses(&format!("check {WITH_MATRIX}"), words);
    }
    files("id|07|08\n001|0|0\n002|0|0\n003|0|0\n")
        .refuses(&format!("check {WITH_MATRIX}"), &["matrix", "every cost is zero"]);
    files(&WIDE.replace("|07|08", "|7|8"))
        .refuses(&format!("check {WITH_MATRIX} --unreachable 9"), &["\"7\"", "\"07\""]);
}

#[test]
fn an_ambiguous_number_asks_for_the_decimal_mark() {
    let scratch = files(LONG);
    scratch.write("matrix", "id;07;08\n001;1,500;2,250\n002;6;4\n003;12;9\n");
    scratch.refuses(
        &format!("check {WITH_MATRIX}"),
        &["matrix, line 2", "\"1,500\" is ambiguous", "--decimal"],
    );
    let longest = |mark: &str| {
        numbers(&reading(&scratch, &format!("{WITH_MATRIX} --decimal {mark}")).0["objectives"])[1]
    };
    assert_eq!([longest("comma"), longest("point")], [9.0, 2250.0]);
}

#[test]
fn doubtful_instances_run_with_a_warning() {
    let scratch = files(LONG);
    let warnings = |radii: &str| {
        scratch
            .expect(0, &format!("evaluate --demand demand --sites sites --plan 07 --radii {radii}"))
            .1
    };
    assert_eq!(warnings("5,10"), "");
    assert_mentions(&warnings("5000,10000"), &["coverage is flat", "metres against kilometres"]);
    assert_mentions(
        &warnings("0.005,0.01"),
        &["coverage is flat", "no plan can cover 17,383 people"],
    );
    scratch.refuses("check --demand demand --sites sites --radii 10,5", &["wrong order"]);
    scratch.refuses("check --demand demand --sites sites", &["--radii"]);
    scratch.replace("sites", "lat,lon", "lon,lat");
    assert_mentions(&warnings("5,10"), &["far outside", "swapped"]);
    assert_mentions(
        &scratch.ok(&format!("check {FILES}")),
        &["3 from demand", "population=population", "lat 40.125 to 40.2", "km"],
    );
}

#[test]
fn open_sites_are_in_every_plan() {
    let scratch = files(LONG);
    let solve = format!("solve {WITH_MATRIX} --weights 1,0,0,0,0");
    assert_eq!(scratch.json(&format!("{solve} --p 1"))["sites"], json!(["07"]));
    assert_eq!(scratch.json(&format!("{solve} --p 1 --open 08"))["sites"], json!(["08"]));
    let both = scratch.json(&format!("{solve} --p 2 --open 08 --csv plan.csv"));
    assert_eq!(
        both["objectives"],
        scratch.json(&format!("evaluate {WITH_MATRIX} --plan 07,08"))["objectives"]
    );
    assert_eq!(
        scratch.rows("plan.csv").iter().map(|row| &row["site_id"][..]).collect::<Vec<_>>(),
        ["07", "08", "08"]
    );
    scratch.refuses(&format!("{solve} --p 1 --open 07,08"), &["2 sites, more than p = 1"]);
    scratch.refuses(&format!("{solve} --p 1 --open O8"), &["did you mean \"08\""]);
}

#[test]
fn a_graph_gives_shortest_paths_and_the_last_cost_of_an_edge_counts() {
    let scratch = Scratch::new();
    scratch.write("graph", " 4 4 1\r\n1 2 1\r\n2 3 5\r\n3 4 2\r\n2 1 3\r\n");
    assert_eq!(
        numbers(&scratch.json("evaluate --orlib graph --plan 1")["objectives"])[..2],
        [5.25, 10.0]
    );
    assert_eq!(scratch.json("solve --orlib graph --weights 0,1,0,0,0")["sites"], json!(["2"]));
    scratch.replace("graph", "2 3 5", "2 9 5");
    scratch.refuses("check --orlib graph", &["graph, line 3", "vertex 9"]);
    scratch.replace("graph", "2 9 5", "4 3 5");
    scratch.refuses("check --orlib graph", &["no path", "--unreachable"]);
}

#[test]
fn sizes_past_the_limits_are_refused() {
    let scratch = Scratch::new();
    let places = |count: usize| {
        (0..count).fold(String::from("id,x,y,pop\n"), |text, id| text + &format!("{id},1,1,1\n"))
    };
    scratch.write("demand", places(40_000));
    scratch.write("sites", places(30_000));
    scratch.refuses(&format!("check {FILES}"), &["40,000 demand points × 30,000 sites", "limit"]);
    scratch.write("sites", places(50_001));
    scratch.refuses(&format!("check {FILES}"), &["sites, line 50002", "limit of 50,000 sites"]);
    scratch.write("graph", "99999999999 1 1\n");
    scratch.refuses("check --orlib graph", &["limit"]);
}

#[test]
fn every_command_has_an_example_and_completions() {
    let scratch = Scratch::new();
    for command in
        ["", "sweep", "report", "evaluate", "exact", "solve", "decide", "check", "completions"]
    {
        assert_mentions(
            &scratch.ok(&format!("{command} --help")),
            &["Example", &format!("nemoloc {command}")],
        );
    }
    assert_mentions(&scratch.ok("completions bash"), &["--matrix-columns"]);
}
