//! One search's Choquet LPs, solved in `f32` by adding violated rows to an active set.
//!
//! The LPs of a search differ in their scaling weights alone, and the same few rows decide them all.
//! So the tableau holds only an active set of rows, and each LP starts from the basis of the last.
//! Leaving rows out can only raise ε, so a solve of the active set gives an upper bound. If its mix
//! violates no other row, that is the optimum; or else the worst of those come in, and it goes on.

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use super::active_set::ActiveSet;
use super::keys::{keyed, most_negative};
use super::rows_f32::{Mix, PairsF32, Scaling};
use super::simplex::{self, Status};
use super::tableau_f32::{Basis, Ending, Tableau};
use crate::base::lanes::{LANES, lanes_from, set_bits};
use crate::preference::model::for_each_pair;
use crate::preference::tally::Tally;

const SHIFT: f32 = simplex::SHIFT as f32;
/// Far more pivots, for each objective, than a solve that does not cycle.
const PIVOTS_PER_OBJECTIVE: usize = 20;
/// The rows that come in at once. More would push out some that still matter.
const ROWS_PER_PRICING: usize = 4;

/// When a solve may stop short of the optimum.
#[derive(Clone, Copy)]
pub struct Cutoffs {
    /// It stops as soon as ε cannot exceed this.
    pub floor: f64,
    /// An ε of at most this is not checked against the rows outside the active set, and so may be
    /// too high.
    pub unchecked: f64,
}

/// What came of checking every row against the optimum of the active set.
enum Pricing {
    Feasible,
    RowsAdded,
    /// A row is violated, and every active one is tight.
    NoRoom,
}

/// Its rows are numbered through the rivals' blocks, and on through the answers'.
pub struct ActiveSetLp<const N: usize> {
    rivals: PairsF32<N>,
    active_set: ActiveSet<N>,
    tableau: Tableau<N>,
    basis: Basis,
}

impl<const N: usize> Default for ActiveSetLp<N> {
    fn default() -> Self {
        Self {
            rivals: PairsF32::default(),
            active_set: ActiveSet::EMPTY,
            tableau: Tableau::default(),
            basis: Basis::default(),
        }
    }
}

impl<const N: usize> ActiveSetLp<N> {
    /// Starts a search. Nothing is kept of the last, so no result depends on which came before.
    pub fn set_rivals<'a>(
        &mut self,
        plan: &[f64; N],
        rivals: impl IntoIterator<Item = &'a [f64; N]>,
    ) {
        self.rivals.clear();
        for rival in rivals {
            self.rivals.push(plan, rival, 1.0);
        }
        self.active_set.clear();
        self.basis = Basis::default();
    }

    /// The greatest ε at these scaling weights. It keeps a frame of its own in flame graphs.
    #[inline(never)]
    pub fn solve(
        &mut self,
        answers: &PairsF32<N>,
        weights: [f64; N],
        cutoffs: Cutoffs,
        tally: &mut Tally,
    ) -> Status {
        let scaling = Scaling::new(weights);
        // Σy = 1 / (ε + SHIFT), so a floor under ε is a ceiling over Σy.
        let ceiling = (cutoffs.floor as f32 + SHIFT).max(0.0).recip();
        let most_pivots = PIVOTS_PER_OBJECTIVE * N;
        let mut pivots_left = most_pivots;
        let status = loop {
            let rows = &self.active_set.block;
            let fill =
                |offset, cells: &mut _| rows.fill(&scaling, offset + rows.share * SHIFT, cells);
            self.tableau.start(rows.share, self.basis, fill);
            let ending = self.tableau.solve(ceiling, &mut pivots_left);
            self.basis = self.tableau.basis();
            self.active_set.mark_tight(self.basis.rows);

            let bound = f64::from(self.tableau.total()).recip() - simplex::SHIFT;
            match ending {
                Ending::Optimal if bound <= cutoffs.unchecked => break Status::Optimal(bound),
                Ending::Optimal => match self.add_violated_rows(answers, &scaling) {
                    Pricing::Feasible => break Status::Optimal(bound),
                    Pricing::RowsAdded => {}
                    Pricing::NoRoom => break Status::NumericalTrouble,
                },
                Ending::CutOff => break Status::AtMost(bound.min(cutoffs.floor)),
                Ending::Infeasible => break Status::AtMost(-simplex::SHIFT),
                Ending::Stalled => break Status::NumericalTrouble,
            }
        };
        if status == Status::NumericalTrouble {
            self.basis = Basis::default();
        }
        tally.lps += 1;
        tally.pivots += (most_pivots - pivots_left) as u64;
        status
    }

    #[inline(never)]
    fn add_violated_rows(&mut self, answers: &PairsF32<N>, scaling: &Scaling<N>) -> Pricing {
        let (slacks, rows) = self.least_slack_by_lane(answers, scaling);
        let mut keys = keyed(slacks, 0);
        let mut added = 0;
        while added < ROWS_PER_PRICING
            && let Some(worst) = most_negative(keys)
        {
            keys &= !lanes_from(0).simd_eq(u32x16::splat(worst as u32));
            let row = rows.as_array()[worst % LANES];
            // The tableau has found it satisfied, with other rounding.
            if self.active_set.contains(row) {
                continue;
            }
            let Some(lane) = self.active_set.least_recently_tight() else {
                return if added > 0 { Pricing::RowsAdded } else { Pricing::NoRoom };
            };
            let rivals = &self.rivals.blocks;
            let index = row as usize / LANES;
            let source = rivals.get(index).unwrap_or_else(|| &answers.blocks[index - rivals.len()]);
            self.active_set.insert(lane, row, source);
            added += 1;
        }
        if added > 0 { Pricing::RowsAdded } else { Pricing::Feasible }
    }

    /// In each lane, the most negative slack of any block under the present mix, and its row.
    #[inline(always)]
    fn least_slack_by_lane(&self, answers: &PairsF32<N>, scaling: &Scaling<N>) -> (f32x16, u32x16) {
        let mix = Mix::new(scaling, self.tableau.mix());
        // (row + share·SHIFT)·y − share = row·y + share·(SHIFT·Σy − 1)
        let offset = SHIFT * self.tableau.total() - 1.0;
        let mut least = f32x16::ZERO;
        let mut rows = f32x16::ZERO;
        for (index, block) in self.rivals.blocks.iter().chain(&answers.blocks).enumerate() {
            let slacks = block.margins(&mix) + block.share * offset;
            rows = slacks.simd_lt(least).select(cast(lanes_from(index * LANES)), rows);
            least = least.fast_min(slacks);
        }
        (least, cast(rows))
    }

    /// Those of the last LP. A number below the count of rivals is a rival's.
    #[inline]
    pub fn tight_rows(&self) -> impl Iterator<Item = usize> {
        set_bits(self.basis.rows).map(|lane| self.active_set.row_in(lane))
    }

    /// The mix of the last LP, in the order of the columns of [`super::rows`].
    pub fn shares<'a>(&self, out: &'a mut [f64]) -> &'a [f64] {
        let mut ys = [[0.0; N]; N];
        for (column, y) in self.tableau.mix() {
            ys.as_flattened_mut()[column] = f64::from(y.max(0.0));
        }
        let total: f64 = ys.as_flattened().iter().sum();
        for k in 0..N {
            out[k] = ys[k][k] / total;
        }
        let mut next = N;
        for_each_pair::<N>(|i, j| {
            out[next] = ys[i][j] / total;
            out[next + 1] = ys[j][i] / total;
            next += 2;
        });
        &out[..next]
    }
}
