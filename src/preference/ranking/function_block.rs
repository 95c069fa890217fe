//! Kept value functions in vector lanes, and the margin by which they must show a preference.

use wide::f64x8;

use crate::preference::lp::rows::widest_gap;
use crate::preference::model::{Comparison, Model, ValueFunction, for_each_pair};

/// A kept function must win by this much: far enough above the LP's threshold that the LP
/// would agree. Closer cases go to the LP.
const CLEAR_MARGIN: f64 = 1e-7;

/// A plan of value `own` clearly beats those above this.
#[inline(always)]
pub fn clear_bar(own: f64x8) -> f64x8 {
    own + (own.abs() + 1.0) * CLEAR_MARGIN
}

/// Whether a function may be kept after this answer.
pub fn survives<const N: usize>(function: &ValueFunction<N>, answer: &Comparison<N>) -> bool {
    let margin = function.value(&answer.worse) - function.value(&answer.better);
    let clear = CLEAR_MARGIN * widest_gap(&answer.better, &answer.worse);
    if answer.tie { margin == 0.0 } else { margin > clear }
}

/// Eight functions, a lane each.
#[derive(Clone, Copy)]
pub struct FunctionBlock<const N: usize> {
    weights: [f64x8; N],
    /// Möbius masses times the gain.
    masses: [[f64x8; N]; N],
}

impl<const N: usize> FunctionBlock<N> {
    pub const EMPTY: Self = Self { weights: [f64x8::ZERO; N], masses: [[f64x8::ZERO; N]; N] };

    pub fn set(&mut self, lane: usize, function: Option<&ValueFunction<N>>) {
        for i in 0..N {
            self.weights[i].as_mut_array()[lane] = function.map_or(0.0, |f| f.weights[i]);
            for j in i..N {
                self.masses[i][j].as_mut_array()[lane] =
                    function.map_or(0.0, |f| f.gain * f.mobius[i][j]);
            }
        }
    }

    #[inline(always)]
    pub fn values(&self, model: Model, costs: &[f64; N]) -> f64x8 {
        let mut scaled = self.weights;
        for k in 0..N {
            scaled[k] *= f64x8::splat(costs[k]);
        }
        let mut sum = (0..N).fold(f64x8::ZERO, |sum, k| sum + self.masses[k][k] * scaled[k]);
        if model == Model::Choquet {
            for_each_pair::<N>(|i, j| sum += self.masses[i][j] * scaled[i].fast_min(scaled[j]));
        }
        sum
    }
}
