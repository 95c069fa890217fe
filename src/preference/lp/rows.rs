//! Comparisons as the rows of a matrix game.
//!
//! The 2-additive capacities are exactly the convex mixes of n² functions: each cost, and the
//! lesser and the greater of each pair. So for fixed scaling weights both models ask for the
//! mix that maximises the least of the rows, with no monotonicity constraints.

use wide::f64x8;

use crate::base::lanes::set_bits;
use crate::preference::model::{Comparison, Model, TIE_TOLERANCE, ValueFunction, for_each_pair};

/// Rows in blocks of eight; the padding is all zeros, which every mix satisfies.
#[derive(Clone, Default)]
pub struct Rows {
    /// Block by block, a vector a column.
    pub cells: Vec<f64x8>,
    /// Each row must reach its share of ε: 0 for the two rows of a tie.
    pub shares: Vec<f64x8>,
}

#[derive(Clone, Copy)]
struct PairBlock<const N: usize> {
    better: [f64x8; N],
    worse: [f64x8; N],
    share: f64x8,
}

/// Pairs of cost vectors, ready to become rows at any scaling weights.
#[derive(Clone, Default)]
pub struct Pairs<const N: usize> {
    blocks: Vec<PairBlock<N>>,
    count: usize,
}

impl<const N: usize> Pairs<N> {
    pub fn clear(&mut self) {
        self.blocks.clear();
        self.count = 0;
    }

    #[inline]
    pub fn push(&mut self, better: &[f64; N], worse: &[f64; N], share: f64) {
        if self.count.is_multiple_of(8) {
            let zeros = [f64x8::ZERO; N];
            self.blocks.push(PairBlock { better: zeros, worse: zeros, share: f64x8::ZERO });
        }
        let block = &mut self.blocks[self.count / 8];
        let lane = self.count % 8;
        for k in 0..N {
            block.better[k].as_mut_array()[lane] = better[k];
            block.worse[k].as_mut_array()[lane] = worse[k];
        }
        block.share.as_mut_array()[lane] = share;
        self.count += 1;
    }

    /// One plan against each rival.
    #[inline]
    pub fn set_rivals<'a>(
        &mut self,
        plan: &[f64; N],
        rivals: impl IntoIterator<Item = &'a [f64; N]>,
    ) {
        let mut better = [f64x8::ZERO; N];
        for k in 0..N {
            better[k] = f64x8::splat(plan[k]);
        }
        self.clear();
        let mut rivals = rivals.into_iter().fuse();
        while let Some(first) = rivals.next() {
            // A block is padded with the plan itself, which gives rows of zeros.
            let mut block = [plan; 8];
            block[0] = first;
            let mut count = 1;
            for (own, rival) in block[1..].iter_mut().zip(&mut rivals) {
                *own = rival;
                count += 1;
            }
            let mut worse = [[0.0; 8]; N];
            let mut share = [0.0; 8];
            for lane in 0..8 {
                for k in 0..N {
                    worse[k][lane] = block[lane][k];
                }
                share[lane] = f64::from(u8::from(lane < count));
            }
            let mut pairs = PairBlock { better, worse: better, share: f64x8::from_array(share) };
            for (lanes, costs) in pairs.worse.iter_mut().zip(worse) {
                *lanes = f64x8::from_array(costs);
            }
            self.blocks.push(pairs);
            self.count += count;
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn set_answers(&mut self, comparisons: &[Comparison<N>], share: f64) {
        self.clear();
        for (better, worse, share) in comparisons.iter().flat_map(|answer| answer.rows(share)) {
            self.push(better, worse, share);
        }
    }

    pub fn comparisons(&self) -> impl Iterator<Item = Comparison<N>> {
        (0..self.count).map(|row| {
            let PairBlock { better, worse, share } = &self.blocks[row / 8];
            let [better, worse] =
                [better, worse].map(|side| side.each_ref().map(|lanes| lanes.as_array()[row % 8]));
            Comparison::unnumbered(better, worse, share.as_array()[row % 8] == 0.0)
        })
    }

    /// [`ValueFunction::agrees_with`], eight pairs at a time.
    pub fn agree_with(&self, function: &ValueFunction<N>) -> bool {
        self.blocks.iter().all(|PairBlock { better, worse, share }| {
            let value = |costs| function.values(Model::Choquet, costs);
            let margins = value(worse) - value(better);
            let is_level = margins.abs().simd_lt(f64x8::splat(TIE_TOLERANCE));
            share.simd_eq(f64x8::ZERO).select(is_level, margins.simd_gt(f64x8::ZERO)).all()
        })
    }

    /// Shows `visit` costs that every function of either model finds at least as good as `plan`, if it
    /// agrees with the pairs; but only those that are nowhere below `least`.
    ///
    /// A function is monotone, and `f(t·x) = t·f(x)` for `t ≥ 0`. So if `t` times a pair's worse plan is
    /// nowhere above `plan`, then `t` times its better one is at least as good. The greatest such `t`
    /// says most.
    pub fn find_implied<T>(
        &self,
        plan: &[f64; N],
        least: &[f64; N],
        mut visit: impl FnMut(&[f64; N]) -> Option<T>,
    ) -> Option<T> {
        if plan.iter().any(|&cost| cost < 0.0) {
            return None;
        }
        self.blocks.iter().find_map(|PairBlock { better, worse, .. }| {
            let mut scales = f64x8::splat(f64::INFINITY);
            for k in 0..N {
                let lesser = scales.fast_min(f64x8::splat(plan[k]) / worse[k]);
                scales = worse[k].simd_gt(f64x8::ZERO).select(lesser, scales);
            }
            let mut is_wanted = scales.simd_lt(f64x8::splat(f64::INFINITY));
            for k in 0..N {
                is_wanted &= (better[k] * scales).simd_ge(f64x8::splat(least[k]));
            }
            set_bits(is_wanted.to_bitmask()).find_map(|lane| {
                visit(&std::array::from_fn(|k| (better[k] * scales).as_array()[lane % 8]))
            })
        })
    }

    /// Each row is divided by its largest difference in cost, and each column by the weight
    /// that bounds it. Unscaled, ε would sink to a plateau at 0 as a weight vanished.
    pub fn fill(&self, model: Model, weights: &[f64; N], rows: &mut Rows) {
        let columns = model.columns(N);
        rows.cells.resize(self.blocks.len() * columns, f64x8::ZERO);
        rows.shares.clear();
        rows.shares.extend(self.blocks.iter().map(|block| block.share));
        let inverses = if model == Model::Choquet { weights.map(f64::recip) } else { *weights };
        for (block, out) in self.blocks.iter().zip(rows.cells.chunks_exact_mut(columns)) {
            let gaps: [f64x8; N] = std::array::from_fn(|k| block.worse[k] - block.better[k]);
            let widest =
                gaps.iter().fold(f64x8::splat(1e-100), |widest, gap| widest.fast_max(gap.abs()));
            let scale = f64x8::ONE / widest;
            for k in 0..N {
                out[k] = gaps[k] * scale;
            }
            if model == Model::Linear {
                continue;
            }
            let scaled = |costs: &[f64x8; N]| -> [f64x8; N] {
                std::array::from_fn(|k| costs[k] * f64x8::splat(weights[k]))
            };
            let better = scaled(&block.better);
            let worse = scaled(&block.worse);
            let out = &mut out[..N * N];
            let mut column = N;
            for_each_pair::<N>(|i, j| {
                let lesser = worse[i].fast_min(worse[j]) - better[i].fast_min(better[j]);
                let greater = worse[i].fast_max(worse[j]) - better[i].fast_max(better[j]);
                out[column] = lesser * scale * f64x8::splat(inverses[i].max(inverses[j]));
                out[column + 1] = greater * scale * f64x8::splat(inverses[i].min(inverses[j]));
                column += 2;
            });
        }
    }
}

/// The largest difference in any cost: what a row is divided by.
#[inline]
pub fn widest_gap<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    (0..N)
        .map(|k| (a[k] - b[k]).abs())
        .fold(1e-100, |widest, gap| if gap > widest { gap } else { widest })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::preference::model::scaling_weights;

    /// The paper's formula (3): the integral by sorting, from the capacity of each level set.
    fn by_levels(function: &ValueFunction<5>, costs: &[f64; 5]) -> f64 {
        let scaled: [f64; 5] = std::array::from_fn(|k| function.weights[k] * costs[k]);
        let mut levels = scaled;
        levels.sort_by(f64::total_cmp);
        let capacity = |level: f64| -> f64 {
            let inside = || (0..5).filter(|&k| scaled[k] >= level);
            inside().flat_map(|i| inside().map(move |j| function.mobius[i][j])).sum()
        };
        (0..5)
            .map(|k| (levels[k] - if k == 0 { 0.0 } else { levels[k - 1] }) * capacity(levels[k]))
            .sum()
    }

    #[test]
    fn a_mix_of_columns_is_the_mobius_formula_of_a_capacity() {
        let mut random = Random::new(&[5]);
        for _ in 0..500 {
            let logs = [(); 5].map(|()| random.unit() * 6.0 - 3.0);
            let mix = [(); 25].map(|()| random.unit().powi(6));
            let [better, worse] = [(); 2].map(|()| [(); 5].map(|()| random.unit() * 2.0));
            let (mut pairs, mut rows) = (Pairs::default(), Rows::default());
            pairs.push(&better, &worse, 1.0);
            pairs.fill(Model::Choquet, &scaling_weights(&logs), &mut rows);
            let mixed: f64 =
                rows.cells.iter().zip(mix).map(|(cell, share)| cell.as_array()[0] * share).sum();

            let function = ValueFunction::from_mix(logs, &mix);
            assert!(function.is_capacity());
            let margin = function.value(&worse) - function.value(&better);
            assert_eq!(pairs.agree_with(&function), margin > 0.0);
            let lanes = function.values(Model::Choquet, &worse.map(f64x8::splat));
            assert_eq!(lanes.as_array()[0], function.value(&worse));
            assert!((mixed * widest_gap(&better, &worse) - margin).abs() < 1e-10);
            assert!(
                (function.gain * by_levels(&function, &worse) - function.value(&worse)).abs()
                    < 1e-10
            );
        }
    }
}
