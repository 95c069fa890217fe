//! Results that others computed. All but the first read `../shared`, and skip when it is absent.

#![cfg(unix)]

use crate::common::{Scratch, assert_near, in_repository, numbers};
use serde_json::{Value, json};

const ORANGE_COUNTY: &str = "--demand shared/data/orange-county/demand.csv --sites shared/data/orange-county/sites.csv --radii 5,10";
const SAN_FRANCISCO: &str = "--demand shared/data/spopt-sf/SF_demand_205_centroid_uniform_weight.csv \
    --demand-columns id=NAME --sites shared/data/spopt-sf/SF_store_site_16_longlat.csv \
    --matrix shared/data/spopt-sf/SF_network_distance_candidateStore_16_censusTract_205_new.csv \
    --matrix-columns demand=DestinationName,site=name,cost=distance --radii 5000,8000";

fn with_shared(test: impl FnOnce(&Scratch)) {
    let Ok(shared) = in_repository("../shared/expected").canonicalize() else {
        return eprintln!("skipped: ../shared is absent");
    };
    let scratch = Scratch::new();
    std::os::unix::fs::symlink(shared.parent().unwrap(), scratch.path("shared")).unwrap();
    test(&scratch);
}

/// `file` is the result of a separate enumeration in `f64`, in the shape of `exact --json`.
fn assert_exact_agrees(scratch: &Scratch, file: &str, flags: &str) {
    let expected: Value = serde_json::from_str(&scratch.read(file)).unwrap();
    let found = scratch.json(&format!("exact --p {} {flags}", expected["p"]));
    for end in ["best", "worst"] {
        for (k, (found, expected)) in
            numbers(&found[end]).into_iter().zip(numbers(&expected[end])).enumerate()
        {
            assert_near(found, expected, if k == 2 || k == 3 { 0.0 } else { 1e-5 });
        }
    }
    assert_near(
        found["pareto_size"].as_f64().unwrap(),
        expected["pareto_size"].as_f64().unwrap(),
        0.01,
    );
    for (user, optimum) in expected["users"].as_object().unwrap() {
        let gap =
            found["users"][user]["value"].as_f64().unwrap() - optimum["value"].as_f64().unwrap();
        assert!(gap.abs() < 1e-5, "{file}, {user}: {gap}");
    }
}

#[test]
fn the_embedded_instance_agrees_with_a_separate_enumeration() {
    let scratch = Scratch::with_copy_of(&in_repository("tests/expected"));
    assert_exact_agrees(&scratch, "new-jersey-p4.json", "");
}

#[test]
fn orange_county_agrees_with_a_separate_enumeration() {
    with_shared(|scratch| {
        for p in [4, 5] {
            assert_exact_agrees(
                scratch,
                &format!("shared/expected/orange-county-p{p}.json"),
                ORANGE_COUNTY,
            );
        }
    });
}

#[test]
fn san_francisco_gives_its_three_known_answers() {
    with_shared(|scratch| {
        let solve =
            |flags: &str| scratch.json(&format!("solve --p 4 --time 600 {SAN_FRANCISCO} {flags}"));
        let median = solve("--weights 1,0,0,0,0 --weighted");
        assert_eq!(median["sites"], json!(["Store_2", "Store_11", "Store_12", "Store_15"]));
        assert_near(numbers(&median["objectives"])[0], 2982.12686, 1e-7);
        assert_near(numbers(&solve("--weights 0,1,0,0,0")["objectives"])[1], 7403.0638, 1e-7);
        assert_eq!(numbers(&solve("--weights 0,0,1,0,0")["objectives"])[2], 875_247.0);
    });
}

#[test]
fn published_layers_load_with_their_populations_in_either_format() {
    with_shared(|scratch| {
        let files = |demand: &str, sites: &str| {
            format!(
                "--demand shared/data/gis/{demand} --sites shared/data/gis/{sites} --radii 5,10"
            )
        };
        for (layer, count, people) in [
            ("NY8_utm18.shp", 281, 1_057_673.0),
            ("NY8_utm18.gpkg", 281, 1_057_673.0),
            ("boston_tracts.shp", 506, 2_702_002.0),
            ("boston_tracts.gpkg", 506, 2_702_002.0),
            ("G_utm.shp", 159, 6_478_216.0),
        ] {
            let read = scratch.json(&format!("check {}", files(layer, layer)));
            assert_eq!(
                (&read["demand"]["count"], &read["people"]),
                (&json!(count), &json!(people))
            );
        }
        // The two formats spell one system differently, and must still meet in its metres.
        let mixed = scratch.json(&format!("check {}", files("NY8_utm18.shp", "NY8_utm18.gpkg")));
        assert_eq!(mixed["unit"], "m");
    });
}

#[test]
fn the_search_finds_the_published_optima_of_a_graph() {
    with_shared(|scratch| {
        // A sweep's search is counted, not timed. These two users mind one objective each.
        let user = |name: &str, weights: &str| {
            format!("[[user]]\nname = '{name}'\nkind = 'weighted-sum'\nweights = [{weights}]\n")
        };
        scratch.write("study.toml", user("centre", "0,1,0,0,0") + &user("median", "1,0,0,0,0"));
        scratch.ok("sweep --config study.toml --orlib shared/data/orlib-pmed/pmed2.txt --runs 1 --algorithms ea-uvf");
        let optima =
            serde_json::from_str::<Value>(&scratch.read("results/sweep.json")).unwrap()["optima"]
                .take();
        assert_eq!(numbers(&optima[0]["plan"]["objectives"])[1], 98.0);
        assert_eq!(numbers(&optima[1]["plan"]["objectives"])[0], 40.93);
    });
}
