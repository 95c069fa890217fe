//! A dense dual simplex for one small game: the mix λ that maximises ε, with `row·λ ≥ share·ε`.
//!
//! With `y = λ / (ε + SHIFT)` that is: minimise Σy with `(row + share·SHIFT)·y ≥ share` and
//! `y ≥ 0`. The start `y = 0` is dual feasible and Σy only rises, so `1/Σy − SHIFT` is always
//! an upper bound on ε: the solver stops as soon as the answer is no. The tableau holds only
//! the columns in use. Rows are priced as they stand and enter when violated, so any solved
//! tableau is a warm start for the same rows and more.

mod game;

use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f64x8;

use game::Solution;
pub use game::{Game, RowId};

/// ε is sought down to minus this.
pub const SHIFT: f64 = 2.0;
/// A row may fall short by this much.
const FEASIBILITY_TOLERANCE: f64 = 1e-13;
/// Smaller tableau entries are rounding noise.
const PIVOT_TOLERANCE: f64 = 1e-9;
/// Ratios this close tie, and the largest pivot wins (Harris's test).
const RATIO_TOLERANCE: f64 = 1e-13;
/// Far more pivots, for each column, than any solve that does not cycle.
const PIVOTS_PER_COLUMN: usize = 40;
/// The change in costs that breaks a cycle.
const PERTURBATION: f64 = 1e-10;
/// Ten objectives give 100 columns.
const MOST_BLOCKS: usize = 13;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// The mix reaches this ε, and none does better.
    Optimal(f64),
    /// No mix beats this ε, which is at most the cutoff.
    AtMost(f64),
    /// The pivots ran out, perturbed too.
    NumericalTrouble,
}

impl Status {
    pub fn epsilon(self) -> f64 {
        match self {
            Self::Optimal(epsilon) | Self::AtMost(epsilon) => epsilon,
            Self::NumericalTrouble => -SHIFT,
        }
    }
}

/// A column's `y`, or a row's slack. It is one word, not an enum, so that the hot loops can choose
/// and load by it without a branch.
#[derive(Clone, Copy)]
struct Variable(u32);

impl Variable {
    const SLACK: u32 = 1 << 31;

    #[inline(always)]
    fn of_column(column: usize) -> Self {
        Self(column as u32)
    }

    #[inline(always)]
    fn slack_of(row: RowId) -> Self {
        Self(Self::SLACK | row.0)
    }

    #[inline(always)]
    fn column(self) -> Option<usize> {
        (self.0 & Self::SLACK == 0).then_some(self.0 as usize)
    }

    #[inline(always)]
    fn row(self) -> Option<RowId> {
        (self.0 & Self::SLACK != 0).then_some(RowId(self.0 & !Self::SLACK))
    }

    /// 1 and its column; or, for a slack, 0 and some column that is safe to load.
    #[inline(always)]
    fn masked_column(self, columns: usize) -> (f64, usize) {
        (f64::from(u8::from(self.0 & Self::SLACK == 0)), (self.0 as usize).min(columns - 1))
    }
}

/// The basic variable that is most negative, and so leaves.
#[derive(Clone, Copy)]
enum Leaving {
    /// The `y` at this index of the columns in use.
    Column(usize),
    /// The slack of a violated row.
    Slack(RowId),
}

#[derive(Clone, Default)]
pub struct Tableau {
    columns: usize,
    /// The variable at each position; all are 0.
    nonbasic: Vec<Variable>,
    /// The columns in use, with their `y`.
    basic: Vec<(usize, f64)>,
    /// The reduced costs, then a row for each column in use.
    cells: Vec<f64x8>,
    /// Σy.
    total: f64,
    /// The row that proved the game lost, when no pivot could satisfy it.
    unsatisfiable: Option<(Variable, Vec<f64>)>,
}

impl Tableau {
    pub fn reset(&mut self, columns: usize) {
        self.columns = columns;
        self.nonbasic.clear();
        self.nonbasic.extend((0..columns).map(Variable::of_column));
        self.basic.clear();
        self.cells.clear();
        self.cells.resize(self.width(), f64x8::ONE);
        self.total = 0.0;
        self.unsatisfiable = None;
    }

    /// Copies without allocating, once the buffers have grown.
    pub fn resume_from(&mut self, other: &Self) {
        self.columns = other.columns;
        self.total = other.total;
        self.unsatisfiable = None;
        self.nonbasic.clone_from(&other.nonbasic);
        self.basic.clone_from(&other.basic);
        self.cells.clone_from(&other.cells);
    }

    /// Vectors to a tableau row: one of the sizes that `solve` is compiled for.
    fn width(&self) -> usize {
        self.columns.div_ceil(8).next_power_of_two().min(MOST_BLOCKS)
    }

    /// Goes on from the present basis, and stops once ε cannot exceed `cutoff`.
    pub fn solve(&mut self, game: Game, cutoff: f64, pivots: &mut u64) -> Status {
        let mut attempt = |tableau: &mut Self| match tableau.width() {
            1 => tableau.run::<1>(game, cutoff, pivots),
            2 => tableau.run::<2>(game, cutoff, pivots),
            4 => tableau.run::<4>(game, cutoff, pivots),
            8 => tableau.run::<8>(game, cutoff, pivots),
            _ => tableau.run::<MOST_BLOCKS>(game, cutoff, pivots),
        };
        let status = attempt(self);
        if status != Status::NumericalTrouble {
            return status;
        }
        self.restart_perturbed();
        attempt(self)
    }

    /// A cycle needs ties in the ratio test. Costs that differ by irrational amounts have none.
    fn restart_perturbed(&mut self) {
        self.reset(self.columns);
        for (column, cost) in cast_slice_mut::<_, f64>(&mut self.cells).iter_mut().enumerate() {
            *cost += PERTURBATION * (column as f64 * std::f64::consts::SQRT_2).fract();
        }
    }

    /// The dual simplex method, on rows of `B` vectors.
    fn run<const B: usize>(&mut self, game: Game, cutoff: f64, pivots: &mut u64) -> Status {
        for _ in 0..PIVOTS_PER_COLUMN * self.columns {
            let bound = self.total.recip() - SHIFT;
            if bound <= cutoff {
                return Status::AtMost(bound);
            }
            let Some((value, leaving)) = self.most_negative_variable(game) else {
                return Status::Optimal(bound);
            };
            let (variable, row): (_, [f64x8; B]) = match leaving {
                Leaving::Column(index) => {
                    (Variable::of_column(self.basic[index].0), self.cells.as_chunks().0[index + 1])
                }
                Leaving::Slack(row) => (Variable::slack_of(row), self.in_tableau_terms(game, row)),
            };
            let Some(position) = self.ratio_test(&row) else {
                self.unsatisfiable = Some((variable, cast_slice(&row).to_vec()));
                return Status::AtMost(-SHIFT);
            };
            if let Leaving::Column(index) = leaving {
                self.remove_basic::<B>(index);
            }
            self.pivot(&row, value, position, variable);
            *pivots += 1;
        }
        Status::NumericalTrouble
    }

    /// With its value; `None` if the solution is feasible. All rows are priced only when the likely
    /// ones hold, or there are none.
    #[inline(always)]
    fn most_negative_variable(&self, game: Game) -> Option<(f64, Leaving)> {
        let offset = SHIFT * self.basic.iter().map(|&(_, y)| y).sum::<f64>() - 1.0;
        let solution = Solution { columns: self.columns, basic: &self.basic, offset };
        let (mut least, row) = game.most_violated_likely_row(&solution);
        let mut leaving = Leaving::Slack(row);
        for (index, &(_, y)) in self.basic.iter().enumerate() {
            if y < least {
                least = y;
                leaving = Leaving::Column(index);
            }
        }
        if least >= -FEASIBILITY_TOLERANCE || game.likely.is_empty() {
            let (slack, row) = game.most_violated_row(&solution);
            if slack < least {
                least = slack;
                leaving = Leaving::Slack(row);
            }
        }
        let is_feasible = least >= -FEASIBILITY_TOLERANCE;
        (!is_feasible).then_some((least, leaving))
    }

    /// Drops a column in use, with its row of the tableau.
    #[inline(always)]
    fn remove_basic<const B: usize>(&mut self, index: usize) {
        self.basic.swap_remove(index);
        let last = self.basic.len() + 1;
        self.cells.as_chunks_mut::<B>().0.swap(index + 1, last);
        self.cells.truncate(last * B);
    }

    /// A row's slack as a function of the nonbasic variables: its own entries for those that are
    /// columns, and for each column in use its entry times that column's row of the tableau.
    #[inline(always)]
    fn in_tableau_terms<const B: usize>(&self, game: Game, row: RowId) -> [f64x8; B] {
        let (share, unshifted) = game.row(row, self.columns);
        let entry = |column: usize| unshifted(column) + SHIFT * share;
        let mut terms = [f64x8::ZERO; B];
        for (term, &held) in cast_slice_mut::<_, f64>(&mut terms).iter_mut().zip(&self.nonbasic) {
            let (mask, column) = held.masked_column(self.columns);
            *term = mask * entry(column);
        }
        let mut through_basis = [f64x8::ZERO; B];
        for (&(column, _), cells) in self.basic.iter().zip(&self.cells.as_chunks::<B>().0[1..]) {
            let factor = f64x8::splat(entry(column));
            for b in 0..B {
                through_basis[b] += factor * cells[b];
            }
        }
        std::array::from_fn(|b| terms[b] + through_basis[b])
    }

    /// The position that enters: the one whose reduced cost reaches 0 first, so that none turns
    /// negative. Harris's two passes find the least ratio, and then the largest pivot that ties with it.
    #[inline(always)]
    fn ratio_test<const B: usize>(&self, row: &[f64x8; B]) -> Option<usize> {
        let costs = &self.cells.as_chunks::<B>().0[0];
        let usable = |b: usize| row[b].simd_gt(f64x8::splat(PIVOT_TOLERANCE));
        let infinite = f64x8::splat(f64::INFINITY);
        let ratio = |b: usize| {
            usable(b).select((costs[b] + f64x8::splat(RATIO_TOLERANCE)) / row[b], infinite)
        };
        let step = (1..B).fold(ratio(0), |least, b| least.fast_min(ratio(b))).fast_reduce_min();
        if step == f64::INFINITY {
            return None;
        }
        let step = f64x8::splat(step * (1.0 + 4.0 * f64::EPSILON));
        let mut tied = 0u128;
        for b in 0..B {
            let is_tied = usable(b) & costs[b].simd_le(step * row[b]);
            tied |= u128::from(is_tied.to_bitmask()) << (8 * b);
        }
        let entries: &[f64] = cast_slice(row);
        let mut best = tied.trailing_zeros() as usize;
        let mut others = tied & tied.wrapping_sub(1);
        while others != 0 {
            let other = others.trailing_zeros() as usize;
            if entries[other] > entries[best] {
                best = other;
            }
            others &= others - 1;
        }
        (tied != 0).then_some(best)
    }

    /// Swaps the variable at `position` with `leaving`, whose row and value are given.
    #[inline(always)]
    fn pivot<const B: usize>(
        &mut self,
        row: &[f64x8; B],
        value: f64,
        position: usize,
        leaving: Variable,
    ) {
        let inverse = cast_slice::<_, f64>(row)[position].recip();
        let rise = -value * inverse;
        let is_position: [f64x8; B] = std::array::from_fn(|b| {
            let lanes = f64x8::from_array(std::array::from_fn(|lane| (8 * b + lane) as f64));
            lanes.simd_eq(f64x8::splat(position as f64))
        });
        let entering: [f64x8; B] = std::array::from_fn(|b| {
            is_position[b].select(f64x8::splat(inverse), row[b] * f64x8::splat(-inverse))
        });
        let eliminate = |cells: &mut [f64x8; B], value: &mut f64| {
            let factor = cast_slice::<_, f64>(cells)[position];
            *value += factor * rise;
            for b in 0..B {
                cells[b] = is_position[b].select(f64x8::ZERO, cells[b])
                    + f64x8::splat(factor) * entering[b];
            }
        };
        let (costs, rows) = self.cells.as_chunks_mut::<B>().0.split_at_mut(1);
        eliminate(&mut costs[0], &mut self.total);
        // Only rounding and Harris's tolerance can have made one negative.
        costs[0] = costs[0].map(|cost| cost.fast_max(f64x8::ZERO));
        for (cells, (_, y)) in rows.iter_mut().zip(&mut self.basic) {
            eliminate(cells, y);
        }
        // A slack that enters gets no row: it is priced afresh, like any other.
        let entered = std::mem::replace(&mut self.nonbasic[position], leaving);
        if let Some(column) = entered.column() {
            self.basic.push((column, rise));
            self.cells.extend_from_slice(&entering);
        }
    }

    /// The primal certificate of an optimal solve: shares that sum to 1.
    pub fn mix<'a>(&self, out: &'a mut [f64]) -> &'a [f64] {
        let out = &mut out[..self.columns];
        let total: f64 = self.basic.iter().map(|(_, y)| y.max(0.0)).sum();
        out.fill(if total > 0.0 { 0.0 } else { 1.0 / self.columns as f64 });
        for &(column, y) in &self.basic {
            if y > 0.0 {
                out[column] = y / total;
            }
        }
        out
    }

    /// The dual certificate: the rows, with their weights, that hold ε down to its bound.
    pub fn binding_rows(&self) -> impl Iterator<Item = (RowId, f64)> {
        let (weights, sign, extra): (&[f64], _, _) = match &self.unsatisfiable {
            Some((leaving, row)) => (row, -1.0, Some((*leaving, 1.0))),
            None => (cast_slice(&self.cells), 1.0, None),
        };
        let held =
            self.nonbasic.iter().zip(weights).map(move |(&held, weight)| (held, sign * weight));
        held.chain(extra)
            .filter_map(|(held, weight)| Some((held.row()?, weight)).filter(|_| weight > 0.0))
    }
}

#[cfg(test)]
mod tests;
