//! Finding an extreme of sixteen `f32` numbers, and its place, in one reduction.
//!
//! A key is a number's bits, with the lowest seven replaced by its index. Read as unsigned integers,
//! positive floats keep their order, and negative ones come above them, the more negative the
//! higher. So the least key is the least positive number, and the greatest the most negative. The
//! lost bits only decide between numbers that agree to five digits.

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

use crate::base::lanes::lanes_from;

const INDEX_MASK: u32 = 127;
/// A row or a reduced cost may fall short by this much: a few roundings of numbers near 1.
const TOLERANCE: f32 = 2e-6;

/// The keys of numbers whose indices start at `first`.
#[inline(always)]
pub fn keyed(numbers: f32x16, first: usize) -> u32x16 {
    cast::<_, u32x16>(numbers) & u32x16::splat(!INDEX_MASK) | lanes_from(first)
}

/// The index of the most negative number, if it is negative beyond rounding.
#[inline(always)]
pub fn most_negative(keys: u32x16) -> Option<usize> {
    let key = keys.reduce_max();
    (key > (-TOLERANCE).to_bits()).then_some((key & INDEX_MASK) as usize)
}

/// The index of the least number that is not negative, if there is one.
#[inline(always)]
pub fn least_nonnegative(keys: u32x16) -> Option<usize> {
    let key = keys.reduce_min();
    (key.cast_signed() >= 0).then_some((key & INDEX_MASK) as usize)
}
