//! What the algorithms need to know of a problem.

use std::hash::Hash;

use super::End;
use crate::base::random::Random;

/// Which way an objective is better, and a value that no plan can pass.
///
/// The preference models work on the distance from that value, which is never negative.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Goal {
    /// Less is better, and no plan has less than this.
    MinimiseToward(f64),
    /// More is better, and no plan has more than this.
    MaximiseToward(f64),
}

impl Goal {
    pub(crate) fn better(self) -> End {
        match self {
            Self::MinimiseToward(_) => End::Low,
            Self::MaximiseToward(_) => End::High,
        }
    }

    /// How far the objective is from the value that no plan passes.
    #[inline]
    pub(crate) fn shortfall(self, objective: f64) -> f64 {
        match self {
            Self::MinimiseToward(floor) => objective - floor,
            Self::MaximiseToward(ceiling) => ceiling - objective,
        }
    }
}

/// A combinatorial problem with `N` objectives, from 2 to 10.
pub trait Problem<const N: usize> {
    /// A solution. A population never holds two equal plans.
    type Plan: Clone + Eq + Hash;

    /// The goal of each objective.
    fn goals(&self) -> [Goal; N];

    /// A plan for the first population.
    fn random_plan(&mut self, random: &mut Random) -> Self::Plan;

    /// Crossover and mutation. `children` holds two spent plans to overwrite, so that their
    /// memory can be used again.
    fn vary(
        &mut self,
        parents: [&Self::Plan; 2],
        children: &mut [Self::Plan; 2],
        random: &mut Random,
    );

    /// The plan's objectives, which must be finite.
    fn evaluate(&mut self, plan: &Self::Plan) -> [f64; N];

    /// The objectives of two children of the same parents. Override it to share work.
    fn evaluate_siblings(&mut self, plans: [&Self::Plan; 2]) -> [[f64; N]; 2] {
        plans.map(|plan| self.evaluate(plan))
    }

    /// A local search of the problem's own, for [`run_guided`](crate::run_guided): the plans that it
    /// meets on its way from `start` to a low `value`. Without one, plans are bred by `vary`.
    fn descend_from(
        &mut self,
        _start: &Self::Plan,
        _value: &dyn Fn(&[f64; N]) -> f64,
        _random: &mut Random,
    ) -> Option<Vec<Self::Plan>> {
        None
    }

    /// The names of a plan's parts, such as its sites or items, for the records of a sweep.
    fn parts_of(&self, _plan: &Self::Plan) -> Vec<String> {
        Vec::new()
    }
}

/// A plan with its objectives.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution<Plan, const N: usize> {
    /// The plan.
    pub plan: Plan,
    /// What [`Problem::evaluate`] gave for it.
    pub objectives: [f64; N],
}
