//! The dual simplex with a [`Subproblem`] in each lane: every cell of the tableau is a vector.
//!
//! Nothing is horizontal, and no branch depends on one LP. The ratio test and the choice of a row are
//! running extremes of keys; the pivot's row and column are gathered, each lane from its own; and one
//! rank-one update serves all lanes. A lane whose solve has ended is updated by zero, and so keeps its
//! solution until it is read and filled again.
//!
//! An update is bound by its stores, so pivots come in pairs, and the cells take both in one pass. The
//! second pivot applies the first one's update to its own row and column alone.

use wide::bytemuck::cast;

use super::gather::Choice;
use super::lane_problems::{Column, EMPTY_COLUMN, LaneProblems};
use super::subproblem::{Basis, Solution, Stop, Subproblem};
use super::vector::{
    Floats, GREATEST_FEASIBLE_KEY, INDEX_MASK, Integers, Keyed, WIDTH, lanes_of, opaque, overwrite,
};
use crate::base::lanes::{LANES, set_bits};

/// A pivot adds `factors[row] * entries[position]` to each cell.
#[derive(Clone, Copy)]
struct Update<const N: usize> {
    factors: Column,
    entries: [[Floats; N]; N],
}

pub struct LaneTableau<const N: usize> {
    problems: LaneProblems<N>,
    /// By position.
    cells: [[Column; N]; N],
    /// Of the basic variables.
    values: Column,
    /// Those of a pair of pivots.
    updates: [Update<N>; 2],
    bases: [Basis; WIDTH],
    /// The key of the row that leaves next.
    leaving_keys: Integers,
    pivots: Integers,
    /// The mask of the lanes whose solves have not ended.
    is_busy: Floats,
}

impl<const N: usize> Default for LaneTableau<N> {
    fn default() -> Self {
        Self {
            problems: LaneProblems::EMPTY,
            cells: [[EMPTY_COLUMN; N]; N],
            values: EMPTY_COLUMN,
            updates: [Update { factors: EMPTY_COLUMN, entries: [[Floats::ZERO; N]; N] }; 2],
            bases: [Basis::OF_SLACKS; WIDTH],
            leaving_keys: Integers::splat(0),
            pivots: Integers::splat(0),
            is_busy: Floats::ZERO,
        }
    }
}

impl<const N: usize> LaneTableau<N> {
    const OBJECTIVE: usize = LaneProblems::<N>::OBJECTIVE;
    const HEIGHT: usize = Self::OBJECTIVE + 1;

    /// `new_rows` has a bit for each row that differs from the last that was loaded there.
    #[inline(always)]
    pub fn load(&mut self, lane: usize, problem: &Subproblem<N>, new_rows: u32) {
        self.problems.load(lane, problem, new_rows);
        self.bases[lane % WIDTH] = Basis::OF_SLACKS;
    }

    /// Starts the solves that were loaded into these lanes, a bit each. It costs about two pivots,
    /// however few they are.
    #[inline(never)]
    pub fn start(&mut self, lanes: u32) {
        let is_new = opaque(lanes_of(lanes));
        self.problems.write_cells(&mut self.cells, is_new);
        self.problems.write_values(&mut self.values, is_new);

        // The surrogate leaves first, if it is violated at all.
        let surrogate_keys = self.row_keys(Subproblem::<N>::SURROGATE);
        let takes_surrogate = is_new & is_violated(surrogate_keys);
        self.leaving_keys = select(is_new, self.most_violated(), self.leaving_keys);
        self.leaving_keys = select(takes_surrogate, surrogate_keys, self.leaving_keys);
        self.pivots &= !cast::<_, Integers>(is_new);
        self.is_busy |= is_new;
        self.stop_ended_lanes();
    }

    /// The lanes whose solves have not ended, a bit each.
    #[inline(always)]
    pub fn busy_lanes(&self) -> u32 {
        self.is_busy.to_bitmask()
    }

    /// Gives up the solve in a lane.
    pub fn abandon(&mut self, lane: usize) {
        self.is_busy &= !lanes_of(1 << lane);
    }

    /// Two pivots in each lane, for as long as it is busy.
    #[inline(never)]
    pub fn pivot_twice(&mut self) {
        self.pivot::<0>();
        self.pivot::<1>();
        self.update_cells();
    }

    /// Makes an update, when so many others are `PENDING`: they have not reached the cells yet.
    #[inline(always)]
    fn pivot<const PENDING: usize>(&mut self) {
        let rows = Choice(self.leaving_keys & Integers::splat(LANES as u32 - 1));
        let least_keys = self.ratio_test::<PENDING>(rows);
        // A key with its sign set is of no sound pivot.
        self.is_busy &= opaque(cast((least_keys >> 31u32).simd_eq(Integers::splat(0))));
        let positions = Choice(least_keys & Integers::splat(INDEX_MASK));
        self.complete_update::<PENDING>(rows, positions);

        let value = rows.of(&self.values, Self::OBJECTIVE);
        for row in 0..Self::HEIGHT {
            self.values[row] += self.updates[PENDING].factors[row] * value;
        }
        for lane in set_bits(self.busy_lanes()).map(|lane| lane % WIDTH) {
            let position = positions.0.as_array()[lane] as usize;
            self.bases[lane].exchange(rows.0.as_array()[lane] as usize, position);
        }
        self.pivots += cast::<_, Integers>(self.is_busy) & Integers::splat(1);
        self.leaving_keys = select(self.is_busy, self.most_violated(), self.leaving_keys);
        self.stop_ended_lanes();
    }

    /// Gathers each lane's leaving row into the update, and returns the key of the position that enters.
    #[inline(always)]
    fn ratio_test<const PENDING: usize>(&mut self, rows: Choice) -> Integers {
        let pending_row_factor = rows.of(&self.updates[0].factors, Self::OBJECTIVE);
        let pending_cost_factor = self.updates[0].factors[Self::OBJECTIVE];
        let mut least_keys = Integers::splat(u32::MAX);
        let mut index = Integers::splat(0);
        for (position, column) in self.cells.as_flattened().iter().enumerate() {
            let mut entry = rows.of(column, Self::OBJECTIVE);
            let mut reduced_cost = column[Self::OBJECTIVE];
            if PENDING > 0 {
                let pending_entry = self.updates[0].entries.as_flattened()[position];
                entry += pending_row_factor * pending_entry;
                reduced_cost += pending_cost_factor * pending_entry;
            }
            self.updates[PENDING].entries.as_flattened_mut()[position] = entry;
            least_keys = least_keys.min(Floats::ratio_keys(reduced_cost, entry, index));
            index += Integers::splat(1);
        }
        least_keys
    }

    /// Gives the update its factors, from the entering column, and both of the unit vectors.
    #[inline(always)]
    fn complete_update<const PENDING: usize>(&mut self, rows: Choice, positions: Choice) {
        let pending_entry = positions.of(self.updates[0].entries.as_flattened(), N * N);
        let pivot = positions.of(self.updates[PENDING].entries.as_flattened(), N * N);
        let inverse = (-Floats::ONE / pivot) & self.is_busy;
        let entering = positions.of_columns(self.cells.as_flattened(), Self::HEIGHT);
        for (row, mut cell) in entering[..Self::HEIGHT].iter().copied().enumerate() {
            if PENDING > 0 {
                cell += self.updates[0].factors[row] * pending_entry;
            }
            self.updates[PENDING].factors[row] = (cell + (rows.is(row) & Floats::ONE)) * inverse;
        }
        for (position, entry) in
            self.updates[PENDING].entries.as_flattened_mut().iter_mut().enumerate()
        {
            *entry -= positions.is(position) & Floats::ONE;
        }
    }

    /// Half of the rows at a time, so that most of their factors stay in registers.
    #[inline(always)]
    fn update_cells(&mut self) {
        let half = Self::HEIGHT.div_ceil(2);
        self.update_rows(0..half);
        self.update_rows(half..Self::HEIGHT);
    }

    #[inline(always)]
    fn update_rows(&mut self, rows: std::ops::Range<usize>) {
        let [first, second] = &self.updates;
        for (position, column) in self.cells.as_flattened_mut().iter_mut().enumerate() {
            let first_entry = first.entries.as_flattened()[position];
            let second_entry = second.entries.as_flattened()[position];
            for row in rows.clone() {
                let cell = column[row] + first.factors[row] * first_entry;
                column[row] = cell + second.factors[row] * second_entry;
            }
        }
    }

    #[inline(always)]
    fn row_keys(&self, row: usize) -> Integers {
        self.values[row].keys(Integers::splat(row as u32))
    }

    #[inline(always)]
    fn most_violated(&self) -> Integers {
        (0..Self::OBJECTIVE).fold(Integers::splat(0), |most, row| most.max(self.row_keys(row)))
    }

    #[inline(always)]
    fn stop_ended_lanes(&mut self) {
        let is_below_ceiling = self.values[Self::OBJECTIVE].simd_lt(self.problems.ceilings);
        let is_spent = self.pivots.simd_eq(Integers::splat(Subproblem::<N>::MOST_PIVOTS));
        let may_go_on = is_below_ceiling & !cast::<_, Floats>(is_spent);
        self.is_busy &= opaque(may_go_on & is_violated(self.leaving_keys));
    }

    /// Of a lane whose solve has ended.
    #[inline(always)]
    pub fn read(&self, lane: usize, solution: &mut Solution<N>) {
        let lane = lane % WIDTH;
        let own = |numbers: &Floats| numbers.as_array()[lane];
        let columns = self.cells.as_flattened().iter();
        let stop = Stop {
            basis: &self.bases[lane],
            values: self.values[..Self::OBJECTIVE].iter().map(own),
            reduced_costs: columns.map(|column| own(&column[Self::OBJECTIVE])),
            total: own(&self.values[Self::OBJECTIVE]),
            leaving_key: self.leaving_keys.as_array()[lane],
            pivots: self.pivots.as_array()[lane],
            weights: std::array::from_fn(|k| own(&self.problems.weights[k])),
        };
        solution.set(stop, own(&self.problems.ceilings));
    }
}

#[inline(always)]
fn is_violated(keys: Integers) -> Floats {
    cast(keys.simd_gt(Integers::splat(GREATEST_FEASIBLE_KEY)))
}

#[inline(always)]
fn select(mask: Floats, when_set: Integers, otherwise: Integers) -> Integers {
    let mut chosen = cast(otherwise);
    overwrite(&mut chosen, mask, cast(when_set));
    cast(chosen)
}
