//! From answers to fronts. Nothing here knows of places, users' functions or enumeration:
//! only cost vectors and comparisons come in.

pub mod beliefs;
mod contest;
pub mod every_problem;
pub mod model;
pub mod native;
mod nelder_mead;
#[cfg(feature = "highs")]
pub mod reference;
pub mod rows;
mod simplex;
pub mod slate;
pub mod slots;
mod spread;
pub mod tally;
mod witnesses;
pub mod workspace;

use serde::{Deserialize, Serialize};

use beliefs::{Beliefs, Fitter, Lesson};
use slate::Slate;
use slots::Slots;
use tally::Tally;

pub const MOST_OBJECTIVES: usize = 10;
/// ε counts as positive above this.
const COMPATIBLE: f64 = 1e-9;

/// A decision maker's reply to "which of these two plans do you prefer?".
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Answer {
    /// The first is better.
    A,
    /// The second is better.
    B,
    /// They are equally good.
    Same,
}

impl Answer {
    /// The answer of someone for whom the lower value is better.
    pub fn preferring_lower(a: f64, b: f64) -> Self {
        match a.partial_cmp(&b) {
            Some(std::cmp::Ordering::Less) => Self::A,
            Some(std::cmp::Ordering::Greater) => Self::B,
            _ => Self::Same,
        }
    }
}

/// Sorts a slate into fronts by potential optimality.
pub trait Ranker<const N: usize, const W: usize>: Fitter<N> {
    /// Called after each answer.
    fn absorb(&mut self, beliefs: &Beliefs<N>, lesson: &Lesson, slate: &Slate<N, W>);
    /// Called when the slate has newcomers.
    fn admit(&mut self, slate: &Slate<N, W>);
    /// Draws fronts until they hold `needed` slots.
    fn rank(
        &mut self,
        beliefs: &Beliefs<N>,
        slate: &Slate<N, W>,
        needed: usize,
        fronts: &mut Vec<Slots<W>>,
    );
    fn tally(&self) -> Tally;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Solver {
    /// Our simplex and Nelder-Mead, with every shortcut
    Native,
    /// The same without the heuristic shortcuts: a full Nelder-Mead for each open problem
    Thorough,
    /// The method as the paper writes it, on HiGHS and argmin (cargo feature `highs`)
    Highs,
}

impl Solver {
    pub fn is_built(self) -> bool {
        self != Self::Highs || cfg!(feature = "highs")
    }

    /// The solver must be built. `parallel` spreads one ranking over the thread pool.
    pub fn ranker<const N: usize, const W: usize>(
        self,
        slots: usize,
        parallel: bool,
    ) -> Box<dyn Ranker<N, W>> {
        assert!(self.is_built(), "this build has no {self:?} solver");
        #[cfg(feature = "highs")]
        if self == Self::Highs {
            return Box::new(every_problem::EveryProblem(reference::Reference::default()));
        }
        Box::new(native::Native::new(slots, self == Self::Native, parallel))
    }
}
