//! A set of plans, as a bit for each slot of the pool.

use std::ops::{BitAnd, BitOr, Sub};

/// The blocks of eight that hold so many slots, in whole words.
pub fn blocks_for(slots: usize) -> usize {
    slots.next_multiple_of(64) / 8
}

/// Holds slots below `64 * W`. The paper's 30 parents and 30 children fit one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlanSet<const W: usize>([u64; W]);

impl<const W: usize> PlanSet<W> {
    pub const EMPTY: Self = Self([0; W]);

    #[inline]
    pub fn insert(&mut self, slot: usize) {
        self.0[slot / 64 % W] |= 1 << (slot % 64);
    }

    /// For each of the `tests`, the slots whose bits it sets. A block has eight slots, and blocks
    /// come in whole words.
    #[inline(always)]
    pub fn of_blocks<Block, const TESTS: usize>(
        blocks: &[Block],
        tests: impl Fn(&Block) -> [u32; TESTS],
    ) -> [Self; TESTS] {
        let mut sets = [Self::EMPTY; TESTS];
        for (word, blocks) in blocks.as_chunks::<8>().0.iter().enumerate().take(W) {
            let mut bytes = [[0; 8]; TESTS];
            for (index, block) in blocks.iter().enumerate() {
                let bits = tests(block);
                for test in 0..TESTS {
                    bytes[test][index] = bits[test] as u8;
                }
            }
            for test in 0..TESTS {
                sets[test].0[word] = u64::from_le_bytes(bytes[test]);
            }
        }
        sets
    }

    #[inline]
    pub fn contains(&self, slot: usize) -> bool {
        self.0[slot / 64 % W] >> (slot % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.0.iter().fold(0, |any, word| any | word) == 0
    }

    #[inline(always)]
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

    #[inline(always)]
    pub fn first(self) -> Option<usize> {
        let word = self.0.iter().position(|&bits| bits != 0)?;
        Some(word * 64 + self.0[word].trailing_zeros() as usize)
    }

    /// In rising order.
    #[inline]
    pub fn iter(self) -> impl Iterator<Item = usize> {
        let mut word = 0;
        let mut bits = self.0[0];
        std::iter::from_fn(move || {
            while bits == 0 {
                word += 1;
                bits = *self.0.get(word)?;
            }
            let bit = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(word * 64 + bit)
        })
    }

    /// Its slots among the 64 from `first`, which begins a word, counted from there.
    #[inline]
    pub fn word_from(&self, first: usize) -> impl Iterator<Item = usize> + use<W> {
        PlanSet([self.0[first / 64 % W]]).iter()
    }

    /// The slots that pass, found without a branch on the test.
    #[inline(always)]
    pub fn filter(self, mut passes: impl FnMut(usize) -> bool) -> Self {
        let mut kept = Self::EMPTY;
        for word in 0..W {
            let mut bits = self.0[word];
            let mut passed = 0;
            while bits != 0 {
                let bit = bits.trailing_zeros() as usize;
                passed |= u64::from(passes(word * 64 + bit)) << bit;
                bits &= bits - 1;
            }
            kept.0[word] = passed;
        }
        kept
    }
}

impl<const W: usize> FromIterator<usize> for PlanSet<W> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = usize>>(slots: I) -> Self {
        let mut set = Self::EMPTY;
        for slot in slots {
            set.insert(slot);
        }
        set
    }
}

macro_rules! by_word {
    ($operator:ident, $method:ident, |$a:ident, $b:ident| $word:expr) => {
        impl<const W: usize> $operator for PlanSet<W> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for index in 0..W {
                    let $a = self.0[index];
                    let $b = other.0[index];
                    self.0[index] = $word;
                }
                self
            }
        }
    };
}
by_word!(BitAnd, bitand, |a, b| a & b);
by_word!(BitOr, bitor, |a, b| a | b);
by_word!(Sub, sub, |a, b| a & !b);
