//! All plans within the limits, by branch and bound. Each function gives `None` if the deadline
//! comes first, and an empty front if there is no such plan.

use super::Value;
use super::explorer::{Bar, Explorer};
use super::space::SearchSpace;
use crate::base::progress::{Deadline, Progress};
use crate::location::exact::clusters::Tree;
use crate::location::exact::regions::Hopes;
use crate::model::front::Point;
use crate::model::incumbents::{Board, Incumbents};
use crate::model::{ParetoSet, WIDEST};

/// The exact extremes and Pareto front.
pub fn survey(space: &SearchSpace, deadline: Deadline) -> Option<ParetoSet> {
    explore(space, Hopes::ALL, None, deadline)
}

/// The front alone, which is quicker without the search for the worst plans.
pub fn front(space: &SearchSpace, deadline: Deadline) -> Option<Vec<Point>> {
    Some(explore(space, Hopes::FRONT, None, deadline)?.front)
}

/// Some plans whose value is below `bar`, the best of all among them.
pub fn below(space: &SearchSpace, value: Value, bar: f64, deadline: Deadline) -> Option<ParetoSet> {
    explore(space, Hopes::FRONT, Some(&Bar::new(value, bar, false)), deadline)
}

/// The front of the plans that have the `least` value of all.
pub fn ties(
    space: &SearchSpace,
    value: Value,
    least: f64,
    deadline: Deadline,
) -> Option<ParetoSet> {
    explore(space, Hopes::FRONT, Some(&Bar::new(value, least, true)), deadline)
}

fn explore(
    space: &SearchSpace,
    hopes: Hopes,
    bar: Option<&Bar>,
    deadline: Deadline,
) -> Option<ParetoSet> {
    deadline.watcher.report(Progress::Enumerating { p: space.sizes.most, share: 0.0 });
    let (tree, board) = (Tree::new(&space.instance, *space.choices.end()), Board::new());
    if hopes.worst {
        board.exchange(&mut huddles(space, &tree, deadline));
    }
    let explorer = || Explorer::new(space, &tree, bar, deadline);
    tree.share_out(space.choices.clone(), hopes, &board, deadline, explorer)
        .then(|| board.into_survey())
}

/// Neighbours in the tree make the worst plans, and so good first records.
fn huddles(space: &SearchSpace, tree: &Tree, deadline: Deadline) -> Incumbents<WIDEST> {
    let (mut found, mut assessor) = (Incumbents::default(), space.assessor());
    let sizes = [*space.choices.start(), *space.choices.end()].into_iter().filter(|&size| size > 0);
    for huddle in
        sizes.flat_map(|size| tree.order.windows(size)).take_while(|_| !deadline.has_passed())
    {
        let score = assessor.score(huddle);
        if score.violation == 0.0 {
            found.record(score.costs, || huddle.to_vec());
        }
    }
    found
}
