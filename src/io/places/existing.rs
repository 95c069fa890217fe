//! Adds the sites that exist already to the candidates, as open sites.

use super::PlaceFile;
use crate::base::text::{counted, grouped, some_of};
use crate::error::{Result, refuse};
use crate::io::notes::Notes;
use crate::location::instance::distances::Metric;
use crate::location::instance::limits;
use crate::location::instance::places::{Geometry, Places};

/// Two files have one site when they put it this close, in km or in the unit of a plane.
const SAME_PLACE_KM: f64 = 0.025;
const SAME_PLACE_ON_A_PLANE: f64 = 1e-6;
/// What is put before the ids of existing sites, where candidates have them too.
const PREFIX: &str = "existing-";

/// The two files must be in one frame already. A site that both have is there once.
pub fn add(sites: &mut PlaceFile, existing: PlaceFile, notes: &Notes) -> Result<()> {
    let PlaceFile { located, roll, .. } = sites;
    let candidates = &mut located.places;
    let mut existing = existing.located.places;
    let twins = find_twins(candidates, &mut existing, notes);
    if candidates.geometry != existing.geometry {
        candidates.forget_positions();
    }
    if existing.lon_lat.is_empty() {
        candidates.lon_lat.clear();
    }
    if existing.capacities.is_some() && candidates.capacities.is_none() {
        let reading = "it has no capacities, so its sites have no limit";
        notes.doubt(&candidates.file, reading, "⟨site_columns⟩ capacity=HEADER");
        candidates.capacities = Some(vec![f64::INFINITY; candidates.count()]);
    }
    if existing.sizes.is_some() && candidates.sizes.is_none() {
        let reading = "it has no sizes, so its sites have a size of 1";
        notes.doubt(&candidates.file, reading, "⟨site_columns⟩ size=HEADER");
        candidates.sizes = Some(vec![1.0; candidates.count()]);
    }
    for (index, twin) in twins.into_iter().enumerate() {
        candidates.marked_open.push(twin.unwrap_or(candidates.count()) as u32);
        if twin.is_none() {
            push(candidates, &existing, index);
            roll.labels.push(existing.ids[index].clone());
            roll.is_kept.push(true);
        }
    }
    if candidates.count() > limits::SITES {
        let most = grouped(limits::SITES as f64);
        refuse!(
            PastLimit,
            "{} and {}: past the limit of {most} sites",
            candidates.file,
            existing.file
        );
    }
    candidates.lon_lat_doubts.append(&mut existing.lon_lat_doubts);
    candidates.existing = Some(Box::new(existing));
    Ok(())
}

/// The candidate that each existing site is, if any. Where an id stands for different sites in the
/// two files, as row numbers do, the existing ones get new ids.
fn find_twins(candidates: &Places, existing: &mut Places, notes: &Notes) -> Vec<Option<usize>> {
    let index = candidates.index();
    let namesakes = Vec::from_iter(existing.ids.iter().map(|id| index.get(id.as_str()).copied()));
    let is_same = |own: usize, other: usize| {
        let names = [&existing.names[own], &candidates.names[other]];
        let Some(geometry) = existing.geometry.filter(|_| existing.geometry == candidates.geometry)
        else {
            return names[0] == names[1] || names.iter().any(|name| name.is_empty());
        };
        let metric = Metric { geometry, scale: 1.0 };
        let tolerance =
            if geometry == Geometry::Degrees { SAME_PLACE_KM } else { SAME_PLACE_ON_A_PLANE };
        metric.distance(existing.positions[own], candidates.positions[other]) <= tolerance
    };
    let twin =
        |(own, namesake): (usize, &Option<usize>)| namesake.filter(|&other| is_same(own, other));
    let twins = Vec::from_iter(namesakes.iter().enumerate().map(twin));
    let ids_where = |holds: &dyn Fn(usize) -> bool| {
        Vec::from_iter(
            (0..twins.len()).filter(|&own| holds(own)).map(|own| existing.ids[own].clone()),
        )
    };
    let same = ids_where(&|own| twins[own].is_some());
    let clashing = ids_where(&|own| twins[own].is_none() && namesakes[own].is_some());
    let remedy = "⟨existing_columns⟩ id=HEADER";
    if !same.is_empty() {
        let count = counted(same.len(), "site");
        let reading = format!("{count} in {} too, read once: {}", candidates.file, some_of(&same));
        notes.choice(existing.geometry.is_none(), &existing.file, reading, remedy);
    }
    if !clashing.is_empty() {
        let mut prefix = String::from(PREFIX);
        while existing.ids.iter().any(|id| index.contains_key(format!("{prefix}{id}").as_str())) {
            prefix += PREFIX;
        }
        let reading = format!(
            "{} has other sites with the ids {}, so {prefix:?} was put before the existing sites' ids",
            candidates.file,
            some_of(&clashing)
        );
        notes.doubt(&existing.file, reading, remedy);
        for (id, _) in existing.ids.iter_mut().zip(&twins).filter(|(_, twin)| twin.is_none()) {
            id.insert_str(0, &prefix);
        }
    }
    twins
}

fn push(candidates: &mut Places, existing: &Places, index: usize) {
    candidates.ids.push(existing.ids[index].clone());
    candidates.names.push(existing.names[index].clone());
    if !candidates.positions.is_empty() {
        candidates.positions.push(existing.positions[index]);
    }
    if !candidates.lon_lat.is_empty() {
        candidates.lon_lat.push(existing.lon_lat[index]);
    }
    for (name, numbers) in &mut candidates.numbers {
        numbers.push(existing.numbers.get(name).map_or(0.0, |own| own[index]));
    }
    if let Some(sizes) = &mut candidates.sizes {
        sizes.push(existing.size(index as u32));
    }
    if let Some(capacities) = &mut candidates.capacities {
        capacities.push(existing.capacities.as_ref().map_or(f64::INFINITY, |own| own[index]));
    }
}
