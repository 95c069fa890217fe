//! One search's Choquet games in `f32`.
//!
//! The games differ in their weights alone, and are decided by the same few rows. So those stay
//! *hot* in a [`Tableau`], each game starts from the basis of the last, and the other rows are
//! priced only when the hot ones are satisfied.

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use super::rough_rows::{RoughBlock, RoughFunction, RoughPairs, Scaling};
use super::simplex::{self, Status};
use super::tableau::{Basis, Ending, ROWS, Tableau, keyed, most_negative};
use crate::base::lanes::{LANES, lanes_from, mask_of, set_bits};
use crate::preference::model::for_each_pair;
use crate::preference::tally::Tally;

const SHIFT: f32 = simplex::SHIFT as f32;
/// Far more pivots, for each objective, than a solve that does not cycle.
const PIVOTS_PER_OBJECTIVE: usize = 20;
/// The rows that turn hot at once. More would push out some that still matter.
const ROWS_PER_PRICING: usize = 4;
const NO_ROW: u32 = u32::MAX;

pub struct RoughGame<const N: usize> {
    rivals: RoughPairs<N>,
    hot: RoughBlock<N>,
    /// Rows are numbered through the rivals' blocks, and on through the answers'.
    hot_rows: u32x16,
    /// When each hot row was last tight, or turned hot.
    last_used: u32x16,
    clock: u32,
    tableau: Tableau<N>,
    basis: Basis,
}

impl<const N: usize> Default for RoughGame<N> {
    fn default() -> Self {
        Self {
            rivals: RoughPairs::default(),
            hot: RoughBlock::EMPTY,
            hot_rows: u32x16::splat(NO_ROW),
            last_used: u32x16::splat(0),
            clock: 0,
            tableau: Tableau::default(),
            basis: Basis::default(),
        }
    }
}

impl<const N: usize> RoughGame<N> {
    /// Starts a search. Nothing is kept of the last, so no result depends on which came before.
    pub fn set_rivals<'a>(
        &mut self,
        plan: &[f64; N],
        rivals: impl IntoIterator<Item = &'a [f64; N]>,
    ) {
        self.rivals.clear();
        rivals.into_iter().for_each(|rival| self.rivals.push(plan, rival, 1.0));
        (self.hot, self.hot_rows) = (RoughBlock::EMPTY, u32x16::splat(NO_ROW));
        (self.last_used, self.clock, self.basis) = (u32x16::splat(0), 0, Basis::default());
    }

    /// Stops once ε cannot exceed `floor`. An ε of at most `unchecked` may be that of the hot rows
    /// alone, and so too high.
    pub fn solve(
        &mut self,
        answers: &RoughPairs<N>,
        weights: [f64; N],
        [floor, unchecked]: [f64; 2],
        tally: &mut Tally,
    ) -> Status {
        let total_at = |epsilon: f64| (epsilon as f32 + SHIFT).max(0.0).recip();
        let (scaling, mut pivots_left) = (Scaling::new(weights), PIVOTS_PER_OBJECTIVE * N);
        let status = loop {
            let hot = &self.hot;
            let fill =
                |offset, cells: &mut _| hot.fill(&scaling, offset + hot.share * SHIFT, cells);
            self.tableau.start(hot.share, self.basis, fill);
            let ending = self.tableau.solve(total_at(floor), &mut pivots_left);
            (self.basis, self.clock) = (self.tableau.basis(), self.clock + 1);
            let is_tight: u32x16 = cast(mask_of(self.basis.rows | 1 << ROWS));
            self.last_used = self.last_used.max(is_tight & u32x16::splat(self.clock));
            let bound = f64::from(self.tableau.total()).recip() - simplex::SHIFT;
            match ending {
                Ending::Optimal if bound <= unchecked => break Status::Optimal(bound),
                Ending::Optimal => match self.heat_violated_rows(answers, &scaling) {
                    Some(0) => break Status::Optimal(bound),
                    Some(_) => {}
                    None => break Status::NumericalTrouble,
                },
                Ending::CutOff => break Status::AtMost(bound.min(floor)),
                Ending::Unsatisfiable => break Status::AtMost(-simplex::SHIFT),
                Ending::Lost => break Status::NumericalTrouble,
            }
        };
        if status == Status::NumericalTrouble {
            self.basis = Basis::default();
        }
        tally.lps += 1;
        tally.pivots += (PIVOTS_PER_OBJECTIVE * N - pivots_left) as u64;
        status
    }

    /// Prices every row, and counts the violated ones that turn hot. `None` when there is no room,
    /// because all hot rows are tight.
    #[inline(never)]
    fn heat_violated_rows(
        &mut self,
        answers: &RoughPairs<N>,
        scaling: &Scaling<N>,
    ) -> Option<usize> {
        let function = RoughFunction::new(scaling, self.tableau.mix());
        let offset = SHIFT * self.tableau.total() - 1.0;
        let (mut least, mut rows) = (f32x16::ZERO, f32x16::ZERO);
        for (index, block) in self.rivals.blocks.iter().chain(&answers.blocks).enumerate() {
            let slacks = block.margins(&function) + block.share * offset;
            rows = slacks.simd_lt(least).select(cast(lanes_from(index * LANES)), rows);
            least = least.fast_min(slacks);
        }
        let (mut keys, mut heated) = (keyed(least, 0), 0);
        while heated < ROWS_PER_PRICING
            && let Some(worst) = most_negative(keys)
        {
            keys &= !lanes_from(0).simd_eq(u32x16::splat(worst as u32));
            let row = rows.as_array()[worst % LANES].to_bits();
            // A hot row was priced already, with other rounding.
            if self.hot_rows.simd_eq(u32x16::splat(row)).any() {
                continue;
            }
            let stalest = (self.last_used << LANES.ilog2() | lanes_from(0)).reduce_min();
            if stalest >> LANES.ilog2() == self.clock {
                return (heated > 0).then_some(heated);
            }
            let (lane, index) = (stalest as usize % LANES, row as usize / LANES);
            let rivals = &self.rivals.blocks;
            let block = rivals.get(index).unwrap_or_else(|| &answers.blocks[index - rivals.len()]);
            self.hot.copy_row(lane, block, row as usize);
            self.hot_rows.as_mut_array()[lane] = row;
            self.last_used.as_mut_array()[lane] = self.clock;
            heated += 1;
        }
        Some(heated)
    }

    /// Those of the last game. A number below the count of rivals is a rival's.
    #[inline]
    pub fn tight_rows(&self) -> impl Iterator<Item = usize> {
        set_bits(self.basis.rows).map(|lane| self.hot_rows.as_array()[lane % LANES] as usize)
    }

    /// The mix of the last game, in the order of [`super::rows`].
    pub fn shares<'a>(&self, out: &'a mut [f64]) -> &'a [f64] {
        let mut ys = [[0.0; N]; N];
        for (column, y) in self.tableau.mix() {
            ys.as_flattened_mut()[column] = f64::from(y.max(0.0));
        }
        let (total, mut next) = (ys.as_flattened().iter().sum::<f64>(), N);
        (0..N).for_each(|k| out[k] = ys[k][k] / total);
        for_each_pair::<N>(|i, j| {
            (out[next], out[next + 1]) = (ys[i][j] / total, ys[j][i] / total);
            next += 2;
        });
        &out[..next]
    }
}
