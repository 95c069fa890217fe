//! What the `f32` simplex is given and gives back: the LP of [`super::simplex`] on an active set.
//!
//! It minimises Σy over `y ≥ 0` by the dual simplex, from `y = 0`. The warm start is one more row, the
//! *surrogate*: the sum of the others, weighted by their multipliers in the last solve. It follows
//! from them, so it cuts off no solution. But a pivot on it gives at once the bound that those
//! multipliers prove at the new scaling weights, and no basis has to be restored.
//!
//! A solve depends on its [`Subproblem`] alone. [`super::lane_tableau`] and [`super::lone_tableau`]
//! make the same pivots with the same roundings, so either may take any solve.
//!
//! A *position* is a column of the tableau, and holds one nonbasic variable. A cell says how its row's
//! basic variable grows with that one. A pivot on cell `p` of row `r` and position `q` is a single
//! rank-one update, `T − (T[·][q] + e_r)(T[r][·] − e_q) / p`, in which the unit vectors bring about
//! the exchange: the row becomes `−T[r][·] / p`, the column `T[·][q] / p`, and the cell `1 / p`.

use wide::f32x16;

use super::rows_f32::RowBlock;
use super::simplex;
use super::vector::{Floats, INDEX_MASK, exp, most_negative};
use crate::base::lanes::LANES;
use crate::base::lanes::Numbers;
use crate::preference::model::LOG_WEIGHT_LIMIT;

pub const SHIFT: f32 = simplex::SHIFT as f32;
/// Far more pivots, for each objective, than a solve that does not cycle.
const PIVOTS_PER_OBJECTIVE: u32 = 12;
/// An optimum has about as many tight rows as objectives. With fewer than this many more, rows that
/// are still needed drop out; with more, each pivot costs more than that saves.
const SPARE_ROWS: usize = 7;
/// A variable is the slack of a row, or this plus a column's number.
const FIRST_COLUMN: usize = LANES;
const VARIABLES: usize = INDEX_MASK as usize + 1;

pub struct Subproblem<const N: usize> {
    /// In the first [`Self::ROWS`] lanes.
    pub rows: RowBlock<N>,
    /// The surrogate's weight on each row.
    pub multipliers: f32x16,
    /// The logarithms of the scaling weights.
    pub logs: [f32; N],
    /// The solve may stop when Σy reaches this.
    pub ceiling: f32,
}

impl<const N: usize> Subproblem<N> {
    /// With the surrogate and the objective, they are at most sixteen.
    pub const ROWS: usize = if N + SPARE_ROWS < LANES - 2 { N + SPARE_ROWS } else { LANES - 2 };
    pub const SURROGATE: usize = Self::ROWS;
    pub const COLUMNS: usize = N * N;
    pub const MOST_PIVOTS: u32 = PIVOTS_PER_OBJECTIVE * N as u32;

    pub const EMPTY: Self = Self {
        rows: RowBlock::EMPTY,
        multipliers: f32x16::ZERO,
        logs: [0.0; N],
        ceiling: f32::INFINITY,
    };
}

/// Scaling weights from their logarithms. Only their ratios matter, so they need not sum to 1.
#[inline(always)]
pub fn weights_at(logs: Floats) -> Floats {
    let limit = Floats::splat(LOG_WEIGHT_LIMIT as f32);
    exp(logs.lesser(limit).greater(-limit))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    Optimal,
    /// Σy reached the ceiling.
    CutOff,
    /// No pivot can satisfy a row, given those that are tight.
    Infeasible,
    /// The pivots ran out.
    Stalled,
}

/// The variable in each row and at each position.
#[derive(Clone, Copy)]
pub struct Basis {
    basic: [u8; LANES],
    nonbasic: [u8; VARIABLES],
}

impl Basis {
    pub const OF_SLACKS: Self = Self { basic: counting(0), nonbasic: counting(FIRST_COLUMN) };

    #[inline(always)]
    pub fn exchange(&mut self, row: usize, position: usize) {
        std::mem::swap(&mut self.basic[row % LANES], &mut self.nonbasic[position % VARIABLES]);
    }
}

const fn counting<const COUNT: usize>(first: usize) -> [u8; COUNT] {
    let mut numbers = [0; COUNT];
    let mut index = 0;
    while index < COUNT {
        numbers[index] = (first + index) as u8;
        index += 1;
    }
    numbers
}

/// Where a solve stopped, in either form.
pub struct Stop<'a, const N: usize, Values, ReducedCosts> {
    pub basis: &'a Basis,
    /// By row.
    pub values: Values,
    /// By position.
    pub reduced_costs: ReducedCosts,
    pub total: f32,
    /// That of the row that would have left next.
    pub leaving_key: u32,
    pub pivots: u32,
    pub weights: [f32; N],
}

#[derive(Clone, Debug)]
pub struct Solution<const N: usize> {
    pub ending: Ending,
    pub pivots: u32,
    /// Σy. Every basis is dual feasible, so it is a lower bound on the optimum.
    pub total: f32,
    /// The scaling weights.
    pub weights: [f32; N],
    /// Both by variable. There is room for any byte, which spares the bounds checks.
    reduced_costs: [f32; 256],
    values: [f32; 256],
}

impl<const N: usize> Default for Solution<N> {
    fn default() -> Self {
        Self {
            ending: Ending::Stalled,
            pivots: 0,
            total: 0.0,
            weights: [1.0; N],
            reduced_costs: [0.0; 256],
            values: [0.0; 256],
        }
    }
}

impl<const N: usize> Solution<N> {
    #[inline(always)]
    pub fn set(
        &mut self,
        stop: Stop<N, impl Iterator<Item = f32>, impl Iterator<Item = f32>>,
        ceiling: f32,
    ) {
        let Stop { basis, values, reduced_costs, total, leaving_key, pivots, weights } = stop;
        self.ending = if total >= ceiling {
            Ending::CutOff
        } else if most_negative(leaving_key).is_none() {
            Ending::Optimal
        } else if pivots < Subproblem::<N>::MOST_PIVOTS {
            Ending::Infeasible
        } else {
            Ending::Stalled
        };
        self.pivots = pivots;
        self.total = total;
        self.weights = weights;
        self.reduced_costs[..LANES].fill(f32::NEG_INFINITY);
        for (reduced_cost, &variable) in reduced_costs.zip(&basis.nonbasic) {
            self.reduced_costs[usize::from(variable)] = reduced_cost;
        }
        self.values[FIRST_COLUMN..][..N * N].fill(0.0);
        for (value, &variable) in values.zip(&basis.basic) {
            self.values[usize::from(variable)] = value;
        }
    }

    /// By row, the surrogate among them: the reduced cost of its slack, or −∞ if that is basic.
    #[inline(always)]
    pub fn multipliers(&self) -> f32x16 {
        f32x16::from_array(std::array::from_fn(|row| self.reduced_costs[row]))
    }

    /// The `y` of each column.
    #[inline(always)]
    pub fn mix(&self) -> &[f32] {
        &self.values[FIRST_COLUMN..][..N * N]
    }
}
