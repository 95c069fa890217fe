//! A value function with its kinks rounded off, for local search to follow.
//!
//! At a kink, such as where two terms of a maximum meet, nearly every move is a loss and a descent is
//! stuck. The mean of the function over a few nearby points slopes along the kink instead. A weighted sum
//! stays as it is.

use wide::f32x16;

use super::hypothesis::{Hypothesis, Regrets};
use crate::base::lanes::{LANES, quarter_sums};
use crate::base::random::Random;
use crate::model::WIDEST;

pub struct Smoothed {
    function: Hypothesis,
    objectives: usize,
    /// For each objective, even steps from one end of the radius to the other, in an order of its own.
    offsets: [f32x16; WIDEST],
}

impl Smoothed {
    /// `radius` is in units of regret.
    pub fn new(function: &Hypothesis, objectives: usize, radius: f32, random: &mut Random) -> Self {
        let middle = (LANES - 1) as f32 / 2.0;
        let offsets = std::array::from_fn(|_| {
            let mut steps = std::array::from_fn(|lane| radius * (lane as f32 - middle) / middle);
            random.shuffle(&mut steps);
            f32x16::from_array(steps)
        });
        Self { function: *function, objectives, offsets }
    }

    #[inline]
    pub fn value(&self, regrets: &Regrets) -> f32 {
        let nearby: [f32x16; WIDEST] = std::array::from_fn(|k| self.offsets[k] + regrets[k]);
        let [a, b, c, d] =
            quarter_sums(self.function.values(&nearby[..self.objectives])).to_array();
        ((a + b) + (c + d)) / LANES as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guided::hypothesis::Family;
    use crate::model::resized;

    #[test]
    fn a_maximum_gets_a_slope_at_its_kink_and_a_sum_stays() {
        let random = &mut Random::new(&[1]);
        let [level, one_better] =
            [0.5, 0.49].map(|second| resized(&[0.5, second]).map(|own| own as f32));
        let [sum, maximum] =
            [Family::Sum, Family::Maximum].map(|own| Hypothesis::new(own, 2, &[0.5; 6]));
        assert_eq!(maximum.value(&one_better), maximum.value(&level));
        let smooth = Smoothed::new(&maximum, 2, 0.03, random);
        assert!(smooth.value(&one_better) < smooth.value(&level) - 1e-3);
        let smooth = Smoothed::new(&sum, 2, 0.03, random);
        assert!((smooth.value(&one_better) - sum.value(&one_better)).abs() < 1e-6);
    }
}
