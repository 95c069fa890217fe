//! The vectors of the `f32` simplex, and keys, by which it finds an extreme and its place at once.
//!
//! A key is a number's bits, with the lowest seven replaced by its index. Read as unsigned integers,
//! positive floats keep their order, and negative ones come above them, the more negative the
//! higher. So the least key is the least positive number, and the greatest the most negative. The
//! lost bits only decide between numbers that agree to five digits.

use wide::bytemuck::cast;

#[cfg(not(target_feature = "avx512f"))]
pub use wide::{f32x8 as Floats, u32x8 as Integers};
/// The CPU's own vector, with an LP in each lane. Lanes never meet, so its width changes no result.
#[cfg(target_feature = "avx512f")]
pub use wide::{f32x16 as Floats, u32x16 as Integers};

/// The LPs that are solved at once.
pub const WIDTH: usize = size_of::<Floats>() / size_of::<f32>();

pub const INDEX_MASK: u32 = 127;
/// A row may fall short by this much: a few roundings of numbers near 1.
const FEASIBILITY_TOLERANCE: f32 = 2e-6;
/// A greater key is that of a number that is negative beyond rounding.
pub const GREATEST_FEASIBLE_KEY: u32 = (-FEASIBILITY_TOLERANCE).to_bits();
/// Smaller entries are rounding noise.
pub const PIVOT_TOLERANCE: f32 = 1e-4;
/// A reduced cost counts as at least this, so that of tied ratios the largest pivot wins.
pub const RATIO_TOLERANCE: f32 = 1e-7;

pub trait Keyed {
    type Keys;

    fn keys(self, indices: Self::Keys) -> Self::Keys;
    /// The keys of the ratio test: of `reduced_costs / entries` where an entry is a sound pivot, and
    /// of a negative number elsewhere.
    fn ratio_keys(reduced_costs: Self, entries: Self, indices: Self::Keys) -> Self::Keys;
}

macro_rules! impl_vector {
    ($floats:ty, $integers:ty) => {
        impl Keyed for $floats {
            type Keys = $integers;

            #[inline(always)]
            fn keys(self, indices: $integers) -> $integers {
                cast::<_, $integers>(self) & <$integers>::splat(!INDEX_MASK) | indices
            }

            #[inline(always)]
            fn ratio_keys(reduced_costs: Self, entries: Self, indices: $integers) -> $integers {
                let ratios = reduced_costs.fast_max(Self::splat(RATIO_TOLERANCE)) / entries;
                let is_unsound = entries.simd_le(Self::splat(PIVOT_TOLERANCE));
                (ratios | is_unsound).keys(indices)
            }
        }
    };
}
impl_vector!(wide::f32x8, wide::u32x8);
impl_vector!(wide::f32x16, wide::u32x16);

/// The index of the most negative number, from the greatest key, if it is negative beyond rounding.
#[inline(always)]
pub fn most_negative(greatest_key: u32) -> Option<usize> {
    (greatest_key > GREATEST_FEASIBLE_KEY).then_some((greatest_key & INDEX_MASK) as usize)
}

/// The index of the least number that is not negative, from the least key, if there is one.
#[inline(always)]
pub fn least_nonnegative(least_key: u32) -> Option<usize> {
    (least_key.cast_signed() >= 0).then_some((least_key & INDEX_MASK) as usize)
}

/// `e^x = 2^n · e^r`, for the whole `n` nearest to `x / ln 2`. Then `|r| < 0.35`, where seven terms of
/// the series reach the precision of `f32`. The `exp` of `wide` would round otherwise on a CPU with
/// fused multiply-add.
#[inline(always)]
pub fn exp(x: Floats) -> Floats {
    /// In a sum with this, a number's whole part falls into the last bits.
    const ROUNDER: f32 = (3 << 22) as f32;
    const FRACTION_BITS: u32 = f32::MANTISSA_DIGITS - 1;

    let rounded = x * std::f32::consts::LOG2_E + ROUNDER;
    let r = x - (rounded - ROUNDER) * std::f32::consts::LN_2;
    let mut series = Floats::splat(1.0 / 720.0);
    for factorial in [120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        series = series * r + 1.0 / factorial;
    }
    // Adding to the exponent's bits multiplies by 2^n.
    cast(cast::<_, Integers>(series) + (cast::<_, Integers>(rounded) << FRACTION_BITS))
}

/// The mask of the lanes whose bits are set.
#[inline(always)]
pub fn lanes_of(bits: u32) -> Floats {
    let own = Integers::from_array(std::array::from_fn(|lane| 1 << lane));
    cast((Integers::splat(bits) & own).simd_eq(own))
}

/// Hides that it is a mask. The compiler would turn a choice between a new number and a stored one
/// into a masked store, which takes a Zen 3 several times as long as a plain one.
#[inline(always)]
pub fn opaque(mask: Floats) -> Floats {
    std::hint::black_box(mask)
}

/// In the lanes of `mask`.
#[inline(always)]
pub fn overwrite(numbers: &mut Floats, mask: Floats, others: Floats) {
    *numbers = others & mask | *numbers & !mask;
}
