//! What the evaluator's rounding takes from a bound, and what whole numbers give to it.

use wide::f32x16;

use crate::location::instance::criteria::catalogue::{Dimension, Form};
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::statistic::Statistic;
use crate::location::proof::goal::Goal;
use crate::location::space::SearchSpace;
use crate::model::End;

/// The share of a sum of distances that a bound gives up. In a value it covers the rounding of
/// distances and weights to `f32`, and the usual error of their sum. In a limit it covers the worst
/// error, since the evaluator alone says which plans are within it.
pub const OF_VALUES: f64 = 3e-7;
pub const OF_LIMITS: f64 = 5e-6;
/// A variance is a difference, which may have cancelled four of its bits.
pub const OF_VARIANCE: f64 = 2e-5;
/// The most terms that the evaluator adds up in `f32`, and the whole numbers that it then holds.
const MOST_TERMS: f64 = 64.0;
const MOST_EXACT: f64 = (1 << 24) as f64;
/// Relative room for the rounding of a grid's own arithmetic.
const GRID_SLACK: f64 = 1e-12;

/// Values that are `offset` plus a multiple of `step`; or any values, if `step` is 0.
#[derive(Clone, Copy)]
pub struct Grid {
    offset: f64,
    pub step: f64,
}

impl Grid {
    const DENSE: Self = Self { offset: 0.0, step: 0.0 };

    pub fn of_amounts(space: &SearchSpace, objective: &Objective) -> Self {
        Self { offset: 0.0, step: step_of(space, objective).unwrap_or(0.0) }
    }

    pub fn of_values(space: &SearchSpace, goal: &Goal) -> Self {
        let mut steps = Vec::new();
        for (index, objective) in space.criteria.objectives().iter().enumerate() {
            match step_of(space, objective) {
                _ if goal.coefficient(index) == 0.0 => {}
                Some(step) => steps.push(step * goal.coefficient(index)),
                None => return Self::DENSE,
            }
        }
        let step = steps.iter().copied().fold(f64::INFINITY, f64::min);
        let is_multiple =
            |own: &f64| (own / step - (own / step).round()).abs() <= 1e-15 * own / step;
        if step.is_normal() && steps.iter().all(is_multiple) {
            Self { offset: goal.offset(), step }
        } else {
            Self::DENSE
        }
    }

    fn slack(self, value: f64) -> f64 {
        GRID_SLACK * (value.abs() + self.offset.abs() + self.step)
    }

    fn is_of_use_at(self, value: f64) -> bool {
        self.step > 8.0 * self.slack(value)
    }

    /// The least value that is not below the bound.
    pub fn rounded_up(self, bound: f64) -> f64 {
        if !self.is_of_use_at(bound) {
            return bound;
        }
        let steps = ((bound - self.slack(bound) - self.offset) / self.step).ceil();
        self.offset + steps * self.step
    }

    /// A low bound that is still rounded up to `level` or more.
    pub fn cutoff_for(self, level: f64) -> f64 {
        if !self.is_of_use_at(level) {
            return level;
        }
        self.rounded_up(level) - self.step + 4.0 * self.slack(level)
    }
}

/// What the exact amount is multiplied by, so that its cost at this end is not above the evaluator's.
/// `loss` is the share that it gives up if the evaluator rounds by more than a double does.
pub fn share_kept(space: &SearchSpace, objective: &Objective, end: End, loss: f64) -> f64 {
    let definition = objective.term.definition;
    let is_rounded = match definition.statistic() {
        Some(Statistic::Mean | Statistic::Total) => step_of(space, objective).is_none(),
        _ => definition.dimension == Dimension::ExpectedPeople,
    };
    if is_rounded { 1.0 - end.cost(loss) } else { 1.0 }
}

/// A number of which every plan's amount is a multiple, where the evaluator finds it exactly.
fn step_of(space: &SearchSpace, objective: &Objective) -> Option<f64> {
    let definition = objective.term.definition;
    let masses = &objective.inputs.masses;
    if let Form::SiteSum = definition.form {
        let amounts = &objective.inputs.site_amounts;
        return Some(amounts.scale.amount(common_divisor(amounts.units.iter().copied())));
    }
    if space.criteria.needs_assignment() {
        return None;
    }
    let people =
        masses.fractional.is_none().then(|| masses.counts.iter().map(|&count| count as i64));
    let weights = if masses.is_weighted { people.clone()?.max()? as f64 } else { 1.0 };
    let has_exact_sums = || {
        let greatest = MOST_TERMS * weights * f64::from(space.instance.longest_distance());
        greatest <= MOST_EXACT && has_whole_distances(space)
    };
    match definition.statistic() {
        _ if definition.dimension == Dimension::People => Some(common_divisor(people?) as f64),
        Some(Statistic::Longest) => has_whole_distances(space).then_some(1.0),
        Some(Statistic::Total) => has_exact_sums().then_some(1.0),
        Some(Statistic::Mean) if masses.is_weighted => {
            has_exact_sums().then(|| masses.total_people.recip())
        }
        Some(Statistic::Mean) => has_exact_sums().then(|| masses.total_weight.recip()),
        _ => None,
    }
}

fn has_whole_distances(space: &SearchSpace) -> bool {
    let distances = space.instance.distances();
    let is_whole = |lengths: &f32x16| lengths.simd_eq(lengths.floor()).all();
    (0..distances.sites() as u32).all(|site| distances.column(site).iter().all(is_whole))
}

/// The greatest; 1 if all are 0.
fn common_divisor(numbers: impl Iterator<Item = i64>) -> i64 {
    let mut divisor = 0;
    for mut number in numbers {
        while number != 0 {
            (divisor, number) = (number, divisor % number);
        }
    }
    divisor.max(1)
}
