//! One search's Choquet LPs, solved in `f32` by adding violated rows to an active set.
//!
//! The LPs of a search differ in their scaling weights alone, and the same few rows decide them all.
//! Leaving rows out can only raise ε, so a solve of the active set gives an upper bound. If its mix
//! violates no other row, that is the optimum; or else the worst of those come in, and it goes on.
//! The caller makes each solve, which lets many searches share a tableau.

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use super::active_set::ActiveSet;
use super::mix::Mix;
use super::rows_f32::{PairsF32, RowBlock};
use super::simplex::{self, Status};
use super::subproblem::{Ending, SHIFT, Solution, Subproblem};
use super::vector::{Keyed, most_negative};
use crate::base::lanes::{LANES, lanes_from};
use crate::preference::model::{LogWeights, ValueFunction, for_each_pair};

/// Far more solves than an LP that does not cycle needs.
const MOST_SOLVES: usize = 20;
/// The rows that come in at once. More would push out some that still matter.
const ROWS_PER_PRICING: usize = 4;
/// No row of a function on the scale of ε has this margin.
const UNREACHED_MARGIN: f32 = 16.0;

/// When an LP may stop short of the optimum.
#[derive(Clone, Copy, Default)]
pub struct Cutoffs {
    /// It stops as soon as ε cannot exceed this.
    pub floor: f64,
    /// An ε of at most this is not checked against the rows outside the active set, and so may be
    /// too high.
    pub unchecked: f64,
}

/// What came of checking every row against a mix.
enum Pricing {
    Feasible,
    RowsAdded,
    /// A row is violated, and every active one is tight.
    NoRoom,
}

/// Its rows are numbered through the rivals' blocks, and on through the answers'.
pub struct ActiveSetLp<const N: usize> {
    pub active_set: ActiveSet<N>,
    rivals: PairsF32<N>,
    /// For each rival: the highest ε that it held down before it last left the active set.
    held_at: Vec<f32>,
    mix: Mix<N>,
    cutoffs: Cutoffs,
    /// Those of the present LP.
    solves: usize,
}

impl<const N: usize> Default for ActiveSetLp<N> {
    fn default() -> Self {
        Self {
            active_set: ActiveSet::EMPTY,
            rivals: PairsF32::default(),
            held_at: Vec::new(),
            mix: Mix::empty(),
            cutoffs: Cutoffs::default(),
            solves: 0,
        }
    }
}

impl<const N: usize> ActiveSetLp<N> {
    /// Starts a search, with the rows that have the least margins under `guess`. Nothing is kept of
    /// the last search, so no result depends on which came before.
    pub fn begin(
        &mut self,
        answers: &PairsF32<N>,
        plan: &[f64; N],
        rivals: &[[f64; N]],
        guess: &ValueFunction<N>,
    ) {
        self.rivals.set_rivals(plan, rivals);
        self.held_at.clear();
        self.held_at.resize(rivals.len(), f32::NEG_INFINITY);
        self.active_set = ActiveSet::EMPTY;
        self.mix.set_function(guess);
        // Asking for a margin that none has makes every row count as violated.
        let slack = |margins, shares: f32x16| {
            margins - (shares.simd_gt(f32x16::ZERO) & f32x16::splat(UNREACHED_MARGIN))
        };
        self.add_violated_rows(answers, slack, Subproblem::<N>::ROWS);
        self.active_set.weigh_rows_alike();
    }

    /// Starts the LP of the greatest ε at these scaling weights.
    #[inline]
    pub fn aim(&mut self, logs: &LogWeights<N>, cutoffs: Cutoffs) {
        let problem = &mut self.active_set.problem;
        problem.logs = logs.map(|log| log as f32);
        // Σy = 1 / (ε + SHIFT), so a floor under ε is a ceiling over Σy.
        problem.ceiling = (cutoffs.floor as f32 + SHIFT).max(0.0).recip();
        self.cutoffs = cutoffs;
        self.solves = 0;
    }

    /// Takes the solution of the active set's problem. `None` if that has changed, and is to be
    /// solved again.
    #[inline]
    pub fn take(&mut self, solution: &Solution<N>, answers: &PairsF32<N>) -> Option<Status> {
        self.active_set.take(solution);
        self.solves += 1;
        let bound = f64::from(solution.total).recip() - simplex::SHIFT;
        Some(match solution.ending {
            _ if bound.is_nan() => Status::NumericalTrouble,
            Ending::Optimal if bound <= self.cutoffs.unchecked => Status::Optimal(bound),
            Ending::Optimal => match self.price(solution, answers) {
                Pricing::Feasible => Status::Optimal(bound),
                Pricing::RowsAdded if self.solves < MOST_SOLVES => return None,
                Pricing::RowsAdded | Pricing::NoRoom => Status::NumericalTrouble,
            },
            Ending::CutOff => Status::AtMost(bound.min(self.cutoffs.floor)),
            Ending::Infeasible => Status::AtMost(-simplex::SHIFT),
            Ending::Stalled => Status::NumericalTrouble,
        })
    }

    #[inline(never)]
    fn price(&mut self, solution: &Solution<N>, answers: &PairsF32<N>) -> Pricing {
        self.mix.set_columns(solution.mix(), &solution.weights);
        // (row + share·SHIFT)·y − share = row·y + share·(SHIFT·Σy − 1)
        let offset = SHIFT * solution.total - 1.0;
        let slack = |margins, shares| margins + shares * offset;
        self.add_violated_rows(answers, slack, ROWS_PER_PRICING)
    }

    /// Adds the `most` worst of the rows that are the worst of their lane. `slack` takes the rows'
    /// margins and shares.
    #[inline(always)]
    fn add_violated_rows(
        &mut self,
        answers: &PairsF32<N>,
        slack: impl Fn(f32x16, f32x16) -> f32x16,
        most: usize,
    ) -> Pricing {
        let rivals = &self.rivals.blocks;
        let blocks = rivals.iter().chain(&answers.blocks);
        let slacks = |block: &RowBlock<N>| slack(self.mix.margins(block), block.share);
        let (slacks, rows) = least_by_lane(blocks.map(slacks));
        let mut keys = slacks.keys(lanes_from(0));
        let mut added = 0;
        while added < most
            && let Some(worst) = most_negative(keys.reduce_max())
        {
            keys &= !lanes_from(0).simd_eq(u32x16::splat(worst as u32));
            let row = rows.as_array()[worst % LANES];
            // The tableau has found it satisfied, with other rounding.
            if self.active_set.contains(row) {
                continue;
            }
            let Some(place) = self.active_set.least_recently_tight() else {
                return if added > 0 { Pricing::RowsAdded } else { Pricing::NoRoom };
            };
            let index = row as usize / LANES;
            let source: &RowBlock<N> =
                rivals.get(index).unwrap_or_else(|| &answers.blocks[index - rivals.len()]);
            note_held(&mut self.held_at, self.active_set.held_in(place));
            self.active_set.insert(place, row, source);
            added += 1;
        }
        if added > 0 { Pricing::RowsAdded } else { Pricing::Feasible }
    }

    /// Notes that a rival held ε down to this in an LP that was solved elsewhere.
    pub fn note_held(&mut self, rival: usize, epsilon: f64) {
        note_held(&mut self.held_at, (rival, epsilon as f32));
    }

    /// For each rival: the highest ε that it has held down.
    pub fn held_at(&mut self) -> &[f32] {
        for place in 0..Subproblem::<N>::ROWS {
            note_held(&mut self.held_at, self.active_set.held_in(place));
        }
        &self.held_at
    }
}

/// A row past the rivals is an answer's.
#[inline(always)]
fn note_held(by_rival: &mut [f32], (row, epsilon): (usize, f32)) {
    if let Some(held_at) = by_rival.get_mut(row) {
        *held_at = held_at.max(epsilon);
    }
}

/// In each lane, the most negative slack of any block, and its row.
#[inline(always)]
fn least_by_lane(blocks: impl Iterator<Item = f32x16>) -> (f32x16, u32x16) {
    let mut least = f32x16::ZERO;
    let mut rows = f32x16::ZERO;
    for (index, slacks) in blocks.enumerate() {
        rows = slacks.simd_lt(least).select(cast(lanes_from(index * LANES)), rows);
        least = least.fast_min(slacks);
    }
    (least, cast(rows))
}

/// The function of a solution at these scaling weights.
pub fn function_of<const N: usize>(
    solution: &Solution<N>,
    logs: &LogWeights<N>,
) -> ValueFunction<N> {
    let ys: [[f64; N]; N] = std::array::from_fn(|i| {
        std::array::from_fn(|j| f64::from(solution.mix()[i * N + j].max(0.0)))
    });
    let total: f64 = ys.as_flattened().iter().sum();
    // In the order of the columns of `super::rows`.
    let mut shares = [[0.0; N]; N];
    let shares = shares.as_flattened_mut();
    for k in 0..N {
        shares[k] = ys[k][k] / total;
    }
    let mut next = N;
    for_each_pair::<N>(|i, j| {
        shares[next] = ys[i][j] / total;
        shares[next + 1] = ys[j][i] / total;
        next += 2;
    });
    ValueFunction::from_mix(*logs, shares)
}
