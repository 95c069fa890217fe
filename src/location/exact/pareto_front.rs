//! The exact Pareto front, for the library's callers.

use std::ops::ControlFlow;

use super::{Survey, binomial, estimated_seconds, is_hopeless, survey};
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::location::objectives::{Objectives, Plan};
use crate::progress::{Callback, Progress};
use crate::text::{duration, grouped, significant};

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
    /// One plan for each undominated vector of objectives, by rising mean distance.
    pub plans: Vec<Plan>,
    /// Each objective's best.
    pub best: [f64; 5],
    /// Each objective's worst on the front.
    pub nadir: [f64; 5],
    /// Each objective's worst over all plans.
    pub worst: [f64; 5],
    pub(crate) survey: Survey,
}

/// The exact Pareto front of all plans of `p` sites. Unless forced, it fails at once with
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
    p: usize,
    settings: &FrontSettings,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<ParetoFront> {
    let choices = instance.choices(p)?;
    if is_hopeless(instance, choices) && !settings.force {
        refuse!(
            TooManyPlans,
            "too many plans to enumerate: {} at p = {p}, an estimated {} on one core without \
             bounds. `solve` and `decide` work at any size; ⟨force⟩ tries anyway",
            plan_count(instance, choices),
            duration(estimated_seconds(instance, choices).min(1e250))
        );
    }
    let survey = survey(instance, choices, &Callback::new(progress))?;
    let plans = survey.front.iter().map(|point| instance.named_plan(&point.plan)).collect();
    let [best, nadir, worst] = [survey.scale.best, survey.nadir(), survey.scale.worst]
        .map(|costs| Objectives::from_costs(costs).0);
    Ok(ParetoFront { plans, best, nadir, worst, survey })
}

/// For people to read.
pub fn plan_count(instance: &Instance, choices: usize) -> String {
    match binomial(instance.free().len(), choices) {
        count @ ..1e15 => grouped(count),
        count @ ..1e250 => significant(count, 3),
        _ => "over 1e250".into(),
    }
}
