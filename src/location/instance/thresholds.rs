//! The radii in `f32`, and a rounding of distances that keeps each on its side of all of them.

use crate::base::sorting::StableSort;

#[derive(Clone, Debug)]
pub struct Thresholds {
    /// Each radius with its rounding, rising in both.
    levels: Vec<(f64, f32)>,
}

impl Thresholds {
    pub fn new(mut radii: Vec<f64>) -> Self {
        radii.order_by(f64::total_cmp);
        radii.dedup();
        let mut least = 0.0;
        let level = |radius: f64| {
            let rounded = (radius as f32).max(least);
            least = rounded.next_up();
            (radius, rounded)
        };
        Self { levels: radii.into_iter().map(level).collect() }
    }

    /// The greatest stored distance that is within one of the radii.
    pub fn of(&self, radius: f64) -> f32 {
        self.levels.iter().find(|level| level.0 == radius).expect("it is one of the radii").1
    }

    /// Rounding is monotone, so only a distance just outside a radius can land on it.
    #[inline]
    pub fn round(&self, distance: f64) -> f32 {
        let mut rounded = distance as f32;
        for &(exact, threshold) in &self.levels {
            if distance > exact && rounded <= threshold {
                rounded = threshold.next_up();
            }
        }
        rounded
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_moves_nobody_across_a_radius() {
        for radii in [[5.0, 10.0, 7.3], [0.1, 0.1 + 2e-12, 0.1 + 1e-12], [0.0; 3]] {
            let thresholds = Thresholds::new(radii.into());
            for step in -40..40 {
                for distance in radii.map(|radius| (radius + f64::from(step) * 1e-13).abs()) {
                    let inside = radii.map(|r| thresholds.round(distance) <= thresholds.of(r));
                    assert_eq!(inside, radii.map(|radius| distance <= radius));
                }
            }
        }
    }
}
