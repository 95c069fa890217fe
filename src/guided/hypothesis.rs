//! The value functions that the belief ranges over. They work on regrets: each cost's distance
//! from its best, in units of its spread over the candidates. Less is better.

use serde::Serialize;
use wide::f32x16;

use super::real::Real;
use crate::model::WIDEST;

/// One plan's regrets, with zeros after the last objective.
pub type Regrets = [f32; WIDEST];

/// The candidates' mean regret in each objective; that fixes the unit.
pub const MEAN_REGRET: f32 = 1.0 / 3.0;

/// The number of objectives for which the loops are unrolled: that of the paper's study.
const USUAL_COUNT: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Family {
    /// A weighted sum.
    Sum,
    /// A weighted maximum: only the weakest objective counts.
    Maximum,
    /// A blend of the two.
    Blend,
    /// A sum of parabolas: each objective weighs more, or less, as it gets worse.
    Curved,
    /// A sum of lines that each bend once.
    Bent,
    /// A sum of lines that each may have a step.
    Stepped,
    /// A 2-additive Choquet integral: a sum, plus the lesser or greater of two pairs.
    Choquet,
}

/// Each family with its prior chance. They matter little once a dozen answers have come.
pub const FAMILIES: [(Family, f64); 7] = [
    (Family::Sum, 0.22),
    (Family::Maximum, 0.18),
    (Family::Blend, 0.08),
    (Family::Curved, 0.14),
    (Family::Bent, 0.2),
    (Family::Stepped, 0.12),
    (Family::Choquet, 0.06),
];

/// The chance that an objective does not matter at all.
const IGNORED: f32 = 0.1;
/// The chance that an objective has no bend or step.
const STRAIGHT: f32 = 0.3;

/// A weight is the root of its quantile's odds, times the line `base + slope * quantile`. The line
/// is 1 at the median, and widens the tails so that one objective can all but decide.
const WEIGHT_BASE: f32 = 0.15;
const WEIGHT_SLOPE: f32 = 1.7;
/// The highest quantiles that are used, which keep the odds finite.
const TOP_WEIGHT_QUANTILE: f32 = 0.9999;
const TOP_PENALTY_QUANTILE: f32 = 0.999;
/// Keeps the weights' sum above 0 when every objective is ignored.
const LEAST_WEIGHT: f32 = 1e-7;

/// A parabola's curvature runs from -0.5, where its slope halves, to 1, where it starts flat.
const LEAST_CURVATURE: f32 = -0.5;
const CURVATURE_RANGE: f32 = 1.5;
/// The most concave parabola rises up to a regret of 1.5; past this one, each goes on as a line.
const CURVED_UP_TO: f32 = 1.4;
/// The median factor by which a bend adds to its objective's slope.
const MEDIAN_PENALTY: f32 = 4.0;
/// Added to the weight in a penalty, so that an otherwise ignored objective can have a limit.
const PENALTY_FLOOR: f32 = 0.1;
/// A step costs what the same bend does over a quarter of the regrets' spread.
const BENDS_PER_STEP: f32 = 4.0;
/// A weighted sum is about this many times its greatest term, which a blend must even out.
const SUM_PER_MAXIMUM: f32 = 3.0;
/// A pair's mass is this times its share's distance from a half: up to 3, enough to outweigh a sum.
const PAIR_MASS: f32 = 6.0;

impl Family {
    /// How many quantiles make a function of so many objectives: at most three for each.
    pub fn quantiles(self, objectives: usize) -> usize {
        match self {
            Self::Sum | Self::Maximum => objectives,
            Self::Blend => objectives + 1,
            Self::Curved => 2 * objectives,
            Self::Bent | Self::Stepped | Self::Choquet => 3 * objectives,
        }
    }
}

/// One value function that the person may have; or sixteen of a family, one to a lane.
#[derive(Clone, Copy)]
pub struct Hypothesis<T = f32> {
    family: Family,
    count: u32,
    weights: [T; WIDEST],
    /// Curvatures, penalties, the blend's share, or the Choquet pairs' shares and the sum's.
    extras: [T; WIDEST],
    /// Where each line bends or steps, or which objectives the Choquet pairs join.
    knots: [T; WIDEST],
}

/// 0 now and then; otherwise over orders of magnitude, with the middle likeliest.
#[inline(always)]
fn weight<T: Real>(quantile: T) -> T {
    let quantile = share_past(IGNORED, quantile).within(0.0, TOP_WEIGHT_QUANTILE);
    let line = quantile * WEIGHT_SLOPE.into() + WEIGHT_BASE.into();
    odds(quantile).root() * line + LEAST_WEIGHT.into()
}

/// Some lines are straight; the others get steeper, some of them by far.
#[inline(always)]
fn penalty<T: Real>(quantile: T, weight: T) -> T {
    let quantile = share_past(STRAIGHT, quantile).within(0.0, TOP_PENALTY_QUANTILE);
    odds(quantile) * MEDIAN_PENALTY.into() * (weight + PENALTY_FLOOR.into())
}

#[inline(always)]
fn share_past<T: Real>(start: f32, quantile: T) -> T {
    (quantile - start.into()) * (1.0 - start).recip().into()
}

#[inline(always)]
fn odds<T: Real>(quantile: T) -> T {
    quantile / (T::from(1.0) - quantile)
}

/// Two different objectives of `count`, by two quantiles.
#[inline(always)]
fn two_objectives<T: Real>(count: usize, [first, second]: [T; 2]) -> [T; 2] {
    let count = count as f32;
    let first = (first * count.into()).whole_part();
    let second = (second * (count - 1.0).into()).whole_part();
    [first, second.if_below(first, second, second + 1.0.into())]
}

impl<T: Real> Hypothesis<T> {
    /// From three `quantiles` for each of `count` objectives. They are uniform under the prior.
    #[inline(always)]
    pub fn new(family: Family, count: usize, quantiles: &[T]) -> Self {
        let [mut weights, mut extras, mut knots] = [[T::from(0.0); WIDEST]; 3];
        for k in 0..count {
            weights[k] = weight(quantiles[k]);
        }
        let scale = T::from(1.0) / total(count, |k| weights[k]);
        for k in 0..count {
            weights[k] = weights[k] * scale;
            knots[k] = quantiles[2 * count + k];
            let quantile = quantiles[count + k];
            extras[k] = match family {
                Family::Curved => quantile * CURVATURE_RANGE.into() + LEAST_CURVATURE.into(),
                Family::Bent => penalty(quantile, weights[k]),
                Family::Stepped => penalty(quantile, weights[k]) * BENDS_PER_STEP.recip().into(),
                _ => quantile,
            };
        }
        if family == Family::Choquet {
            // Two objectives have no third quantile left for the sum's share.
            if count < 3 {
                extras[2] = knots[1];
            }
            for first in [0, 2] {
                let pair = two_objectives(count, [knots[first], knots[first + 1]]);
                knots[first..][..2].copy_from_slice(&pair);
            }
        }
        Self { family, count: count as u32, weights, extras, knots }
    }

    /// Of one plan.
    #[inline(always)]
    pub fn value(&self, regrets: &Regrets) -> T {
        match self.count as usize {
            USUAL_COUNT => self.value_of(USUAL_COUNT, |k| T::from(regrets[k])),
            _ => self.value_of_any_count(regrets),
        }
    }

    #[inline(never)]
    fn value_of_any_count(&self, regrets: &Regrets) -> T {
        self.value_of(WIDEST.min(self.count as usize), |k| T::from(regrets[k]))
    }

    #[inline(always)]
    fn value_of<V: Real + From<T>>(&self, count: usize, regret: impl Fn(usize) -> V) -> V {
        let number = <V as From<f32>>::from;
        let weight = |k: usize| -> V { self.weights[k].into() };
        let extra = |k: usize| -> V { self.extras[k].into() };
        let knot = |k: usize| -> V { self.knots[k].into() };
        let scaled = |k: usize| weight(k) * regret(k);
        let greatest = || (1..count).fold(scaled(0), |most, k| most.greater(scaled(k)));
        match self.family {
            Family::Maximum => greatest(),
            Family::Blend => {
                let of_sum = extra(0) * number(SUM_PER_MAXIMUM.recip());
                greatest() * (number(1.0) - extra(0)) + total(count, scaled) * of_sum
            }
            Family::Curved => total(count, |k| {
                let within = regret(k).within(0.0, CURVED_UP_TO);
                weight(k) * (regret(k) + extra(k) * (within * within - within))
            }),
            Family::Bent => {
                total(count, |k| scaled(k) + extra(k) * (regret(k) - knot(k)).greater(number(0.0)))
            }
            Family::Stepped => {
                total(count, |k| scaled(k) + knot(k).if_below(regret(k), extra(k), number(0.0)))
            }
            Family::Choquet if count > 1 => {
                let scaled_at = |objective: V| {
                    let or_next = |own, k| objective.if_below(number(k as f32), own, scaled(k));
                    (1..count).fold(scaled(0), or_next)
                };
                let of_pair = |pair: usize| {
                    let a = scaled_at(knot(2 * pair));
                    let b = scaled_at(knot(2 * pair + 1));
                    let mass = (extra(pair) - number(0.5)) * number(PAIR_MASS);
                    mass * mass.if_below(number(0.0), number(0.0) - a.lesser(b), a.greater(b))
                };
                total(count, scaled) * extra(2) + of_pair(0) + of_pair(1)
            }
            Family::Sum | Family::Choquet => total(count, scaled),
        }
    }
}

impl Hypothesis {
    /// Of sixteen plans, whose regrets are a vector for each objective.
    #[inline(always)]
    pub fn values(&self, regrets: &[f32x16]) -> f32x16 {
        match regrets.len() {
            USUAL_COUNT => self.value_of(USUAL_COUNT, |k| regrets[k]),
            _ => self.values_of_any_count(regrets),
        }
    }

    #[inline(never)]
    fn values_of_any_count(&self, regrets: &[f32x16]) -> f32x16 {
        self.value_of(regrets.len().min(WIDEST), |k| regrets[k])
    }
}

#[inline(always)]
fn total<T: Real>(count: usize, term: impl Fn(usize) -> T) -> T {
    (1..count).fold(term(0), |sum, k| sum + term(k))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    #[test]
    fn no_hypothesis_rewards_a_higher_regret() {
        let mut random = Random::new(&[1]);
        for (family, _) in FAMILIES {
            for count in (1..=WIDEST).cycle().take(2000) {
                let quantiles = [(); 3 * WIDEST].map(|()| random.unit() as f32);
                let hypothesis = Hypothesis::new(family, count, &quantiles);
                let lower = [(); WIDEST].map(|()| random.unit() as f32 * 3.0 - 0.2);
                let higher = lower.map(|regret| regret + random.unit() as f32 * 0.2);
                assert!(hypothesis.value(&lower) <= hypothesis.value(&higher), "{family:?}");
            }
        }
    }
}
