//! The best plan and the best bound, which all threads share.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Least;
use super::formulation::is_linear;
use super::formulation::rounding::Grid;
use super::goal::Goal;
use super::guide::Guide;
use super::outlook::{Favourite, Outlook};
use crate::base::progress::Progress;
use crate::location::effort::Budget;
use crate::location::objectives::evaluator::Evaluator;
use crate::location::search::rank::{Ranked, Ranking};
use crate::location::space::SearchSpace;
use crate::model::Costs;

/// With a gap below this, no search could find a plan that is notably better.
const SMALL_GAP: f64 = 1e-4;
/// With a gap above this, what a relaxation leaves out may well decide the best plan.
const WIDE_GAP: f64 = 0.02;

struct State {
    /// Outside the limits, until a plan within them is found.
    best: Ranked,
    bound: f64,
    guide: Option<Arc<Guide>>,
    outlook: Outlook,
    /// The value when the outlook last heard of it.
    noted_value: f64,
}

pub struct Record<'a> {
    pub space: &'a SearchSpace,
    pub goal: &'a Goal,
    pub budget: Budget<'a>,
    pub grid: Grid,
    is_linear: bool,
    state: Mutex<State>,
    /// The bits of the best plan's value; infinite while it is outside the limits.
    value: AtomicU64,
    pub is_done: AtomicBool,
}

impl<'a> Record<'a> {
    pub fn new(space: &'a SearchSpace, goal: &'a Goal, start: &[u32], budget: Budget<'a>) -> Self {
        let state = State {
            best: ranked(space, goal, start.into()),
            bound: space.floor(|costs| goal.value(costs)),
            guide: None,
            outlook: Outlook::default(),
            noted_value: f64::INFINITY,
        };
        let record = Self {
            space,
            goal,
            budget,
            grid: Grid::of_values(space, goal),
            is_linear: is_linear(&space.criteria),
            state: Mutex::new(state),
            value: AtomicU64::new(f64::INFINITY.to_bits()),
            is_done: AtomicBool::new(false),
        };
        record.take_stock(&record.state());
        record
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn value(&self) -> f64 {
        f64::from_bits(self.value.load(Ordering::Relaxed))
    }

    pub fn best(&self) -> Ranked {
        self.state().best.clone()
    }

    pub fn bound(&self) -> f64 {
        self.state().bound
    }

    pub fn tolerance(&self) -> f64 {
        if self.value().is_finite() { self.goal.tolerance(self.value()) } else { 0.0 }
    }

    /// Plans with a bound of this or more need no further look. It never rises.
    pub fn cutoff(&self) -> f64 {
        self.grid.cutoff_for(self.value() - self.tolerance())
    }

    /// A bound of this or more on all plans ends the work.
    pub fn enough(&self) -> f64 {
        let value = self.value();
        let allowance = if value.is_finite() { self.goal.allowance(value) } else { 0.0 };
        self.grid.cutoff_for(value - allowance)
    }

    /// Any plan of the space's sizes, in any order, within the limits or not.
    pub fn offer_plan(&self, plan: Vec<u32>) {
        self.offer(ranked(self.space, self.goal, plan));
    }

    pub fn offer(&self, found: Ranked) {
        let mut state = self.state();
        if found.rank < state.best.rank {
            state.best = found;
            self.take_stock(&state);
        }
    }

    /// `bound` holds for all plans but those that a cutoff has ruled out.
    pub fn raise_bound(&self, bound: f64) {
        let mut state = self.state();
        let bound = bound.min(self.cutoff());
        if bound > state.bound {
            state.bound = bound;
            self.take_stock(&state);
        }
    }

    fn take_stock(&self, state: &State) {
        if state.best.is_feasible() {
            self.value.store(state.best.rank.value.to_bits(), Ordering::Relaxed);
        }
        self.is_done.fetch_or(state.bound >= self.enough(), Ordering::Relaxed);
        if self.goal.is_shown && state.best.is_feasible() {
            let progress = self.progress(self.value(), self.stated_bound(state));
            self.budget.deadline.watcher.update(progress);
        }
    }

    fn stated_bound(&self, state: &State) -> f64 {
        self.grid.rounded_up(state.bound).min(self.value())
    }

    fn progress(&self, value: f64, bound: f64) -> Progress {
        let gap = self.goal.gap(value, bound);
        let [value, bound] = [value, bound].map(|own| match self.space.criteria.objectives() {
            [only] => only.better.cost(own / self.goal.coefficient(0)),
            _ => own,
        });
        Progress::Bounding { value, bound, gap }
    }

    /// `None` while the relaxation is too far from the problem to be followed.
    pub fn guide(&self) -> Option<Arc<Guide>> {
        let state = self.state();
        let is_near = self.value() - state.bound <= WIDE_GAP * self.goal.unit_at(self.value());
        state.guide.clone().filter(|_| self.is_linear || is_near)
    }

    /// An average of many solutions has a wider core than one vertex, and leads to better plans.
    pub fn set_guide(&self, guide: Guide) {
        let mut state = self.state();
        if guide.is_average || state.guide.as_ref().is_none_or(|own| !own.is_average) {
            state.guide = Some(Arc::new(guide));
        }
    }

    /// `estimate` is about the bound that the proof has reached.
    pub fn note_progress(&self, spent_share: f64, estimate: f64) {
        let mut state = self.state();
        let gap = self.cutoff() - estimate.max(state.bound);
        state.outlook.note(spent_share, gap);
        if std::mem::replace(&mut state.noted_value, self.value()) > self.value() {
            state.outlook.note_better_plan(spent_share);
        }
    }

    pub fn note_start_of_tree(&self) {
        self.state().outlook.forget_pace();
    }

    /// Only the proof of a linear problem is likely to close against its pace.
    pub fn favourite(&self, spent_share: f64, has_searched_well: bool) -> Favourite {
        let state = self.state();
        let value = self.value();
        let is_near = value.is_finite() && value - state.bound <= SMALL_GAP * value.abs();
        if is_near {
            Favourite::Proof
        } else {
            state.outlook.favourite(spent_share, self.is_linear && has_searched_well)
        }
    }

    pub fn least(&self) -> Least {
        let state = self.state();
        let point = state.best.is_feasible().then(|| state.best.clone().into_point());
        Least { point, bound: self.stated_bound(&state), is_enumerated: false }
    }
}

fn ranked(space: &SearchSpace, goal: &Goal, mut plan: Vec<u32>) -> Ranked {
    plan.sort_unstable();
    let score = Evaluator::new(&space.instance, &space.search_criteria).score(&plan);
    let value = |costs: &Costs| goal.value(costs);
    let rank = Ranking::by_value(&space.criteria, &value).of(&score);
    Ranked { plan, costs: score.costs, rank }
}
