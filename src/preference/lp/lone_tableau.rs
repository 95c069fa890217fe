//! One [`Subproblem`], with its rows in the lanes: for when there are too few to fill a batch.
//!
//! A pivot needs only one row and one column. So the first tableau stays as it is, and those two are
//! worked out from it and from the updates so far, in the order in which these would have been
//! applied. Every pivot still waits on two horizontal reductions, which is why a batch is faster.

use wide::bytemuck::{cast, cast_slice, cast_slice_mut};
use wide::{f32x8, f32x16, u32x16};

use super::rows_f32::{PairScaling, RowBlock};
use super::subproblem::{Basis, SHIFT, Solution, Stop, Subproblem, weights_at};
use super::vector::{Floats, Keyed, WIDTH, least_nonnegative, most_negative};
use crate::base::lanes::{LANES, holding, lane, lanes_from};
use crate::preference::MOST_OBJECTIVES;
use crate::preference::model::for_each_pair;

const MOST_BLOCKS: usize = (MOST_OBJECTIVES * MOST_OBJECTIVES).div_ceil(LANES);
/// By position.
type Row = [f32x16; MOST_BLOCKS];
const EMPTY_ROW: Row = [f32x16::ZERO; MOST_BLOCKS];

/// A pivot subtracts `factors[row] * entries[position]` from each cell.
#[derive(Clone, Copy)]
struct Update {
    factors: f32x16,
    entries: Row,
}

pub struct LoneTableau<const N: usize> {
    /// The first tableau, by position. Those past the last are zero.
    columns: [f32x16; MOST_BLOCKS * LANES],
    /// The same by row.
    rows: [Row; LANES],
    /// One for each pivot that a solve may make.
    updates: Vec<Update>,
}

impl<const N: usize> Default for LoneTableau<N> {
    fn default() -> Self {
        let update = Update { factors: f32x16::ZERO, entries: EMPTY_ROW };
        Self {
            columns: [f32x16::ZERO; MOST_BLOCKS * LANES],
            rows: [EMPTY_ROW; LANES],
            updates: vec![update; Subproblem::<N>::MOST_PIVOTS as usize],
        }
    }
}

impl<const N: usize> LoneTableau<N> {
    const BLOCKS: usize = Subproblem::<N>::COLUMNS.div_ceil(LANES);
    const SURROGATE: usize = Subproblem::<N>::SURROGATE;

    /// The surrogate leaves first, and then the most violated row, until none is.
    #[inline(never)]
    pub fn solve(&mut self, problem: &Subproblem<N>, solution: &mut Solution<N>) {
        let weights = weights_of(&problem.logs);
        self.write_columns(&problem.rows, &weights);
        self.transpose();
        let mut values = self.add_surrogate(problem);
        let mut reduced_costs = [f32x16::ONE; MOST_BLOCKS];
        let mut basis = Basis::OF_SLACKS;
        let mut total = 0.0;
        let mut pivots = 0;
        let mut leaving_key = values.keys(lanes_from(0)).as_array()[Self::SURROGATE];
        if most_negative(leaving_key).is_none() {
            leaving_key = values.keys(lanes_from(0)).reduce_max();
        }
        while total < problem.ceiling
            && pivots < self.updates.len()
            && let Some(row) = most_negative(leaving_key).map(|row| row % LANES)
        {
            let entries = self.row(row, pivots);
            let Some(position) = Self::ratio_test(&reduced_costs, &entries) else { break };
            let inverse = lane(&entries[..Self::BLOCKS], position).recip();
            let factors = (self.column(position, pivots) + unit(row, 0)) * inverse;
            let cost_factor = lane(&reduced_costs[..Self::BLOCKS], position) * inverse;
            let value = values.as_array()[row];
            values -= factors * value;
            total -= cost_factor * value;
            leaving_key = values.keys(lanes_from(0)).reduce_max();

            let update = &mut self.updates[pivots];
            update.factors = factors;
            for block in 0..Self::BLOCKS {
                update.entries[block] = entries[block] - unit(position, block * LANES);
                reduced_costs[block] -= update.entries[block] * cost_factor;
            }
            basis.exchange(row, position);
            pivots += 1;
        }
        let stop = Stop {
            basis: &basis,
            values: values.to_array().into_iter().take(Self::SURROGATE + 1),
            reduced_costs: cast_slice(&reduced_costs)[..N * N].iter().copied(),
            total,
            leaving_key,
            pivots: pivots as u32,
            weights,
        };
        solution.set(stop, problem.ceiling);
    }

    #[inline(always)]
    fn write_columns(&mut self, rows: &RowBlock<N>, weights: &[f32; N]) {
        let inverses = weights.map(f32::recip);
        let offset = rows.share * SHIFT;
        for k in 0..N {
            self.columns[k * N + k] = rows.gaps[k] + offset;
        }
        for_each_pair::<N>(|i, j| {
            let pair = |of: &[f32; N]| [f32x16::splat(of[i]), f32x16::splat(of[j])];
            let scaling = PairScaling::of(pair(weights), pair(&inverses));
            let costs = [rows.better[i], rows.better[j]];
            let [lesser, greater] = scaling.changes(costs, [rows.gaps[i], rows.gaps[j]]);
            self.columns[i * N + j] = lesser + offset;
            self.columns[j * N + i] = greater + offset;
        });
    }

    /// Writes `rows` from `columns`, in squares of eight.
    #[inline(always)]
    fn transpose(&mut self) {
        const SIDE: usize = 8;
        for across in 0..Subproblem::<N>::COLUMNS.div_ceil(SIDE) {
            for down in 0..LANES / SIDE {
                let mut square = [f32x8::ZERO; SIDE];
                for (half, &column) in square.iter_mut().zip(&self.columns[across * SIDE..]) {
                    *half = cast::<_, [f32x8; 2]>(column)[down];
                }
                for (row, part) in self.rows[down * SIDE..].iter_mut().zip(f32x8::transpose(square))
                {
                    cast_slice_mut(row)[across] = part;
                }
            }
        }
    }

    /// Sums the rows in order, as the lanes do. Returns the values of all the rows' slacks.
    #[inline(always)]
    fn add_surrogate(&mut self, problem: &Subproblem<N>) -> f32x16 {
        let values = f32x16::ZERO - problem.rows.share;
        let mut sums = EMPTY_ROW;
        let mut value = 0.0;
        for row in 0..Subproblem::<N>::ROWS {
            let multiplier = problem.multipliers.as_array()[row];
            for (sum, &entries) in sums[..Self::BLOCKS].iter_mut().zip(&self.rows[row]) {
                *sum += entries * multiplier;
            }
            value += values.as_array()[row] * multiplier;
        }
        self.rows[Self::SURROGATE][..Self::BLOCKS].copy_from_slice(&sums[..Self::BLOCKS]);
        values + unit(Self::SURROGATE, 0) * value
    }

    /// After so many pivots.
    #[inline(always)]
    fn row(&self, row: usize, pivots: usize) -> Row {
        let mut entries = EMPTY_ROW;
        entries[..Self::BLOCKS].copy_from_slice(&self.rows[row][..Self::BLOCKS]);
        for update in &self.updates[..pivots] {
            for (own, &theirs) in entries[..Self::BLOCKS].iter_mut().zip(&update.entries) {
                *own -= theirs * update.factors.as_array()[row];
            }
        }
        entries
    }

    /// The same of a position. The surrogate's cell is kept in its row alone.
    #[inline(always)]
    fn column(&self, position: usize, pivots: usize) -> f32x16 {
        let surrogate = unit(Self::SURROGATE, 0) * lane(&self.rows[Self::SURROGATE], position);
        let mut column = self.columns[position] + surrogate;
        for update in &self.updates[..pivots] {
            column -= update.factors * lane(&update.entries, position);
        }
        column
    }

    /// The position that enters, if some entry is a sound pivot.
    #[inline(always)]
    fn ratio_test(reduced_costs: &Row, entries: &Row) -> Option<usize> {
        let mut least = u32x16::splat(u32::MAX);
        for block in 0..Self::BLOCKS {
            let positions = lanes_from(block * LANES);
            least = least.min(f32x16::ratio_keys(reduced_costs[block], entries[block], positions));
        }
        // It is in range already; saying so spares the bounds checks.
        least_nonnegative(least.reduce_min()).map(|position| position.min(N * N - 1))
    }
}

#[inline(always)]
fn weights_of<const N: usize>(logs: &[f32; N]) -> [f32; N] {
    let mut weights = *logs;
    for chunk in weights.chunks_mut(WIDTH) {
        let logs = std::array::from_fn(|lane| chunk.get(lane).copied().unwrap_or(0.0));
        chunk.copy_from_slice(&weights_at(Floats::from_array(logs)).as_array()[..chunk.len()]);
    }
    weights
}

/// 1 in the lane that has this index, when the lanes' indices start at `first`, and 0 in the others.
#[inline(always)]
fn unit(index: usize, first: usize) -> f32x16 {
    holding(lanes_from(first), index as u32) & f32x16::ONE
}
