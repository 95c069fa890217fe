//! The two preference models, and the value functions that they allow. Less is better.

use serde::{Deserialize, Serialize};
use wide::f64x8;

use super::Answer;

/// Values this close are equal, as an answer of "same" asks.
pub const TIE_TOLERANCE: f64 = 1e-8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Model {
    #[default]
    Linear,
    Choquet,
}

impl Model {
    /// The number of functions that the model mixes.
    pub const fn columns(self, objectives: usize) -> usize {
        match self {
            Self::Linear => objectives,
            Self::Choquet => objectives * objectives,
        }
    }
}

/// One answer: `better` beats `worse`, or equals it in a tie.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Comparison<const N: usize> {
    /// Which question it answers, from 1.
    pub number: usize,
    pub better: [f64; N],
    pub worse: [f64; N],
    pub tie: bool,
}

impl<const N: usize> Comparison<N> {
    /// From the costs of plan A and plan B.
    pub fn of(number: usize, [a, b]: [[f64; N]; 2], answer: Answer) -> Self {
        let (better, worse) = if answer == Answer::B { (b, a) } else { (a, b) };
        Self { number, better, worse, tie: answer == Answer::Same }
    }

    /// One that is no answer, such as a plan against a rival.
    pub fn unnumbered(better: [f64; N], worse: [f64; N], tie: bool) -> Self {
        Self { number: 0, better, worse, tie }
    }

    /// The rows of a game: the better plan, the worse, and the share of ε that the row must reach.
    /// A tie is two opposite rows that must reach 0.
    pub fn rows(&self, share: f64) -> impl Iterator<Item = (&[f64; N], &[f64; N], f64)> {
        let Self { better, worse, tie, .. } = self;
        let reversed = tie.then_some((worse, better, 0.0));
        [(better, worse, if *tie { 0.0 } else { share })].into_iter().chain(reversed)
    }

    /// Scaling weights that make all costs equal midway between the two plans.
    pub fn levelling_weights(&self) -> LogWeights<N> {
        let log_cost = |k: usize| (self.better[k] + self.worse[k]).max(1e-3).ln();
        std::array::from_fn(|k| log_cost(N - 1) - log_cost(k))
    }
}

/// The pairs `i < j`, in the order of the mix.
#[inline(always)]
pub fn for_each_pair<const N: usize>(mut visit: impl FnMut(usize, usize)) {
    for i in 0..N {
        for j in i + 1..N {
            visit(i, j);
        }
    }
}

/// Logarithms of the scaling weights. The last stays 0, since only their ratios matter.
pub type LogWeights<const N: usize> = [f64; N];

/// Past this, a weight is as good as zero and its columns only lose precision.
pub const LOG_WEIGHT_LIMIT: f64 = 7.0;

/// Positive weights that sum to 1.
#[inline]
pub fn scaling_weights<const N: usize>(logs: &LogWeights<N>) -> [f64; N] {
    let weights = logs.map(|log| log.clamp(-LOG_WEIGHT_LIMIT, LOG_WEIGHT_LIMIT).exp());
    let total: f64 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

/// A 2-additive Choquet integral of scaled costs, in Möbius form. A weighted sum has no pairs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ValueFunction<const N: usize> {
    pub logs: LogWeights<N>,
    pub weights: [f64; N],
    /// `m({i})` on the diagonal and `m({i, j})` above it. They sum to 1.
    pub mobius: [[f64; N]; N],
    /// Brings values to the unit of the costs, so that margins compare across functions.
    pub gain: f64,
}

impl<const N: usize> ValueFunction<N> {
    pub fn even() -> Self {
        Self::from_mix([0.0; N], &[1.0 / N as f64; N])
    }

    /// The weight of each cost alone: all there is to a weighted sum.
    pub fn slopes(&self) -> [f64; N] {
        std::array::from_fn(|k| self.gain * self.mobius[k][k] * self.weights[k])
    }

    /// From shares of the columns that [`super::lp::rows::Pairs::fill`] writes: each cost alone,
    /// then, in the Choquet model, the lesser and the greater scaled cost of each pair.
    pub fn from_mix(logs: LogWeights<N>, mix: &[f64]) -> Self {
        let weights = scaling_weights(&logs);
        let mut mobius = [[0.0; N]; N];
        for i in 0..N {
            mobius[i][i] = mix[i] / weights[i];
        }
        let mut pairs = mix[N..].chunks_exact(2);
        for_each_pair::<N>(|i, j| {
            let Some(shares) = pairs.next() else { return };
            let lesser = shares[0] / weights[i].min(weights[j]);
            let greater = shares[1] / weights[i].max(weights[j]);
            // max(a, b) = a + b - min(a, b)
            mobius[i][j] = lesser - greater;
            mobius[i][i] += greater;
            mobius[j][j] += greater;
        });
        let gain: f64 = mobius.iter().flatten().sum();
        Self { logs, weights, mobius: mobius.map(|row| row.map(|mass| mass / gain)), gain }
    }

    /// The paper's formula (5), evaluated directly.
    #[inline]
    pub fn value(&self, costs: &[f64; N]) -> f64 {
        let scaled: [f64; N] = std::array::from_fn(|i| self.weights[i] * costs[i]);
        let mut sum: f64 = (0..N).map(|i| self.mobius[i][i] * scaled[i]).sum();
        for_each_pair::<N>(|i, j| sum += self.mobius[i][j] * scaled[i].min(scaled[j]));
        self.gain * sum
    }

    /// The same for eight plans. In the linear model, the function must be a weighted sum.
    #[inline(always)]
    pub fn values(&self, model: Model, costs: &[f64x8; N]) -> f64x8 {
        let mut scaled = *costs;
        for (lanes, &weight) in scaled.iter_mut().zip(&self.weights) {
            *lanes *= f64x8::splat(weight);
        }
        let mut sum = (1..N)
            .fold(scaled[0] * self.mobius[0][0], |sum, i| sum + scaled[i] * self.mobius[i][i]);
        if model == Model::Choquet {
            for_each_pair::<N>(|i, j| sum += scaled[i].fast_min(scaled[j]) * self.mobius[i][j]);
        }
        sum * self.gain
    }

    /// Whether the masses are a capacity: the paper's conditions 1c and 2c.
    pub fn is_capacity(&self) -> bool {
        let pair = |i: usize, j: usize| if i == j { 0.0 } else { self.mobius[i.min(j)][i.max(j)] };
        let least_gain =
            |i: usize| self.mobius[i][i] + (0..N).map(|j| pair(i, j).min(0.0)).sum::<f64>();
        (self.mobius.iter().flatten().sum::<f64>() - 1.0).abs() < 1e-9
            && (0..N).all(|i| least_gain(i) > -1e-9)
    }

    /// Whether direct evaluation shows it to be a capacity that agrees with all of these.
    pub fn bears_out(&self, comparisons: impl IntoIterator<Item = Comparison<N>>) -> bool {
        self.is_capacity()
            && comparisons.into_iter().all(|comparison| self.agrees_with(&comparison))
    }

    pub fn agrees_with(&self, comparison: &Comparison<N>) -> bool {
        let margin = self.value(&comparison.worse) - self.value(&comparison.better);
        if comparison.tie { margin.abs() < TIE_TOLERANCE } else { margin > 0.0 }
    }
}
