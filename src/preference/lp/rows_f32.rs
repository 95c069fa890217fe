//! The rows of a Choquet LP in `f32`, sixteen to a block.
//!
//! Column `i * N + j` is cost `i` alone when `i = j`, the lesser of two scaled costs when `i < j`,
//! and the greater when `i > j`. They are those of [`super::rows`], in another order.

use wide::f32x16;

use super::rows::widest_gap;
use crate::base::lanes::LANES;
use crate::preference::model::{Comparison, for_each_pair};

/// Plans closer than this give a row that is scaled up less, so that `f32` does not overflow.
const NARROWEST_GAP: f64 = 1e-12;

/// Pairs of plans, each divided by its largest difference in cost.
#[derive(Clone, Copy)]
pub struct RowBlock<const N: usize> {
    better: [f32x16; N],
    /// The worse plan's costs less the better's, taken in `f64`.
    gaps: [f32x16; N],
    pub share: f32x16,
}

/// The change in `min(a, b)` when each grows by its gap.
///
/// It is `min(a + gap_a, b + gap_b) − min(a, b)`, with `min(a, b)` taken from both sides first. One of
/// the two then starts from exactly 0, so a small gap is not lost beside a large cost.
#[inline(always)]
fn change_in_lesser([a, b]: [f32x16; 2], [gap_a, gap_b]: [f32x16; 2]) -> f32x16 {
    let lead = a - b;
    let a_above = lead.fast_max(f32x16::ZERO);
    let b_above = a_above - lead;
    (gap_a + a_above).fast_min(gap_b + b_above)
}

impl<const N: usize> RowBlock<N> {
    /// Rows of zeros, which every mix satisfies.
    pub const EMPTY: Self =
        Self { better: [f32x16::ZERO; N], gaps: [f32x16::ZERO; N], share: f32x16::ZERO };

    #[inline]
    pub fn copy_row(&mut self, lane: usize, from: &Self, from_lane: usize) {
        let copy = |to: &mut f32x16, from: &f32x16| {
            to.as_mut_array()[lane % LANES] = from.as_array()[from_lane % LANES];
        };
        for k in 0..N {
            copy(&mut self.better[k], &from.better[k]);
            copy(&mut self.gaps[k], &from.gaps[k]);
        }
        copy(&mut self.share, &from.share);
    }

    /// Writes every column, with `offset` added.
    #[inline(always)]
    pub fn fill(&self, scaling: &Scaling<N>, offset: f32x16, cells: &mut [[f32x16; N]; N]) {
        let Scaling { weights, inverses } = scaling;
        let mut better = self.better;
        let mut gaps = self.gaps;
        for k in 0..N {
            better[k] *= f32x16::splat(weights[k]);
            gaps[k] *= f32x16::splat(weights[k]);
            cells[k][k] = self.gaps[k] + offset;
        }
        for_each_pair::<N>(|i, j| {
            let lesser = change_in_lesser([better[i], better[j]], [gaps[i], gaps[j]]);
            // max(a, b) = a + b − min(a, b)
            let greater = gaps[i] + gaps[j] - lesser;
            let inverse_i = f32x16::splat(inverses[i]);
            let inverse_j = f32x16::splat(inverses[j]);
            cells[i][j] = lesser * inverse_i.fast_max(inverse_j) + offset;
            cells[j][i] = greater * inverse_i.fast_min(inverse_j) + offset;
        });
    }

    /// Each row times the mix, without writing out its N² columns.
    #[inline(always)]
    pub fn margins(&self, mix: &Mix<N>) -> f32x16 {
        let Mix { weights, slopes, pairs, pair_count } = mix;
        let mut sum = f32x16::ZERO;
        for (&gap, &slope) in self.gaps.iter().zip(slopes) {
            sum += gap * slope;
        }
        for &(i, j, mass) in &pairs.as_flattened()[..*pair_count] {
            // Both are below N already; saying so spares the bounds checks.
            let i = usize::from(i).min(N - 1);
            let j = usize::from(j).min(N - 1);
            let scaled = |of: &[f32x16; N]| [of[i] * weights[i], of[j] * weights[j]];
            sum += change_in_lesser(scaled(&self.better), scaled(&self.gaps)) * mass;
        }
        sum
    }
}

/// The scaling weights of an LP.
#[derive(Clone, Copy)]
pub struct Scaling<const N: usize> {
    weights: [f32; N],
    inverses: [f32; N],
}

impl<const N: usize> Scaling<N> {
    #[inline]
    pub fn new(weights: [f64; N]) -> Self {
        let weights = weights.map(|weight| weight as f32);
        Self { weights, inverses: weights.map(f32::recip) }
    }
}

/// A mix of columns, as a weighted sum and the few pairs that it uses.
pub struct Mix<const N: usize> {
    weights: [f32; N],
    slopes: [f32; N],
    /// Two objectives, and the mass of the lesser.
    pairs: [[(u8, u8, f32); N]; N],
    pair_count: usize,
}

impl<const N: usize> Mix<N> {
    /// `mix` gives each column at most once.
    #[inline(always)]
    pub fn new(scaling: &Scaling<N>, mix: impl Iterator<Item = (usize, f32)>) -> Self {
        let Scaling { weights, inverses } = *scaling;
        let mut slopes = [0.0; N];
        let mut pairs = [[(0, 0, 0.0); N]; N];
        let mut pair_count = 0;
        for (column, share) in mix {
            let i = column / N % N;
            let j = column % N;
            // max(a, b) = a + b - min(a, b)
            let greater = if i > j { share * inverses[i].min(inverses[j]) } else { 0.0 };
            let lesser = if i < j { share * inverses[i].max(inverses[j]) } else { -greater };
            slopes[i] += if i == j { share } else { greater * weights[i] };
            slopes[j] += greater * weights[j];
            // Always written and seldom kept, which takes no branch.
            pairs.as_flattened_mut()[pair_count] = (i as u8, j as u8, lesser);
            pair_count += usize::from(lesser != 0.0);
        }
        Self { weights, slopes, pairs, pair_count }
    }
}

#[derive(Clone, Default)]
pub struct PairsF32<const N: usize> {
    pub blocks: Vec<RowBlock<N>>,
    count: usize,
}

impl<const N: usize> PairsF32<N> {
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.count = 0;
    }

    #[inline]
    pub fn push(&mut self, better: &[f64; N], worse: &[f64; N], share: f64) {
        if self.count.is_multiple_of(LANES) {
            self.blocks.push(RowBlock::EMPTY);
        }
        let block = &mut self.blocks[self.count / LANES];
        let lane = self.count % LANES;
        let scale = widest_gap(better, worse).max(NARROWEST_GAP).recip();
        for k in 0..N {
            block.better[k].as_mut_array()[lane] = (better[k] * scale) as f32;
            block.gaps[k].as_mut_array()[lane] = ((worse[k] - better[k]) * scale) as f32;
        }
        block.share.as_mut_array()[lane] = share as f32;
        self.count += 1;
    }

    pub fn set_answers(&mut self, comparisons: &[Comparison<N>], share: f64) {
        self.clear();
        for (better, worse, share) in comparisons.iter().flat_map(|answer| answer.rows(share)) {
            self.push(better, worse, share);
        }
    }
}
