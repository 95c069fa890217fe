//! Populations and weights, laid out like a column of distances.

use wide::{f32x16, i32x16};

use super::distances::LANES;

/// The padding weighs nothing.
#[derive(Clone)]
pub struct Masses {
    /// Whole people, which integer lanes count exactly. Zeros when `fractional` is in use.
    pub people: Vec<i32x16>,
    /// The populations when they are not whole, or too many for an `i32`.
    pub fractional: Option<Vec<[f64; LANES]>>,
    pub total_people: f64,
    /// Each point's weight in the mean and the variance, at most 1.
    pub weights: Vec<f32x16>,
    pub total_weight: f64,
}

impl Masses {
    pub fn new(populations: &[f64], weighted: bool) -> Self {
        let total_people: f64 = populations.iter().sum();
        let countable =
            total_people <= f64::from(i32::MAX) && populations.iter().all(|n| n.fract() == 0.0);
        // Dividing by a power of two rounds nothing.
        let largest = populations.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let scale = largest.log2().ceil().exp2();
        let weight = |people: f64| if weighted { (people / scale) as f32 } else { 1.0 };
        Self {
            people: blocks(populations, |n| if countable { n as i32 } else { 0 })
                .map(i32x16::from_array)
                .collect(),
            fractional: (!countable).then(|| blocks(populations, |people| people).collect()),
            total_people,
            weights: blocks(populations, weight).map(f32x16::from_array).collect(),
            total_weight: populations.iter().map(|&people| f64::from(weight(people))).sum(),
        }
    }
}

fn blocks<T: Default>(
    values: &[f64],
    convert: impl Fn(f64) -> T,
) -> impl Iterator<Item = [T; LANES]> {
    values.chunks(LANES).map(move |chunk| {
        std::array::from_fn(|lane| chunk.get(lane).map_or_else(T::default, |&value| convert(value)))
    })
}
