//! Existing sites, joined tables and tests of rows.

use serde_json::{Value, json};

use crate::common::{Scratch, assert_mentions, assert_near, numbers};

const FILES: &str = "--demand demand.csv --sites sites.csv";
const DEMAND: &str = "id,name,x,y,county\n01,Ash,0,0,Kent\n02,Elm,3,4,Kent\n03,Oak,6,8,Essex\n";
const PEOPLE: &str = "Census,2020\nGEOID,population,name\n03,300,c\n01,100,a\n02,200,b\n09,5,z\n";
const SITES: &str = "id,x,y,kind\ns,0,0,clinic\nt,3,4,Hospital\nu,6,8,shop\nv,,,shop\n";
const RENTS: &str = "site;rent\nu;1.200,5\nT;30\ns;20\n";

fn town() -> Scratch {
    let scratch = Scratch::new();
    for (name, text) in [("demand", DEMAND), ("people", PEOPLE), ("sites", SITES), ("rents", RENTS)]
    {
        scratch.write(&format!("{name}.csv"), text);
    }
    scratch
}

fn objectives(scratch: &Scratch, flags: &str) -> Vec<f64> {
    numbers(&scratch.json(&format!("evaluate {flags}"))["objectives"])
}

#[test]
fn joined_columns_serve_as_the_files_own() {
    let town = town();
    let flags = format!(
        "{FILES} --join-demand people.csv --join-sites rents.csv --site-where id!=v \
         --objectives total,cost:rent --plan t,u"
    );
    assert_eq!(objectives(&town, &flags), [500.0, 1230.5]);
    for ids in [["1.0", "2.0", "3.0"], ["1400000US01", "1400000US02", "1400000US03"]] {
        let [a, b, c] = ids;
        town.write(
            "people.csv",
            format!("code,population\nGeography,Total\n{c},300\n{a},100\n{b},200\n"),
        );
        let (_, warnings) = town.expect(0, &format!("evaluate {flags}"));
        assert_eq!(warnings.contains("leading zeros"), a == "1.0", "{warnings}");
        assert_eq!(objectives(&town, &flags), [500.0, 1230.5]);
    }
    town.write("people.csv", "town,pop\nOak,300\nAsh,100\nElm,200\n");
    assert_eq!(objectives(&town, &flags), [500.0, 1230.5]);
    town.refuses(&format!("evaluate {flags} --csv rents.csv"), &["an input"]);

    for (people, words) in [
        (
            "id,pop\n01,100\n03,300\n",
            &["demand.csv, line 3", "\"02\" has no match in people.csv"][..],
        ),
        ("id,pop\nx,1\n", &["\"01\" has no match in people.csv", "--join-id"]),
        ("id,pop\n01,1\n02,2\n03,3\n02,4\n", &["people.csv, line 5", "repeated", "line 3"]),
        ("id,pop\n03,many\n01,1\n02,2\n", &["people.csv, line 2", "not a number"]),
    ] {
        town.write("people.csv", people);
        town.refuses(&format!("evaluate {flags}"), words);
    }
}

#[test]
fn a_join_warns_of_a_rival_key_and_of_a_namesake() {
    let town = town();
    town.write("demand.csv", "id,x,y,pop\n1,0,0,7\n2,3,4,7\n");
    town.write("people.csv", "id,zone_id,pop,old\n1,2,10,1\n2,1,20,0\n");
    let flags = format!("{FILES} --join-demand people.csv --objectives total@old --plan s");
    let (_, warnings) = town.expect(0, &format!("evaluate {flags}"));
    assert_mentions(&warnings, &["\"zone_id\" fits too", "people.pop"]);
    assert_eq!(objectives(&town, &flags), [0.0]);
    assert_eq!(objectives(&town, &format!("{flags} --join-id zone_id")), [5.0]);
    let chosen =
        format!("check {FILES} --join-demand people.csv --demand-columns population=people.pop");
    assert_eq!(town.json(&format!("{chosen} --radii 1,2"))["people"], 30.0);
}

#[test]
fn a_layer_keeps_its_geometry_through_two_joins() {
    let town = town();
    let feature = |id: &str, lon: f64| json!({"properties": {"GEOID": id}, "geometry": {"type": "Point", "coordinates": [lon, 50]}});
    town.write(
        "demand.csv",
        json!({"features": [feature("01", 8.0), feature("02", 9.0)]}).to_string(),
    );
    town.write("sites.csv", "id,lat,lon\ns,50,8\n");
    town.write("ages.csv", "fips,old\n02,3\n01,4\n");
    let flags = format!("{FILES} --join-demand people.csv --join-demand ages.csv --plan s");
    let found = objectives(&town, &format!("{flags} --objectives within:1,within:1@old,max"));
    assert_eq!(found[..2], [100.0, 4.0]);
    assert_near(found[2], 71.47, 1e-3);
}

#[test]
fn tests_keep_rows_after_the_joins_and_check_counts_them() {
    let town = town();
    let check = format!("check {FILES} --join-demand people.csv --radii 1,6");
    let counts = |tests: &str| {
        let found = town.json(&format!("{check} {tests}"));
        (found["people"].as_f64().unwrap(), found["sites"]["count"].as_u64().unwrap())
    };
    assert_eq!(counts("--demand-where county=kent --site-where kind=clinic,hospital"), (300.0, 2));
    assert_eq!(counts("--demand-where population>100 --demand-where x<=3"), (200.0, 3));
    assert_eq!(counts("--demand-where id!=1,2 --site-where x>=6"), (300.0, 1));
    let text = town.ok(&format!("{check} --demand-where county=Kent"));
    assert_mentions(&text, &["2 of 3 rows; left out: 1 by a test", "1 for want of coordinates"]);
    assert_mentions(
        &town.expect(0, &format!("{check} --site-where kind=shop,clnic")).1,
        &["no \"clnic\""],
    );
    for (test, words) in [
        ("--site-where kind=school", &["keeps nothing", "\"clinic\", \"Hospital\", \"shop\""][..]),
        ("--demand-where population>900", &["keeps nothing", "from 100 to 300"]),
        ("--site-where knd=shop", &["did you mean \"kind\""]),
        ("--site-where kind", &["COLUMN=VALUE"]),
        ("--site-where kind<3", &["line 2", "not a number"]),
        ("--site-where kind=shop --open s", &["\"s\"", "left out by a test"]),
    ] {
        town.refuses(&format!("{check} {test}"), words);
    }
    town.replace("demand.csv", "0,0,Kent", "0,0,Kent.");
    assert_mentions(
        &town.expect(0, &format!("{check} --demand-where county=Kent")).1,
        &["\"Kent.\""],
    );
    // A row that is dropped needs neither a match nor sound numbers.
    town.write("demand.csv", format!("{DEMAND}77,Far,?,?,Fife\n"));
    assert_eq!(counts("--demand-where population>0 --demand-where county!=Fife"), (600.0, 3));
}

#[test]
fn the_latest_year_is_read_unless_a_test_names_another() {
    let town = town();
    let rows = "01,2020,1\n02,2020,2\n03,2020,3\n01,2021,10\n02,2021,20\n03,2021,30\n";
    town.write("people.csv", format!("id,period,pop\n{rows}"));
    let check = format!("check {FILES} --join-demand people.csv --radii 1,6");
    let latest = town.json(&check);
    assert_eq!(latest["people"], 60.0);
    assert_mentions(&latest["warnings"].to_string(), &["--demand-where period=2021"]);
    assert_eq!(town.json(&format!("{check} --demand-where period=2020"))["people"], 6.0);

    town.write("demand.csv", "fid,x,y,date,pop\n1,0,0,2021-01-01,5\n2,0,0,2020-01-01,4\n3,1,1,2020-01-01,6\n4,1,1,2021-01-01,7\n");
    assert_eq!(town.json(&format!("check {FILES} --radii 1,6"))["people"], 12.0);
    town.write("sites.csv", "name,x,y,built\nSchool,0,0,1960\nSchool,1,1,1975\nSchool,2,2,1990\n");
    assert_eq!(town.json(&format!("check {FILES} --radii 1,6"))["sites"]["count"], 3);
}

#[test]
fn a_matrix_may_cover_the_dropped_rows_or_not() {
    let town = town();
    town.write("sites.csv", "id,kind\ns,clinic\nt,shop\nu,clinic\n");
    let flags = format!(
        "{FILES} --join-demand people.csv --demand-where name!=Ash --site-where kind=clinic \
         --matrix matrix --objectives total --plan u"
    );
    for (matrix, is_by_order) in [
        (",s,t,u\n01,1,2,3\n02,4,5,6\n03,7,8,9\n", false),
        (",u,s\n03,9,7\n02,6,4\n", false),
        ("from,to,cost\n01,t,x\n02,s,4\n02,u,6\n03,s,7\n03,u,9\n03,t,8\n", false),
        (",s,t,u\nAsh,1,2,3\nElm,4,5,6\nOak,7,8,9\n", false),
        ("1,2,3\n4,5,6\n7,8,9\n", true),
        ("4,6\n7,9\n", true),
        (r#"{"durations":[[1,2,3],[4,5,6],[7,8,9]]}"#, true),
    ] {
        town.write("matrix", matrix);
        assert_eq!(objectives(&town, &flags), [3900.0], "{matrix}");
        let (_, warnings) = town.expect(0, &format!("evaluate {flags}"));
        assert_eq!(warnings.is_empty(), !is_by_order, "{matrix}{warnings}");
    }
}

#[test]
fn existing_sites_of_any_format_and_system_are_in_every_plan() {
    let town = Scratch::new();
    town.write("demand.csv", "id,lat,lon,pop\na,51.5,-0.12,10\nb,51.6,-0.12,20\n");
    town.write("sites.csv", "id,lat,lon,rent,beds\n1,51.6,-0.12,5,25\n2,51.7,-0.12,1,25\n");
    town.write("old.csv", "Name;Easting;Northing\nOld;530591,166;179571,065\n");
    let flags = format!("{FILES} --existing old.csv --existing-crs EPSG:27700");
    let solve = format!("solve {flags} --objectives max,cost:rent --weights 1,0 --p 2");
    let plan = town.json(&format!("{solve} --site-columns capacity=beds --csv plan --html page"));
    assert_eq!((&plan["sites"], &plan["objectives"][1]), (&json!(["1", "Old"]), &json!(5.0)));
    assert!(numbers(&plan["objectives"])[0] < 0.01);
    assert_eq!(
        Vec::from_iter(town.rows("plan").iter().map(|row| row["site_capacity"].clone())),
        ["", "25"]
    );
    assert_mentions(&town.expect(0, &solve).1, &["old.csv: it has no column \"rent\""]);
    assert_mentions(
        &town.ok(&format!("check {flags} --radii 1,2")),
        &["Existing sites", "EPSG:27700"],
    );

    town.write("old.csv", "id,lat,lon\n1,51.5,-0.12\n2,51.7,-0.12\n");
    let check = town.json(&format!("check {FILES} --existing old.csv --radii 1,2"));
    assert_eq!(
        (&check["open"], &check["sites"]["count"]),
        (&json!(["2", "existing-1"]), &json!(3))
    );
    town.refuses(
        &format!("exact {FILES} --existing old.csv --radii 1,2 --p 1"),
        &["count toward p"],
    );
    town.write("old.csv", "id,lat,lon\nLost,,\nOld,51.5,-0.12\n");
    town.refuses(
        &format!("check {FILES} --existing old.csv --radii 1,2"),
        &["old.csv, line 2", "Lost"],
    );
}

#[test]
fn a_study_file_finds_them_all_beside_itself() {
    let town = town();
    town.write("old.csv", "name,x,y\nOld,9,9\n");
    town.write(
        "study.toml",
        "p = [2]\nruns = 1\nusers = ['N']\nalgorithms = ['ea-uvf']\n[instance]\nradii = [1, 6]\n\
         demand = 'demand.csv'\nsites = 'sites.csv'\nexisting = 'old.csv'\n\
         join_demand = 'people.csv'\nsite_where = ['kind!=shop']\n",
    );
    let elsewhere = Scratch::new();
    elsewhere.ok(&format!("sweep --config {}", town.path("study.toml").display()));
    let places: Value = serde_json::from_str(&elsewhere.read("results/places.json")).unwrap();
    assert_eq!(places["sites"]["ids"], json!(["s", "t", "Old"]));
    assert_eq!(places["demand"]["people"], json!([100.0, 200.0, 300.0]));
}
