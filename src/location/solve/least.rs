//! The plan of least value, by bounds or by enumeration, whichever the effort allows.

use crate::location::effort::Budget;
use crate::location::exact;
use crate::location::proof::goal::Goal;
use crate::location::proof::{self, Least};
use crate::location::space::SearchSpace;
use crate::model::Costs;
use crate::model::front::Point;

/// The share of the time that an enumeration may take before the search steps in.
const ENUMERATION_SHARE: f64 = 0.6;
/// A cutoff prunes this many times more than a front does.
const CUTOFF_GAIN: f64 = 4.0;
/// Bounds are tried before an enumeration, and else give it a cutoff. They get this share of its
/// effort if they state the whole problem, and the second if not; and no more than the third of the time.
const LINEAR_SHARE: f64 = 0.5;
const NONLINEAR_SHARE: f64 = 0.05;
const FIRST_TIME_SHARE: f64 = 0.2;
/// An enumeration of less effort, a millisecond's, is not worth trying to spare.
const SLIGHT_EFFORT: f64 = 1e6;

fn effort_of(space: &SearchSpace) -> f64 {
    space.enumeration_effort() / CUTOFF_GAIN
}

pub fn can_enumerate(space: &SearchSpace, budget: Budget) -> bool {
    effort_of(space) <= budget.effort_left()
}

pub fn find(space: &SearchSpace, goal: &Goal, start: &[u32], budget: Budget) -> Least {
    let value = |costs: &Costs| goal.value(costs);
    let is_linear = proof::is_linear(space);
    // A good plan may rule out so many sizes of a range that the others can be enumerated.
    let may_enumerate = can_enumerate(space, budget) || space.has_range() && !is_linear;
    if !may_enumerate {
        return proof::minimise(space, goal, start, budget);
    }

    let share = if is_linear { LINEAR_SHARE } else { NONLINEAR_SHARE };
    let effort = if effort_of(space) < SLIGHT_EFFORT { 0.0 } else { share * effort_of(space) };
    let first = budget.share(FIRST_TIME_SHARE);
    let first = Budget { effort: first.effort.min(effort / budget.walks as f64), ..first };
    let known = proof::minimise(space, goal, start, first);
    if known.is_enough(goal) {
        return known;
    }
    let level = known.value(goal);
    let Some(rivals) = space.where_promising(|best_case| value(best_case) < level) else {
        return Least { bound: level, ..known };
    };
    if can_enumerate(&rivals, budget)
        && let Some(better) =
            exact::below(&rivals, &value, level, budget.deadline.share(ENUMERATION_SHARE))
    {
        let best = (!better.front.is_empty()).then(|| better.optimum(value).1.clone());
        return enumerated(best.or(known.point), goal);
    }
    let rest = Budget { effort: budget.effort * (1.0 - FIRST_TIME_SHARE), ..budget };
    let start = known.point.as_ref().map_or(start, |point| &point.plan);
    let found = proof::minimise(space, goal, start, rest);
    Least { bound: found.bound.max(known.bound).min(found.value(goal)), ..found }
}

/// For the best of all plans.
pub fn enumerated(point: Option<Point>, goal: &Goal) -> Least {
    let least = Least { point, bound: f64::NEG_INFINITY, is_enumerated: true };
    Least { bound: least.value(goal), ..least }
}
