//! Where a run's time went, and how much the solver did.

use std::ops::AddAssign;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::model::Model;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Tally {
    pub lps: u64,
    pub pivots: u64,
    /// Problems settled by a kept witness or a kept refusal.
    pub reused: u64,
    /// LPs that ended in numerical trouble, and counted as a no.
    pub troubled: u64,
    /// The pivots that were made in the lanes of a batch.
    pub lane_pivots: u64,
    /// Those that its share of the lanes would have made, had none been idle.
    pub lane_steps: f64,
    pub evaluation_seconds: f64,
    /// LPs of the linear model.
    pub lp_seconds: f64,
    /// Choquet searches: their starts and Nelder-Mead, with the LPs inside.
    pub nelder_mead_seconds: f64,
}

impl Tally {
    /// Counts the time since `began` as that of the model's solver.
    pub fn charge(&mut self, model: Model, began: Instant) {
        match model {
            Model::Linear => self.lp_seconds += since(began),
            Model::Choquet => self.nelder_mead_seconds += since(began),
        }
    }
}

impl AddAssign for Tally {
    fn add_assign(&mut self, other: Self) {
        self.lps += other.lps;
        self.pivots += other.pivots;
        self.reused += other.reused;
        self.troubled += other.troubled;
        self.lane_pivots += other.lane_pivots;
        self.lane_steps += other.lane_steps;
        self.evaluation_seconds += other.evaluation_seconds;
        self.lp_seconds += other.lp_seconds;
        self.nelder_mead_seconds += other.nelder_mead_seconds;
    }
}

/// Seconds since `start`.
#[inline]
pub fn since(start: Instant) -> f64 {
    start.elapsed().as_secs_f64()
}
