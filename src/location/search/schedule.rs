//! Which sites a descent tries next.
//!
//! A site that offered no gain sleeps until the plan changes near it, so a local change costs a local
//! search. And good plans draw on few sites (the heuristic concentration of Rosing and ReVelle), so
//! after a shake only a sample is tried of those that were never part of a gain.

use wide::f32x16;

use crate::base::lanes::{LANES, set_bits};
use crate::base::random::Random;

/// A sample holds this many draws of one site in sixteen.
const SAMPLE_DRAWS: usize = 3;

/// A bit for each of a word's sites.
#[derive(Clone, Copy)]
pub struct Sample(u32);

impl Sample {
    pub const EVERY_SITE: Self = Self(u32::MAX);

    pub fn draw(random: &mut Random) -> Self {
        let mut bits = 0;
        for _ in 0..SAMPLE_DRAWS {
            bits |= 1 << random.below(LANES);
        }
        Self(bits)
    }
}

/// The state of sixteen sites, a bit for each.
#[derive(Clone, Copy, Default)]
struct Word {
    allowed: u32,
    has_gained: u32,
    awake: u32,
    /// A limit kept them out. A change anywhere may have made room under it.
    blocked: u32,
}

pub struct Schedule {
    words: Vec<Word>,
    has_blocked: bool,
}

fn word_and_bit(site: u32) -> (usize, u32) {
    (site as usize / LANES, 1 << (site as usize % LANES))
}

impl Schedule {
    /// Of `count` sites only the `allowed` may enter. All are asleep.
    pub fn new(count: usize, allowed: &[u32], plan: &[u32]) -> Self {
        let mut schedule =
            Self { words: vec![Word::default(); count.div_ceil(LANES)], has_blocked: false };
        for &site in allowed {
            let (word, bit) = word_and_bit(site);
            schedule.words[word].allowed |= bit;
        }
        for &site in plan {
            schedule.note_gain(site);
        }
        schedule
    }

    pub fn note_gain(&mut self, site: u32) {
        let (word, bit) = word_and_bit(site);
        self.words[word].has_gained |= bit;
    }

    pub fn note_blocked(&mut self, site: u32) {
        let (word, bit) = word_and_bit(site);
        self.words[word].blocked |= bit;
        self.has_blocked = true;
    }

    pub fn wake(&mut self, site: u32) {
        let (word, bit) = word_and_bit(site);
        self.words[word].awake |= bit & self.words[word].allowed;
    }

    pub fn wake_all(&mut self) {
        for word in &mut self.words {
            word.awake = word.allowed;
        }
    }

    pub fn wake_blocked(&mut self) {
        if std::mem::take(&mut self.has_blocked) {
            for word in &mut self.words {
                word.awake |= std::mem::take(&mut word.blocked);
            }
        }
    }

    /// `near` has each site's least distance to some tile.
    pub fn wake_within(&mut self, near: &[f32x16], distance: f32) {
        let limit = f32x16::splat(distance);
        for (word, near) in self.words.iter_mut().zip(near) {
            word.awake |= word.allowed & near.simd_le(limit).to_bitmask();
        }
    }

    pub fn put_all_to_sleep(&mut self) {
        for word in &mut self.words {
            word.awake = 0;
        }
    }

    /// The allowed sites that [`Self::wake_within`] would wake.
    pub fn within(&self, near: &[f32x16], distance: f32) -> Vec<u32> {
        let mut sites = Vec::new();
        for (index, (word, near)) in self.words.iter().zip(near).enumerate() {
            let lanes = word.allowed & near.simd_le(f32x16::splat(distance)).to_bitmask();
            sites.extend(set_bits(lanes).map(|lane| (index * LANES + lane) as u32));
        }
        sites
    }

    /// The first site after `last`, round the circle, that is awake and has gained or is in the
    /// sample. It goes to sleep.
    #[inline]
    pub fn next(&mut self, last: u32, sample: Sample) -> Option<u32> {
        let (mut index, bit) = word_and_bit(last);
        let mut later = !(2 * bit - 1);
        for _ in 0..=self.words.len() {
            let word = &mut self.words[index];
            word.awake &= word.has_gained | sample.0;
            if word.awake & later != 0 {
                let lane = (word.awake & later).trailing_zeros();
                word.awake &= !(1 << lane);
                return Some((index * LANES) as u32 + lane);
            }
            later = u32::MAX;
            index = if index + 1 == self.words.len() { 0 } else { index + 1 };
        }
        None
    }
}
