//! Objectives that depend on all the sites of a plan at once, and not on each point's nearest.
//!
//! Such an objective keeps its own data, and answers the questions that every search asks. The
//! evaluator, the neighbourhood and the enumeration know it only by these two traits.

use std::any::Any;
use std::panic::RefUnwindSafe;

use super::region::Selection;
use crate::model::End;

pub trait Joint: Any + Send + Sync + RefUnwindSafe {
    /// Of a plan. `sites` include the open ones, and are sorted, so that a plan has one value.
    fn amount(&self, sites: &[u32]) -> f64;

    /// An amount that no plan of the open sites and these selections passes at this end.
    fn bound(&self, open: &[u32], selections: &[Selection], end: End) -> f64;

    /// No plan has more.
    fn greatest(&self) -> f64;

    fn pricer(&self) -> Box<dyn Pricer + '_>;

    /// Of the amount of a plan of so many sites.
    fn effort(&self, sites: usize) -> f64;

    /// Of one call of [`Pricer::after`].
    fn effort_of_price(&self) -> f64;
}

/// The amounts after the moves that lead away from one plan.
pub trait Pricer {
    /// `sites` are those of its facilities, and `amount` is its own.
    fn set_plan(&mut self, sites: &[u32], amount: f64);

    /// When a facility closes, a site enters, or both.
    fn after(&mut self, closing: Option<usize>, entering: Option<u32>) -> f64;

    /// How far that may be from the true amount.
    fn rounding(&self) -> f64;
}
