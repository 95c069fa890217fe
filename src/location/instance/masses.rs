//! Populations and weights, laid out like a column of distances.

use wide::{f32x16, i32x16};

use super::distances::Distances;
use crate::base::lanes::LANES;

/// The padding weighs nothing.
#[derive(Clone)]
pub struct Masses {
    /// The populations as they were given, in the order of the demand file.
    pub counts: Vec<f64>,
    /// Whole people, which integer lanes count exactly. Zeros when `fractional` is in use.
    pub people: Vec<i32x16>,
    /// The populations when they are not whole, or too many for an `i32`.
    pub fractional: Option<Vec<[f64; LANES]>>,
    /// The populations rounded, for the prices of swaps.
    pub rounded_people: Vec<f32x16>,
    pub total_people: f64,
    /// Each point's weight in the mean and the variance, at most 1.
    pub weights: Vec<f32x16>,
    pub total_weight: f64,
    /// Whether the weights are the populations, each divided by `people_per_weight`; or all 1.
    pub is_weighted: bool,
    pub people_per_weight: f64,
    pub is_tiled: bool,
}

impl Masses {
    /// Never 0.
    pub fn people_per_point(&self) -> f64 {
        (self.total_people / self.counts.len() as f64).max(f64::MIN_POSITIVE)
    }

    pub fn new(populations: &[f64], weighted: bool, distances: &Distances) -> Self {
        let total_people: f64 = populations.iter().sum();
        let countable =
            total_people <= f64::from(i32::MAX) && populations.iter().all(|n| n.fract() == 0.0);
        // Dividing by a power of two rounds nothing.
        let largest = populations.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let scale = largest.log2().ceil().exp2();
        let weight = |people: f64| if weighted { (people / scale) as f32 } else { 1.0 };
        let people = distances.lay_out(populations);
        let weights = Vec::from_iter(populations.iter().map(|&people| f64::from(weight(people))));
        let count = |people: f64| if countable { people as i32 } else { 0 };
        let rounded = |block: &[f64; LANES]| f32x16::from_array(block.map(|number| number as f32));
        Self {
            counts: populations.into(),
            people: people.iter().map(|block| i32x16::from_array(block.map(count))).collect(),
            rounded_people: people.iter().map(rounded).collect(),
            fractional: (!countable).then_some(people),
            total_people,
            weights: distances.lay_out(&weights).iter().map(rounded).collect(),
            total_weight: weights.iter().sum(),
            is_weighted: weighted,
            people_per_weight: scale,
            is_tiled: distances.is_tiled(),
        }
    }
}
