//! The best plan for given weights.

mod diagnosis;
pub mod feasibility;
mod least;
pub mod weighted;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::effort::Budget;
use super::instance::Instance;
use super::space::SearchSpace;
use crate::base::progress::{Callback, Deadline, Progress, Watcher};
use crate::base::text::counted;
use crate::error::{Result, refuse};
use crate::model::Plan;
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

/// The time limit that a person gave in seconds.
pub fn time_limit(seconds: f64) -> Result<Duration> {
    if !(seconds > 0.0 && seconds <= 1e7) {
        refuse!(BadSetting, "⟨time⟩ is {seconds}, but must be above 0 and at most 1e7 seconds");
    }
    Ok(Duration::from_secs_f64(seconds))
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
    settings: &SolveSettings,
    watcher: &dyn Watcher,
) -> Result<Solved> {
    let space = SearchSpace::new(instance, sizes)?;
    check_weights(weights, &instance.objectives())?;
    let deadline = Deadline { end: Instant::now().checked_add(settings.time), watcher };
    let budget = Budget::timed(deadline, settings.seed);
    let (plan, proven) = weighted::minimise(&space, weights, settings.raw, budget)?;
    watcher.check()?;
    Ok(Solved { plan: instance.named_plan(&plan), proven })
}

fn check_weights(weights: &[f64], names: &[String]) -> Result<()> {
    if weights.len() != names.len() {
        refuse!(
            BadSetting,
            "⟨weights⟩ takes {} joined by commas, not {}; the objectives are {}",
            counted(names.len(), "number"),
            weights.len(),
            names.join(",")
        );
    }
    let are_in_range = weights.iter().all(|weight| (0.0..1e100).contains(weight));
    if !are_in_range || weights.iter().all(|&weight| weight == 0.0) {
        refuse!(BadSetting, "⟨weights⟩: none may be negative or infinite, and one must be above 0");
    }
    Ok(())
}
