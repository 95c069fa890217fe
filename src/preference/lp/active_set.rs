//! The few rows of an LP that the `f32` tableau holds. A new row takes the place of the one that has
//! gone longest without being tight.

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use super::rows_f32::RowBlock;
use super::subproblem::{Solution, Subproblem};
use crate::base::lanes::{LANES, lanes_from, mask_of, quarter_sums};

const NO_ROW: u32 = u32::MAX;
const PLACE_BITS: u32 = LANES.ilog2();
/// A row has a part in a bound if it is tight, or if the surrogate passes it this share of Σy.
const NOTICEABLE_MULTIPLIER: f32 = 0.01;

pub struct ActiveSet<const N: usize> {
    pub problem: Subproblem<N>,
    /// Which of the LP's rows each place holds.
    rows: u32x16,
    /// When each place's row was last tight, or came in.
    last_tight: u32x16,
    /// The mask of the places whose rows had a part in the last solve's bound.
    is_binding: f32x16,
    /// The highest ε that each place's row has held down.
    held_at: f32x16,
    /// One more than the number of solves so far.
    clock: u32,
    /// The places whose rows came in since a tableau last took them, a bit each.
    pub new_rows: u32,
}

impl<const N: usize> ActiveSet<N> {
    const PLACES: u32 = (1 << Subproblem::<N>::ROWS) - 1;

    pub const EMPTY: Self = Self {
        problem: Subproblem::EMPTY,
        rows: u32x16::splat(NO_ROW),
        last_tight: u32x16::splat(0),
        is_binding: f32x16::ZERO,
        held_at: f32x16::splat(f32::NEG_INFINITY),
        clock: 1,
        new_rows: Self::PLACES,
    };

    #[inline(always)]
    pub fn contains(&self, row: u32) -> bool {
        self.rows.simd_eq(u32x16::splat(row)).any()
    }

    /// The row in a place, and the highest ε that it has held down. An empty place has no valid row.
    #[inline(always)]
    pub fn held_in(&self, place: usize) -> (usize, f32) {
        (self.rows.as_array()[place % LANES] as usize, self.held_at.as_array()[place % LANES])
    }

    /// Notes the tight rows, and keeps their multipliers for the next surrogate.
    #[inline(always)]
    pub fn take(&mut self, solution: &Solution<N>) {
        let is_place = mask_of(Self::PLACES);
        let is_tight = solution.multipliers().simd_gt(f32x16::splat(f32::NEG_INFINITY)) & is_place;
        self.clock += 1;
        let now = cast::<_, u32x16>(is_tight) & u32x16::splat(self.clock);
        self.last_tight = self.last_tight.max(now);

        let own = solution.multipliers().fast_max(f32x16::ZERO);
        let passed_on = self.problem.multipliers * own.as_array()[Subproblem::<N>::SURROGATE];
        let noticeable = f32x16::splat(NOTICEABLE_MULTIPLIER * solution.total);
        self.is_binding = is_tight | passed_on.simd_gt(noticeable);
        self.set_multipliers((own + passed_on) & is_place);
    }

    /// Notes that the rows of the last solve's bound held ε down to this.
    #[inline(always)]
    pub fn note_epsilon(&mut self, epsilon: f32) {
        let raised = self.held_at.fast_max(f32x16::splat(epsilon));
        self.held_at = raised & self.is_binding | self.held_at & !self.is_binding;
    }

    /// For a first solve.
    #[inline(always)]
    pub fn weigh_rows_alike(&mut self) {
        self.set_multipliers(self.problem.rows.share.simd_gt(f32x16::ZERO) & f32x16::ONE);
    }

    /// They sum to 1, so that the surrogate is never more violated than all the rows are.
    #[inline(always)]
    fn set_multipliers(&mut self, multipliers: f32x16) {
        let [a, b, c, d] = quarter_sums(multipliers).to_array();
        let total = (a + c) + (b + d);
        let is_sound = total.is_normal();
        self.problem.multipliers =
            if is_sound { multipliers * total.recip() } else { f32x16::ZERO };
    }

    /// The place to give up next. `None` if every row is tight, or has only just come in.
    #[inline(always)]
    pub fn least_recently_tight(&self) -> Option<usize> {
        // With the place in the low bits, one minimum finds both the time and its place.
        let keys = self.last_tight << PLACE_BITS | lanes_from(0);
        let oldest = (keys | cast::<_, u32x16>(mask_of(!Self::PLACES))).reduce_min();
        let time = oldest >> PLACE_BITS;
        (time != self.clock).then_some(oldest as usize % LANES)
    }

    /// Puts `row`, which is one of those in `source`, into a place.
    #[inline(always)]
    pub fn insert(&mut self, place: usize, row: u32, source: &RowBlock<N>) {
        self.problem.rows.copy_row(place, source, row as usize);
        self.problem.multipliers.as_mut_array()[place] = 0.0;
        self.is_binding.as_mut_array()[place] = 0.0;
        self.held_at.as_mut_array()[place] = f32::NEG_INFINITY;
        // These two are read again at once as whole vectors, which would wait for a single lane.
        let is_place = lanes_from(0).simd_eq(u32x16::splat(place as u32));
        self.rows = is_place.select(u32x16::splat(row), self.rows);
        self.last_tight = is_place.select(u32x16::splat(self.clock), self.last_tight);
        self.new_rows |= 1 << place;
    }
}
