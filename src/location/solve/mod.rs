//! The best plan for given weights.

mod diagnosis;
pub mod each_size;
pub mod extremes;
pub mod feasibility;
mod least;
pub mod weighted;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::effort::Budget;
use super::instance::Instance;
use super::space::SearchSpace;
use crate::base::progress::{Callback, Deadline, Progress, Watcher};
use crate::error::{Result, refuse};
use crate::model::Plan;
use crate::model::sizes::Sizes;
use crate::model::weights::check_weights;
use weighted::{Grounds, Weighed};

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
    /// It stops as soon as the [gap](Solved::gap) is at most this. With 0 it stops at a proof.
    pub gap: f64,
}

impl Default for SolveSettings {
    fn default() -> Self {
        Self { time: Duration::from_secs(5), seed: 1, raw: false, gap: 0.0 }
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
    /// The weighted sum that was minimised: in natural units if `raw`, and else of the objectives on
    /// their scales from 0 to 1. With one weighted objective, the plan itself is that 0.
    pub value: f64,
    /// No plan within the limits has a lower value, on the same scale.
    pub bound: Option<f64>,
    /// `value − bound`, and if `raw` as a share of `|value|`. It is `None` if that is 0, and above its bound.
    pub gap: Option<f64>,
    /// Whether the gap is at most 10⁻⁶, and the scale, if it matters, is exact.
    pub proven: bool,
    pub(crate) grounds: Grounds,
}

/// The best plan of `p` sites for `weights` on the objectives, each scaled from 0 (its best over
/// all plans within the limits) to 1 (its worst), with a bound. It stops when it has a proof, or at the
/// time limit. With no plan inside the limits it fails with [`Reason::NoPlan`](crate::Reason::NoPlan).
///
/// ```
/// let instance = nemoloc::Source::default().load()?;
/// let least_mean = [1.0, 0.0, 0.0, 0.0, 0.0];
/// let solved = nemoloc::solve(&instance, 2, &least_mean, &Default::default(), nemoloc::silent)?;
/// assert_eq!(solved.plan.objectives, instance.evaluate(&solved.plan.sites)?);
/// assert!(solved.proven && solved.bound <= Some(solved.value));
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn solve(
    instance: &Instance,
    p: impl Into<Sizes>,
    weights: &[f64],
    settings: &SolveSettings,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Solved> {
    let watcher = Callback::new(progress);
    let solved = solve_until_stopped(instance, p.into(), weights, settings, &watcher)?;
    watcher.check().map(|()| solved)
}

/// If the watcher cancels it, it gives the best plan so far.
pub fn solve_until_stopped(
    instance: &Instance,
    sizes: Sizes,
    weights: &[f64],
    settings: &SolveSettings,
    watcher: &dyn Watcher,
) -> Result<Solved> {
    let space = SearchSpace::new(instance, sizes)?;
    let budget = checked_budget(instance, weights, settings, watcher)?;
    let weighed = weighted::minimise(&space, weights, settings, None, budget);
    let weighed = weighed.map_err(|lack| lack.explained(&space, watcher))?;
    Ok(Solved::of(instance, weighed))
}

fn checked_budget<'a>(
    instance: &Instance,
    weights: &[f64],
    settings: &SolveSettings,
    watcher: &'a dyn Watcher,
) -> Result<Budget<'a>> {
    check_weights(weights, &instance.objectives())?;
    if !(0.0..f64::INFINITY).contains(&settings.gap) {
        refuse!(BadSetting, "⟨gap⟩ is {}, but must be 0 or more, such as 0.001", settings.gap);
    }
    let deadline = Deadline { end: Instant::now().checked_add(settings.time), watcher };
    Ok(Budget::timed(deadline, settings.seed))
}

impl Solved {
    fn of(instance: &Instance, weighed: Weighed) -> Self {
        Self {
            plan: instance.named_plan(&weighed.plan),
            value: weighed.value,
            bound: Some(weighed.bound).filter(|bound| bound.is_finite()),
            gap: Some(weighed.gap).filter(|gap| gap.is_finite()),
            proven: weighed.grounds.is_closed && weighed.grounds.is_scale_sure,
            grounds: weighed.grounds,
        }
    }
}
