//! The five objectives of a plan.

pub mod kernel;
pub mod ledger;
pub mod naive;
pub mod siblings;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::location::instance::Instance;
use crate::pareto::{COUNT, Costs};
use crate::text::{grouped, significant};

/// The objectives as CSV headers.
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

/// A choice of sites, with what it achieves.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The sites' ids, open ones included, in the order of the instance.
    pub sites: Vec<String>,
    /// Mean distance, maximum distance, people within each radius, and variance of distance.
    pub objectives: [f64; COUNT],
    /// The indices of the sites that are not open; not kept in stored files.
    #[serde(skip)]
    pub(crate) chosen: Vec<u32>,
}

impl PartialEq for Plan {
    fn eq(&self, other: &Self) -> bool {
        (&self.sites, self.objectives) == (&other.sites, other.objectives)
    }
}

impl Plan {
    pub(crate) fn costs(&self) -> Costs {
        Objectives(self.objectives).costs()
    }

    pub(crate) fn formatted(&self, digits: i32) -> [String; COUNT] {
        Objectives(self.objectives).formatted(digits)
    }
}

impl Instance {
    /// The objectives of the plan made of these site ids and the open sites: mean distance,
    /// maximum distance, people within each radius, and variance of distance.
    pub fn evaluate(&self, site_ids: &[String]) -> Result<[f64; 5]> {
        Ok(kernel::evaluate(self, &self.find_plan("plan", site_ids)?).0)
    }

    pub(crate) fn named_plan(&self, plan: &[u32]) -> Plan {
        Plan {
            sites: self.ids_of(plan),
            objectives: kernel::evaluate(self, plan).0,
            chosen: plan.into(),
        }
    }

    /// The objectives' names, with this instance's units and radii.
    pub(crate) fn objective_labels(&self) -> [String; COUNT] {
        let unit = self.unit();
        [
            format!("Mean distance ({unit})"),
            format!("Maximum distance ({unit})"),
            format!("People within {}", self.with_unit(self.radii()[0])),
            format!("People within {}", self.with_unit(self.radii()[1])),
            format!("Variance of distance ({unit}²)"),
        ]
    }
}
