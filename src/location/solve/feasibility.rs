//! A first plan within the limits.

use super::diagnosis::{BRIEF_EFFORT, explain, plan_with_room};
use super::least;
use crate::base::progress::{Deadline, Watcher};
use crate::base::random::Random;
use crate::error::Error;
use crate::location::effort::Budget;
use crate::location::proof::goal::Goal;
use crate::location::search::iterated::Search;
use crate::location::search::rank::Ranked;
use crate::location::space::SearchSpace;

/// The effort of a repeatable search for that plan.
const COUNTED_EFFORT: f64 = 4e9;

/// No plan within the limits was found.
#[derive(Debug)]
pub struct NoPlan {
    pub is_proven: bool,
}

impl NoPlan {
    /// Finding the cause takes searches of its own.
    pub fn explained(self, space: &SearchSpace, watcher: &dyn Watcher) -> Error {
        explain(space, self.is_proven, watcher)
    }
}

/// The space without the sizes that cannot fit, and a plan of it within the limits. The search
/// starts from `near` if there is one: a plan of any size.
pub fn find(
    space: &SearchSpace,
    near: Option<&[u32]>,
    budget: Budget,
) -> Result<(SearchSpace, Vec<u32>), NoPlan> {
    let watcher = budget.deadline.watcher;
    let tight = space.tightened().ok_or(NoPlan { is_proven: true })?;
    let mut random = Random::new(&[budget.seed]);
    let start = near.map(|plan| resized(&tight, plan, &mut random));
    let start = start.filter(|plan| tight.instance.has_room(plan));
    let start = start.unwrap_or_else(|| plan_with_room(&tight, &mut random));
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
    let point = least.point.ok_or(NoPlan { is_proven })?;
    Ok((tight, point.plan))
}

/// With sites dropped or added at random: a descent soon moves those that are ill placed.
fn resized(space: &SearchSpace, plan: &[u32], random: &mut Random) -> Vec<u32> {
    let mut plan = plan.to_vec();
    while plan.len() > space.most() {
        plan.swap_remove(random.below(plan.len()));
    }
    while plan.len() < space.fewest() {
        plan.push(space.instance.random_site_outside(&plan, random));
    }
    plan.sort_unstable();
    plan
}

/// A plan within the limits, by a search that gives the same plan on any machine.
pub fn find_repeatably(
    space: &SearchSpace,
    watcher: &dyn Watcher,
) -> Result<(SearchSpace, Vec<u32>), Error> {
    let budget = Budget::counted(COUNTED_EFFORT, Deadline::watched_by(watcher));
    find(space, None, budget).map_err(|lack| lack.explained(space, watcher))
}

/// From `start` to the first plan within the limits, or the one that comes nearest.
pub fn repair(space: &SearchSpace, start: &[u32], budget: Budget) -> Ranked {
    Search::new(space, &|_| 0.0).down_to(0.0).run(start, budget)
}

/// The error for a space that is known to have no plan.
pub fn proven_infeasible(space: &SearchSpace, watcher: &dyn Watcher) -> Error {
    explain(space, true, watcher)
}
