//! A set of plans, as a bit for each slot of the pool.

use std::ops::{BitAnd, BitOr, Sub};

/// Holds slots below `64 * W`. The paper's 30 parents and 30 children fit one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanSet<const W: usize>([u64; W]);

impl<const W: usize> PlanSet<W> {
    pub const EMPTY: Self = Self([0; W]);

    #[inline]
    pub fn insert(&mut self, slot: usize) {
        self.0[slot / 64 % W] |= 1 << (slot % 64);
    }

    /// Adds those of the eight slots of a vector block whose bits are set.
    #[inline]
    pub fn insert_block(&mut self, block: usize, bits: u32) {
        self.0[block / 8 % W] |= u64::from(bits) << (block % 8 * 8);
    }

    #[inline]
    pub fn contains(self, slot: usize) -> bool {
        self.0[slot / 64 % W] >> (slot % 64) & 1 == 1
    }

    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    #[inline]
    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    #[inline]
    pub fn is_within(self, other: Self) -> bool {
        (self - other).is_empty()
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// In rising order.
    #[inline]
    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        let mut word = 0;
        std::iter::from_fn(move || {
            while *self.0.get(word)? == 0 {
                word += 1;
            }
            let bit = self.0[word].trailing_zeros() as usize;
            self.0[word] &= self.0[word] - 1;
            Some(word * 64 + bit)
        })
    }

    /// The slots that pass, found without a branch on the test.
    #[inline]
    pub fn filter(self, mut passes: impl FnMut(usize) -> bool) -> Self {
        let mut kept = Self::EMPTY;
        for slot in self.iter() {
            kept.0[slot / 64 % W] |= u64::from(passes(slot)) << (slot % 64);
        }
        kept
    }
}

impl<const W: usize> FromIterator<usize> for PlanSet<W> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = usize>>(slots: I) -> Self {
        let mut set = Self::EMPTY;
        slots.into_iter().for_each(|slot| set.insert(slot));
        set
    }
}

macro_rules! by_word {
    ($operator:ident, $method:ident, |$a:ident, $b:ident| $word:expr) => {
        impl<const W: usize> $operator for PlanSet<W> {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                let combine = |$a: u64, $b: u64| $word;
                Self(std::array::from_fn(|index| combine(self.0[index], other.0[index])))
            }
        }
    };
}
by_word!(BitAnd, bitand, |a, b| a & b);
by_word!(BitOr, bitor, |a, b| a | b);
by_word!(Sub, sub, |a, b| a & !b);
