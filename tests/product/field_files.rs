//! Other files of the kinds in `tests/cases`: the same faults, in other formats and spellings.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Workbook};
use serde_json::json;

use crate::common::{Scratch, assert_mentions, assert_near, numbers};

const FILES: &str = "--demand demand --sites sites";

fn with_files(demand: impl AsRef<[u8]>, sites: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("demand", demand);
    scratch.write("sites", sites);
    scratch
}

/// The one objective of a plan, and the warnings.
fn evaluate(scratch: &Scratch, flags: &str) -> (f64, String) {
    let (out, warnings) = scratch.expect(0, &format!("evaluate {flags} --json"));
    (numbers(&serde_json::from_str::<serde_json::Value>(&out).unwrap()["objectives"])[0], warnings)
}

#[test]
fn angles_are_read_in_any_notation() {
    let flags = format!("{FILES} --objectives max --radii 1,2 --plan s");
    for (demand, more) in [
        ("lat,lon,pop\n34 12 00 S,58:30:00 W,1\n", ""),
        ("lat;lon;pop\n-34°12,0';-58°30';1\n", ""),
        ("location,pop\n\"58°30'W 34°12'S\",1\n", ""),
        ("lat (rad),lon (rad),pop\n-0.59690260,-1.02101761,1\n", ""),
        ("lat,lon,pop\n-0.59690260,-1.02101761,1\n", "--demand-crs radians"),
    ] {
        let scratch = with_files(demand, "id,lat,lon\ns,-34.2,-58.5\n");
        let (gap, warnings) = evaluate(&scratch, &format!("{flags} {more}"));
        assert!(gap < 1e-3 && warnings.is_empty(), "{demand}: {gap} {warnings}");
    }
    let swapped = with_files("lat,lon,pop\n58°30'W,34°12'S,1\n", "id,lat,lon\ns,0,0\n");
    swapped.refuses(&format!("evaluate {flags}"), &["line 2", "is not a longitude"]);
}

#[test]
fn a_stray_site_is_named_on_a_plane_too_and_an_island_is_not() {
    let flags = format!("{FILES} --objectives max --plan s");
    let demand = "x,y,pop\n500100,5583000,1\n505000,5586000,1\n501000,5594000,1\n";
    let scratch = with_files(demand, "id,x,y\ns,502000,5590000\nLost,0,0\n");
    assert_mentions(&evaluate(&scratch, &flags).1, &["sites: far from all other places", "Lost"]);
    let states =
        "lat,lon,pop\n40.7,-74,1\n34,-118.2,1\n41.9,-87.6,1\n29.8,-95.4,1\n21.3,-157.9,1\n";
    assert_eq!(evaluate(&with_files(states, "id,lat,lon\ns,39.7,-105\n"), &flags).1, "");
}

#[test]
fn own_row_numbers_and_a_matrixs_labels_name_sites_too() {
    let scratch = with_files("x,y,pop\n0,0,1\n", "No,name,x,y\n11,Mill,3,4\n12,Quay,6,8\n");
    for site in ["Quay", "12"] {
        assert_eq!(evaluate(&scratch, &format!("{FILES} --objectives max --plan {site}")).0, 10.0);
    }
    let scratch = with_files("id,zip,pop\na,07030,1\nb,10001,1\n", "id,name\n1,Mill\n2,Quay\n");
    scratch.write("matrix", "from,to,km\n10001,Quay,9\n10001,Mill,4\n07030,Quay,3\n07030,Mill,5\n");
    let flags = format!("{FILES} --matrix matrix --objectives total");
    for site in ["Quay", "2"] {
        let (total, warnings) = evaluate(&scratch, &format!("{flags} --plan {site}"));
        assert_eq!(total, 12.0);
        assert!(warnings.contains("\"zip\"") && !warnings.contains("\"name\""), "{warnings}");
    }
    scratch
        .refuses(&format!("evaluate {flags} --plan 2 --site-columns id=id"), &["matrix, line 2"]);
    scratch.replace("matrix", "07030,Mill,5", "07030,Mill,-5");
    scratch.refuses(&format!("evaluate {flags} --plan 2"), &["matrix"]);
}

#[test]
fn half_a_matrix_is_mirrored_in_every_layout_and_for_any_of_its_places() {
    let towns = "id,pop\na,1\nb,10\nc,100\nd,1000\n";
    let scratch = with_files(towns, towns);
    for matrix in [
        ",a,b,c,d\na,-\nb,4,-\nc,7,6,-\nd,9,3,8,-\n",
        "from,to,cost\na,b,4\na,c,7\na,d,9\nb,c,6\nb,d,3\nc,d,8\n",
        "0,0,0,0\n4,0,0,0\n7,6,0,0\n9,3,8,0\n",
        r#"{"distances":[[0,4,7,9],[0,0,6,3],[0,0,0,8],[0,0,0,0]]}"#,
    ] {
        scratch.write("matrix", matrix);
        for test in ["", "--site-where id=b,c"] {
            let flags = format!("{FILES} --matrix matrix --objectives total --plan c {test}");
            let (total, warnings) = evaluate(&scratch, &flags);
            assert_eq!(total, 8067.0, "{matrix} {test}");
            assert_mentions(&warnings, &["one triangle"]);
        }
    }
    let kept = format!(
        "{FILES} --matrix matrix --objectives total --plan c --matrix-format triangle=keep"
    );
    assert_eq!(evaluate(&scratch, &kept).0, 67.0);
}

#[test]
fn a_largest_integer_is_no_route_in_any_unit_but_a_long_route_is_one() {
    let scratch = with_files("id,pop\na,1\nb,1\n", "id\ns\n");
    let flags = format!("{FILES} --matrix matrix --objectives max --plan s --unreachable 99");
    for mark in [
        "2147483647",
        "214748364.7",
        "35791394.1",
        "4.29497e6",
        "9223372036854775807",
        "3.4028235e38",
    ] {
        scratch.write("matrix", format!("from,to,km\na,s,5\nb,s,{mark}\n"));
        assert_eq!(evaluate(&scratch, &format!("{flags} --unit mi")).0, 99.0, "{mark}");
    }
    scratch.write("matrix", "from,to,metres\na,s,1900000\nb,s,2147484\n");
    assert_eq!(evaluate(&scratch, &flags), (2_147_484.0, String::new()));
}

#[test]
fn a_trips_total_is_known_by_its_sum_or_by_its_header() {
    let scratch = with_files("id,pop\na,1\nb,1\n", "id\ns\n");
    for (header, has_rival) in [
        ("walk_min,ride_min,journey_min", false),
        ("time,wait_time,total", false),
        ("access_time,fare_zone,total_time", true),
    ] {
        scratch.write("matrix", format!("from,to,{header}\na,s,1,4,5\nb,s,2,6,8\n"));
        let (total, warnings) =
            evaluate(&scratch, &format!("{FILES} --matrix matrix --objectives total --plan s"));
        assert_eq!((total, !warnings.is_empty()), (13.0, has_rival), "{header}");
    }
}

#[test]
fn a_matrix_alone_brings_its_places() {
    let scratch = with_files("id,pop\na,1\nb,10\n", "id,rent\ns,1\nt,2\n");
    for matrix in [
        "from,to,cost\na,s,1\na,t,2\nb,s,3\nb,t,4\n",
        "a,s,1\na,t,2\nb,s,3\nb,t,4\n",
        "Times\nzone,population,s,t,Total\na,7,1,2,3\nb,8,3,4,7\nTotal,15,4,6,10\n",
        "s,t\na,1,2\nb,3,4\n",
        "t,s,zone\n2,1,a\n4,3,b\n",
    ] {
        scratch.write("matrix", matrix);
        for (files, total) in [
            ("", 6.0),
            ("--sites sites", 6.0),
            ("--demand demand", 42.0),
            ("--join-demand demand", 42.0),
        ] {
            let flags = format!("{files} --matrix matrix --objectives total --plan t");
            assert_eq!(evaluate(&scratch, &flags).0, total, "{matrix} {files}");
        }
    }
    scratch.write("matrix", ",a,b\ns,1,3\nt,2,4\n");
    assert_eq!(
        evaluate(&scratch, "--demand demand --matrix matrix --objectives total --plan t").0,
        42.0
    );
    scratch.write("matrix", "t,s,\n2,1,a\n4,3,b\n");
    scratch.refuses("check --matrix matrix --radii 1,2", &["matrix, line 2", "header of 2"]);
    scratch.write("matrix", "1,2\n3,4\n");
    scratch.refuses("check --demand demand --matrix matrix --radii 1,2", &["--sites", "labels"]);
}

#[test]
fn routers_show_their_errors_their_gaps_and_their_order() {
    let scratch =
        with_files("id,lat,lon,pop\na,45,10,1\nb,45.1,10.1,10\n", "id,lat,lon\ns,45.2,10\n");
    let flags = format!("{FILES} --matrix reply --objectives total --plan s --unreachable 100");
    let element = json!({"duration": {"value": 7}, "distance": {"value": 9}, "status": "OK"});
    let [a, b] = [[10.0, 45.0], [10.1, 45.1]];
    for (reply, total, words) in [
        (
            json!({"rows": [{"elements": [element]}, {"elements": [{"status": "ZERO_RESULTS"}]}]}),
            1007.0,
            "1 pair",
        ),
        (json!({"solution": {"times": [[7], [null]]}}), 1007.0, "1 pair"),
        (
            json!({"durations": [[2], [3]], "sources": [{"location": b, "snapped_distance": 4}, {"location": a}]}),
            23.0,
            "another order",
        ),
        (
            json!({"sources_to_targets": [[{"time": 2}], [{"time": 3}]], "sources": [[{"lon": 10, "lat": 45}, {"lon": 11, "lat": 46}]]}),
            32.0,
            "\"b\" in demand is not where",
        ),
    ] {
        scratch.write("reply", reply.to_string());
        let (found, warnings) = evaluate(&scratch, &flags);
        assert_eq!(found, total, "{reply}");
        assert_mentions(&warnings, &[words]);
    }
    scratch.write(
        "reply",
        r#"{"error_message": "The key is invalid", "rows": [], "status": "REQUEST_DENIED"}"#,
    );
    scratch.refuses(&format!("evaluate {flags}"), &["reply", "The key is invalid"]);
}

#[test]
fn merged_cells_fill_their_rows_in_both_kinds_of_workbook() {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.merge_range(0, 0, 0, 2, "Trips", &Format::new()).unwrap();
    sheet.write_row(1, 0, ["from", "to", "cost"]).unwrap();
    sheet.merge_range(2, 0, 3, 0, "a", &Format::new()).unwrap();
    sheet.write_column(2, 1, ["s", "t"]).unwrap().write_column(2, 2, [4, 6]).unwrap();

    let text = |text: &str, span: &str| {
        format!(
            "<table:table-cell office:value-type=\"string\" {span}><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let rows = [
        text("from", "") + &text("to", "") + &text("cost", ""),
        text("a", "table:number-rows-spanned=\"2\"") + &text("s", "") + &text("4", ""),
        format!("<table:covered-table-cell/>{}{}", text("t", ""), text("6", "")),
    ];
    let rows =
        String::from_iter(rows.map(|row| format!("<table:table-row>{row}</table:table-row>")));
    let content = format!(
        "<office:document-content><table:table table:name=\"A\">{rows}</table:table></office:document-content>"
    );
    let mut open_document = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest:manifest/>"),
        ("content.xml", &content),
    ] {
        open_document.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        open_document.write_all(text.as_bytes()).unwrap();
    }

    let scratch = with_files("id,pop\na,1\n", "id\ns\nt\n");
    for bytes in [book.save_to_buffer().unwrap(), open_document.finish().unwrap().into_inner()] {
        scratch.write("matrix", bytes);
        let flags = format!("{FILES} --matrix matrix --objectives max --plan t --unreachable 99");
        assert_eq!(evaluate(&scratch, &flags), (6.0, String::new()));
    }
}

#[test]
fn a_site_without_coordinates_keeps_its_costs_in_a_matrix() {
    let scratch = with_files("id,x,y,pop\na,0,0,1\n", "id,x,y,open\ns,NA,NA,0\nt,3,4,0\n");
    scratch.write("matrix", ",s,t\na,2,9\n");
    let (cost, warnings) =
        evaluate(&scratch, &format!("{FILES} --matrix matrix --objectives max --plan s"));
    assert_eq!(cost, 2.0);
    assert_mentions(&warnings, &["\"s\" has no coordinates"]);
    scratch.replace("sites", "NA,0", "NA,1");
    scratch.refuses(
        &format!("check {FILES} --radii 1,2 --site-columns open=open"),
        &["sites, line 2", "the position of \"s\" is unknown"],
    );
}

#[test]
fn no_capacity_is_no_limit_in_every_output() {
    let scratch =
        with_files("id,x,y,pop\na,0,0,50\nb,9,0,50\n", "id,x,y,room\ns,0,0,20\nt,10,0,\nu,5,5,1\n");
    let flags = format!("{FILES} --site-columns capacity=room --objectives total");
    let plan =
        scratch.json(&format!("solve {flags} --p 2 --html page --geojson layer --model m.lp"));
    assert_eq!((&plan["loads"], &plan["proven"]), (&json!([20.0, 80.0]), &json!(true)));
    assert_near(numbers(&plan["objectives"])[0], 350.0, 1e-9);
    let texts = [
        scratch.read("page"),
        scratch.read("layer"),
        scratch.read("m.lp"),
        scratch.ok(&format!("check {flags}")),
    ];
    assert!(
        texts.iter().all(|text| !text.contains("of inf")
            && !text.contains(" inf ")
            && !text.contains("NaN"))
    );
}
