//! What the formulas of one objective know besides the plan.

use std::sync::Arc;

use super::fixed_point::SiteAmounts;
use crate::base::lanes::lane;
use crate::location::instance::distances::SiteRuler;
use crate::location::instance::masses::Masses;
use crate::location::instance::places::Places;

#[derive(Clone)]
pub struct Inputs {
    /// The people that it counts.
    pub masses: Arc<Masses>,
    /// Whether they are a column named after `@`.
    pub is_grouped: bool,
    /// Its radius, or 0; and the greatest stored distance within that.
    pub radius: f64,
    pub threshold: f32,
    /// Its column of the sites; 1 for each if it names none.
    pub site_amounts: Arc<SiteAmounts>,
    pub sites: Arc<Places>,
    pub site_ruler: Option<SiteRuler>,
}

impl Inputs {
    /// Whether the point at this place of a column counts toward the longest trip.
    #[inline]
    pub fn is_member(&self, point: usize) -> bool {
        !self.is_grouped || lane(&self.masses.rounded_people, point) > 0.0
    }
}
