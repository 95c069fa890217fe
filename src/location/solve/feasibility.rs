//! A first plan within the limits.

use super::diagnosis::{BRIEF_EFFORT, explain, plan_with_room};
use super::least;
use crate::base::progress::{Deadline, Watcher};
use crate::base::random::Random;
use crate::error::{Error, Result};
use crate::location::effort::Budget;
use crate::location::proof::goal::Goal;
use crate::location::search::iterated::Search;
use crate::location::search::rank::Ranked;
use crate::location::space::SearchSpace;

/// The effort of a repeatable search for that plan.
const COUNTED_EFFORT: f64 = 4e9;

/// The space without the sizes that cannot fit, and a plan of it within the limits.
pub fn find(space: &SearchSpace, budget: Budget) -> Result<(SearchSpace, Vec<u32>)> {
    let watcher = budget.deadline.watcher;
    let tight = space.tightened().ok_or_else(|| proven_infeasible(space, watcher))?;
    let start = plan_with_room(&tight, &mut Random::new(&[budget.seed]));
    if !tight.criteria.is_constrained() {
        return Ok((tight, start));
    }
    let bare = tight.without_objectives();
    // Most limits are met at once. This search is short, and runs to its end whatever the time limit.
    let brief = Budget::counted(BRIEF_EFFORT, Deadline::watched_by(watcher));
    let found = repair(&bare, &start, Budget { seed: budget.seed, ..brief });
    if found.is_feasible() {
        return Ok((tight, found.plan));
    }
    let least = least::find(&bare, &Goal::sole(), &found.plan, budget);
    let is_proven = least.is_proven(&Goal::sole());
    let point = least.point.ok_or_else(|| explain(space, is_proven, watcher))?;
    Ok((tight, point.plan))
}

/// The same, by a search that gives the same plan on any machine.
pub fn find_repeatably(
    space: &SearchSpace,
    watcher: &dyn Watcher,
) -> Result<(SearchSpace, Vec<u32>)> {
    find(space, Budget::counted(COUNTED_EFFORT, Deadline::watched_by(watcher)))
}

/// From `start` to the first plan within the limits, or the one that comes nearest.
pub fn repair(space: &SearchSpace, start: &[u32], budget: Budget) -> Ranked {
    Search::new(space, &|_| 0.0).down_to(0.0).run(start, budget)
}

/// The error for a space that is known to have no plan.
pub fn proven_infeasible(space: &SearchSpace, watcher: &dyn Watcher) -> Error {
    explain(space, true, watcher)
}
