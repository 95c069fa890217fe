//! A dense dual simplex for one small game: the mix λ that maximises ε, with `row·λ ≥ share·ε`.
//!
//! With `y = λ / (ε + SHIFT)` that is: minimise Σy with `(row + share·SHIFT)·y ≥ share` and
//! `y ≥ 0`. The start `y = 0` is dual feasible and Σy only rises, so `1/Σy − SHIFT` is always
//! an upper bound on ε: the solver stops as soon as the answer is no. The tableau holds only
//! the columns in use. Rows are priced as they stand and enter when violated, so any solved
//! tableau is a warm start for the same rows and more.

use wide::bytemuck::{cast_slice, cast_slice_mut};
use wide::f64x8;

use super::rows::Rows;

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

/// One of a game's rows. Its high bit says whether it is a rival's, and the rest which.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RowId(u32);

impl RowId {
    const RIVAL: u32 = 1 << 30;

    fn answer(index: usize) -> Self {
        Self(index as u32)
    }

    fn rival(index: usize) -> Self {
        Self(Self::RIVAL | index as u32)
    }

    #[inline(always)]
    fn index(self) -> usize {
        (self.0 & !Self::RIVAL) as usize
    }

    #[inline(always)]
    pub fn as_rival(self) -> Option<usize> {
        (self.0 & Self::RIVAL != 0).then_some(self.index())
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

#[derive(Clone, Default)]
pub struct Tableau {
    columns: usize,
    /// The variable at each position; all are 0.
    nonbasic: Vec<Variable>,
    /// The columns in use, with their `y`.
    basic: Vec<(usize, f64)>,
    /// The reduced costs, then a row for each column in use.
    cells: Vec<f64x8>,
    total: f64,
    /// The row that proved the game lost, when no pivot could satisfy it.
    unsatisfiable: Option<(Variable, Vec<f64>)>,
}

#[derive(Clone, Copy)]
pub struct Game<'a> {
    pub answers: &'a Rows,
    pub rivals: &'a Rows,
    /// Rows that were tight in a game like this one. They are satisfied first, which leads to
    /// the same optimum by a far shorter path.
    pub likely: &'a [RowId],
}

impl Game<'_> {
    /// A row's share, and its entries by column.
    #[inline(always)]
    fn row(&self, id: RowId, columns: usize) -> (f64, impl Fn(usize) -> f64) {
        let rows = if id.as_rival().is_some() { self.rivals } else { self.answers };
        let (block, lane) = (id.index() / 8, id.index() % 8);
        let cells = &rows.cells[block * columns..][..columns];
        (rows.shares[block].as_array()[lane], move |column: usize| cells[column].as_array()[lane])
    }
}

impl Tableau {
    pub fn reset(&mut self, columns: usize) {
        self.columns = columns;
        self.nonbasic.clear();
        self.nonbasic.extend((0..columns).map(Variable::of_column));
        self.basic.clear();
        self.cells.clear();
        self.cells.resize(self.width(), f64x8::ONE);
        (self.total, self.unsatisfiable) = (0.0, None);
    }

    /// Copies without allocating, once the buffers have grown.
    pub fn resume_from(&mut self, other: &Self) {
        (self.columns, self.total, self.unsatisfiable) = (other.columns, other.total, None);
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
        match attempt(self) {
            Status::NumericalTrouble => {
                self.reset(self.columns);
                for (column, cost) in
                    cast_slice_mut::<_, f64>(&mut self.cells).iter_mut().enumerate()
                {
                    *cost += PERTURBATION * (column as f64 * std::f64::consts::SQRT_2).fract();
                }
                attempt(self)
            }
            status => status,
        }
    }

    fn run<const B: usize>(&mut self, game: Game, cutoff: f64, pivots: &mut u64) -> Status {
        for _ in 0..PIVOTS_PER_COLUMN * self.columns {
            let bound = self.total.recip() - SHIFT;
            if bound <= cutoff {
                return Status::AtMost(bound);
            }
            let offset = SHIFT * self.basic.iter().map(|&(_, y)| y).sum::<f64>() - 1.0;
            let (mut shortfall, mut row) = self.most_violated_likely_row(game, offset);
            let mut negative = None;
            for (index, &(_, y)) in self.basic.iter().enumerate() {
                if y < shortfall {
                    (shortfall, negative) = (y, Some(index));
                }
            }
            if shortfall >= -FEASIBILITY_TOLERANCE || game.likely.is_empty() {
                let (slack, worst) = self.most_violated_row(game, offset);
                if slack < shortfall {
                    (shortfall, row, negative) = (slack, worst, None);
                }
            }
            if shortfall >= -FEASIBILITY_TOLERANCE {
                return Status::Optimal(bound);
            }
            let (leaving, row): (_, [f64x8; B]) = match negative {
                Some(index) => {
                    (Variable::of_column(self.basic[index].0), self.cells.as_chunks().0[index + 1])
                }
                None => (Variable::slack_of(row), self.in_tableau_terms(game, row)),
            };
            let Some(position) = self.ratio_test(&row) else {
                self.unsatisfiable = Some((leaving, cast_slice(&row).to_vec()));
                return Status::AtMost(-SHIFT);
            };
            if let Some(index) = negative {
                self.basic.swap_remove(index);
                self.cells.as_chunks_mut::<B>().0.swap(index + 1, self.basic.len() + 1);
                self.cells.truncate((self.basic.len() + 1) * B);
            }
            self.pivot(&row, shortfall, position, leaving);
            *pivots += 1;
        }
        Status::NumericalTrouble
    }

    /// The least slack, and its row. A share of 1 adds `offset` to a slack.
    #[inline(always)]
    fn most_violated_likely_row(&self, game: Game, offset: f64) -> (f64, RowId) {
        let mut least = (0.0, RowId::answer(0));
        for &row in game.likely {
            let (share, entry) = game.row(row, self.columns);
            let mut slack = share * offset;
            for &(column, y) in &self.basic {
                slack += entry(column) * y;
            }
            least = std::hint::select_unpredictable(slack < least.0, (slack, row), least);
        }
        least
    }

    /// The same over all rows, eight at a time.
    #[inline(always)]
    fn most_violated_row(&self, game: Game, offset: f64) -> (f64, RowId) {
        let offset = f64x8::splat(offset);
        let (mut least, mut at) = (f64x8::ZERO, f64x8::ZERO);
        for (rows, first) in [(game.answers, RowId::answer(0)), (game.rivals, RowId::rival(0))] {
            // The ids ride in the lanes as numbers, which an `f64` holds exactly.
            let mut ids =
                f64x8::from_array(std::array::from_fn(|lane| f64::from(first.0 + lane as u32)));
            let mut note = |slack: f64x8| {
                at = slack.simd_lt(least).select(ids, at);
                least = least.fast_min(slack);
                ids += f64x8::splat(8.0);
            };
            // Four blocks at a time keep four chains of additions in flight.
            let (fours, rest) = rows.shares.as_chunks::<4>();
            let (four_cells, rest_cells) = rows.cells.split_at(fours.len() * 4 * self.columns);
            for (index, shares) in fours.iter().enumerate() {
                let cells = &four_cells[index * 4 * self.columns..][..4 * self.columns];
                let mut slacks = shares.map(|share| share * offset);
                for &(column, y) in &self.basic {
                    for (block, slack) in slacks.iter_mut().enumerate() {
                        *slack += cells[block * self.columns + column] * f64x8::splat(y);
                    }
                }
                slacks.into_iter().for_each(&mut note);
            }
            for (index, &share) in rest.iter().enumerate() {
                let cells = &rest_cells[index * self.columns..];
                let term = |&(column, y): &(usize, f64)| cells[column] * f64x8::splat(y);
                note(self.basic.iter().fold(share * offset, |slack, used| slack + term(used)));
            }
        }
        let shortfall = least.fast_reduce_min();
        let lane = least.simd_eq(f64x8::splat(shortfall)).to_bitmask().trailing_zeros();
        (shortfall, RowId(at.as_array()[lane as usize % 8] as u32))
    }

    /// A row's slack as a function of the nonbasic variables.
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
            (0..B).for_each(|b| through_basis[b] += factor * cells[b]);
        }
        std::array::from_fn(|b| terms[b] + through_basis[b])
    }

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
        let tied = (0..B).fold(0u128, |tied, b| {
            tied | u128::from((usable(b) & costs[b].simd_le(step * row[b])).to_bitmask()) << (8 * b)
        });
        let entries: &[f64] = cast_slice(row);
        let (mut best, mut others) = (tied.trailing_zeros() as usize, tied & tied.wrapping_sub(1));
        while others != 0 {
            let other = others.trailing_zeros() as usize;
            best = if entries[other] > entries[best] { other } else { best };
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
        costs[0] = costs[0].map(|cost| cost.fast_max(f64x8::ZERO));
        rows.iter_mut().zip(&mut self.basic).for_each(|(cells, (_, y))| eliminate(cells, y));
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
        self.basic
            .iter()
            .filter(|used| used.1 > 0.0)
            .for_each(|&(column, y)| out[column] = y / total);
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
mod tests {
    use super::*;
    use crate::base::random::Random;

    /// A row's entries and its share.
    type Row = (Vec<f64>, f64);

    fn pack(rows: &[Row], columns: usize) -> Rows {
        let lanes = |block: &[Row], pick: &dyn Fn(&Row) -> f64| {
            f64x8::from_array(std::array::from_fn(|lane| block.get(lane).map_or(0.0, pick)))
        };
        Rows {
            cells: rows
                .chunks(8)
                .flat_map(|b| (0..columns).map(move |c| lanes(b, &|row| row.0[c])))
                .collect(),
            shares: rows.chunks(8).map(|block| lanes(block, &|row| row.1)).collect(),
        }
    }

    /// Few levels make ties and degenerate vertices; rows repeat, and some are equalities.
    fn game(seed: u64, columns: usize, count: usize, levels: usize) -> Vec<Row> {
        let mut random = Random::new(&[seed]);
        let mut rows: Vec<Row> = Vec::new();
        while rows.len() < count {
            let entries: Vec<f64> = (0..columns)
                .map(|_| random.below(2 * levels + 1) as f64 / levels as f64 - 1.0)
                .collect();
            match random.below(24) {
                0 if !rows.is_empty() => {
                    rows.extend([(entries.iter().map(|x| -x).collect(), 0.0), (entries, 0.0)]);
                }
                1..=3 if !rows.is_empty() => rows.push(rows[random.below(rows.len())].clone()),
                _ => rows.push((entries, 1.0)),
            }
        }
        rows
    }

    /// The first `answers` rows are the answers, and the others the rivals.
    fn assert_certified(tableau: &Tableau, status: Status, rows: &[Row], answers: usize) {
        let columns = tableau.columns;
        assert_ne!(status, Status::NumericalTrouble);
        if let Status::Optimal(epsilon) = status {
            let mut buffer = vec![0.0; columns];
            let mix = tableau.mix(&mut buffer);
            assert!((mix.iter().sum::<f64>() - 1.0).abs() < 1e-12 && mix.iter().all(|&x| x >= 0.0));
            for (entries, share) in rows {
                let reached: f64 = entries.iter().zip(mix).map(|(a, b)| a * b).sum();
                assert!(
                    reached >= share * epsilon - 1e-9,
                    "a row reaches {reached}, not {epsilon}"
                );
            }
        }
        let duals: Vec<(usize, f64)> = tableau
            .binding_rows()
            .map(|(id, weight)| (id.as_rival().map_or(id.index(), |rival| answers + rival), weight))
            .collect();
        let shares: f64 = duals.iter().map(|&(row, weight)| weight * rows[row].1).sum();
        for column in 0..columns {
            let gain: f64 = duals.iter().map(|&(row, weight)| weight * rows[row].0[column]).sum();
            assert!(gain <= shares * status.epsilon() + 1e-8, "column {column} beats {status:?}");
        }
        assert!(!duals.is_empty());
    }

    #[test]
    fn cold_warm_and_cut_off_solves_carry_certificates() {
        for seed in 0..1500 {
            let random = &mut Random::new(&[seed, 1]);
            let columns = [2, 5, 9, 25, 49, 100][random.below(6)];
            let rows = game(seed, columns, 1 + random.below(89), [1, 2, 1000][random.below(3)]);
            let split = rows.len() / 2;
            let (answers, rivals) =
                (&pack(&rows[..split], columns), &pack(&rows[split..], columns));
            let mut tableau = Tableau::default();
            let [cold, warm, cut_off] =
                [(false, -SHIFT), (true, -SHIFT), (false, 1e-7)].map(|(is_warm, cutoff)| {
                    tableau.reset(columns);
                    if is_warm {
                        tableau.solve(
                            Game { answers, rivals: &Rows::default(), likely: &[] },
                            -SHIFT,
                            &mut 0,
                        );
                        tableau.unsatisfiable = None;
                    }
                    // Any rows may be called likely.
                    let all = (0..split)
                        .map(RowId::answer)
                        .chain((0..rows.len() - split).map(RowId::rival));
                    let likely: Vec<RowId> = all.filter(|_| random.chance(0.125)).collect();
                    let status =
                        tableau.solve(Game { answers, rivals, likely: &likely }, cutoff, &mut 0);
                    assert_certified(&tableau, status, &rows, split);
                    status.epsilon()
                });
            assert!((cold - warm).abs() < 1e-9, "seed {seed}");
            assert_eq!(cold > 1e-7, cut_off > 1e-7, "seed {seed}");
        }
    }
}
