//! The noise through which a simulated user sees each plan's value.

use serde::{Deserialize, Serialize};

use crate::base::random::Random;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum NoiseShape {
    #[default]
    Normal,
    /// Its choices are those of a logit.
    Gumbel,
}

impl NoiseShape {
    /// What to add to a value of which less is better; of standard deviation 1, or of scale 1.
    pub fn draw(self, random: &mut Random) -> f64 {
        let exponential = -(1.0 - random.unit()).ln();
        match self {
            // Box and Muller, 1958.
            Self::Normal => {
                (2.0 * exponential).sqrt() * (std::f64::consts::TAU * random.unit()).cos()
            }
            Self::Gumbel => exponential.max(f64::MIN_POSITIVE).ln(),
        }
    }

    /// What ends the name of such a user.
    pub fn suffix(self) -> &'static str {
        match self {
            Self::Normal => "",
            Self::Gumbel => "gumbel",
        }
    }
}

/// `N~3` or `max2~10gumbel`: the name of a built-in user, their noise in per cent, and its shape.
pub fn split_name(name: &str) -> Option<(&str, f64, NoiseShape)> {
    let (base, noise) = name.split_once('~')?;
    let (digits, shape) = match noise.strip_suffix(NoiseShape::Gumbel.suffix()) {
        Some(digits) => (digits, NoiseShape::Gumbel),
        None => (noise, NoiseShape::Normal),
    };
    Some((base, digits.parse().ok()?, shape))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lead_of_one_wins_as_often_as_the_shape_says() {
        let random = &mut Random::new(&[1]);
        // Φ(1/√2), and the logit 1/(1 + 1/e).
        for (shape, expected) in [(NoiseShape::Normal, 0.760), (NoiseShape::Gumbel, 0.731)] {
            let wins = (0..40_000).filter(|_| shape.draw(random) < 1.0 + shape.draw(random));
            assert!((wins.count() as f64 / 40_000.0 - expected).abs() < 0.008, "{shape:?}");
        }
    }
}
