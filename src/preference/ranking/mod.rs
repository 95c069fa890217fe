//! Sorting a pool into fronts by potential optimality.

mod checker;
#[cfg(any(test, feature = "highs"))]
pub mod every_problem;
mod function_block;
mod layer;
mod native;
mod optimality;
mod proofs;
mod refusals;
mod witnesses;

use serde::{Deserialize, Serialize};

use super::answers::{Fitter, ModelUpdate, Preferences};
use super::lp::batch::Searches;
use super::model::ValueFunction;
use super::plan_set::PlanSet;
use super::pool::Pool;
use super::tally::Tally;
use crate::base::crew::Crew;

/// Sorts a pool into fronts by potential optimality.
pub trait Ranker<const N: usize, const W: usize>: Fitter<N> + Send {
    /// Called after each answer.
    fn absorb(&mut self, preferences: &Preferences<N>, update: &ModelUpdate, pool: &Pool<N, W>);
    /// Called when the pool has newcomers.
    fn admit(&mut self, pool: &Pool<N, W>);
    /// Draws fronts until they hold `needed` slots.
    fn rank(
        &mut self,
        preferences: &Preferences<N>,
        pool: &Pool<N, W>,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
    );
    /// The same, but it stops to hand out its Choquet searches. When they have ended, and are back
    /// where they were, the same call goes on.
    fn rank_until_searches(
        &mut self,
        preferences: &Preferences<N>,
        pool: &Pool<N, W>,
        needed: usize,
        fronts: &mut Vec<PlanSet<W>>,
    ) -> Option<&mut Searches<N>> {
        self.rank(preferences, pool, needed, fronts);
        None
    }
    /// Functions that agree with the answers, and under which some plan has won; if it keeps any.
    fn witnesses(&self) -> Vec<ValueFunction<N>> {
        Vec::new()
    }
    /// The threads that it works with, which the pool may use too.
    fn crew(&self) -> Crew {
        Crew::ALONE
    }
    fn tally(&self) -> Tally;
}

/// How NEMO-II-Ch solves its problems.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Solver {
    /// Our simplex and Nelder-Mead, with every shortcut
    Native,
    /// The same without the heuristic shortcuts: a full Nelder-Mead for each open problem
    Thorough,
    /// The method as the paper writes it, on HiGHS and argmin (cargo feature `highs`)
    Highs,
}

impl Solver {
    /// Whether this build has it.
    pub fn is_built(self) -> bool {
        self != Self::Highs || cfg!(feature = "highs")
    }

    /// The solver must be built. `parallel` spreads one ranking over the thread pool.
    pub(crate) fn ranker<const N: usize, const W: usize>(
        self,
        slots: usize,
        parallel: bool,
    ) -> Box<dyn Ranker<N, W>> {
        assert!(self.is_built(), "this build has no {self:?} solver");
        #[cfg(feature = "highs")]
        if self == Self::Highs {
            return Box::new(every_problem::EveryProblem(
                super::lp::reference::Reference::default(),
            ));
        }
        Box::new(native::Native::new(slots, self == Self::Native, parallel))
    }
}
