//! Instances made in memory, for tests and benchmarks.

use super::distances::{Distances, Metric};
use super::places::{Geometry, Places};
use super::unit::Unit;
use super::{Instance, Measure, Parts, Provenance};
use crate::random::Random;

pub fn random_plan(instance: &Instance, choices: usize, random: &mut Random) -> Vec<u32> {
    instance.random_plan(choices, random)
}

/// Places scattered over a square of side 100. A third of the seeds put them on a coarse grid,
/// which makes ties; others weigh by population, have fractional populations or open a site.
pub fn scattered(seed: u64, points: usize, sites: usize) -> Instance {
    let mut random = Random::new(&[seed]);
    let step = if seed.is_multiple_of(3) { 20.0 } else { 0.001 };
    let people_unit = if seed % 5 == 1 { 0.37 } else { 1.0 };
    let mut scatter = |count: usize| {
        let mut places = Places { geometry: Some(Geometry::Plane), ..Places::default() };
        for id in 0..count {
            places.positions.push([(); 2].map(|()| (random.unit() * 100.0 / step).round() * step));
            places.people.push((1 + random.below(9000)) as f64 * people_unit);
            places.ids.push(id.to_string());
            places.names.push(String::new());
        }
        places
    };
    let (demand, sites) = (scatter(points), Places { people: Vec::new(), ..scatter(sites) });
    let radii = [20.0, 40.0];
    let parts = Parts {
        distances: Distances::between(&demand, &sites, Metric::PLANE, radii),
        measure: Measure::Straight(Metric::PLANE),
        unit: Unit::MAP,
        weighted: seed % 4 == 2,
        demand,
        sites,
        radii,
    };
    let open = Vec::from_iter((seed % 7 == 4).then(|| "1".into()));
    let instance = Instance::new(parts, Provenance::default());
    instance.and_then(|instance| instance.with_open_sites(&open)).expect("the places are sound")
}
