//! What the formulas of one objective know besides the plan.

use std::sync::Arc;

use super::fixed_point::SiteAmounts;
use crate::base::lanes::lane;
use crate::location::instance::masses::Masses;

#[derive(Clone)]
pub struct Inputs {
    /// The people that it counts.
    pub masses: Arc<Masses>,
    /// Whether they are a column named after `@`.
    pub is_grouped: bool,
    /// The greatest stored distance within its radius.
    pub threshold: f32,
    /// Its column of the sites; 1 for each if it names none.
    pub site_amounts: Arc<SiteAmounts>,
}

impl Inputs {
    /// Whether the point at this place of a column counts toward the longest trip.
    #[inline]
    pub fn is_member(&self, point: usize) -> bool {
        !self.is_grouped || lane(&self.masses.rounded_people, point) > 0.0
    }
}
