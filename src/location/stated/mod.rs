//! Enumeration and search for a problem as its owner states it: any objectives, limits and
//! capacities, and a range of sizes. The paper's problem has faster code of its own.

mod descent;
pub mod enumerate;
mod explorer;
pub mod extremes;
pub mod feasibility;
mod least;
pub mod problem;
pub mod space;
#[cfg(test)]
mod tests;
pub mod walk;
pub mod weighted;

use crate::base::progress::Deadline;
use crate::model::Costs;

/// A value function on costs. Less is better, and it never rewards a higher cost.
pub type Value<'a> = &'a (dyn Fn(&Costs) -> f64 + Sync);

/// When a search ends. Without a deadline its result depends on neither clock nor threads.
#[derive(Clone, Copy)]
pub struct Allowance<'a> {
    /// Independent searches, run side by side.
    pub walks: usize,
    /// For each walk, in the units of the assessor: about a nanosecond each.
    pub effort: f64,
    pub deadline: Deadline<'a>,
    pub seed: u64,
}

impl<'a> Allowance<'a> {
    /// A repeatable allowance of this much effort in all.
    pub fn counted(effort: f64, deadline: Deadline<'a>) -> Self {
        const WALKS: usize = 2;
        Self { walks: WALKS, effort: effort / WALKS as f64, deadline, seed: 0 }
    }

    /// With this share of the effort, and of the time that is left.
    pub fn share(self, share: f64) -> Self {
        Self { effort: self.effort * share, deadline: self.deadline.share(share), ..self }
    }

    /// What all walks together may still spend.
    pub fn effort_left(self) -> f64 {
        self.effort.min(1e9 * self.deadline.seconds_left()) * self.walks as f64
    }
}
