//! The extremes, the front and the optimum of a value function, exact or best-known. They depend on
//! neither the clock nor the machine, so runs can be measured against them.

use super::effort::Budget;
use super::exact;
use super::search::descent::effort_of_descent;
use super::search::iterated::Search;
use super::solve::extremes::Extremes;
use super::solve::feasibility;
use super::space::{SearchSpace, Value};
use crate::base::progress::{Deadline, Watcher};
use crate::error::Result;
use crate::model::ParetoSet;
use crate::model::front::Point;

/// The effort past which enumeration is hopeless: some minutes on one core.
const HOPELESS_EFFORT: f64 = 3e11;
/// The search for each best-known value gets this effort, or that of so many descents if that is less.
const SEARCH_EFFORT: f64 = 1.8e9;
const SEARCH_DESCENTS: f64 = 2000.0;

pub fn is_hopeless(space: &SearchSpace) -> bool {
    space.tightened().is_some_and(|tight| tight.enumeration_effort() > HOPELESS_EFFORT)
}

/// Fails if no plan is within the limits.
pub fn exact(space: &SearchSpace, watcher: &dyn Watcher) -> Result<ParetoSet> {
    let deadline = Deadline::watched_by(watcher);
    let found = space.tightened().and_then(|tight| exact::pareto_set(&tight, deadline));
    watcher.check()?;
    let found = found.filter(|all| !all.front.is_empty());
    found.ok_or_else(|| feasibility::proven_infeasible(space, watcher))
}

/// `on_found` is called after each objective.
pub fn best_known(
    space: &SearchSpace,
    watcher: &dyn Watcher,
    on_found: &(dyn Fn() + Sync),
) -> Result<Extremes> {
    let (space, start) = feasibility::find_repeatably(space, watcher)?;
    let searches = space.criteria.objectives().len();
    let known = Extremes::find(&space, &start, budget(&space, searches, watcher), on_found);
    // A search that was cut short is no result.
    watcher.check().map(|()| known)
}

/// The best plan that a search finds from `start`, which must be within the limits.
pub fn improve(space: &SearchSpace, start: &[u32], value: Value, watcher: &dyn Watcher) -> Point {
    Search::new(space, value).run(start, budget(space, 1, watcher)).into_point()
}

fn budget<'a>(space: &SearchSpace, searches: usize, watcher: &'a dyn Watcher) -> Budget<'a> {
    let each = SEARCH_EFFORT.min(SEARCH_DESCENTS * effort_of_descent(space));
    Budget::counted(searches as f64 * each, Deadline::watched_by(watcher))
}
