//! Swap-based search on the paper's problem, for instances too large to enumerate.

pub mod centre;
pub mod descent;
pub mod extremes;
mod median;
mod relaxation;
pub mod restarts;
mod service;
mod swaps;
mod ties;
pub mod weighted;

use std::time::Duration;

use crate::base::progress::Deadline;
use crate::location::instance::Instance;
use crate::location::objectives::five::Costs;

/// The share of the search's time that goes into the scale.
pub const SCALE_SHARE: f64 = 0.4;
/// The share of the time that the search takes when ties are left to be broken.
pub const SEARCH_SHARE: f64 = 0.95;
/// Breaking ties may run this far past the time limit, rather than leave a dominated plan.
const TIE_GRACE: Duration = Duration::from_secs(1);

pub fn tie_deadline(deadline: Deadline) -> Deadline {
    Deadline { end: deadline.end.and_then(|end| end.checked_add(TIE_GRACE)), ..deadline }
}

/// A value function on costs. Less is better.
pub trait Value: Fn(&Costs) -> f64 + Sync {}

impl<F: Fn(&Costs) -> f64 + Sync> Value for F {}

/// When a search ends. Without a deadline its result depends on neither clock nor threads.
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    /// Independent searches, run side by side.
    pub walks: usize,
    /// For each walk.
    pub descents: usize,
    pub deadline: Deadline<'a>,
    pub seed: u64,
}

impl Budget<'_> {
    /// A repeatable budget: as many descents as make one pass each over this many distances.
    pub fn counted(instance: &Instance, cells: f64, most_descents: usize) -> Self {
        const WALKS: usize = 2;
        let per_descent = (instance.demand().count() * instance.sites().count() * WALKS) as f64;
        let descents = ((cells / per_descent) as usize).clamp(1, most_descents);
        Self { walks: WALKS, descents, deadline: Deadline::NONE, seed: 0 }
    }

    /// The same budget with this share of the time that is left.
    pub fn share(self, share: f64) -> Self {
        Self { deadline: self.deadline.share(share), ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::location::exact::survey;
    use crate::location::instance::synthetic::scattered;

    #[test]
    fn the_search_finds_the_exact_extremes_of_small_instances() {
        for seed in 0..12 {
            let (instance, choices) = (scattered(seed, 60, 20), 1 + seed as usize % 5);
            let found =
                extremes::find(&instance, choices, Budget::counted(&instance, 1e9, 100), &|| ())
                    .scale;
            let exact =
                survey(&instance, choices, &crate::base::progress::Unwatched).unwrap().scale;
            assert_eq!(found.best, exact.best, "seed {seed}");
            for k in 0..5 {
                let reached = (found.worst[k] - exact.best[k]) / (exact.worst[k] - exact.best[k]);
                assert!((0.8..=1.0).contains(&reached), "seed {seed}, objective {k}: {reached}");
            }
        }
    }
}
