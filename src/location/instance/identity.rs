//! An instance's identity in stored files. What is hashed here must never change.

use sha2::Digest;
use wide::bytemuck;

use super::places::Places;
use super::{DistanceSource, Instance};
use crate::model::identity::{Identity, StatedProblem, digest};

impl Instance {
    pub(crate) fn identity(&self) -> Identity {
        Identity {
            radii: self.radii().into(),
            weighted: self.is_weighted(),
            open: self.ids_of(&[]),
            demand_sha256: places_digest(self.demand()),
            sites_sha256: places_digest(self.sites()),
            distances_sha256: distances_digest(self),
            problem: (!self.is_papers()).then(|| stated_problem(self)),
        }
    }
}

fn stated_problem(instance: &Instance) -> StatedProblem {
    let sites = instance.sites();
    let mut limits = instance.criteria().limit_names();
    limits.sort_unstable();
    let columns = instance.demand().numbers.values().chain(sites.numbers.values());
    let mut numbers = Vec::from_iter(columns.chain(&sites.capacities).flatten().copied());
    // What follows adds nothing to a problem that has none of it. The other numbers are not negative.
    numbers.extend(sites.sizes.iter().flatten());
    numbers.extend(sites.rivals.iter().map(|&site| -1.0 - f64::from(site)));
    if instance.statement().measures_between_sites() {
        numbers.extend(sites.positions.iter().flatten());
    }
    StatedProblem {
        name: None,
        objectives: instance.criteria().names(),
        limits,
        capacities: sites.capacities.is_some(),
        columns_sha256: digest(|hash| numbers.iter().for_each(|n| hash.update(n.to_le_bytes()))),
    }
}

fn places_digest(places: &Places) -> String {
    digest(|hash| {
        for id in &places.ids {
            hash.update((id.len() as u64).to_le_bytes());
            hash.update(id);
        }
        for people in &places.people {
            hash.update(people.to_le_bytes());
        }
    })
}

fn distances_digest(instance: &Instance) -> String {
    digest(|hash| match instance.distance_source() {
        DistanceSource::Straight(metric) => {
            hash.update([metric.geometry as u8]);
            if metric.scale != 1.0 {
                hash.update(metric.scale.to_le_bytes());
            }
            let positions = instance.demand().positions.iter().chain(&instance.sites().positions);
            for number in positions.flatten() {
                hash.update(number.to_le_bytes());
            }
        }
        DistanceSource::Costs(_) => {
            for site in 0..instance.sites().count() as u32 {
                let column = hashed_column(instance, site);
                hash.update(bytemuck::cast_slice(&column));
            }
        }
    })
}

/// In the paper's problem, format 1 cuts each distance short at the point's nearest open site.
fn hashed_column(instance: &Instance, site: u32) -> Vec<f32> {
    let distances = instance.distances();
    let mut column = Vec::from_iter(distances.in_file_order(site));
    if instance.is_papers() && !instance.open().contains(&site) {
        for &open in instance.open() {
            for (length, to_open) in column.iter_mut().zip(distances.in_file_order(open)) {
                *length = length.min(to_open);
            }
        }
    }
    column
}
