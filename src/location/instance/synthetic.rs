//! Instances made in memory, for tests.

use ndarray::{Array2, s};

use super::Instance;
use super::arrays::ArrayOptions;
use super::places::Geometry;
use crate::random::Random;

/// Places scattered over a square of side 100. A third of the seeds put them on a coarse grid,
/// which makes ties; others weigh by population, have fractional populations or open a site.
pub fn scattered(seed: u64, points: usize, sites: usize) -> Instance {
    let mut random = Random::new(&[seed]);
    let step = if seed.is_multiple_of(3) { 20.0 } else { 0.001 };
    let people_unit = if seed % 5 == 1 { 0.37 } else { 1.0 };
    let places = Array2::from_shape_fn((points + sites, 3), |(_, column)| match column {
        0 | 1 => (random.unit() * 100.0 / step).round() * step,
        _ => (1 + random.below(9000)) as f64 * people_unit,
    });
    let options = ArrayOptions {
        weighted: seed % 4 == 2,
        open: Vec::from_iter((seed % 7 == 4).then(|| "1".into())),
        ..ArrayOptions::new([20.0, 40.0])
    };
    let (demand, sites) = (places.slice(s![..points, ..2]), places.slice(s![points.., ..2]));
    let people = places.slice(s![..points, 2]);
    Instance::from_coordinates(demand, sites, Geometry::Plane, people, &options).unwrap()
}
