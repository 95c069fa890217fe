//! The extremes, the front and the optimum of a value function: exact or best-known, for any problem.

use super::exact;
use super::objectives::five;
use super::search::{self, Budget};
use super::stated::space::SearchSpace;
use super::stated::{self, Allowance, enumerate, feasibility};
use crate::base::progress::{Deadline, Watcher};
use crate::error::Result;
use crate::model::front::Point;
use crate::model::{Costs, ParetoSet, resized};

/// The effort of a stated problem past which enumeration is hopeless: some minutes on one core.
const HOPELESS_EFFORT: f64 = 3e11;
/// For each best-known value of the paper's problem: distances passed over, and descents at the most.
const SEARCH_CELLS: f64 = 2e9;
const SEARCH_DESCENTS: usize = 2000;
/// The effort for each of a stated problem.
const SEARCH_EFFORT: f64 = 2e9;

/// It does not depend on the machine, so results do not either.
pub fn is_hopeless(space: &SearchSpace) -> bool {
    match space.papers_choices() {
        Some(choices) => exact::is_hopeless(&space.instance, choices),
        None => space.tightened().is_some_and(|tight| tight.enumeration_effort() > HOPELESS_EFFORT),
    }
}

/// One core's time for plain enumeration.
pub fn estimated_seconds(space: &SearchSpace) -> f64 {
    match space.papers_choices() {
        Some(choices) => exact::estimated_seconds(&space.instance, choices),
        None => space.plan_count() * space.plan_effort() / 1e9,
    }
}

/// Fails if no plan is within the limits.
pub fn exact(space: &SearchSpace, watcher: &dyn Watcher) -> Result<ParetoSet> {
    if let Some(choices) = space.papers_choices() {
        return exact::survey(&space.instance, choices, watcher).map(five::ParetoSet::widened);
    }
    let found = space
        .tightened()
        .and_then(|tight| enumerate::survey(&tight, Deadline::watched_by(watcher)));
    watcher.check()?;
    found
        .filter(|survey| !survey.front.is_empty())
        .ok_or_else(|| feasibility::explain(space, true, watcher))
}

/// Its front holds only the best plan found for each objective. `on_found` is called after each.
pub fn best_known(
    space: &SearchSpace,
    watcher: &dyn Watcher,
    on_found: &dyn Fn(),
) -> Result<ParetoSet> {
    let survey = match space.papers_choices() {
        Some(choices) => {
            search::extremes::find(&space.instance, choices, budget(space, watcher), on_found)
                .widened()
        }
        None => {
            let objectives = space.criteria.objectives().len() as f64;
            let (space, start) = feasibility::find(space, allowance(2.0, watcher))?;
            stated::extremes::find(&space, &start, allowance(objectives, watcher), on_found)
        }
    };
    // A search that was cut short is no result.
    watcher.check().map(|()| survey)
}

/// The best plan that a search finds from `start`, which must be within the limits.
pub fn improve(
    space: &SearchSpace,
    start: &[u32],
    value: impl Fn(&Costs) -> f64 + Sync,
    watcher: &dyn Watcher,
) -> Point {
    let instance = &space.instance;
    if space.papers_choices().is_none() {
        return stated::walk::minimise(
            space,
            &value,
            start,
            f64::NEG_INFINITY,
            allowance(1.0, watcher),
        )
        .point();
    }
    let value = |costs: &five::Costs| value(&resized(costs));
    search::restarts::minimise(instance, start, instance.free(), &value, budget(space, watcher))
        .resized()
}

fn budget<'a>(space: &SearchSpace, watcher: &'a dyn Watcher) -> Budget<'a> {
    let deadline = Deadline::watched_by(watcher);
    Budget { deadline, ..Budget::counted(&space.instance, SEARCH_CELLS, SEARCH_DESCENTS) }
}

fn allowance(searches: f64, watcher: &dyn Watcher) -> Allowance<'_> {
    Allowance::counted(searches * SEARCH_EFFORT, Deadline::watched_by(watcher))
}
