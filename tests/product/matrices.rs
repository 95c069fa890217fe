//! Matrices in every layout give the costs that were written, in the direction that was meant.

use nemoloc::Random;
use serde_json::json;

use crate::common::{Scratch, assert_mentions, gzip, numbers};

const FILES: &str = "--demand demand --sites sites --matrix matrix --radii 3,6";

/// Places, and a cost from each to each that differs from the way back.
struct Town {
    demand: Vec<String>,
    sites: Vec<String>,
    seed: u64,
}

fn lines(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    rows.into_iter().map(|row| row.join(",") + "\n").collect()
}

fn joined(first: &str, rest: impl IntoIterator<Item = String>) -> Vec<String> {
    [first.to_string()].into_iter().chain(rest).collect()
}

impl Town {
    /// The sites are other places, or some of the demand points; ids are words or numbers.
    fn new(seed: u64) -> Self {
        let (points, sites) = ([5, 8, 70][seed as usize % 3], 2 + seed as usize / 3 % 3);
        let prefix = if (seed / 9).is_multiple_of(2) { "p" } else { "" };
        let ids = |from: usize, count: usize| {
            (from..from + count).map(|id| format!("{prefix}{id}")).collect()
        };
        Self {
            demand: ids(1, points),
            sites: ids(if (seed / 18).is_multiple_of(2) { 101 } else { 2 }, sites),
            seed,
        }
    }

    fn cost(&self, from: &str, to: &str) -> String {
        let key =
            Vec::from_iter([from, "-", to].concat().bytes().map(u64::from).chain([self.seed]));
        if from == to { "0".into() } else { (1 + Random::new(&key).below(9)).to_string() }
    }

    fn everyone(&self) -> Vec<String> {
        let others = self.sites.iter().filter(|id| !self.demand.contains(id));
        others.chain(self.demand.iter().rev()).cloned().collect()
    }

    fn pairs(&self, from: &[String], to: &[String]) -> Vec<Vec<String>> {
        let row = |a: &String, b: &String| vec![a.clone(), b.clone(), self.cost(a, b)];
        from.iter().flat_map(|a| to.iter().map(move |b| row(a, b))).collect()
    }

    fn layouts(&self) -> Vec<(&'static str, String)> {
        let Self { demand, sites, .. } = self;
        let all = self.everyone();
        let long = |rows: Vec<Vec<String>>| format!("from_id,to_id,time\n{}", lines(rows));
        let costs =
            |point: &String| Vec::from_iter(sites.iter().map(|site| self.cost(point, site)));
        let by_site =
            |site: &String| Vec::from_iter(demand.iter().map(|point| self.cost(point, site)));
        let labelled = lines(demand.iter().map(|point| joined(point, costs(point))));
        let numbered = |start: usize| {
            lines(demand.iter().zip(start..).map(|(p, n)| joined(&n.to_string(), costs(p))))
        };
        let counters = |prefix: &str, start: usize| {
            lines([joined("", (start..start + sites.len()).map(|n| format!("{prefix}{n}")))])
        };
        let mut off_diagonal = self.pairs(&all, &all);
        off_diagonal.retain(|row| row[0] != row[1]);
        let mut reversed = self.pairs(demand, sites);
        reversed.iter_mut().for_each(|row| row.swap(0, 1));
        let grid = Vec::from_iter(
            demand
                .iter()
                .map(|p| Vec::from_iter(costs(p).iter().map(|c| c.parse::<u8>().unwrap()))),
        );
        let routes = Vec::from_iter(
            grid.iter().map(|row| Vec::from_iter(row.iter().map(|c| json!({"time": c})))),
        );
        vec![
            ("long", long(self.pairs(demand, sites))),
            ("all pairs", long(self.pairs(&all, &all))),
            ("all pairs but the diagonal", long(off_diagonal)),
            ("from the sites only", long(reversed)),
            ("triples", lines(self.pairs(demand, sites))),
            ("wide", format!("id,{}\n{labelled}", sites.join(","))),
            ("wide without a corner", format!("{}\n{labelled}", sites.join(","))),
            ("wide in capitals", format!("id,{}\n{labelled}", sites.join(",")).to_uppercase()),
            ("ids above only", format!("{}\n{}", sites.join(","), lines(demand.iter().map(costs)))),
            ("ids beside only", labelled),
            (
                "a row a site",
                format!(
                    "id,{}\n{}",
                    demand.join(","),
                    lines(sites.iter().map(|s| joined(s, by_site(s))))
                ),
            ),
            (
                "wide, all pairs",
                format!(
                    "id,{}\n{}",
                    all.join(","),
                    lines(all.iter().map(|a| joined(a, all.iter().map(|b| self.cost(a, b)))))
                ),
            ),
            ("bare", lines(demand.iter().map(costs))),
            ("bare, under a title", format!("# minutes\n{}", lines(demand.iter().map(costs)))),
            ("bare, a row a site", lines(sites.iter().map(by_site))),
            ("bare, with spaces", lines(sites.iter().map(by_site)).replace(',', "  ")),
            ("pandas", counters("", 0) + &numbered(0)),
            ("R", counters("V", 1) + &numbered(1)),
            ("OSRM", json!({"code": "Ok", "durations": grid}).to_string()),
            ("Valhalla", json!({"sources_to_targets": routes}).to_string()),
            (
                "Valhalla's short form",
                json!({"sources_to_targets": {"durations": grid}}).to_string(),
            ),
        ]
    }
}

fn with_places(demand: &[impl AsRef<str>], sites: &[impl AsRef<str>]) -> Scratch {
    let scratch = Scratch::new();
    let rows = demand.iter().map(|id| format!("{},7\n", id.as_ref()));
    scratch.write("demand", format!("id,pop\n{}", String::from_iter(rows)));
    scratch.write(
        "sites",
        format!("id\n{}\n", Vec::from_iter(sites.iter().map(AsRef::as_ref)).join("\n")),
    );
    scratch
}

/// Each demand point's cost to the site, and the warnings.
fn costs_to(scratch: &Scratch, site: &str, flags: &str) -> (Vec<String>, String) {
    let (_, warnings) =
        scratch.expect(0, &format!("evaluate {FILES} --plan {site} --csv plan {flags}"));
    (scratch.rows("plan").into_iter().map(|row| row["distance"].clone()).collect(), warnings)
}

#[test]
fn every_layout_gives_the_costs_that_were_written() {
    for town in (0..36).map(Town::new) {
        let (scratch, site) = (with_places(&town.demand, &town.sites), &town.sites[1]);
        let expected = Vec::from_iter(town.demand.iter().map(|point| town.cost(point, site)));
        for (layout, text) in town.layouts() {
            println!("seed {}, {layout}", town.seed);
            scratch
                .write("matrix", if town.seed % 2 == 0 { text.into_bytes() } else { gzip(text) });
            assert_eq!(costs_to(&scratch, site, "").0, expected);
        }
    }
}

#[test]
fn named_columns_are_never_swapped_and_missing_routes_turn_nothing_round() {
    let scratch = with_places(&["a", "b", "c"], &["a"]);
    scratch.write("matrix", "from,to,time\na,a,0\na,b,1\na,c,2\n");
    assert_mentions(&costs_to(&scratch, "a", "").1, &["demand=to, site=from", "only that way"]);
    let named = format!("check {FILES} --matrix-columns demand=from,site=to");
    scratch.refuses(&named, &["no cost for 2 pairs"]);
    // The way back has every route, and the way there lacks one.
    scratch.write("matrix", "from,to,time\na,b,1\na,c,2\nb,a,5\nc,b,6\n");
    assert_eq!(costs_to(&scratch, "a", "--unreachable 99").0, ["0", "5", "99"]);
}

#[test]
fn a_square_matrix_warns_of_its_direction_until_it_is_given() {
    let scratch = with_places(&["a", "b"], &["a", "b"]);
    scratch.write("matrix", ",a,b\na,0,4\nb,5,0\n");
    let (costs, warnings) = costs_to(&scratch, "a", "");
    assert_eq!(costs, ["0", "5"]);
    assert_mentions(&warnings, &["turned round", "rows=sites"]);
    let (costs, warnings) = costs_to(&scratch, "a", "--matrix-format rows=sites");
    assert!(costs == ["0", "4"] && !warnings.contains("turned"), "{costs:?} {warnings}");
    // Ids that a flag says to pass over.
    scratch.write("matrix", ",b,a\nb,0,4\na,5,0\n");
    assert_eq!(costs_to(&scratch, "a", "--matrix-format layout=grid").0, ["0", "5"]);
}

#[test]
fn an_id_shared_by_chance_is_not_one_place() {
    let scratch = with_places(&["1", "2"], &["1", "2"]);
    scratch.write("matrix", "from,to,time\n1,2,4\n2,1,5\n2,2,6\n");
    assert_eq!(costs_to(&scratch, "1", "--unreachable 99").0, ["99", "5"]);
    scratch.write("matrix", "from,to,time\n1,2,4\n2,1,5\n2,2,0\n");
    scratch.write("demand", "id,pop,x,y\n1,7,0,0\n2,7,9,9\n");
    scratch.write("sites", "id,x,y\n1,5,5\n2,9,9\n");
    assert_eq!(costs_to(&scratch, "1", "--unreachable 99").0, ["99", "5"]);
    scratch.replace("sites", "5,5", "0,0");
    assert_eq!(costs_to(&scratch, "1", "--unreachable 99").0, ["0", "5"]);
}

#[test]
fn ids_that_differ_in_case_stay_apart_when_the_matrix_has_both() {
    let scratch = with_places(&["a"], &["s"]);
    scratch.write("matrix", "from,to,time\nA,s,4\na,s,5\n");
    assert_eq!(costs_to(&scratch, "s", "").0, ["5"]);
}

#[test]
fn a_routers_reply_says_which_cost_was_taken_and_in_what_unit() {
    let scratch = with_places(&["a", "b"], &["s"]);
    let reading = |flags: &str| {
        let plan = scratch.json(&format!("evaluate {FILES} --plan s {flags}"));
        (numbers(&plan["objectives"])[1], plan["unit"].as_str().unwrap().to_string())
    };
    let distances = "--matrix-columns cost=distance";
    scratch.write("matrix", r#"{"distances":[[500],[2000]],"durations":[[60],[90]]}"#);
    assert_mentions(&costs_to(&scratch, "s", "").1, &["durations were taken, not its distances"]);
    assert_eq!(reading(""), (90.0, "s".into()));
    assert_eq!(reading("--unit minutes"), (1.5, "min".into()));
    assert_eq!(reading(&format!("{distances} --unit km")), (2.0, "km".into()));
    scratch.refuses(&format!("check {FILES} --unit km"), &["in s cannot be converted"]);
    scratch.write("matrix", r#"{"distances":[[1],[null]],"metadata":{"query":{"units":"mi"}}}"#);
    assert_eq!(reading("--unreachable 8"), (8.0, "mi".into()));
    scratch.refuses(
        &format!("check {FILES} --matrix-columns cost=durations"),
        &["only [\"distances\"]"],
    );
    let route =
        |from: usize| json!([{"from_index": from, "to_index": 0, "time": 9, "distance": 3}]);
    scratch.write(
        "matrix",
        json!({"sources_to_targets": [route(0), route(1)], "units": "miles"}).to_string(),
    );
    assert_eq!(reading(distances), (3.0, "mi".into()));
    scratch.write("matrix", json!({"sources_to_targets": [route(1), route(0)]}).to_string());
    scratch.refuses(&format!("check {FILES}"), &["row 1", "reordered"]);
    scratch.write("matrix", r#"{"durations":[[1,2,3],[4,5,6],[7,8,9]]}"#);
    scratch.refuses(
        &format!("check {FILES}"),
        &["3 rows and 3 columns", "2 demand points and 1 site"],
    );
    scratch.write("matrix", r#"{"code":"TooBig","message":"Too many table coordinates"}"#);
    scratch.refuses(&format!("check {FILES}"), &["Too many table coordinates"]);
}

#[test]
fn the_headers_of_routers_and_gis_tools_are_understood() {
    let scratch = with_places(&["a", "b"], &["s"]);
    for (text, unit, has_rival) in [
        (
            "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_Minutes,Shape_Length\n1,a - s,1,1,1,4,70\n2,b - s,2,1,1,5,80",
            "min",
            false,
        ),
        (
            "OriginOID,OriginName,DestinationOID,DestinationName,Total_Time,Total_Distance\n1,a,1,s,4,70\n2,b,1,s,5,80",
            "cost units",
            true,
        ),
        ("IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK\na,s,4,1\nb,s,5,1", "cost units", false),
        (
            "origin_id,destination_id,entry_cost,exit_cost,total_cost\na,s,1,1,4\nb,s,1,1,5",
            "cost units",
            false,
        ),
        (
            ",from_id,to_id,travel_time_p25,travel_time_p50\n0,a,s,1,4\n1,b,s,2,5",
            "cost units",
            true,
        ),
        ("FROM_ID,TO_ID,DURATION_H,DIST_KM\na,s,4,70\nb,s,5,80", "h", true),
    ] {
        scratch.write("matrix", text);
        let (costs, warnings) = costs_to(&scratch, "s", "");
        assert_eq!(costs, ["4", "5"], "{text}");
        assert_eq!(scratch.rows("plan")[0]["unit"], unit, "{text}");
        assert_eq!(warnings.contains("cost=HEADER"), has_rival, "{text}: {warnings}");
    }
}
