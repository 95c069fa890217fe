//! The LP of [`super::simplex`] as a full tableau in `f32`: minimise Σy over `y ≥ 0`, subject to
//! fifteen rows.
//!
//! Each column of the tableau is one vector, with the rows in its first fifteen lanes and the
//! objective in the last. A pivot is then one multiply-add for each column, with no branch to
//! mispredict. Primal and dual pivots cost the same, so a solve can start from any basis.

use wide::bytemuck::cast;
use wide::{f32x16, i8x16, u32x16};

use super::keys::{keyed, least_nonnegative, most_negative};
use crate::base::lanes::{LANES, holding, lane, lanes_from, mask_of, set_bits};
use crate::preference::MOST_OBJECTIVES;

/// The lane of Σy and the reduced costs.
pub const OBJECTIVE: usize = LANES - 1;
/// Smaller entries are rounding noise.
const PIVOT_TOLERANCE: f32 = 1e-4;
/// A basis of an earlier LP may be all but singular in this one, so it must pass more.
const RESUMED_PIVOT_TOLERANCE: f32 = 2e-3;
/// Added to each ratio's numerator, so that of tied ratios the largest pivot wins.
const RATIO_TOLERANCE: f32 = 1e-7;
/// Variables below this are the `y` of the LP's columns; the others are the slacks of its rows.
const FIRST_SLACK: u8 = 128;

const MOST_BLOCKS: usize = (MOST_OBJECTIVES * MOST_OBJECTIVES).div_ceil(LANES);
/// One row of the tableau, gathered from a lane of each column.
type Row = [f32x16; MOST_BLOCKS];

/// The columns in use and the tight rows, a bit each.
#[derive(Clone, Copy, Default)]
pub struct Basis {
    columns: u128,
    pub rows: u32,
}

pub enum Ending {
    Optimal,
    /// Σy reached the ceiling.
    CutOff,
    /// No pivot can satisfy a row, given those that are tight.
    Infeasible,
    /// Rounding has spoilt the tableau, or the pivots ran out.
    Stalled,
}

/// A *position* is a column of the tableau, which holds one nonbasic variable.
pub struct Tableau<const N: usize> {
    /// For each position, how the basic variables grow with the nonbasic one there.
    cells: [[f32x16; N]; N],
    /// The values of the basic variables, and Σy.
    values: f32x16,
    /// The objective's lane of `cells`, which the ratio test needs across the positions.
    reduced_costs: Row,
    basic: [u8; LANES],
    nonbasic: [u8; MOST_BLOCKS * LANES],
}

impl<const N: usize> Default for Tableau<N> {
    fn default() -> Self {
        Self {
            cells: [[f32x16::ZERO; N]; N],
            values: f32x16::ZERO,
            reduced_costs: [f32x16::ZERO; MOST_BLOCKS],
            basic: [FIRST_SLACK; LANES],
            nonbasic: [0; MOST_BLOCKS * LANES],
        }
    }
}

impl<const N: usize> Tableau<N> {
    const COLUMNS: usize = N * N;
    const BLOCKS: usize = Self::COLUMNS.div_ceil(LANES);

    /// Starts from as much of `basis` as is sound. Row `r` must reach `shares[r]`. `fill` writes
    /// the cells, and adds to each the vector that it is given.
    #[inline(always)]
    pub fn start(
        &mut self,
        shares: f32x16,
        basis: Basis,
        fill: impl FnOnce(f32x16, &mut [[f32x16; N]; N]),
    ) {
        let unit_costs = is_lane(OBJECTIVE, 0) & f32x16::ONE;
        fill(unit_costs, &mut self.cells);
        self.values = f32x16::ZERO - shares;
        self.basic = std::array::from_fn(|row| FIRST_SLACK + row as u8);
        self.nonbasic = std::array::from_fn(|column| column as u8);
        self.restore(basis);
        let costs = self.row(OBJECTIVE);
        self.reduced_costs[..Self::BLOCKS].copy_from_slice(&costs[..Self::BLOCKS]);
    }

    /// Gaussian elimination with partial pivoting: each of the basis's columns enters at the one
    /// of its rows, still free, where it is largest. A column with no sound pivot stays out.
    #[inline(always)]
    fn restore(&mut self, basis: Basis) {
        let mut free_rows = mask_of(basis.rows);
        let mut positions = basis.columns;
        let mut column = self.column(positions.trailing_zeros() as usize);
        while positions != 0 {
            let position = positions.trailing_zeros() as usize;
            positions &= positions - 1;
            let mut next_column = self.column(positions.trailing_zeros() as usize);
            let largest = keyed(column.abs() & free_rows, 0).reduce_max();
            if largest > RESUMED_PIVOT_TOLERANCE.to_bits() {
                let row = largest as usize % LANES;
                let factors = factors_of(column, row, (f32x16::ONE / column).as_array()[row]);
                // Updated ahead of the others, so that the next choice of row need not wait for them.
                next_column = eliminated(next_column, row, factors);
                free_rows &= !is_lane(row, 0);
                self.exchange(row, position, factors);
            }
            column = next_column;
        }
    }

    /// Σy.
    #[inline(always)]
    pub fn total(&self) -> f32 {
        self.values.as_array()[OBJECTIVE]
    }

    /// Pivots to the optimum, or until Σy is known to reach `ceiling`.
    #[inline(always)]
    pub fn solve(&mut self, ceiling: f32, pivots_left: &mut usize) -> Ending {
        match self.primal_simplex(pivots_left) {
            Ending::Optimal => self.dual_simplex(ceiling, pivots_left),
            other => other,
        }
    }

    /// Makes the basis dual feasible. A restored one may be neither that nor primal feasible, so
    /// this solves the LP with its violated rows relaxed until they just hold. Reduced costs do not
    /// depend on the right-hand side, so none is negative afterwards in the true LP either.
    #[inline(always)]
    fn primal_simplex(&mut self, pivots_left: &mut usize) -> Ending {
        let is_row = !is_lane(OBJECTIVE, 0);
        let mut relaxed_values = self.values.fast_max(f32x16::ZERO);
        while let Some(position) = self.most_negative_reduced_cost() {
            let column = self.column(position);
            let inverses = f32x16::ONE / column;
            let ratios = ratio_keys(relaxed_values, -column & is_row, -inverses, 0);
            let Some(row) = least_nonnegative(ratios).filter(|_| *pivots_left > 0) else {
                return Ending::Stalled;
            };
            let factors = factors_of(column, row, inverses.as_array()[row % LANES]);
            relaxed_values = eliminated(relaxed_values, row, factors);
            self.pivot(row, position, &self.row(row), factors);
            *pivots_left -= 1;
        }
        Ending::Optimal
    }

    #[inline(always)]
    fn most_negative_reduced_cost(&self) -> Option<usize> {
        let mut keys = u32x16::splat(0);
        for block in 0..Self::BLOCKS {
            keys = keys.max(keyed(self.reduced_costs[block], block * LANES));
        }
        most_negative(keys)
    }

    /// The most violated row leaves, until none is. Each basis is dual feasible, so Σy is a lower
    /// bound on the optimum, and it only rises.
    #[inline(always)]
    fn dual_simplex(&mut self, ceiling: f32, pivots_left: &mut usize) -> Ending {
        let is_row = !is_lane(OBJECTIVE, 0);
        while self.total() < ceiling {
            let Some(row) = most_negative(keyed(self.values & is_row, 0)) else {
                return Ending::Optimal;
            };
            if *pivots_left == 0 {
                return Ending::Stalled;
            }
            let entries = self.row(row);
            let mut inverses = [f32x16::ZERO; MOST_BLOCKS];
            let mut ratios = u32x16::splat(u32::MAX);
            for block in 0..Self::BLOCKS {
                inverses[block] = f32x16::ONE / entries[block];
                let costs = self.reduced_costs[block];
                ratios =
                    ratios.min(ratio_keys(costs, entries[block], inverses[block], block * LANES));
            }
            let Some(position) = least_nonnegative(ratios) else {
                return Ending::Infeasible;
            };
            let inverse = lane(&inverses[..Self::BLOCKS], position);
            self.pivot(row, position, &entries, factors_of(self.column(position), row, inverse));
            *pivots_left -= 1;
        }
        Ending::CutOff
    }

    /// [`Self::exchange`], with the same step in the copy of the reduced costs. `entries` is the row.
    #[inline(always)]
    fn pivot(&mut self, row: usize, position: usize, entries: &Row, factors: f32x16) {
        let factor = factors.as_array()[OBJECTIVE];
        for (block, costs) in self.reduced_costs[..Self::BLOCKS].iter_mut().enumerate() {
            let updated = *costs + entries[block] * factor;
            *costs = is_lane(position, block * LANES).select(f32x16::splat(-factor), updated);
        }
        self.exchange(row, position, factors);
    }

    /// Swaps the basic variable of `row` with the nonbasic one at `position`: a rank-one update.
    #[inline(always)]
    fn exchange(&mut self, row: usize, position: usize, factors: f32x16) {
        // Both are in range already; saying so spares the bounds checks.
        let row = row % LANES;
        let position = position.min(Self::COLUMNS - 1);
        self.values = eliminated(self.values, row, factors);
        let cells = self.cells.as_flattened_mut();
        for column in cells.iter_mut() {
            *column = (*column & !is_lane(row, 0)) + factors * column.as_array()[row];
        }
        cells[position] = -factors;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[position]);
    }

    /// A position past the last gives the last, which lets a loop read ahead.
    #[inline(always)]
    fn column(&self, position: usize) -> f32x16 {
        self.cells.as_flattened()[position.min(Self::COLUMNS - 1)]
    }

    #[inline(always)]
    fn row(&self, row: usize) -> Row {
        let mut entries = [[0.0; LANES]; MOST_BLOCKS];
        for (entry, column) in entries.as_flattened_mut().iter_mut().zip(self.cells.as_flattened())
        {
            *entry = column.as_array()[row % LANES];
        }
        cast(entries)
    }

    #[inline(always)]
    pub fn basis(&self) -> Basis {
        // A row is tight unless its slack is basic.
        let mut basis = Basis { columns: 0, rows: (1 << LANES) - 1 };
        for &variable in &self.basic {
            let is_slack = u32::from(variable >= FIRST_SLACK);
            basis.rows &= !(is_slack << (variable % LANES as u8));
        }
        for (column, _) in self.mix() {
            basis.columns |= 1 << column;
        }
        basis
    }

    /// The columns in use, with their `y`.
    #[inline(always)]
    pub fn mix(&self) -> impl Iterator<Item = (usize, f32)> {
        // A slack's number has its top bit set.
        let slacks = i8x16::from_array(cast(self.basic)).to_bitmask();
        let rows = set_bits(!slacks & 0xffff);
        rows.map(|row| (usize::from(self.basic[row % LANES]), self.values.as_array()[row % LANES]))
    }
}

/// The mask of the lane that has this index, when the lanes' indices start at `first`.
#[inline(always)]
fn is_lane(index: usize, first: usize) -> f32x16 {
    holding(lanes_from(first), index as u32)
}

/// The ratio test's keys: `room / pivot` where the pivot is sound, and a negative number elsewhere.
#[inline(always)]
fn ratio_keys(room: f32x16, pivots: f32x16, inverses: f32x16, first: usize) -> u32x16 {
    let ratios = (room.abs() + RATIO_TOLERANCE) * inverses;
    let is_sound = pivots.simd_gt(f32x16::splat(PIVOT_TOLERANCE));
    keyed(is_sound.select(ratios, -f32x16::ONE), first)
}

/// The multiples of `row` that each row gains in a pivot on `column`, whose entry there has this
/// `inverse`.
#[inline(always)]
fn factors_of(column: f32x16, row: usize, inverse: f32) -> f32x16 {
    is_lane(row, 0).select(f32x16::ONE, column) * -inverse
}

/// A column after such a pivot.
#[inline(always)]
fn eliminated(column: f32x16, row: usize, factors: f32x16) -> f32x16 {
    (column & !is_lane(row, 0)) + factors * column.as_array()[row % LANES]
}
