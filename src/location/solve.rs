//! The best plan for given weights.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::instance::Instance;
use super::search::{self, Budget};
use super::stated::space::SearchSpace;
use super::stated::{self, Allowance};
use crate::base::progress::{Callback, Deadline, Progress, Watcher};
use crate::base::text::counted;
use crate::error::{Result, refuse};
use crate::model::Plan;
use crate::model::resized;
use crate::model::sizes::Sizes;

/// How [`solve`] works.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SolveSettings {
    /// The time limit; 5 s by default.
    pub time: Duration,
    /// The seed of the search.
    pub seed: u64,
    /// Whether the weights apply to natural units; objectives where more is better are subtracted.
    pub raw: bool,
}

impl Default for SolveSettings {
    fn default() -> Self {
        Self { time: Duration::from_secs(5), seed: 1, raw: false }
    }
}

/// What [`solve`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// The best plan.
    pub plan: Plan,
    /// Whether enumeration or a bound showed that no plan is better.
    pub proven: bool,
}

/// The best plan of `p` sites for `weights` on the objectives, each scaled from 0 (its best over
/// all plans within the limits) to 1 (its worst). It enumerates if that fits the time, and else
/// searches. With no plan inside the limits it fails with [`Reason::NoPlan`](crate::Reason::NoPlan).
///
/// ```
/// let instance = nemoloc::Source::default().load()?;
/// let least_mean = [1.0, 0.0, 0.0, 0.0, 0.0];
/// let solved = nemoloc::solve(&instance, 2, &least_mean, &Default::default(), nemoloc::silent)?;
/// assert_eq!(solved.plan.objectives, instance.evaluate(&solved.plan.sites)?);
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn solve(
    instance: &Instance,
    p: impl Into<Sizes>,
    weights: &[f64],
    settings: &SolveSettings,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Solved> {
    solve_watched(instance, p.into(), weights, settings, &Callback::new(progress))
}

/// Apart from [`solve`], so that it is compiled once and not for each callback.
fn solve_watched(
    instance: &Instance,
    sizes: Sizes,
    weights: &[f64],
    &SolveSettings { time, seed, raw }: &SolveSettings,
    watcher: &dyn Watcher,
) -> Result<Solved> {
    let (space, names) = (SearchSpace::new(instance, sizes)?, instance.objectives());
    if weights.len() != names.len() {
        refuse!(
            BadSetting,
            "⟨weights⟩ takes {} joined by commas, not {}; the objectives are {}",
            counted(names.len(), "number"),
            weights.len(),
            names.join(",")
        );
    }
    if !weights.iter().all(|weight| (0.0..1e100).contains(weight))
        || weights.iter().all(|&w| w == 0.0)
    {
        refuse!(BadSetting, "⟨weights⟩: none may be negative or infinite, and one must be above 0");
    }
    let deadline = Deadline { end: Instant::now().checked_add(time), watcher };
    let walks = rayon::current_num_threads();
    let (plan, proven) = match space.papers_choices() {
        Some(choices) => {
            let budget = Budget { walks, descents: usize::MAX, deadline, seed };
            let (point, proven) =
                search::weighted::minimise(instance, choices, resized(weights), raw, budget);
            (point.plan, proven)
        }
        None => {
            let allowance = Allowance { walks, effort: f64::INFINITY, deadline, seed };
            stated::weighted::minimise(&space, weights, raw, allowance)?
        }
    };
    watcher.check().map(|()| Solved { plan: instance.named_plan(&plan), proven })
}
