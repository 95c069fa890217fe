//! A set of small numbers, a bit for each.

use crate::base::lanes::set_bits;

#[derive(Clone)]
pub struct Bits(Vec<u32>);

impl Bits {
    /// All are below `count`.
    pub fn of(members: &[u32], count: usize) -> Self {
        let mut words = vec![0; count.div_ceil(32)];
        for &member in members {
            words[member as usize / 32] |= 1 << (member % 32);
        }
        Self(words)
    }

    #[inline]
    pub fn has(&self, member: u32) -> bool {
        self.0[member as usize / 32] >> (member % 32) & 1 == 1
    }

    pub fn has_all(&self, members: &[u32]) -> bool {
        members.iter().all(|&member| self.has(member))
    }

    /// Rising.
    pub fn members(&self) -> impl Iterator<Item = u32> {
        let of_word =
            |(first, &word): (u32, &u32)| set_bits(word).map(move |bit| first + bit as u32);
        (0..).step_by(32).zip(&self.0).flat_map(of_word)
    }

    pub fn keep_only(&mut self, others: &Self) {
        self.0.iter_mut().zip(&others.0).for_each(|(word, other)| *word &= other);
    }

    pub fn remove_all(&mut self, others: &Self) {
        self.0.iter_mut().zip(&others.0).for_each(|(word, other)| *word &= !other);
    }
}
