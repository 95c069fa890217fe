//! Each user's optimal plan, on a map. Users with the same plan share one.

use serde::Serialize;

use super::map::Map;
use crate::location::instance::distances::Metric;
use crate::study::folder::Results;
use crate::study::manifest::Geography;
use crate::study::optima::Optimum;
use crate::study::subject::at_size;

#[derive(Serialize)]
pub struct PlanCard {
    /// The map file's name, without `.svg`. Users' names stay out of file names.
    pub name: String,
    title: String,
    pub svg: Option<String>,
    sites: Vec<String>,
    objectives: Vec<(String, String)>,
}

pub fn cards(results: &Results) -> Vec<PlanCard> {
    let mut shared: Vec<Vec<&Optimum>> = Vec::new();
    for optimum in &results.manifest.optima {
        match shared.iter_mut().find(|users| users[0].plan == optimum.plan) {
            Some(users) => users.push(optimum),
            None => shared.push(vec![optimum]),
        }
    }
    shared
        .iter()
        .enumerate()
        .map(|(index, users)| card(&results.geography, index + 1, users))
        .collect()
}

fn card(geography: &Geography, number: usize, users: &[&Optimum]) -> PlanCard {
    let Optimum { p, exact, plan, .. } = users[0];
    let names: Vec<&str> = users.iter().map(|optimum| optimum.user.as_str()).collect();
    let title = format!(
        "{} for {}{}",
        if *exact { "Optimal" } else { "Best-known" },
        names.join(", "),
        at_size(*p)
    );
    let index = geography.sites.index();
    let sites: Vec<u32> =
        plan.sites.iter().filter_map(|id| Some(*index.get(id.as_str())? as u32)).collect();
    let reach = |point: usize| {
        let (Some(radii), Some(geometry)) =
            (geography.circles.as_deref(), geography.demand.geometry)
        else {
            return "outer";
        };
        let length = |&site: &u32| {
            Metric { geometry, scale: 1.0 }.distance(
                geography.demand.positions[point],
                geography.sites.positions[site as usize],
            )
        };
        super::map::reach(sites.iter().map(length).fold(f64::INFINITY, f64::min), radii)
    };
    let map = Map {
        demand: &geography.demand,
        sites: &geography.sites,
        circles: geography.circles.as_deref(),
    };
    let amounts = geography
        .notations
        .iter()
        .zip(&plan.objectives)
        .map(|(notation, &amount)| notation.write(amount, 4));
    PlanCard {
        name: format!("map-{number}-p{p}"),
        svg: map.draw(&title, &sites, reach),
        title,
        sites: plan
            .sites
            .iter()
            .map(|id| {
                index.get(id.as_str()).map_or(&**id, |&site| geography.sites.label(site)).into()
            })
            .collect(),
        objectives: geography.objectives.iter().cloned().zip(amounts).collect(),
    }
}
