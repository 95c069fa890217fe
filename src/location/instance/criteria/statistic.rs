//! The usual statistics of trips, which one pass of the kernel finds together.

use std::ops::{Index, IndexMut};

/// Of the distances from a group of people to their nearest sites.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Statistic {
    Mean,
    MeanSquare,
    Variance,
    /// People times distance.
    Total,
    Longest,
    /// The people within a pass's first radius, and within its second.
    Within,
    WithinSecond,
    /// The people, each counted less with distance, down to nothing at the pass's reach.
    Attendance,
}

/// What one pass finds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Summary([f64; 8]);

impl Index<Statistic> for Summary {
    type Output = f64;

    #[inline(always)]
    fn index(&self, statistic: Statistic) -> &f64 {
        &self.0[statistic as usize]
    }
}

impl IndexMut<Statistic> for Summary {
    #[inline(always)]
    fn index_mut(&mut self, statistic: Statistic) -> &mut f64 {
        &mut self.0[statistic as usize]
    }
}
