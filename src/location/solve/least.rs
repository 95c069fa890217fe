//! The plan of least value: proven where the time allows, and else the best found.

use crate::location::effort::Budget;
use crate::location::search::iterated::Search;
use crate::location::search::rank::Ranked;
use crate::location::space::{SearchSpace, Value};
use crate::location::{exact, search};
use crate::model::front::Point;

/// The share of the time that a proof may take before the search steps in.
pub const PROOF_SHARE: f64 = 0.6;
/// A cutoff prunes this many times more than a front does.
const CUTOFF_GAIN: f64 = 4.0;
/// The first cutoff comes from a brief search: with this share of the proof's effort, no less than
/// that of a few descents on a small instance, and no more than this share of the time.
const BRIEF_SHARE: f64 = 0.03;
const LEAST_BRIEF_EFFORT: f64 = 1e6;
const BRIEF_TIME_SHARE: f64 = 0.1;

pub struct Least {
    /// `None` if no plan within the limits was found.
    pub point: Option<Point>,
    /// That there is none better; or none at all.
    pub is_proven: bool,
}

fn if_feasible(found: Ranked) -> Option<Point> {
    found.is_feasible().then(|| found.into_point())
}

pub fn find(space: &SearchSpace, value: Value, start: &[u32], budget: Budget) -> Least {
    let floor = space.floor(value);
    if floor == f64::INFINITY {
        return Least { point: None, is_proven: true };
    }
    let search = Search::new(space, value).down_to(floor);
    let proof_effort = |space: &SearchSpace| space.enumeration_effort() / CUTOFF_GAIN;
    let mut start = start.to_vec();
    // A good plan may rule out so many sizes of a range that the others can be enumerated.
    if space.has_range() || proof_effort(space) <= budget.effort_left() {
        let effort = (BRIEF_SHARE * proof_effort(space)).max(LEAST_BRIEF_EFFORT);
        let found = search.run(&start, Budget { effort, ..budget.share(BRIEF_TIME_SHARE) });
        let level = if found.is_feasible() { found.rank.value } else { f64::INFINITY };
        let Some(rivals) = space.where_promising(|best_case| value(best_case) < level) else {
            return Least { point: if_feasible(found), is_proven: true };
        };
        if proof_effort(&rivals) <= budget.effort_left()
            && let Some(better) =
                exact::below(&rivals, value, level, budget.deadline.share(PROOF_SHARE))
        {
            let best = (!better.front.is_empty()).then(|| better.optimum(value).1.clone());
            return Least { point: best.or(if_feasible(found)), is_proven: true };
        }
        start = found.plan;
    }
    let found = search::minimise(search, &start, budget);
    Least { is_proven: found.rank.reaches(floor), point: if_feasible(found) }
}
