//! Vectors of sixteen lanes, and their masks.

use std::ops::{Add, Mul, Sub};

use wide::bytemuck::cast;
use wide::{f32x16, u32x16};

/// It is the same on every CPU, and so are all sums.
pub const LANES: usize = 16;

/// One number or a vector of them. What is written once for all of these rounds alike in each.
pub trait Numbers: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn all(number: f32) -> Self;
    fn lesser(self, other: Self) -> Self;
    fn greater(self, other: Self) -> Self;
}

impl Numbers for f32 {
    #[inline(always)]
    fn all(number: f32) -> Self {
        number
    }

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        if self < other { self } else { other }
    }

    #[inline(always)]
    fn greater(self, other: Self) -> Self {
        if other < self { self } else { other }
    }
}

macro_rules! impl_numbers {
    ($floats:ty) => {
        impl Numbers for $floats {
            #[inline(always)]
            fn all(number: f32) -> Self {
                Self::splat(number)
            }

            #[inline(always)]
            fn lesser(self, other: Self) -> Self {
                self.fast_min(other)
            }

            #[inline(always)]
            fn greater(self, other: Self) -> Self {
                self.fast_max(other)
            }
        }
    };
}
impl_numbers!(wide::f32x8);
impl_numbers!(f32x16);

/// The positions of the bits that are set, rising.
#[inline(always)]
pub fn set_bits(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(bit)
    })
}

/// `first`, and the numbers after it.
#[inline(always)]
pub fn lanes_from(first: usize) -> u32x16 {
    u32x16::from_array([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15])
        + u32x16::splat(first as u32)
}

/// The lanes whose bits are set.
#[inline(always)]
pub fn mask_of(bits: u32) -> f32x16 {
    let own = u32x16::splat(1) << lanes_from(0);
    cast((u32x16::splat(bits) & own).simd_eq(own))
}

/// The lanes that hold `number`.
#[inline(always)]
pub fn holding(numbers: u32x16, number: u32) -> f32x16 {
    cast(numbers.simd_eq(u32x16::splat(number)))
}

/// Of sixteen numbers to a vector.
#[inline(always)]
pub fn lane(vectors: &[f32x16], index: usize) -> f32 {
    vectors[index / LANES].as_array()[index % LANES]
}

#[inline(always)]
pub fn lane_mut(vectors: &mut [f32x16], index: usize) -> &mut f32 {
    &mut vectors[index / LANES].as_mut_array()[index % LANES]
}

/// The least and the greatest lane, none of which may be NaN. Those of `wide` have an instruction in
/// its old SSE encoding, which stalls some CPUs for longer than a whole plan takes.
pub trait Extremes {
    fn least(self) -> f32;
    fn greatest(self) -> f32;
}

impl Extremes for f32x16 {
    #[inline(always)]
    fn least(self) -> f32 {
        -(-self).greatest()
    }

    #[inline(always)]
    fn greatest(self) -> f32 {
        let [low, high]: [wide::f32x8; 2] = cast(self);
        let [low, high]: [wide::f32x4; 2] = cast(low.fast_max(high));
        let [a, b, c, d] = low.fast_max(high).to_array();
        let greater = |a, b| if a > b { a } else { b };
        greater(greater(a, c), greater(b, d))
    }
}

/// Four partial sums. `reduce_add` would add in an order that depends on the build.
#[inline(always)]
pub fn quarter_sums(numbers: f32x16) -> wide::f32x4 {
    let [low, high]: [wide::f32x8; 2] = cast(numbers);
    let [low, high]: [wide::f32x4; 2] = cast(low + high);
    low + high
}

/// In each lane, `when_set` if the mask is set there.
#[inline(always)]
pub fn select_numbers(mask: f32x16, when_set: u32x16, otherwise: u32x16) -> u32x16 {
    cast(mask.select(cast::<_, f32x16>(when_set), cast(otherwise)))
}
