//! The few rows of an LP that the `f32` tableau holds, one to a lane. A new row takes the lane of
//! the one that has gone longest without being tight.

use wide::bytemuck::cast;
use wide::u32x16;

use super::rows_f32::RowBlock;
use super::tableau_f32::OBJECTIVE;
use crate::base::lanes::{LANES, lanes_from, mask_of};

const NO_ROW: u32 = u32::MAX;
const LANE_BITS: u32 = LANES.ilog2();

pub struct ActiveSet<const N: usize> {
    pub block: RowBlock<N>,
    /// Which of the LP's rows each lane holds.
    rows: u32x16,
    /// When each lane's row was last tight, or came in.
    last_tight: u32x16,
    /// The number of solves so far.
    clock: u32,
}

impl<const N: usize> ActiveSet<N> {
    pub const EMPTY: Self = Self {
        block: RowBlock::EMPTY,
        rows: u32x16::splat(NO_ROW),
        last_tight: u32x16::splat(0),
        clock: 0,
    };

    #[inline]
    pub fn clear(&mut self) {
        *self = Self::EMPTY;
    }

    #[inline(always)]
    pub fn contains(&self, row: u32) -> bool {
        self.rows.simd_eq(u32x16::splat(row)).any()
    }

    #[inline(always)]
    pub fn row_in(&self, lane: usize) -> usize {
        self.rows.as_array()[lane % LANES] as usize
    }

    /// Ends a solve in which these lanes, a bit each, were tight.
    #[inline(always)]
    pub fn mark_tight(&mut self, lanes: u32) {
        self.clock += 1;
        // The objective's lane always counts as tight, so no row ever takes it.
        let is_tight: u32x16 = cast(mask_of(lanes | 1 << OBJECTIVE));
        self.last_tight = self.last_tight.max(is_tight & u32x16::splat(self.clock));
    }

    /// The lane to give up next. `None` if every row is tight, or has only just come in.
    #[inline(always)]
    pub fn least_recently_tight(&self) -> Option<usize> {
        // With the lane in the low bits, one minimum finds both the time and its lane.
        let oldest = (self.last_tight << LANE_BITS | lanes_from(0)).reduce_min();
        let time = oldest >> LANE_BITS;
        (time != self.clock).then_some(oldest as usize % LANES)
    }

    /// Puts `row`, which is one of those in `source`, into a lane.
    #[inline(always)]
    pub fn insert(&mut self, lane: usize, row: u32, source: &RowBlock<N>) {
        self.block.copy_row(lane, source, row as usize);
        self.rows.as_mut_array()[lane] = row;
        self.last_tight.as_mut_array()[lane] = self.clock;
    }
}
