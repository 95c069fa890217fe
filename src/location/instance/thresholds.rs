//! The radii in `f32`, and a rounding of distances that keeps each on its side of all of them.

#[derive(Clone, Debug)]
pub struct Thresholds {
    /// Each radius with its rounding, rising in both.
    levels: Vec<(f64, f32)>,
    /// The two that the paper's kernel counts within.
    pub rounded: [f32; 2],
}

impl Thresholds {
    /// `shown` are the instance's radii, up to two; `others` are those of objectives and limits.
    pub fn new(shown: &[f64], others: &[f64]) -> Self {
        let mut radii = [shown, others].concat();
        radii.sort_by(f64::total_cmp);
        radii.dedup();
        let mut least = 0.0;
        let level = |radius: f64| {
            let rounded = (radius as f32).max(least);
            least = rounded.next_up();
            (radius, rounded)
        };
        let mut all = Self { levels: radii.into_iter().map(level).collect(), rounded: [0.0; 2] };
        all.rounded = [shown.first(), shown.last()].map(|end| end.map_or(0.0, |&r| all.of(r)));
        all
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
            let thresholds = Thresholds::new(&radii[..2], &radii[2..]);
            assert_eq!(thresholds.rounded, [radii[0], radii[1]].map(|r| thresholds.of(r)));
            for step in -40..40 {
                for distance in radii.map(|radius| (radius + f64::from(step) * 1e-13).abs()) {
                    let inside = radii.map(|r| thresholds.round(distance) <= thresholds.of(r));
                    assert_eq!(inside, radii.map(|radius| distance <= radius));
                }
            }
        }
    }
}
