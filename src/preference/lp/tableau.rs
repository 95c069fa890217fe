//! The game of [`super::simplex`] as a full tableau in `f32`: a vector for each column, with fifteen
//! rows and the objective in its lanes. A pivot has no branch to mispredict, and primal and dual
//! pivots cost the same, so a solve can start from any basis.

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use crate::base::lanes::{LANES, holding, lane, lanes_from, mask_of, set_bits};
use crate::preference::MOST_OBJECTIVES;

pub const ROWS: usize = LANES - 1;
/// The lane of Σy and the reduced costs.
const OBJECTIVE: usize = ROWS;
/// A row or a reduced cost may fall short by this much: a few roundings of numbers near 1.
const TOLERANCE: f32 = 2e-6;
/// Smaller entries are rounding noise.
const PIVOT_TOLERANCE: f32 = 1e-4;
/// A basis of an earlier game may be all but singular in this one, so it must pass more.
const RESUMED_PIVOT_TOLERANCE: f32 = 2e-3;
/// Added to each ratio's numerator, so that of tied ratios the largest pivot wins.
const RATIO_TOLERANCE: f32 = 1e-7;

const MOST_BLOCKS: usize = (MOST_OBJECTIVES * MOST_OBJECTIVES).div_ceil(LANES);
/// A number for each position.
type Line = [f32x16; MOST_BLOCKS];
/// A number's last bits give way to its index, so that one integer comparison finds both the
/// extreme and its place.
const INDEX_MASK: u32 = 127;
/// Variables below this are columns; the others are the slacks of the rows.
const FIRST_SLACK: u8 = 128;

#[inline(always)]
pub fn keyed(numbers: f32x16, first: usize) -> u32x16 {
    cast::<_, u32x16>(numbers) & u32x16::splat(!INDEX_MASK) | lanes_from(first)
}

/// The index in the greatest key, if its number is negative beyond rounding. Read as an unsigned
/// integer, a negative number is the greater the more negative it is.
#[inline(always)]
pub fn most_negative(keys: u32x16) -> Option<usize> {
    let key = keys.reduce_max();
    (key > (-TOLERANCE).to_bits()).then_some((key & INDEX_MASK) as usize)
}

/// Keys of the ratios whose divisor is a sound pivot, and keys above all others elsewhere.
#[inline(always)]
fn ratio_keys(room: f32x16, pivots: f32x16, inverses: f32x16, first: usize) -> u32x16 {
    let ratios = (room.abs() + RATIO_TOLERANCE) * inverses;
    keyed(pivots.simd_gt(f32x16::splat(PIVOT_TOLERANCE)).select(ratios, -f32x16::ONE), first)
}

#[inline(always)]
fn least_ratio(keys: u32x16) -> Option<usize> {
    let key = keys.reduce_min();
    (key.cast_signed() >= 0).then_some((key & INDEX_MASK) as usize)
}

#[inline(always)]
fn is_lane(index: usize, first: usize) -> f32x16 {
    holding(lanes_from(first), index as u32)
}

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
    Unsatisfiable,
    /// Rounding has spoilt the tableau, or the pivots ran out.
    Lost,
}

pub struct Tableau<const N: usize> {
    /// For each position, how the basic variables grow with the nonbasic one there.
    cells: [[f32x16; N]; N],
    values: f32x16,
    /// The objective's lane of `cells`, which the ratio test needs across the positions.
    costs: Line,
    basic: [u8; LANES],
    nonbasic: [u8; MOST_BLOCKS * LANES],
}

impl<const N: usize> Default for Tableau<N> {
    fn default() -> Self {
        Self {
            cells: [[f32x16::ZERO; N]; N],
            values: f32x16::ZERO,
            costs: [f32x16::ZERO; MOST_BLOCKS],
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
        fill(is_lane(OBJECTIVE, 0) & f32x16::ONE, &mut self.cells);
        self.values = f32x16::ZERO - shares;
        self.basic = std::array::from_fn(|row| FIRST_SLACK + row as u8);
        self.nonbasic = std::array::from_fn(|column| column as u8);
        let (mut open, mut positions) = (mask_of(basis.rows), basis.columns);
        let mut column = self.column(positions.trailing_zeros() as usize);
        while positions != 0 {
            let position = positions.trailing_zeros() as usize;
            positions &= positions - 1;
            let mut next = self.column(positions.trailing_zeros() as usize);
            let key = keyed(column.abs() & open, 0).reduce_max();
            if key > RESUMED_PIVOT_TOLERANCE.to_bits() {
                let row = key as usize % LANES;
                let factors = factors_of(column, row, (f32x16::ONE / column).as_array()[row]);
                // The next choice of row can then go on while the cells are updated.
                (next, open) = (eliminated(next, row, factors), open & !is_lane(row, 0));
                self.exchange(row, position, factors);
            }
            column = next;
        }
        let costs = self.line(OBJECTIVE);
        (0..Self::BLOCKS).for_each(|b| self.costs[b] = costs[b]);
    }

    #[inline(always)]
    fn column(&self, position: usize) -> f32x16 {
        self.cells.as_flattened()[position.min(Self::COLUMNS - 1)]
    }

    #[inline(always)]
    fn line(&self, row: usize) -> Line {
        let mut line = [[0.0; LANES]; MOST_BLOCKS];
        for (entry, column) in line.as_flattened_mut().iter_mut().zip(self.cells.as_flattened()) {
            *entry = column.as_array()[row % LANES];
        }
        cast(line)
    }

    /// Σy.
    #[inline(always)]
    pub fn total(&self) -> f32 {
        self.values.as_array()[OBJECTIVE]
    }

    /// Primal pivots first solve a game that is eased until the basis satisfies it. That leaves no
    /// negative reduced cost, so the dual pivots can follow, and Σy is then a rising lower bound.
    #[inline(always)]
    pub fn solve(&mut self, ceiling: f32, pivots_left: &mut usize) -> Ending {
        let (is_row, mut eased) = (!is_lane(OBJECTIVE, 0), self.values.fast_max(f32x16::ZERO));
        while let keys = (0..Self::BLOCKS).map(|b| keyed(self.costs[b], b * LANES))
            && let Some(position) = most_negative(keys.fold(u32x16::splat(0), u32x16::max))
        {
            let (column, inverses) = (self.column(position), f32x16::ONE / self.column(position));
            let row = least_ratio(ratio_keys(eased, -column & is_row, -inverses, 0));
            let Some(row) = row.filter(|_| *pivots_left > 0) else { return Ending::Lost };
            let factors = factors_of(column, row, inverses.as_array()[row % LANES]);
            eased = eliminated(eased, row, factors);
            self.pivot(row, position, &self.line(row), factors);
            *pivots_left -= 1;
        }
        while self.total() < ceiling {
            let Some(row) = most_negative(keyed(self.values & is_row, 0)) else {
                return Ending::Optimal;
            };
            if *pivots_left == 0 {
                return Ending::Lost;
            }
            let (line, mut inverses) = (self.line(row), [f32x16::ZERO; MOST_BLOCKS]);
            (0..Self::BLOCKS).for_each(|b| inverses[b] = f32x16::ONE / line[b]);
            let keys = (0..Self::BLOCKS)
                .map(|b| ratio_keys(self.costs[b], line[b], inverses[b], b * LANES));
            let Some(position) = least_ratio(keys.fold(u32x16::splat(u32::MAX), u32x16::min))
            else {
                return Ending::Unsatisfiable;
            };
            let inverse = lane(&inverses[..Self::BLOCKS], position);
            self.pivot(row, position, &line, factors_of(self.column(position), row, inverse));
            *pivots_left -= 1;
        }
        Ending::CutOff
    }

    #[inline(always)]
    fn pivot(&mut self, row: usize, position: usize, line: &Line, factors: f32x16) {
        let factor = factors.as_array()[OBJECTIVE];
        for (b, (costs, &line)) in self.costs[..Self::BLOCKS].iter_mut().zip(line).enumerate() {
            *costs =
                is_lane(position, b * LANES).select(f32x16::splat(-factor), *costs + line * factor);
        }
        self.exchange(row, position, factors);
    }

    /// Swaps two variables in the cells.
    #[inline(always)]
    fn exchange(&mut self, row: usize, position: usize, factors: f32x16) {
        let (row, position) = (row % LANES, position.min(Self::COLUMNS - 1));
        let cells = self.cells.as_flattened_mut();
        self.values = eliminated(self.values, row, factors);
        for column in cells.iter_mut() {
            *column = (*column & !is_lane(row, 0)) + factors * column.as_array()[row];
        }
        cells[position] = -factors;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[position]);
    }

    #[inline(always)]
    pub fn basis(&self) -> Basis {
        let mut basis = Basis { columns: 0, rows: (1 << LANES) - 1 };
        for &variable in &self.basic {
            basis.rows &= !(u32::from(variable >= FIRST_SLACK) << (variable % LANES as u8));
        }
        self.mix().for_each(|(column, _)| basis.columns |= 1 << column);
        basis
    }

    /// The columns in use, with their `y`.
    #[inline(always)]
    pub fn mix(&self) -> impl Iterator<Item = (usize, f32)> {
        let rows = set_bits(!wide::i8x16::from_array(cast(self.basic)).to_bitmask() & 0xffff);
        rows.map(|row| (usize::from(self.basic[row % LANES]), self.values.as_array()[row % LANES]))
    }
}

/// The multiples of `row` that each row gains in a pivot on `column`, whose entry there has this
/// `inverse`.
#[inline(always)]
fn factors_of(column: f32x16, row: usize, inverse: f32) -> f32x16 {
    is_lane(row, 0).select(f32x16::ONE, column) * -inverse
}

#[inline(always)]
fn eliminated(column: f32x16, row: usize, factors: f32x16) -> f32x16 {
    (column & !is_lane(row, 0)) + factors * column.as_array()[row % LANES]
}
