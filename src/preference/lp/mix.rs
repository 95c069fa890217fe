//! A Choquet function in `f32`, in the form that prices rows fastest: a weighted sum, and the few
//! pairs that have mass.

use wide::f32x16;

use super::rows_f32::{RowBlock, change_in_lesser};
use crate::preference::model::{ValueFunction, for_each_pair};

/// Adds `mass · min(ratio · cost i, cost j)`.
#[derive(Clone, Copy, Default)]
struct Pair {
    i: u8,
    j: u8,
    ratio: f32,
    mass: f32,
}

pub struct Mix<const N: usize> {
    slopes: [f32; N],
    pairs: [[Pair; N]; N],
    pair_count: usize,
}

impl<const N: usize> Mix<N> {
    pub fn empty() -> Self {
        Self { slopes: [0.0; N], pairs: [[Pair::default(); N]; N], pair_count: 0 }
    }

    /// From the share of each column of [`super::rows_f32`].
    #[inline(always)]
    pub fn set_columns(&mut self, shares: &[f32], weights: &[f32; N]) {
        let shares = &shares[..N * N];
        let inverses = weights.map(f32::recip);
        let mut slopes: [f32; N] = std::array::from_fn(|k| shares[k * N + k]);
        self.set_pairs(weights, &inverses, |i, j| {
            let is_i_lighter = weights[i] < weights[j];
            let most = if is_i_lighter { inverses[i] } else { inverses[j] };
            let least = if is_i_lighter { inverses[j] } else { inverses[i] };
            // max(a, b) = a + b − min(a, b)
            let greater = shares[j * N + i] * least;
            slopes[i] += greater * weights[i];
            slopes[j] += greater * weights[j];
            shares[i * N + j] * most - greater
        });
        self.slopes = slopes;
    }

    #[inline(always)]
    pub fn set_function(&mut self, function: &ValueFunction<N>) {
        let weights = function.weights.map(|weight| weight as f32);
        let mass = |i: usize, j: usize| (function.gain * function.mobius[i][j]) as f32;
        self.set_pairs(&weights, &weights.map(f32::recip), mass);
        self.slopes = function.slopes().map(|slope| slope as f32);
    }

    /// `mass` gives that of the lesser of two scaled costs.
    #[inline(always)]
    fn set_pairs(
        &mut self,
        weights: &[f32; N],
        inverses: &[f32; N],
        mut mass: impl FnMut(usize, usize) -> f32,
    ) {
        let mut count = 0;
        for_each_pair::<N>(|i, j| {
            let mass = mass(i, j) * weights[j];
            // Always written and seldom kept, which takes no branch.
            self.pairs.as_flattened_mut()[count] =
                Pair { i: i as u8, j: j as u8, ratio: weights[i] * inverses[j], mass };
            count += usize::from(mass != 0.0);
        });
        self.pair_count = count;
    }

    /// Each row times the mix, without writing out its N² columns.
    #[inline(always)]
    pub fn margins(&self, rows: &RowBlock<N>) -> f32x16 {
        let RowBlock { better, gaps, .. } = rows;
        let mut sum = gaps[0] * self.slopes[0];
        for (&gap, &slope) in gaps[1..].iter().zip(&self.slopes[1..]) {
            sum += gap * slope;
        }
        for &Pair { i, j, ratio, mass } in &self.pairs.as_flattened()[..self.pair_count] {
            let i = usize::from(i);
            let j = usize::from(j);
            let costs = [better[i] * ratio, better[j]];
            sum += change_in_lesser(costs, [gaps[i] * ratio, gaps[j]]) * mass;
        }
        sum
    }
}
