//! The plan of least weighted sum, with a bound that no plan is below: a branch and bound on linear
//! relaxations, which takes turns with local search.
//!
//! | Part | Job |
//! | --- | --- |
//! | `cell` | Splits the ranges of the terms that are not linear: `max`, `spacing` and `variance` |
//! | `formulation` | States the problem of one cell as sums that are convex in the sites' shares |
//! | `tangent` | Bounds what a point loses to the rivals, for both of the next |
//! | `volume`, `simplex` | Find multipliers for it: roughly at any size, and exactly |
//! | `certificate` | Turns any multipliers into a bound. Only it and they have to be right. |
//! | `tree` | Branches on sites |
//! | `attempt` | Takes one cell through those steps |
//! | `record` | The best plan and the best bound |
//! | `worker`, `outlook`, `guide` | When the search for plans has its turns, and where it looks |

mod attempt;
mod cell;
mod certificate;
mod domain;
mod formulation;
pub mod goal;
mod guide;
mod outlook;
mod record;
mod relaxation;
mod simplex;
mod tangent;
#[cfg(test)]
mod tests;
mod tree;
mod volume;
mod worker;

use super::effort::Budget;
use super::space::SearchSpace;
use crate::model::front::Point;
use attempt::Attempt;
use cell::Cell;
use formulation::{Formulation, Treatment, treatment};
use goal::Goal;
use record::Record;
use worker::Worker;

/// No bound of use costs less than this for each pair of a point and a site.
const LEAST_EFFORT_PER_PAIR: f64 = 10.0;
/// Of the budget, for the greatest spacing when there are other objectives.
const SPACING_SHARE: f64 = 0.15;

pub struct Least {
    /// `None` if no plan within the limits was found.
    pub point: Option<Point>,
    /// No plan within the limits has a lower value. It is infinite if there is none.
    pub bound: f64,
    /// Whether that comes from an enumeration.
    pub is_enumerated: bool,
}

impl Least {
    /// Infinite without a plan.
    pub fn value(&self, goal: &Goal) -> f64 {
        self.point.as_ref().map_or(f64::INFINITY, |point| goal.value(&point.costs))
    }

    /// That no plan is better; or that there is none.
    pub fn is_proven(&self, goal: &Goal) -> bool {
        self.bound == f64::INFINITY
            || self.point.is_some() && goal.is_proven(self.value(goal), self.bound)
    }

    /// Whether the goal asks for no more.
    pub fn is_enough(&self, goal: &Goal) -> bool {
        self.is_proven(goal) || goal.gap(self.value(goal), self.bound) <= goal.enough_gap
    }
}

/// It ends as soon as the goal's gap is reached.
/// With a counted budget it works on one thread, and can be repeated.
pub fn minimise(space: &SearchSpace, goal: &Goal, start: &[u32], budget: Budget) -> Least {
    let record = Record::new(space, goal, start, budget);
    // They are made on the thread pool, where a worker must not wait.
    space.instance.tiles();
    let mut workers = Worker::team(&record);
    worker::all_at_once(&mut workers, Worker::search_briefly);
    let pairs = space.instance.demand().count() * space.instance.free().len();
    let is_affordable = LEAST_EFFORT_PER_PAIR * pairs as f64 <= workers[0].effort_left();
    // A relaxation is steered by the value to beat, or else by a limit.
    let can_be_steered = record.cutoff().is_finite() || space.criteria.objectives().is_empty();
    if is_affordable && can_be_steered {
        close_cells(&record, whole_cell(space, goal, start, budget), &mut workers);
    }
    worker::all_at_once(&mut workers, Worker::search_to_the_end);
    record.least()
}

/// Whether the relaxations state every objective and limit, so that a proof need list no plans.
pub fn is_linear(space: &SearchSpace) -> bool {
    formulation::is_linear(&space.criteria)
}

/// A spacing's own bound may be well above what the sites can keep. Beside other objectives each cell
/// is dear, so a proof of the spacing alone narrows its interval first.
fn whole_cell(space: &SearchSpace, goal: &Goal, start: &[u32], budget: Budget) -> Cell {
    let mut cell = Cell::whole(space, goal);
    let objectives = space.criteria.objectives();
    for (index, objective) in objectives.iter().enumerate() {
        let is_spacing =
            treatment(&space.criteria, objective, objective.better) == Treatment::Separation;
        if is_spacing && objectives.len() > 1 && goal.coefficient(index) > 0.0 {
            let alone = space.restated(vec![objective.clone()], |_| false);
            let least = minimise(&alone, &Goal::sole(), start, budget.share(SPACING_SHARE));
            cell.raise_bottleneck(index, least.bound);
        }
    }
    cell
}

/// Takes the cell of the lowest bound, raises that, and splits it if it stays open.
fn close_cells(record: &Record, whole: Cell, workers: &mut [Worker]) {
    record.raise_bound(whole.bound());
    let mut cells = vec![whole];
    while !workers[0].is_over() {
        cells.sort_by(|a, b| b.bound().total_cmp(&a.bound()));
        let Some(lowest) = cells.pop() else { return record.raise_bound(f64::INFINITY) };
        record.raise_bound(lowest.bound());
        let Some(mut cell) = lowest.clipped(record.space, record.cutoff()) else { continue };
        let formulation = Formulation::new(record.space, record.goal, &cell);
        let elsewhere = cells.last().map_or(f64::INFINITY, Cell::bound);
        let outcome = Attempt::new(record, &formulation, &cell, elsewhere).run(workers);
        cell.raise_bound(outcome.bound);
        if outcome.bound.max(cell.bound()) >= record.cutoff() {
            continue;
        }
        record.raise_bound(cell.bound().min(elsewhere));
        if !cell.can_split(record.tolerance()) || outcome.is_final {
            return;
        }
        cells.extend(cell.halves(record.space, outcome.ran_out));
    }
}
