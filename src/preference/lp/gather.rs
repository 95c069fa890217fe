//! Making one vector from several, each lane from the one that it chooses.
//!
//! Whole vectors are loaded and blended, which is faster than the CPU's own gather. With eight lanes
//! it takes one load for each lane, from that lane's choice, under a constant mask. Sixteen addresses
//! would not fit the registers; so with sixteen lanes it takes one load for each vector, under the mask
//! of the lanes that chose it.

use wide::bytemuck::cast;

use super::vector::{Floats, Integers, WIDTH, lanes_of};
use crate::base::lanes::LANES;

const LOADS_BY_LANE: bool = WIDTH <= 8;

/// In each lane, the index of a vector. A lane whose index is out of range gets some lane's number.
#[derive(Clone, Copy)]
pub struct Choice(pub Integers);

impl Choice {
    /// Of the first `count` vectors.
    #[inline(always)]
    pub fn of(self, vectors: &[Floats], count: usize) -> Floats {
        if LOADS_BY_LANE {
            return self.by_lane(vectors.len(), |index| vectors[index]);
        }
        let mut gathered = vectors[0];
        for (index, &vector) in vectors[..count].iter().enumerate().skip(1) {
            gathered = self.is(index).select(vector, gathered);
        }
        gathered
    }

    /// The same for the first `height` rows of some columns.
    #[inline(always)]
    pub fn of_columns(self, columns: &[[Floats; LANES]], height: usize) -> [Floats; LANES] {
        let mut gathered = [Floats::ZERO; LANES];
        if LOADS_BY_LANE {
            for row in 0..height {
                gathered[row] = self.by_lane(columns.len(), |index| columns[index][row]);
            }
            return gathered;
        }
        for (index, column) in columns.iter().enumerate() {
            let is_chosen = self.is(index);
            for row in 0..height {
                gathered[row] = is_chosen.select(column[row], gathered[row]);
            }
        }
        gathered
    }

    /// The mask of the lanes that chose `index`.
    #[inline(always)]
    pub fn is(self, index: usize) -> Floats {
        cast(self.0.simd_eq(Integers::splat(index as u32)))
    }

    #[inline(always)]
    fn by_lane(self, count: usize, vector: impl Fn(usize) -> Floats) -> Floats {
        let chosen = |lane: usize| vector((self.0.as_array()[lane] as usize).min(count - 1));
        let mut gathered = chosen(0);
        for lane in 1..WIDTH {
            gathered = lanes_of(1 << lane).select(chosen(lane), gathered);
        }
        gathered
    }
}
