//! Arithmetic that is written once, for one number and for sixteen.
//!
//! Nothing here fuses a product with a sum or calls the system's library, so every CPU rounds alike.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::Div;

use wide::bytemuck::cast;
use wide::{f32x16, i32x16};

use crate::base::lanes::Numbers;

const MANTISSA_BITS: i32 = 23;
/// Smaller powers of 2 count as this one: it is nothing beside 1, and its square is not yet subnormal.
const LEAST_EXPONENT: f32 = -60.0;
/// From 2²³ to 2²⁴ the `f32`s are the whole numbers. So adding this rounds, and leaves the result in
/// the low bits.
const ROUNDER: f32 = 1.5 * (1 << MANTISSA_BITS) as f32;

pub trait Real: Numbers + From<f32> + Div<Output = Self> {
    /// `then` where `self < bound`.
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self;
    fn root(self) -> Self;
    fn whole_part(self) -> Self;
    /// 2 to this power, to a part in 10⁵. It must be below 127.
    fn power_of_two(self) -> Self;

    #[inline(always)]
    fn within(self, low: f32, high: f32) -> Self {
        self.greater(low.into()).lesser(high.into())
    }
}

impl Real for f32 {
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        if self < bound { then } else { otherwise }
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn whole_part(self) -> Self {
        self.floor()
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        let (rounded, of_rest) = split_power(self);
        Self::from_bits(of_rest.to_bits().wrapping_add(rounded.to_bits() << MANTISSA_BITS))
    }
}

impl Real for f32x16 {
    #[inline(always)]
    fn if_below(self, bound: Self, then: Self, otherwise: Self) -> Self {
        self.simd_lt(bound).select(then, otherwise)
    }

    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn whole_part(self) -> Self {
        self.floor()
    }

    #[inline(always)]
    fn power_of_two(self) -> Self {
        let (rounded, of_rest) = split_power(self);
        cast(cast::<_, i32x16>(of_rest) + (cast::<_, i32x16>(rounded) << MANTISSA_BITS))
    }
}

/// The nearest whole number, in the low bits; and 2 to the power of the rest, by Taylor's series.
/// Adding the first to the exponent of the second gives the whole power.
#[inline(always)]
fn split_power<T: Real>(exponent: T) -> (T, T) {
    let exponent = exponent.greater(LEAST_EXPONENT.into());
    let rounded = exponent + ROUNDER.into();
    let rest = (exponent - (rounded - ROUNDER.into())) * LN_2.into();
    let mut series = T::from(1.0 / 120.0);
    for coefficient in [1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series * rest + coefficient.into();
    }
    (rounded, series)
}

/// Of positive, normal numbers. Each is a power of 2 times a factor m between √½ and √2, and
/// ln m = 2 (t + t³/3 + t⁵/5 + …) for t = (m − 1)/(m + 1).
#[inline(always)]
pub fn log2(numbers: f32x16) -> f32x16 {
    let bits: i32x16 = cast(numbers);
    let exponent = (bits - i32x16::splat(FRAC_1_SQRT_2.to_bits() as i32)) >> MANTISSA_BITS;
    let factor: f32x16 = cast(bits - (exponent << MANTISSA_BITS));
    let t = (factor - 1.0) / (factor + 1.0);
    let mut series = f32x16::splat(1.0 / 7.0);
    for coefficient in [1.0 / 5.0, 1.0 / 3.0, 1.0] {
        series = series * (t * t) + coefficient;
    }
    f32x16::from_i32x16(exponent) + series * t * (2.0 * LOG2_E)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn powers_and_logarithms_equal_the_librarys() {
        let random = &mut Random::new(&[1]);
        for _ in 0..500 {
            let exponents = [(); 16].map(|()| 120.0 * random.unit() as f32 - 60.0);
            let powers = f32x16::from_array(exponents).power_of_two();
            for (lane, exponent) in exponents.into_iter().enumerate() {
                let power = powers.as_array()[lane];
                assert_eq!(power, exponent.power_of_two());
                assert!((power / exponent.exp2() - 1.0).abs() < 1e-5, "{exponent}");
                assert!((log2(powers).as_array()[lane] - power.log2()).abs() < 1e-5, "{power}");
            }
        }
        assert_eq!(f32::MIN.power_of_two(), LEAST_EXPONENT.exp2());
    }
}
