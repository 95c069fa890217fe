//! Results that others computed. Those that read `../shared` say so and skip when it is absent; each
//! has a small stand-in here, worked out by plain means.

#![cfg(unix)]

use std::io::Write;

use crate::common::{Scratch, assert_near, in_repository, numbers};
use nemoloc::Random;
use serde_json::{Value, json};

const ORANGE_COUNTY: &str = "--demand shared/data/orange-county/demand.csv --sites shared/data/orange-county/sites.csv --radii 5,10";
const SAN_FRANCISCO: &str = "--demand shared/data/spopt-sf/SF_demand_205_centroid_uniform_weight.csv \
    --demand-columns id=NAME --sites shared/data/spopt-sf/SF_store_site_16_longlat.csv \
    --matrix shared/data/spopt-sf/SF_network_distance_candidateStore_16_censusTract_205_new.csv \
    --matrix-columns demand=DestinationName,site=name,cost=distance --radii 5000,8000";

fn with_shared(test: impl FnOnce(&Scratch)) {
    let Ok(shared) = in_repository("../shared/expected").canonicalize() else {
        // The test harness captures `eprintln!`, and shows it only for a failure.
        let test = std::thread::current().name().unwrap_or("a test").to_string();
        let _ = writeln!(std::io::stderr(), "SKIPPED {test}: ../shared is absent");
        return;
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
        assert_eq!(searched_optima(scratch, "shared/data/orlib-pmed/pmed2.txt"), [98.0, 40.93]);
    });
}

/// A graph's least longest and least mean trip. A sweep's search is counted, not timed.
fn searched_optima(scratch: &Scratch, graph: &str) -> [f64; 2] {
    let user = |name: &str, weights: &str| {
        format!("[[user]]\nname = '{name}'\nkind = 'weighted-sum'\nweights = [{weights}]\n")
    };
    scratch.write("study.toml", user("centre", "0,1,0,0,0") + &user("median", "1,0,0,0,0"));
    scratch.ok(&format!("sweep --config study.toml --orlib {graph} --runs 1 --algorithms ea-uvf"));
    let manifest: Value = serde_json::from_str(&scratch.read("results/sweep.json")).unwrap();
    let optima = &manifest["optima"];
    assert_eq!(optima[0]["exact"], false);
    [numbers(&optima[0]["plan"]["objectives"])[1], numbers(&optima[1]["plan"]["objectives"])[0]]
}

/// Stands in for OR-Library. On a ring of 108 vertices, 1 apart, each of 12 sites serves at best
/// itself and four to either side: the longest trip is 4, and the nine trips add up to 20.
#[test]
fn the_search_finds_the_optima_of_a_ring() {
    let scratch = Scratch::new();
    // Neighbours on the ring are not neighbours in the file.
    let vertex = |place: usize| place * 25 % 108 + 1;
    let edges = (0..108).map(|place| format!("{} {} 1\n", vertex(place), vertex(place + 1)));
    scratch.write("ring.txt", format!("108 108 12\n{}", String::from_iter(edges)));
    let [longest, mean] = searched_optima(&scratch, "ring.txt");
    assert_eq!(longest, 4.0);
    assert_near(mean, 20.0 / 9.0, 1e-6);
}

/// Stands in for San Francisco: a long matrix of costs that are no straight lines, against a list of
/// every plan of four sites.
#[test]
fn a_road_matrix_gives_the_median_centre_and_cover_of_a_list_of_every_plan() {
    const SITES: usize = 14;
    let random = &mut Random::new(&[11]);
    let people = Vec::from_iter((0..60).map(|_| (1 + random.below(5000)) as f64));
    let costs =
        Vec::from_iter(people.iter().map(|_| [(); SITES].map(|()| random.below(12_000) as f64)));
    let mut demand = String::from("id,population\n");
    let mut matrix = String::from("demand,site,distance\n");
    for (point, row) in costs.iter().enumerate() {
        demand += &format!("d{point},{}\n", people[point]);
        matrix.extend(
            row.iter().enumerate().map(|(site, cost)| format!("d{point},s{site},{cost}\n")),
        );
    }
    let scratch = Scratch::new();
    scratch.write("demand.csv", demand);
    scratch.write("matrix.csv", matrix);
    scratch.write(
        "sites.csv",
        String::from("id\n") + &String::from_iter((0..SITES).map(|site| format!("s{site}\n"))),
    );

    let [mut median, mut centre, mut cover] = [f64::INFINITY, f64::INFINITY, 0.0];
    for plan in (0u32..1 << SITES).filter(|plan| plan.count_ones() == 4) {
        let trip = |row: &[f64; SITES]| {
            (0..SITES)
                .filter(|site| plan >> site & 1 == 1)
                .map(|site| row[site])
                .fold(f64::MAX, f64::min)
        };
        let trips = || costs.iter().map(trip).zip(&people);
        median = median.min(trips().map(|(trip, count)| trip * count).sum());
        centre = centre.min(trips().fold(0.0, |longest, (trip, _)| trip.max(longest)));
        cover =
            cover.max(trips().filter(|(trip, _)| *trip <= 2000.0).map(|(_, count)| count).sum());
    }
    let solve = |flags: &str| {
        let files = "--demand demand.csv --sites sites.csv --matrix matrix.csv --radii 2000,8000";
        numbers(&scratch.json(&format!("solve --p 4 --time 600 {files} {flags}"))["objectives"])
    };
    assert_near(
        solve("--weights 1,0,0,0,0 --weighted")[0],
        median / people.iter().sum::<f64>(),
        1e-6,
    );
    assert_eq!(solve("--weights 0,1,0,0,0")[1], centre);
    assert_eq!(solve("--weights 0,0,1,0,0")[2], cover);
}

/// Stands in for the published layers.
#[test]
fn a_small_layer_loads_with_its_population_in_either_format() {
    let scratch = Scratch::with_copy_of(&in_repository("tests/cases/gis-formats"));
    for layer in ["demand.shp", "demand.gpkg"] {
        let read = scratch.json(&format!("check --demand {layer} --sites demand.shp --radii 5,10"));
        assert_eq!((&read["demand"]["count"], &read["people"]), (&json!(4), &json!(4750.0)));
    }
}
