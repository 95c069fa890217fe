//! The paper's five objectives, for the code that is written for them alone.

use crate::model;

pub const COUNT: usize = 5;

pub type Costs = model::Costs<COUNT>;
pub type Front = model::front::Front<COUNT>;
pub type Incumbents = model::incumbents::Incumbents<COUNT>;
pub type Point = model::front::Point<COUNT>;
pub type Scale = model::Scale<COUNT>;
pub type ParetoSet = model::ParetoSet<COUNT>;

/// Their keys in CSV and JSON.
pub const KEYS: [&str; COUNT] =
    ["mean_distance", "max_distance", "covered_s1", "covered_s2", "variance"];

/// Mean distance, maximum distance, people within each radius, and variance of distance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Objectives(pub [f64; COUNT]);

impl Objectives {
    /// With both coverages negated.
    #[inline]
    pub fn costs(self) -> Costs {
        let [mean, max, inner, outer, variance] = self.0;
        [mean, max, 0.0 - inner, 0.0 - outer, variance]
    }

    #[inline]
    pub fn from_costs(costs: Costs) -> Self {
        Self(Self(costs).costs())
    }
}

pub fn is_coverage(objective: usize) -> bool {
    matches!(objective, 2 | 3)
}
