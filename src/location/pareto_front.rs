//! The exact Pareto front, for the library's callers.

use std::ops::ControlFlow;

use super::instance::Instance;
use super::optima;
use super::space::SearchSpace;
use crate::base::progress::{Callback, Progress};
use crate::base::text::{duration, grouped, significant};
use crate::error::{Result, refuse};
use crate::model::ParetoSet;
use crate::model::Plan;
use crate::model::sizes::Sizes;

/// How [`front`] works.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FrontSettings {
    /// Whether to go ahead even when the count of plans looks hopeless.
    pub force: bool,
}

/// What enumeration shows. Objectives are in their natural units.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ParetoFront {
    /// One plan for each undominated vector of objectives, the best in the first objective first.
    pub plans: Vec<Plan>,
    /// Each objective's best.
    pub best: Vec<f64>,
    /// Each objective's worst on the front.
    pub nadir: Vec<f64>,
    /// Each objective's worst over all plans within the limits.
    pub worst: Vec<f64>,
    pub(crate) pareto_set: ParetoSet,
}

/// The exact Pareto front of all plans of `p` sites within the limits. Unless forced, it fails at
/// once with
/// [`Reason::TooManyPlans`](crate::Reason::TooManyPlans) where that would take hours.
///
/// ```
/// let instance = nemoloc::Source::default().load()?;
/// let front = nemoloc::front(&instance, 2, &Default::default(), nemoloc::silent)?;
/// assert_eq!(front.plans[0].objectives[0], front.best[0]);
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn front(
    instance: &Instance,
    p: impl Into<Sizes>,
    settings: &FrontSettings,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<ParetoFront> {
    let p = p.into();
    let space = SearchSpace::new(instance, p)?;
    if optima::is_hopeless(&space) && !settings.force {
        refuse!(
            TooManyPlans,
            "too many plans to enumerate: {} at p = {p}, an estimated {} on one core without \
             bounds. `solve` and `decide` work at any size; ⟨force⟩ tries anyway",
            plan_count(&space),
            duration((space.plan_count() * space.plan_effort() / 1e9).min(1e250))
        );
    }
    let pareto_set = optima::exact(&space, &Callback::new(progress))?;
    let plans = pareto_set
        .front
        .iter()
        .map(|point| instance.plan_with(&point.plan, &point.costs))
        .collect();
    let [best, nadir, worst] = [pareto_set.scale.best, pareto_set.nadir(), pareto_set.scale.worst]
        .map(|costs| instance.criteria().amounts(&costs));
    Ok(ParetoFront { plans, best, nadir, worst, pareto_set })
}

/// For people to read.
pub fn plan_count(space: &SearchSpace) -> String {
    match space.plan_count() {
        count @ ..1e15 => grouped(count),
        count @ ..1e250 => significant(count, 3),
        _ => "over 1e250".into(),
    }
}
