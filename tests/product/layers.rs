//! GIS layers and their coordinate systems. Projected coordinates here are from PROJ 9.5.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use shapefile::dbase::{FieldValue, Record, TableWriterBuilder};
use shapefile::{Point, Polygon, PolygonRing};

use crate::common::{Scratch, assert_mentions, assert_near, expect_status, gzip, numbers};

const FILES: &str = "--demand demand --sites sites --radii 2,6";
const BRITISH_GRID: &str = r#"PROJCS["British_National_Grid",GEOGCS["GCS_OSGB_1936",DATUM["D_OSGB_1936",SPHEROID["Airy_1830",6377563.396,299.3249646]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Transverse_Mercator"],PARAMETER["False_Easting",400000.0],PARAMETER["False_Northing",-100000.0],PARAMETER["Central_Meridian",-2.0],PARAMETER["Scale_Factor",0.9996012717],PARAMETER["Latitude_Of_Origin",49.0],UNIT["Meter",1.0]]"#;
/// 51.5° N, 0.12° W.
const LONDON: [f64; 2] = [530_591.166, 179_571.065];

fn geojson(code: u32, points: &[[f64; 2]]) -> String {
    let feature = |(id, at): (usize, &[f64; 2])| {
        let properties = json!({"id": id, "pop": 7, "INTPTLAT": 1, "INTPTLON": 2});
        json!({"properties": properties, "geometry": {"type": "Point", "coordinates": at}})
    };
    let crs =
        json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:EPSG::{code}")}});
    json!({"type": "FeatureCollection", "features": Value::from_iter(points.iter().enumerate().map(feature)), "crs": crs}).to_string()
}

fn with_files(demand: impl AsRef<[u8]>, sites: impl AsRef<[u8]>) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("demand", demand);
    scratch.write("sites", sites);
    scratch
}

/// The longest trip to site 0, and its unit.
fn longest(scratch: &Scratch, flags: &str) -> (f64, String) {
    let plan = scratch.json(&format!("evaluate {flags} --plan 0"));
    (numbers(&plan["objectives"])[1], plan["unit"].as_str().unwrap().into())
}

#[test]
fn any_system_meets_latitude_and_longitude_and_is_exported_in_them() {
    for (code, at, [lon, lat]) in [
        (2263, [989_791.457, 212_522.519], [-73.98, 40.75]),
        (27700, LONDON, [-0.12, 51.5]),
        (4230, [2.351_273_6, 48.850_911_6], [2.35, 48.85]),
        (4807, [0.014_993_1, 54.277_854_7], [2.35, 48.85]),
        (3857, [1_113_194.908, 8_399_737.890], [10.0, 60.0]),
        // Michigan's, and no misspelling of 3857.
        (3587, [5_989_351.008, 103_722.676], [-84.5, 44.25]),
        // NAD27 in Alaska, far from its mean shift.
        (4267, [-149.8977812, 61.2005639], [-149.9, 61.2]),
        // Axes to the west and south.
        (2053, [94_952.872, 2_899_340.048], [28.05, -26.2]),
        // Newer than the database.
        (7855, [320_422.820, 5_813_305.223], [144.96, -37.81]),
        // With heights.
        (8360, [17.1000000, 48.1500000], [17.1, 48.15]),
    ] {
        let scratch = with_files(geojson(code, &[at]), format!("id,lat,lon\n0,{lat},{lon}\n"));
        let (gap, unit) = longest(&scratch, FILES);
        assert!(gap < 0.01 && unit == "km", "EPSG:{code}: {gap} {unit}");
        scratch.write("sites", geojson(code, &[at]));
        scratch.ok(&format!("evaluate {FILES} --plan 0 --geojson plan"));
        let plan: Value = serde_json::from_str(&scratch.read("plan")).unwrap();
        let written = numbers(&plan["features"][1]["geometry"]["coordinates"]);
        assert!((written[0] - lon).abs() < 1e-4 && (written[1] - lat).abs() < 1e-4, "{written:?}");
        assert!(plan.get("crs").is_none());
    }
}

#[test]
fn feet_stay_feet_and_every_output_says_so() {
    let layer = geojson(2263, &[[989_000.0, 212_000.0], [992_168.0, 216_224.0]]);
    let scratch = with_files(&layer, &layer);
    assert_eq!(longest(&scratch, FILES), (5280.0, "ft".into()));
    assert_near(longest(&scratch, &format!("{FILES} --unit mi")).0, 1.0, 1e-5);
    let text = scratch.ok(&format!("evaluate {FILES} --plan 0 --csv plan --geojson layer"));
    assert_mentions(&text, &["Mean distance (ft)", "People within 2 ft", "(ft²)"]);
    assert_eq!(scratch.json(&format!("exact {FILES} --p 1 --front front"))["unit"], "ft");
    assert_eq!([&scratch.rows("plan")[0]["unit"], &scratch.rows("front")[0]["unit"]], ["ft"; 2]);
    for json in [scratch.read("layer"), scratch.ok(&format!("decide {FILES} --p 1 --jsonl"))] {
        assert_mentions(&json, &["\"unit\":\"ft\""]);
    }
    scratch.ok(&format!("sweep {FILES} --p 1 --runs 1 --users N --algorithms ea-uvf"));
    assert_mentions(&scratch.read("results/report.html"), &["radii 2 ft and 6 ft"]);
}

#[test]
fn a_flag_wins_over_a_layers_system_and_its_geometry() {
    let layer = geojson(3857, &[[1_113_194.9, 8_399_737.9], [1_115_194.9, 8_399_737.9]]);
    let scratch = with_files(&layer, &layer);
    // At 60° north, Web Mercator doubles every length.
    assert_near(longest(&scratch, FILES).0, 1000.0, 2e-3);
    let as_plane = format!("{FILES} --demand-crs plane --site-crs plane");
    assert_eq!(longest(&scratch, &as_plane), (2000.0, "map units".into()));
    let (_, warnings) = scratch.expect(0, &format!("evaluate {as_plane} --plan 0 --geojson plan"));
    assert_mentions(
        &warnings,
        &["plan: the coordinate system is unknown", "not the columns \"INTPTLON\""],
    );
    assert_mentions(&scratch.read("plan"), &["LOCAL_CS"]);
    let by_columns = "lon=INTPTLON,lat=INTPTLAT";
    let flags = format!("{FILES} --demand-columns {by_columns} --site-columns {by_columns}");
    assert_eq!(longest(&scratch, &flags), (0.0, "km".into()));
    scratch.refuses(&format!("check {FILES} --site-crs EPSG:1"), &["--site-crs", "unknown"]);
    scratch.write("demand", "id,x,y,pop\na,530591,179571,1\n");
    scratch.write("sites", "id,lat,lon\n0,51.5,-0.12\n");
    scratch.refuses(&format!("check {FILES}"), &["--demand-crs EPSG:CODE"]);
    assert!(longest(&scratch, &format!("{FILES} --demand-crs EPSG:27700")).0 < 0.01);
}

/// Three squares, of which the second stands round London and the first is deleted.
fn write_shapefile(scratch: &Scratch) {
    let name = |name: &str| name.try_into().unwrap();
    let table = TableWriterBuilder::new().add_character_field(name("NAME"), 12).add_float_field(
        name("POP"),
        19,
        2,
    );
    let mut writer = shapefile::Writer::from_path(scratch.path("tracts.shp"), table).unwrap();
    for (label, shift) in [("Gone", 9000.0), ("Caf#", 0.0), ("East", 3000.0)] {
        let corner =
            |[east, north]: [f64; 2]| Point::new(LONDON[0] + shift + east, LONDON[1] + north);
        let square = [[-50.0, -50.0], [-50.0, 50.0], [50.0, 50.0], [50.0, -50.0]].map(corner);
        let mut record = Record::default();
        record.insert("NAME".into(), FieldValue::Character(Some(label.into())));
        record.insert("POP".into(), FieldValue::Float(Some(20_000_000.0)));
        writer
            .write_shape_and_record(&Polygon::new(PolygonRing::Outer(square.into())), &record)
            .unwrap();
    }
    drop(writer);
    // What the writer cannot do: a deleted record, a legacy letter, and more digits than an f32.
    let bytes = std::fs::read(scratch.path("tracts.dbf")).unwrap();
    let text = encoding_rs::WINDOWS_1252.decode(&bytes).0.replace(" Gone", "*Gone");
    let text = text.replace('#', "é").replace("20000000", "20000001");
    scratch.write("tracts.dbf", encoding_rs::WINDOWS_1252.encode(&text).0);
    scratch.write("tracts.prj", BRITISH_GRID);
    scratch.write("sites", "id,lat,lon\n0,51.5,-0.12\n");
}

fn zipped(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_shapefile_keeps_its_digits_its_datum_and_its_rows_in_step() {
    let scratch = Scratch::new();
    write_shapefile(&scratch);
    let member = |e: &str| {
        (format!("gis/tracts.{e}"), std::fs::read(scratch.path(&format!("tracts.{e}"))).unwrap())
    };
    let mut members = Vec::from(["shp", "shx", "dbf", "prj"].map(member));
    members.push(("README.txt".into(), b"Tracts".into()));
    scratch.write("tracts.zip", zipped(&members));
    for file in ["tracts.shp", "tracts.dbf", "tracts.zip", "tracts.zip#tracts"] {
        scratch
            .ok(&format!("evaluate --demand {file} --sites sites --radii 2,6 --plan 0 --csv plan"));
        let rows = scratch.rows("plan");
        assert_eq!(
            [&rows[0]["demand_id"], &rows[0]["population"], &rows[1]["demand_id"]],
            ["Café", "20000001", "East"]
        );
        let distances =
            Vec::from_iter(rows.iter().map(|row| row["distance"].parse::<f64>().unwrap()));
        assert!(distances[0] < 0.01 && (distances[1] - 3.0).abs() < 0.02, "{distances:?}");
    }
    let check = "check --demand tracts.shp --sites sites --radii 2,6";
    scratch.refuses(
        "evaluate --demand tracts.shp --sites sites --radii 2,6 --plan 0 --csv tracts.prj",
        &["an input"],
    );
    scratch.write("tracts.shp", &members[0].1[..300]);
    scratch.refuses(check, &["tracts.shp, feature 2", "not a readable shapefile"]);
    std::fs::remove_file(scratch.path("tracts.dbf")).unwrap();
    scratch.refuses(check, &["tracts.shp", ".dbf"]);
}

fn write_geopackage(scratch: &Scratch, layers: &[(&str, [f64; 2])]) {
    let database = rusqlite::Connection::open(scratch.path("city.gpkg")).unwrap();
    let tables = "CREATE TABLE gpkg_contents (table_name, data_type);
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
        CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);";
    database.execute_batch(tables).unwrap();
    database
        .execute("INSERT INTO gpkg_spatial_ref_sys VALUES (9, 'NONE', 9, ?1)", [BRITISH_GRID])
        .unwrap();
    for (name, [east, north]) in layers {
        let point =
            [&b"GP\0\x01\x09\0\0\0\x01\x01\0\0\0"[..], &east.to_le_bytes(), &north.to_le_bytes()]
                .concat();
        database
            .execute_batch(&format!(
                "INSERT INTO gpkg_contents VALUES ('{name}', 'features');
            INSERT INTO gpkg_geometry_columns VALUES ('{name}', 'geom', 9);
            CREATE TABLE \"{name}\" (fid, geom, pop);"
            ))
            .unwrap();
        database
            .execute(&format!("INSERT INTO \"{name}\" VALUES (0, ?1, 1.234)"), [point])
            .unwrap();
    }
}

#[test]
fn a_geopackage_gives_the_layer_that_is_named() {
    let scratch = Scratch::new();
    write_geopackage(
        &scratch,
        &[("wards", LONDON), ("new-sites", [LONDON[0] + 30.0, LONDON[1] + 40.0])],
    );
    scratch.write("city.gz", gzip(std::fs::read(scratch.path("city.gpkg")).unwrap()));
    for file in ["city.gpkg", "city.gz"] {
        let files = format!("--demand {file}#wards --sites {file} --radii 2,6 --decimal comma");
        assert_eq!(longest(&scratch, &files), (50.0, "m".into()));
        assert_eq!(scratch.json(&format!("check {files}"))["people"], 1.234);
    }
    scratch.refuses("check --demand city.gpkg --sites city.gpkg --radii 2,6", &["city.gpkg#wards"]);
    scratch.refuses(
        "check --demand city.gpkg#ward --sites city.gpkg --radii 2,6",
        &["did you mean \"wards\""],
    );
}

#[cfg(unix)]
#[test]
fn a_geopackage_in_wal_mode_is_read_with_its_edits_and_its_folder_is_left_alone() {
    let scratch = Scratch::new();
    write_geopackage(&scratch, &[("wards", LONDON)]);
    let file = "a 100% city?.gpkg";
    std::fs::rename(scratch.path("city.gpkg"), scratch.path(file)).unwrap();
    let people = || {
        let before = scratch.snapshot("");
        let mut check = scratch.command("check --radii 2,6 --json");
        let output = check.args(["--demand", file, "--sites", file]).output().unwrap();
        let found: Value = serde_json::from_str(&expect_status(0, file, output).0).unwrap();
        assert!(scratch.snapshot("").into_keys().eq(before.into_keys()));
        found["people"].as_f64().unwrap()
    };
    let editor = rusqlite::Connection::open(scratch.path(file)).unwrap();
    editor.execute_batch("PRAGMA journal_mode = WAL; UPDATE wards SET pop = 5;").unwrap();
    assert_eq!(people(), 5.0);
    drop(editor);
    assert_eq!(people(), 5.0);
}

#[test]
fn what_is_unsure_of_a_system_is_told_where_it_matters() {
    let custom = BRITISH_GRID.replace("British_National_Grid", "Custom");
    let turned = custom
        .replace("UNIT[\"Meter\",1.0]]", "UNIT[\"Meter\",1.0],AXIS[\"X\",SOUTH],AXIS[\"Y\",WEST]]");
    let unknown = custom
        .replace("OSGB_1936", "Harbour")
        .replace("6377563.396,299.3249646", "6378137,298.257222101");
    let scratch = with_files("id,x,y,pop\n0,530591,179571,1\n", "id,lat,lon\n0,51.5,-0.12\n");
    for (system, words) in
        [(&custom, ""), (&turned, "not one that was checked"), (&unknown, "datum")]
    {
        let warnings = |flags: &str| {
            let line = format!(
                "evaluate --demand demand --objectives max --radii 1,2 --plan 0 --demand-crs {system} {flags}"
            );
            scratch.expect(0, &line).1
        };
        let alike = format!("--sites demand --site-crs {system}");
        assert_eq!(warnings(&alike), "");
        for told in [warnings("--sites sites"), warnings(&format!("{alike} --geojson plan"))] {
            assert!(told.contains(words) && told.is_empty() == words.is_empty(), "{told}");
        }
    }
}

/// The names of these caches were made by release 0.1, whose sweep folders must keep resuming.
#[test]
fn files_that_were_read_rightly_keep_their_fingerprints() {
    let layer = |code: u32, [a, b]: [&str; 2]| {
        format!(
            r#"{{"crs":{{"properties":{{"name":"EPSG:{code}"}}}},"features":[
            {{"id":1.0,"properties":{{"pop":7}},"geometry":{{"type":"Point","coordinates":[{a}]}}}},
            {{"id":2,"properties":{{"pop":9}},"geometry":{{"type":"MultiPoint","coordinates":[[{b}]]}}}}]}}"#
        )
    };
    let feet = layer(2263, ["989000.5,212000", "990000,215000.25"]);
    for (demand, sites, flags, fingerprint) in [
        (feet.clone(), feet, "", "ed20848c0f470cb5"),
        (
            layer(4269, ["-74.1,40.7", "-74.3,40.9"]),
            "name,lat,lon\nA,40.75,-74.2\n".into(),
            "",
            "b35ef93b13951980",
        ),
        (
            layer(26918, ["583000,4511000", "584000,4512000"]),
            layer(32618, ["583500,4511000", "584000,4512500"]),
            "",
            "df9655b319721c96",
        ),
        (
            "GEOID10,code,POP2020,weight\n01,x,5,1\n02,y,6,2\n".into(),
            "id\ns\n".into(),
            "--matrix matrix",
            "864155b171f9e07e",
        ),
    ] {
        let scratch = with_files(demand, sites);
        scratch.write("matrix", "to,from,time,distance\n01,s,1,2.5\n02,s,3,4\n");
        scratch.ok(&format!("sweep {FILES} {flags} --p 1 --runs 1 --users N --algorithms ea-uvf"));
        assert!(
            scratch.path(&format!("results/optima-p1-{fingerprint}.json")).exists(),
            "{fingerprint}"
        );
    }
}
