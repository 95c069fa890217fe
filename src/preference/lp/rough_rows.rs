//! The rows of a Choquet game in `f32`, sixteen to a block.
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
pub struct RoughBlock<const N: usize> {
    better: [f32x16; N],
    /// The worse plan's costs less the better's, taken in `f64`.
    gaps: [f32x16; N],
    pub share: f32x16,
}

/// The change in `min(a, b)` when each grows by its gap. No large number is added and taken away.
#[inline(always)]
fn change_in_lesser([a, b]: [f32x16; 2], [gap_a, gap_b]: [f32x16; 2]) -> f32x16 {
    let lead = a - b;
    let a_above = lead.fast_max(f32x16::ZERO);
    (gap_a + a_above).fast_min(gap_b + (a_above - lead))
}

impl<const N: usize> RoughBlock<N> {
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
        let better: [f32x16; N] = std::array::from_fn(|k| self.better[k] * weights[k]);
        let gaps: [f32x16; N] = std::array::from_fn(|k| self.gaps[k] * weights[k]);
        (0..N).for_each(|k| cells[k][k] = self.gaps[k] + offset);
        for_each_pair::<N>(|i, j| {
            let lesser = change_in_lesser([better[i], better[j]], [gaps[i], gaps[j]]);
            let [a, b] = [i, j].map(|k| f32x16::splat(inverses[k]));
            cells[i][j] = lesser * a.fast_max(b) + offset;
            cells[j][i] = (gaps[i] + gaps[j] - lesser) * a.fast_min(b) + offset;
        });
    }

    /// The rows under one function.
    #[inline(always)]
    pub fn margins(&self, function: &RoughFunction<N>) -> f32x16 {
        let RoughFunction { weights, slopes, pairs, pair_count } = function;
        let mut sum = (0..N).fold(f32x16::ZERO, |sum, k| sum + self.gaps[k] * slopes[k]);
        for &(i, j, mass) in &pairs.as_flattened()[..*pair_count] {
            let [i, j] = [i, j].map(|k| usize::from(k).min(N - 1));
            let scaled = |of: &[f32x16; N]| [of[i] * weights[i], of[j] * weights[j]];
            sum += change_in_lesser(scaled(&self.better), scaled(&self.gaps)) * mass;
        }
        sum
    }
}

/// The scaling weights of a game.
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
pub struct RoughFunction<const N: usize> {
    weights: [f32; N],
    slopes: [f32; N],
    /// Two objectives, and the mass of the lesser.
    pairs: [[(u8, u8, f32); N]; N],
    pair_count: usize,
}

impl<const N: usize> RoughFunction<N> {
    /// `mix` gives each column at most once.
    #[inline(always)]
    pub fn new(scaling: &Scaling<N>, mix: impl Iterator<Item = (usize, f32)>) -> Self {
        let Scaling { weights, inverses } = *scaling;
        let (mut slopes, mut pairs, mut pair_count) = ([0.0; N], [[(0, 0, 0.0); N]; N], 0);
        for (column, share) in mix {
            let (i, j) = (column / N % N, column % N);
            // max(a, b) = a + b - min(a, b)
            let greater = if i > j { share * inverses[i].min(inverses[j]) } else { 0.0 };
            let lesser = if i < j { share * inverses[i].max(inverses[j]) } else { -greater };
            slopes[i] += if i == j { share } else { greater * weights[i] };
            slopes[j] += greater * weights[j];
            pairs.as_flattened_mut()[pair_count] = (i as u8, j as u8, lesser);
            pair_count += usize::from(lesser != 0.0);
        }
        Self { weights, slopes, pairs, pair_count }
    }
}

#[derive(Clone, Default)]
pub struct RoughPairs<const N: usize> {
    pub blocks: Vec<RoughBlock<N>>,
    count: usize,
}

impl<const N: usize> RoughPairs<N> {
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.count = 0;
    }

    #[inline]
    pub fn push(&mut self, better: &[f64; N], worse: &[f64; N], share: f64) {
        if self.count.is_multiple_of(LANES) {
            self.blocks.push(RoughBlock::EMPTY);
        }
        let (block, lane) = (&mut self.blocks[self.count / LANES], self.count % LANES);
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
