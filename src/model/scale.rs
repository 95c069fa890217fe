//! Costs measured from their best values.

use super::{Costs, WIDEST, resized};

/// The best and the worst of each cost.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale<const N: usize = WIDEST> {
    pub best: Costs<N>,
    pub worst: Costs<N>,
}

impl<const N: usize> Scale<N> {
    /// Before any plan is seen.
    pub const EMPTY: Self = Self { best: [f64::INFINITY; N], worst: [f64::NEG_INFINITY; N] };

    /// The scale that leaves costs as they are.
    pub const RAW: Self = Self { best: [0.0; N], worst: [1.0; N] };

    pub fn resized<const M: usize>(&self) -> Scale<M> {
        Scale { best: resized(&self.best), worst: resized(&self.worst) }
    }

    #[inline]
    pub fn include(&mut self, costs: &Costs<N>) {
        for (k, &cost) in costs.iter().enumerate() {
            self.best[k] = self.best[k].min(cost);
            self.worst[k] = self.worst[k].max(cost);
        }
    }

    /// 0 at the best and 1 at the worst. A flat objective is 0.
    #[inline]
    pub fn normalised(&self, costs: &Costs<N>) -> Costs<N> {
        std::array::from_fn(|k| ratio(costs[k] - self.best[k], self.worst[k] - self.best[k]))
    }

    /// The sum of the normalised costs, each times its weight.
    #[inline]
    pub fn weighted_sum(&self, weights: &Costs<N>, costs: &Costs<N>) -> f64 {
        self.normalised(costs).iter().zip(weights).map(|(level, weight)| level * weight).sum()
    }

    /// The shortfall as a share of the best value, or of the range where the best is 0.
    #[inline]
    pub fn deviations(&self, costs: &Costs<N>) -> Costs<N> {
        std::array::from_fn(|k| {
            let base = if self.best[k] == 0.0 { self.worst[k] } else { self.best[k].abs() };
            ratio(costs[k] - self.best[k], base)
        })
    }
}

#[inline]
fn ratio(part: f64, whole: f64) -> f64 {
    if whole > 0.0 { part / whole } else { 0.0 }
}
