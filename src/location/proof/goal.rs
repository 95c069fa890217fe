//! What is minimised, and how near to the least is near enough.

use crate::model::{Costs, Scale, resized};

/// A plan whose gap is at most this is proven.
pub const PROVEN_GAP: f64 = 1e-6;
/// A proof aims at this share of it, so that rounding cannot leave the gap just above.
const AIM: f64 = 0.9;

/// What the distance from a value to its bound is divided by, to give the gap.
#[derive(Clone, Copy)]
pub enum GapUnit {
    /// The size of the value.
    Value,
    /// Nothing: the value is on a scale.
    One,
    /// The value is the cost of one objective, whose scale will run from it to `worst`.
    Range { worst: f64, weight: f64 },
}

/// A weighted sum of the costs on a scale. No weight is negative.
#[derive(Clone, Copy)]
pub struct Goal {
    pub weights: Costs,
    pub scale: Scale,
    pub unit: GapUnit,
    /// The work ends at this gap, or at a proof.
    pub enough_gap: f64,
    /// Whether a watcher hears of its value and bound.
    pub is_shown: bool,
}

impl Goal {
    /// The least cost of a space's only objective; or any plan of a space without one.
    pub fn sole() -> Self {
        Self::raw(resized(&[1.0]))
    }

    pub fn raw(weights: Costs) -> Self {
        Self { weights, scale: Scale::RAW, unit: GapUnit::Value, enough_gap: 0.0, is_shown: false }
    }

    /// The same weights, on a scale.
    pub fn on(self, scale: Scale) -> Self {
        Self { scale, unit: GapUnit::One, ..self }
    }

    #[inline]
    pub fn value(&self, costs: &Costs) -> f64 {
        self.scale.weighted_sum(&self.weights, costs)
    }

    /// What one unit of an objective's cost adds to the value.
    pub fn coefficient(&self, objective: usize) -> f64 {
        let range = self.scale.worst[objective] - self.scale.best[objective];
        if range > 0.0 { self.weights[objective] / range } else { 0.0 }
    }

    /// The value of no costs.
    pub fn offset(&self) -> f64 {
        self.value(&Costs::default())
    }

    /// Infinite where a value of 0 is above its bound, and has no scale.
    pub fn gap(&self, value: f64, bound: f64) -> f64 {
        if bound >= value { 0.0 } else { (value - bound) / self.unit_at(value) }
    }

    pub fn is_proven(&self, value: f64, bound: f64) -> bool {
        value - bound <= PROVEN_GAP * self.strict_unit_at(value)
    }

    /// How far below a value a proof may leave the bound.
    pub fn tolerance(&self, value: f64) -> f64 {
        AIM * PROVEN_GAP * self.strict_unit_at(value)
    }

    /// How far below a value the bound may be when the work ends.
    pub fn allowance(&self, value: f64) -> f64 {
        self.tolerance(value).max(self.enough_gap * self.unit_at(value))
    }

    pub fn unit_at(&self, value: f64) -> f64 {
        match self.unit {
            GapUnit::Value => value.abs(),
            GapUnit::One => 1.0,
            GapUnit::Range { worst, weight } if worst > value => (worst - value) / weight,
            GapUnit::Range { weight, .. } => value.abs().max(1.0) / weight,
        }
    }

    /// Neither tiny weights nor a dreadful worst plan may make a proof of any plan.
    fn strict_unit_at(&self, value: f64) -> f64 {
        match self.unit {
            GapUnit::Value => value.abs(),
            GapUnit::One => self.weights.iter().sum::<f64>().min(1.0),
            GapUnit::Range { .. } => value.abs().min(self.unit_at(value)),
        }
    }
}
