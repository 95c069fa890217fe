//! The five objectives of a plan.

pub mod kernel;
pub mod naive;
mod scale;
pub mod siblings;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::instance::Instance;
use crate::text::{grouped, significant};
pub use scale::Scale;

pub const COUNT: usize = 5;
/// The objectives as CSV headers.
pub const KEYS: [&str; COUNT] =
    ["mean_distance", "max_distance", "covered_s1", "covered_s2", "variance"];

/// The objectives with both coverages negated, so that less is better in all five.
pub type Costs = [f64; COUNT];

/// Mean distance, maximum distance, people within each radius, and variance of distance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Objectives(pub [f64; COUNT]);

impl Objectives {
    #[inline]
    pub fn costs(self) -> Costs {
        let [mean, max, inner, outer, variance] = self.0;
        [mean, max, 0.0 - inner, 0.0 - outer, variance]
    }

    pub fn from_costs(costs: Costs) -> Self {
        Self(Self(costs).costs())
    }

    /// Each objective as a person reads it, without its unit.
    pub fn formatted(self, digits: i32) -> [String; COUNT] {
        std::array::from_fn(|k| format_amount(k, self.0[k], digits))
    }
}

pub fn is_coverage(objective: usize) -> bool {
    matches!(objective, 2 | 3)
}

pub fn format_amount(objective: usize, amount: f64, digits: i32) -> String {
    if is_coverage(objective) { grouped(amount) } else { significant(amount, digits) }
}

/// A plan as the commands print it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct NamedPlan {
    pub sites: Vec<String>,
    pub objectives: Objectives,
}

impl Instance {
    /// The objectives of the plan made of these site ids and the open sites: mean distance,
    /// maximum distance, people within each radius, and variance of distance.
    pub fn evaluate(&self, site_ids: &[String]) -> Result<[f64; 5]> {
        Ok(kernel::evaluate(self, &self.find_plan("plan", site_ids)?).0)
    }

    pub(crate) fn named_plan(&self, plan: &[u32]) -> NamedPlan {
        NamedPlan { sites: self.site_ids(plan), objectives: kernel::evaluate(self, plan) }
    }

    /// The objectives' names, with this instance's units and radii.
    pub(crate) fn objective_labels(&self) -> [String; COUNT] {
        let unit = self.unit();
        [
            format!("Mean distance ({unit})"),
            format!("Maximum distance ({unit})"),
            format!("People within {}", self.with_unit(self.radii[0])),
            format!("People within {}", self.with_unit(self.radii[1])),
            format!("Variance of distance ({unit}²)"),
        ]
    }
}
