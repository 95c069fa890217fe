//! What is stored of a run.

use serde::{Deserialize, Serialize};

use super::design::Cell;
use crate::model::algorithm::Algorithm;
use crate::preference::tally::Tally;

/// The revision of the method. It rises with every change that makes a seed give another run: a
/// new heuristic, or a new order of sums. docs/sweeps.md says what each changed.
pub const REVISION: u32 = 7;

/// A run's gap to the optimum after so many generations and questions.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Checkpoint(pub usize, pub usize, pub f32);

/// A finished run, as the journal stores it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    #[serde(flatten)]
    pub(crate) cell: Cell,
    /// Its number in its cell, from 1.
    pub run: usize,
    /// Whether it reached the user's optimum, or the best known value.
    pub success: bool,
    /// The generations run.
    pub generations: usize,
    /// The questions asked.
    pub questions: usize,
    /// Its own time, with its share of a batch that it shared, and without enumeration.
    pub seconds: f64,
    /// The best relative solution distance: the gap from its best value to the optimum, as a share
    /// of the optimum.
    pub brsd: f64,
    /// The user's true value of its best plan.
    pub best_value: f64,
    /// That plan's sites, or other parts.
    pub best_sites: Vec<String>,
    /// The generation in which the model became the Choquet integral.
    pub choquet_from: Option<usize>,
    /// The number of answers that were dropped.
    pub dropped: usize,
    /// The chance that `guided` gave its recommendation.
    pub confidence: Option<f64>,
    /// The revision of the method that ran. A seed gives the same run within one revision.
    #[serde(default = "first_revision")]
    pub revision: u32,
    pub(crate) tally: Tally,
    /// Empty before revision 3.
    #[serde(default)]
    pub(crate) gaps: Vec<Checkpoint>,
}

/// That of the runs that were stored without one.
fn first_revision() -> u32 {
    1
}

impl Record {
    /// The sites in a plan; 0 for a testbed.
    pub fn p(&self) -> usize {
        self.cell.p
    }

    /// The simulated user's name.
    pub fn user(&self) -> &str {
        &self.cell.user
    }

    /// The algorithm that ran.
    pub fn algorithm(&self) -> Algorithm {
        self.cell.algorithm
    }

    /// Whether two records tell of the same result, times aside.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        *self == Self { seconds: self.seconds, tally: self.tally, ..other.clone() }
    }
}
