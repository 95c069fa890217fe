//! `--html` and `--background`, as far as they can be judged without a browser.

use crate::common::{Scratch, assert_mentions, numbers};

const STREET: &str = "--demand demand.csv --sites sites.csv --radii 1,3 --unit km";

fn street() -> Scratch {
    let street = Scratch::new();
    street.write("demand.csv", "id,x,y,population\nnear,0,0,30\nmid,2,0,10\n<far>,14,0,60\n");
    street.write("sites.csv", "id,x,y,room\nwest,0,0,20\n\"it's, east\",10,0,90\nspare,5,5,90\n");
    street
}

/// The cells of the table row that has this text.
fn cells<'a>(page: &'a str, text: &str) -> Vec<&'a str> {
    let row = page.lines().find(|line| line.starts_with("<tr") && line.contains(text)).unwrap();
    row.split("<td").skip(1).map(|cell| cell.split(['>', '<']).nth(1).unwrap()).collect()
}

#[test]
fn the_page_has_each_sites_figures_and_who_is_left_out() {
    let street = street();
    let evaluate = |flags: &str| {
        let mut command = street.command(&format!("evaluate {STREET} --html plan.html {flags}"));
        assert!(
            command.args(["--plan", "west", "--plan", "it's, east"]).status().unwrap().success()
        );
        street.read("plan.html")
    };
    let page = evaluate("");
    assert_eq!(cells(&page, "1. west"), ["40", "0.500", "2.00", "40%"]);
    assert_eq!(cells(&page, "&lt;far&gt;"), ["60", "4.00", "it's, east"]);
    let command = r"nemoloc evaluate --plan=west '--plan=it'\''s, east' --demand demand.csv";
    // The variance is 8/3.
    assert_mentions(&page, &["60 people (60.0%) travel more than 3 km", "1.633", command]);
    assert!(!page.contains("://") && !page.contains("src="));

    // West has room for 20 of the 30 who live there.
    let page = evaluate("--site-columns capacity=room");
    assert_eq!(cells(&page, "1. west"), ["20", "0", "0", "100% of 20"]);
    assert_eq!(cells(&page, "2. it"), ["80", "5.25", "10.0", "89% of 90"]);
}

#[test]
fn the_page_replaces_no_input_and_needs_no_coordinates() {
    let street = street();
    street.write("edge.csv", "wkt\n\"LINESTRING (0 1, 9 1)\"\n");
    let solve = format!("solve {STREET} --p 1 --weights 1,0,0,0,0 --background edge.csv");
    street.refuses(&format!("{solve} --html edge.csv"), &["--html would replace edge.csv"]);
    street.refuses(&format!("{solve} --html demand.csv"), &["--html would replace demand.csv"]);
    assert_mentions(&street.expect(0, &solve).1, &["drawn only under --html or --web"]);

    street.write("graph.txt", "3 2 1\n1 2 5\n2 3 5\n");
    street.ok("solve --orlib graph.txt --objectives max --html graph.html");
    let page = street.read("graph.html");
    assert!(page.contains("The longest trips") && !page.contains("<svg"));
    street.write("offers.csv", "name,price,days\nSwift,12,3\nCheap,8,14\n");
    street.ok("decide --alternatives offers.csv --html offer.html");
    assert_mentions(&street.read("offer.html"), &["Recommended alternative", "Swift", "Cheap"]);
}

#[test]
fn a_background_is_brought_into_the_maps_system_or_refused() {
    let scratch = Scratch::new();
    scratch.write("places.csv", "id,lat,lon,population\na,45,9,1\nb,45.1,9,1\n");
    let line = |crs: &str, ends: &str| {
        format!(
            r#"{{"type":"FeatureCollection",{crs}"features":[{{"type":"Feature",
            "geometry":{{"type":"LineString","coordinates":{ends}}}}}]}}"#
        )
    };
    let utm = r#""crs":{"properties":{"name":"EPSG:32632"}},"#;
    scratch.write("utm.json", line(utm, "[[500000,4982950.4],[500000,4994059.2]]"));
    scratch.write("away.json", line("", "[[45,9],[45.1,9]]"));
    let evaluate = "evaluate --demand places.csv --sites places.csv --objectives max --plan a \
        --html plan.html --background";
    scratch.ok(&format!("{evaluate} utm.json"));
    assert_mentions(&scratch.read("plan.html"), &[r#"class="background" d="M0 20000l0 -20000 ""#]);
    assert_mentions(&scratch.expect(0, &format!("{evaluate} away.json")).1, &["lie away from"]);
    scratch
        .refuses(&format!("{evaluate} places.csv"), &["places.csv: it has no polygons or lines"]);
    scratch.refuses(&format!("{evaluate} none.shp"), &["none.shp: cannot read"]);
}

/// The demand points that a map draws as within the first radius, within the second, and beyond.
fn dots_by_band(map: &str) -> [usize; 3] {
    ["inner", "outer", "beyond"].map(|band| {
        let layers =
            map.lines().filter(|line| line.starts_with(&format!("<g class=\"dots {band} ")));
        layers.map(|layer| layer.matches("h0").count()).sum()
    })
}

#[test]
fn the_report_the_page_and_pythons_map_show_the_coverage_that_evaluate_counts() {
    let street = Scratch::new();
    street.write("demand.csv", "id,x,y,population\na,0,0,1\nb,1,0,1\nc,2,0,1\nd,10,0,1\n");
    street.write("sites.csv", "id,x,y,room\nwest,0,0,2\neast,10,0,2\n");
    // With room for two in the west, c goes east.
    for (objectives, room, bands) in [
        ("mean,within:1.5,within:3", None, [3, 1, 0]),
        ("mean,within:1.5,within:3", Some("capacity=room"), [3, 0, 1]),
        ("mean,near:1.5", None, [0, 0, 0]),
    ] {
        let columns = room.map(|own| format!("--site-columns {own}")).unwrap_or_default();
        let flags =
            format!("--demand demand.csv --sites sites.csv --objectives {objectives} {columns}");
        let amounts = street.json(&format!("evaluate {flags} --plan west,east --html plan.html"));
        if let [_, inner, outer] = numbers(&amounts["objectives"])[..] {
            assert_eq!([inner, outer - inner, 4.0 - outer], bands.map(|count| count as f64));
        }
        assert_eq!(dots_by_band(&street.read("plan.html")), bands);

        let _ = std::fs::remove_dir_all(street.path("results"));
        street.ok(&format!("sweep {flags} --p 2 --users sum1 --algorithms ea-uvf --runs 1"));
        street.ok("report results");
        assert_eq!(dots_by_band(&street.read("results/plots/map-1-p2.svg")), bands);

        let mut source = nemoloc::Source::default();
        source.demand = Some(street.path("demand.csv"));
        source.sites = Some(street.path("sites.csv"));
        source.objectives = vec![objectives.into()];
        source.site_columns = room.map(String::from);
        let instance = source.load().unwrap();
        let plan = instance.plan(&["west".into(), "east".into()]).unwrap();
        assert_eq!(dots_by_band(&nemoloc::binding::map(&instance, &plan).unwrap()), bands);
    }
}
