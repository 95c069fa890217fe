//! Exact results over all plans within the limits, by branch and bound.
//!
//! Each function gives `None` if the deadline comes first, and an empty front if there is no plan.

mod branch;
mod clusters;
pub mod listing;
mod regions;

use std::sync::atomic::{AtomicUsize, Ordering};

use super::instance::criteria::region::Cluster;
use super::space::{SearchSpace, Value};
use crate::base::progress::{Deadline, Progress};
use crate::model::front::Point;
use crate::model::incumbents::{Board, Incumbents};
use crate::model::{Costs, ParetoSet, WIDEST, resized};
use branch::{BranchAndBound, Cutoff, Sought};

/// Up to this many objectives the front is no wider, which halves the cost of its comparisons.
const NARROW: usize = 5;

/// The Pareto front, with each objective's best and worst.
pub fn pareto_set(space: &SearchSpace, deadline: Deadline) -> Option<ParetoSet> {
    enumerate(space, Sought::BOTH, None, deadline)
}

/// The front alone, which is quicker without the search for the worst plans.
pub fn front(space: &SearchSpace, deadline: Deadline) -> Option<Vec<Point>> {
    Some(enumerate(space, Sought::FRONT, None, deadline)?.front)
}

/// Some plans whose value is below `level`, the best of all among them.
pub fn below(
    space: &SearchSpace,
    value: Value,
    level: f64,
    deadline: Deadline,
) -> Option<ParetoSet> {
    enumerate(space, Sought::FRONT, Some(&Cutoff::new(value, level, false)), deadline)
}

/// The front of the plans that have the `least` value of all.
pub fn ties(
    space: &SearchSpace,
    value: Value,
    least: f64,
    deadline: Deadline,
) -> Option<ParetoSet> {
    enumerate(space, Sought::FRONT, Some(&Cutoff::new(value, least, true)), deadline)
}

fn enumerate(
    space: &SearchSpace,
    sought: Sought,
    cutoff: Option<&Cutoff>,
    deadline: Deadline,
) -> Option<ParetoSet> {
    deadline.watcher.report(Progress::Enumerating { p: space.sizes.most, share: 0.0 });
    let is_forced = space.plan_count() == 1.0;
    let deadline = if is_forced { Deadline::NONE } else { deadline };
    let found = if space.most() < 2 || is_forced {
        let keeps = |costs: &Costs| cutoff.is_none_or(|cutoff| cutoff.admits(costs));
        listing::pareto_set(space, &keeps, deadline)
    } else if space.criteria.objectives().len() <= NARROW {
        branch_and_bound::<NARROW>(space, sought, cutoff, deadline)
    } else {
        branch_and_bound::<WIDEST>(space, sought, cutoff, deadline)
    };
    (!deadline.has_passed()).then_some(found)
}

/// Each thread takes the next region until all are done, and trades what it has found between them.
fn branch_and_bound<const N: usize>(
    space: &SearchSpace,
    sought: Sought,
    cutoff: Option<&Cutoff>,
    deadline: Deadline,
) -> ParetoSet {
    let root = clusters::tree(&space.instance, space.most());
    let board = Board::<N>::new();
    if sought.worst {
        board.exchange(&mut huddled_plans(space, &root, deadline));
    }
    let tasks = regions::tasks(space, &root);
    let next_task = AtomicUsize::new(0);
    rayon::broadcast(|_| {
        let mut worker = BranchAndBound::new(space, cutoff, deadline);
        loop {
            board.exchange(&mut worker.incumbents);
            let task = next_task.fetch_add(1, Ordering::Relaxed);
            if task >= tasks.len() || deadline.has_passed() {
                break;
            }
            let share = task as f64 / tasks.len() as f64;
            deadline.watcher.update(Progress::Enumerating { p: space.sizes.most, share });
            worker.explore(&tasks[task], sought);
        }
    });
    board.into_pareto_set().widened()
}

/// Neighbours in the tree make the worst plans, and so good first records.
fn huddled_plans<const N: usize>(
    space: &SearchSpace,
    root: &Cluster,
    deadline: Deadline,
) -> Incumbents<N> {
    let mut found = Incumbents::default();
    let mut evaluator = space.evaluator();
    let order = clusters::leaves(root);
    for size in [space.fewest().max(1), space.most()] {
        for plan in order.windows(size).take_while(|_| !deadline.has_passed()) {
            let score = evaluator.score(plan);
            if score.is_feasible() {
                found.record(resized(&score.costs), || plan.to_vec());
            }
        }
    }
    found
}
