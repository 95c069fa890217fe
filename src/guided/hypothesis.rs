//! The value functions that the belief ranges over. They work on regrets: each cost's distance
//! from its best, in units of its spread over the candidates. Less is better.

use serde::Serialize;
use wide::f32x16;

use crate::base::random::Random;
use crate::model::WIDEST;

/// One plan's regrets, with zeros after the last objective.
pub type Regrets = [f32; WIDEST];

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
/// Three for each objective.
const PARAMETERS: usize = 3 * WIDEST;

/// Steps halve from 1 this many times, since the region that fits shrinks with each answer.
const STEP_SIZES: usize = 7;
/// A number in `[-1, 1)` picks the kind of step: one parameter below the first of these (35% of
/// steps), all of them below the second (25%), and else along the line between two other samples.
const STEP_KINDS: [f32; 2] = [-0.3, 0.2];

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

/// Numbers in `[0, 1]`, uniform under the prior, from which a family makes a function. A
/// symmetric step among them keeps the prior, so a move needs only the likelihood.
#[derive(Clone, Copy)]
pub struct Parameters {
    numbers: [f32; PARAMETERS],
    /// The number of objectives.
    count: u32,
}

impl Parameters {
    pub fn random(count: usize, random: &mut Random) -> Self {
        let mut numbers = [0.0; PARAMETERS];
        numbers[..3 * count].fill_with(|| random.unit() as f32);
        Self { numbers, count: count as u32 }
    }

    /// Steps of many sizes, in one parameter or all, or along the line between two `others`.
    #[inline]
    pub fn step(&self, family: Family, others: [&Self; 2], random: &mut Random) -> Self {
        let count = self.count as usize;
        let used = match family {
            Family::Sum | Family::Maximum => count,
            Family::Blend => count + 1,
            Family::Curved => 2 * count,
            Family::Bent | Family::Stepped | Family::Choquet => 3 * count,
        };
        let size = 1.0 / (1 << random.below(STEP_SIZES)) as f32;
        let mut next = self.numbers;
        let mut wobble = || 2.0 * random.unit() as f32 - 1.0;
        match wobble() {
            kind if kind < STEP_KINDS[0] => {
                let parameter = ((wobble() + 1.0) / 2.0 * used as f32) as usize;
                next[parameter.min(used - 1)] += wobble() * size.sqrt();
            }
            kind if kind < STEP_KINDS[1] => {
                next[..used].iter_mut().for_each(|parameter| *parameter += wobble() * size / 2.0)
            }
            _ => (0..used).for_each(|g| {
                next[g] += (others[0].numbers[g] - others[1].numbers[g]) * size.sqrt()
            }),
        }
        // Wrapping keeps every step symmetric.
        Self { numbers: next.map(|parameter| parameter - parameter.floor()), ..*self }
    }
}

/// One value function that the person may have.
#[derive(Clone, Copy)]
pub struct Hypothesis {
    family: Family,
    count: u32,
    weights: [f32; WIDEST],
    /// Curvatures, penalties, the blend's share, or the Choquet pairs' shares and the sum's.
    extras: [f32; WIDEST],
    /// Where each line bends or steps, or which objectives the Choquet pairs join.
    knots: [f32; WIDEST],
}

/// 0 now and then; otherwise over orders of magnitude, with the middle likeliest.
#[inline]
fn weight(parameter: f32) -> f32 {
    let quantile = ((parameter - IGNORED) / (1.0 - IGNORED)).clamp(0.0, TOP_WEIGHT_QUANTILE);
    (quantile / (1.0 - quantile)).sqrt() * (WEIGHT_BASE + WEIGHT_SLOPE * quantile) + LEAST_WEIGHT
}

/// Some lines are straight; the others get steeper, some of them by far.
#[inline]
fn penalty(parameter: f32) -> f32 {
    let quantile = ((parameter - STRAIGHT) / (1.0 - STRAIGHT)).clamp(0.0, TOP_PENALTY_QUANTILE);
    MEDIAN_PENALTY * quantile / (1.0 - quantile)
}

impl Hypothesis {
    #[inline]
    pub fn new(family: Family, parameters: &Parameters) -> Self {
        match parameters.count as usize {
            USUAL_COUNT => Self::of(USUAL_COUNT, family, &parameters.numbers),
            count => Self::of(count.min(WIDEST), family, &parameters.numbers),
        }
    }

    #[inline(always)]
    fn of(count: usize, family: Family, parameters: &[f32; PARAMETERS]) -> Self {
        let [mut weights, mut extras, mut knots] = [[0.0; WIDEST]; 3];
        for k in 0..count {
            weights[k] = weight(parameters[k]);
            knots[k] = parameters[2 * count + k];
            let parameter = parameters[count + k];
            extras[k] = match family {
                Family::Curved => CURVATURE_RANGE * parameter + LEAST_CURVATURE,
                Family::Bent | Family::Stepped => penalty(parameter),
                _ => parameter,
            };
        }
        let scale = weights[..count].iter().sum::<f32>().recip();
        for weight in weights[..count].iter_mut() {
            *weight *= scale;
        }
        Self { family, count: count as u32, weights, extras, knots }
    }

    /// Of sixteen plans, whose regrets are a vector for each objective.
    #[inline(always)]
    pub fn values(&self, regrets: &[f32x16]) -> f32x16 {
        match regrets.len() {
            USUAL_COUNT => self.values_of(USUAL_COUNT, |k| regrets[k]),
            _ => self.values_of_any_count(regrets),
        }
    }

    #[inline(never)]
    fn values_of_any_count(&self, regrets: &[f32x16]) -> f32x16 {
        self.values_of(regrets.len().min(WIDEST), |k| regrets[k])
    }

    pub fn value(&self, regrets: &Regrets) -> f32 {
        let regret = |k: usize| f32x16::splat(regrets[k]);
        let values = match self.count as usize {
            USUAL_COUNT => self.values_of(USUAL_COUNT, regret),
            count => self.values_of(count.min(WIDEST), regret),
        };
        values.as_array()[0]
    }

    #[inline(always)]
    fn values_of(&self, count: usize, regret: impl Fn(usize) -> f32x16) -> f32x16 {
        let Self { family, weights, extras, knots, .. } = self;
        let lanes = f32x16::splat;
        let scaled = |k: usize| lanes(weights[k]) * regret(k);
        let greatest = || (1..count).fold(scaled(0), |most, k| most.fast_max(scaled(k)));
        match family {
            Family::Maximum => greatest(),
            Family::Blend => {
                greatest() * lanes(1.0 - extras[0])
                    + total(count, scaled) * lanes(extras[0] / SUM_PER_MAXIMUM)
            }
            Family::Curved => total(count, |k| {
                let within = regret(k).fast_max(f32x16::ZERO).fast_min(lanes(CURVED_UP_TO));
                lanes(weights[k]) * (regret(k) + lanes(extras[k]) * (within * within - within))
            }),
            Family::Bent => total(count, |k| {
                let past = (regret(k) - lanes(knots[k])).fast_max(f32x16::ZERO);
                scaled(k) + past * lanes(extras[k] * (weights[k] + PENALTY_FLOOR))
            }),
            Family::Stepped => total(count, |k| {
                let is_past = regret(k).simd_gt(lanes(knots[k]));
                scaled(k)
                    + (is_past & lanes(extras[k] * (weights[k] + PENALTY_FLOOR) / BENDS_PER_STEP))
            }),
            Family::Choquet if count > 1 => {
                let pair = |first: f32, second: f32, share: f32| {
                    let i = (first * count as f32) as usize % count;
                    let j = (i + 1 + (second * (count - 1) as f32) as usize % (count - 1)) % count;
                    let a = scaled(i);
                    let b = scaled(j);
                    (if share < 0.5 { a.fast_min(b) } else { a.fast_max(b) })
                        * lanes(PAIR_MASS * (share - 0.5).abs())
                };
                // Two objectives have no third parameter left for the sum's share.
                total(count, scaled) * lanes(if count > 2 { extras[2] } else { knots[1] })
                    + pair(knots[0], knots[1], extras[0])
                    + pair(knots[2], knots[3], extras[1])
            }
            Family::Sum | Family::Choquet => total(count, scaled),
        }
    }
}

#[inline(always)]
fn total(count: usize, term: impl Fn(usize) -> f32x16) -> f32x16 {
    (1..count).fold(term(0), |sum, k| sum + term(k))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_hypothesis_rewards_a_higher_regret() {
        let mut random = Random::new(&[1]);
        for (family, _) in FAMILIES {
            for count in (1..=WIDEST).cycle().take(2000) {
                let hypothesis = Hypothesis::new(family, &Parameters::random(count, &mut random));
                let lower = [(); WIDEST].map(|()| random.unit() as f32 * 3.0 - 0.2);
                let higher = lower.map(|regret| regret + random.unit() as f32 * 0.2);
                assert!(hypothesis.value(&lower) <= hypothesis.value(&higher), "{family:?}");
            }
        }
    }
}
