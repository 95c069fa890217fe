//! The rows of a Choquet LP in `f32`, sixteen to a block.
//!
//! Column `i * N + j` is cost `i` alone when `i = j`, the lesser of two scaled costs when `i < j`,
//! and the greater when `i > j`. They are those of [`super::rows`], in another order.

use wide::f32x16;

use super::rows::widest_gap;
use crate::base::lanes::LANES;
use crate::base::lanes::Numbers;
use crate::preference::model::Comparison;

/// Plans closer than this give a row that is scaled up less, so that `f32` does not overflow.
const NARROWEST_GAP: f64 = 1e-12;
/// Nor may a cost overflow when it is weighted. Only its order among the others matters by then.
const GREATEST_COST: f32 = 1e24;

/// A pair of plans in each lane, divided by its largest difference in cost.
#[derive(Clone, Copy)]
pub struct RowBlock<const N: usize> {
    pub better: [f32x16; N],
    /// The worse plan's costs less the better's, taken in `f64`.
    pub gaps: [f32x16; N],
    pub share: f32x16,
}

/// The change in `min(a, b)` when each grows by its gap.
///
/// It is `min(a + gap_a, b + gap_b) − min(a, b)`, with `min(a, b)` taken from both sides first. One of
/// the two then starts from exactly 0, so a small gap is not lost beside a large cost.
#[inline(always)]
pub fn change_in_lesser<V: Numbers>([a, b]: [V; 2], [gap_a, gap_b]: [V; 2]) -> V {
    let lead = a - b;
    let a_above = lead.greater(V::all(0.0));
    let b_above = a_above - lead;
    (gap_a + a_above).lesser(gap_b + b_above)
}

/// How two costs are scaled in the columns of their lesser and their greater. Each column is divided
/// by the weight that bounds it.
pub struct PairScaling<V> {
    /// The two weights, over the lesser of them.
    pub weights: [V; 2],
    lesser_over_greater: V,
}

impl<V: Numbers> PairScaling<V> {
    #[inline(always)]
    pub fn of(weights: [V; 2], inverses: [V; 2]) -> Self {
        let ratios = [weights[0] * inverses[1], weights[1] * inverses[0]];
        let one = V::all(1.0);
        Self {
            weights: [ratios[0].greater(one), ratios[1].greater(one)],
            lesser_over_greater: ratios[0].lesser(ratios[1]),
        }
    }

    /// Of the lesser and of the greater, when the two costs grow by their gaps.
    #[inline(always)]
    pub fn changes(&self, costs: [V; 2], gaps: [V; 2]) -> [V; 2] {
        let scaled = |pair: [V; 2]| [pair[0] * self.weights[0], pair[1] * self.weights[1]];
        let gaps = scaled(gaps);
        let lesser = change_in_lesser(scaled(costs), gaps);
        // max(a, b) = a + b − min(a, b)
        [lesser, (gaps[0] + gaps[1] - lesser) * self.lesser_over_greater]
    }
}

impl<const N: usize> RowBlock<N> {
    /// Rows of zeros, which every mix satisfies.
    pub const EMPTY: Self =
        Self { better: [f32x16::ZERO; N], gaps: [f32x16::ZERO; N], share: f32x16::ZERO };

    #[inline(always)]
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
}

#[derive(Clone, Default)]
pub struct PairsF32<const N: usize> {
    pub blocks: Vec<RowBlock<N>>,
    count: usize,
}

impl<const N: usize> PairsF32<N> {
    fn clear(&mut self) {
        self.blocks.clear();
        self.count = 0;
    }

    #[inline]
    fn push(&mut self, better: &[f64; N], worse: &[f64; N], share: f64) {
        if self.count.is_multiple_of(LANES) {
            self.blocks.push(RowBlock::EMPTY);
        }
        let block = &mut self.blocks[self.count / LANES];
        let lane = self.count % LANES;
        let scale = widest_gap(better, worse).max(NARROWEST_GAP).recip();
        for k in 0..N {
            block.better[k].as_mut_array()[lane] =
                ((better[k] * scale) as f32).clamp(-GREATEST_COST, GREATEST_COST);
            block.gaps[k].as_mut_array()[lane] = ((worse[k] - better[k]) * scale) as f32;
        }
        block.share.as_mut_array()[lane] = share as f32;
        self.count += 1;
    }

    pub fn set_rivals(&mut self, plan: &[f64; N], rivals: &[[f64; N]]) {
        self.clear();
        for rival in rivals {
            self.push(plan, rival, 1.0);
        }
    }

    pub fn set_answers(&mut self, comparisons: &[Comparison<N>], share: f64) {
        self.clear();
        for (better, worse, share) in comparisons.iter().flat_map(|answer| answer.rows(share)) {
            self.push(better, worse, share);
        }
    }
}
