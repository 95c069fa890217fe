//! Costs measured from their best values.

use serde::{Deserialize, Serialize};

use super::{COUNT, Costs};

/// The best and the worst of each cost.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scale {
    pub best: Costs,
    pub worst: Costs,
}

impl Scale {
    /// Before any plan is seen.
    pub const EMPTY: Self =
        Self { best: [f64::INFINITY; COUNT], worst: [f64::NEG_INFINITY; COUNT] };

    #[inline]
    pub fn include(&mut self, costs: &Costs) {
        for (k, &cost) in costs.iter().enumerate() {
            self.best[k] = self.best[k].min(cost);
            self.worst[k] = self.worst[k].max(cost);
        }
    }

    /// 0 at the best and 1 at the worst. A flat objective is 0.
    #[inline]
    pub fn normalised(&self, costs: &Costs) -> Costs {
        std::array::from_fn(|k| ratio(costs[k] - self.best[k], self.worst[k] - self.best[k]))
    }

    /// The shortfall as a share of the best value, or of the range where the best is 0.
    #[inline]
    pub fn deviations(&self, costs: &Costs) -> Costs {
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
