//! Kept value functions in vector lanes, and the margin by which they must show a preference.

use wide::f32x16;

use crate::preference::lp::rows::widest_gap;
use crate::preference::model::{Comparison, Model, ValueFunction, for_each_pair};

/// A kept function must win by this much: far enough above the LP's threshold that the LP
/// would agree. Closer cases go to the LP.
const CLEAR_MARGIN: f64 = 1e-7;

/// A plan of value `own` clearly beats those above this.
#[inline(always)]
pub fn clear_bar(own: f64) -> f64 {
    own + (own.abs() + 1.0) * CLEAR_MARGIN
}

/// Whether a function may be kept after this answer.
pub fn survives<const N: usize>(function: &ValueFunction<N>, answer: &Comparison<N>) -> bool {
    let margin = function.value(&answer.worse) - function.value(&answer.better);
    let clear = CLEAR_MARGIN * widest_gap(&answer.better, &answer.worse);
    if answer.tie { margin == 0.0 } else { margin > clear }
}

/// Sixteen functions in `f32`, a lane each.
#[derive(Clone, Copy)]
pub struct FunctionBlock<const N: usize> {
    weights: [f32x16; N],
    /// Möbius masses times the gain.
    masses: [[f32x16; N]; N],
}

impl<const N: usize> FunctionBlock<N> {
    pub const EMPTY: Self = Self { weights: [f32x16::ZERO; N], masses: [[f32x16::ZERO; N]; N] };

    pub fn set(&mut self, lane: usize, function: Option<&ValueFunction<N>>) {
        for i in 0..N {
            self.weights[i].as_mut_array()[lane] = function.map_or(0.0, |f| f.weights[i] as f32);
            for j in i..N {
                self.masses[i][j].as_mut_array()[lane] =
                    function.map_or(0.0, |f| (f.gain * f.mobius[i][j]) as f32);
            }
        }
    }

    /// The mask of the lanes that have a function, whose weights are all positive.
    #[inline(always)]
    pub fn is_filled(&self) -> f32x16 {
        self.weights[0].simd_gt(f32x16::ZERO)
    }

    #[inline(always)]
    pub fn values(&self, model: Model, costs: &[f32; N]) -> f32x16 {
        let mut scaled = self.weights;
        for k in 0..N {
            scaled[k] *= f32x16::splat(costs[k]);
        }
        let mut sum = (0..N).fold(f32x16::ZERO, |sum, k| sum + self.masses[k][k] * scaled[k]);
        if model == Model::Choquet {
            for_each_pair::<N>(|i, j| sum += self.masses[i][j] * scaled[i].fast_min(scaled[j]));
        }
        sum
    }
}
