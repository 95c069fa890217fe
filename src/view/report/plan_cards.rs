//! Each user's optimal plan, on a map. Users with the same plan share one.

use serde::Serialize;

use crate::location::coverage::{Band, Coverage};
use crate::location::instance::distances::Metric;
use crate::location::instance::places::Places;
use crate::study::design::at_size;
use crate::study::folder::Results;
use crate::study::manifest::Optimum;
use crate::view::map::still::StillMaps;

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
    let Results { manifest, geography, .. } = results;
    // The stored radii and circles are the same lengths, in the two units.
    let circle = geography.circles.as_ref().and_then(|circles| circles.last());
    let scale = manifest.instance.radii.last().zip(circle).map(|(radius, circle)| radius / circle);
    let maps = StillMaps::of(
        &geography.demand,
        &geography.sites,
        &geography.unit,
        scale.filter(|own| own.is_normal()),
    );
    (1..).zip(&shared).map(|(number, users)| card(results, maps.as_ref(), number, users)).collect()
}

/// The radii by which the maps are coloured.
pub fn radii(results: &Results) -> Vec<f64> {
    let first = results.manifest.optima.first();
    first.map(|optimum| coverage(results, optimum).radii).unwrap_or_default()
}

/// An earlier release stored none. On the paper's problem with straight lines, where people go to
/// their nearest site, the positions give it; any other map stays plain until its sweep is run again.
fn coverage(Results { manifest, geography, .. }: &Results, optimum: &Optimum) -> Coverage {
    if let Some(stored) = &optimum.coverage {
        return stored.clone();
    }
    let (None, Some(circles), Some(geometry)) =
        (&manifest.instance.problem, &geography.circles, geography.demand.geometry)
    else {
        return Coverage::default();
    };
    let metric = Metric { geometry, scale: 1.0 };
    let sites = site_indices(&geography.sites, optimum);
    let band = |&point: &[f64; 2]| {
        let lengths = sites
            .iter()
            .map(|&site| metric.distance(point, geography.sites.positions[site as usize]));
        Band::of(lengths.fold(f64::INFINITY, f64::min), circles)
    };
    Coverage {
        radii: manifest.instance.radii.clone(),
        bands: geography.demand.positions.iter().map(band).collect(),
    }
}

fn site_indices(sites: &Places, optimum: &Optimum) -> Vec<u32> {
    let index = sites.index();
    optimum.plan.sites.iter().filter_map(|id| Some(*index.get(id.as_str())? as u32)).collect()
}

fn card(
    results: &Results,
    maps: Option<&StillMaps>,
    number: usize,
    users: &[&Optimum],
) -> PlanCard {
    let geography = &results.geography;
    let Optimum { p, exact, plan, .. } = users[0];
    let names: Vec<&str> = users.iter().map(|optimum| optimum.user.as_str()).collect();
    let title = format!(
        "{} for {}{}",
        if *exact { "Optimal" } else { "Best-known" },
        names.join(", "),
        at_size(*p)
    );
    let index = geography.sites.index();
    let sites = site_indices(&geography.sites, users[0]);
    let amounts = geography
        .notations
        .iter()
        .zip(&plan.objectives)
        .map(|(notation, &amount)| notation.write(amount, 4));
    PlanCard {
        name: format!("map-{number}-p{p}"),
        svg: maps.map(|maps| maps.draw(&title, &sites, &coverage(results, users[0]))),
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
