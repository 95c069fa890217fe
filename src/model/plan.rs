//! A plan as callers and stored files have it.

use serde::{Deserialize, Serialize};

/// A choice of sites, or a row of [`Alternatives`](crate::Alternatives), with what it achieves.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plan {
    /// The sites' ids, open ones included, in the order of the instance; or the row's id.
    pub sites: Vec<String>,
    /// In their natural units, and in the order of [`Instance::objectives`](crate::Instance::objectives).
    pub objectives: Vec<f64>,
    /// The indices of the sites that are not open, or of the row; not kept in stored files.
    #[serde(skip)]
    pub(crate) chosen: Vec<u32>,
}

impl PartialEq for Plan {
    fn eq(&self, other: &Self) -> bool {
        (&self.sites, &self.objectives) == (&other.sites, &other.objectives)
    }
}
