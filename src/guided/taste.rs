//! The value functions that the belief ranges over. They work on regrets: each cost's distance
//! from its best, in units of its spread over the candidates. Less is better.

use serde::Serialize;
use wide::f32x16;

use crate::objectives::COUNT;
use crate::random::Random;

/// The regrets of sixteen plans.
pub type Regrets = [f32x16; COUNT];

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

/// Each family with its prior chance.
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
const GENES: usize = 3 * COUNT;

/// Numbers in `[0, 1]`, uniform under the prior, from which a family makes a function. A
/// symmetric step among them keeps the prior, so a move needs only the likelihood.
#[derive(Clone, Copy)]
pub struct Genes([f32; GENES]);

impl Genes {
    pub fn random(random: &mut Random) -> Self {
        Self([(); GENES].map(|()| random.unit() as f32))
    }

    /// Steps of many sizes, in one gene or all, or along the line between two `others`.
    #[inline]
    pub fn step(&self, family: Family, others: [&Self; 2], random: &mut Random) -> Self {
        let used = match family {
            Family::Sum | Family::Maximum => COUNT,
            Family::Blend => COUNT + 1,
            Family::Curved => 2 * COUNT,
            Family::Bent | Family::Stepped | Family::Choquet => GENES,
        };
        let size = 1.0 / (1 << random.below(7)) as f32;
        let mut next = self.0;
        let mut wobble = || 2.0 * random.unit() as f32 - 1.0;
        match wobble() {
            ..-0.3 => {
                let gene = ((wobble() + 1.0) / 2.0 * used as f32) as usize;
                next[gene.min(used - 1)] += wobble() * size.sqrt();
            }
            ..0.2 => next[..used].iter_mut().for_each(|gene| *gene += wobble() * size / 2.0),
            _ => (0..used).for_each(|g| next[g] += (others[0].0[g] - others[1].0[g]) * size.sqrt()),
        }
        // Wrapping keeps every step symmetric.
        Self(next.map(|gene| gene - gene.floor()))
    }
}

/// One value function.
#[derive(Clone, Copy)]
pub struct Taste {
    family: Family,
    weights: [f32; COUNT],
    /// What these mean is up to the family.
    extras: [f32; COUNT],
    knots: [f32; COUNT],
}

/// 0 now and then; otherwise over orders of magnitude, with the middle likeliest.
#[inline]
fn weight(gene: f32) -> f32 {
    let quantile = ((gene - IGNORED) / (1.0 - IGNORED)).clamp(0.0, 0.9999);
    (quantile / (1.0 - quantile)).sqrt() * (0.15 + 1.7 * quantile) + 1e-7
}

impl Taste {
    #[inline]
    pub fn new(family: Family, Genes(genes): &Genes) -> Self {
        let weights: [f32; COUNT] = std::array::from_fn(|k| weight(genes[k]));
        let scale = weights.iter().sum::<f32>().recip();
        let extras: [f32; COUNT] = std::array::from_fn(|k| genes[COUNT + k]);
        let extras = match family {
            // From a slope that halves to one that starts at nothing.
            Family::Curved => extras.map(|gene| 1.5 * gene - 0.5),
            // Some lines are straight; the others get steeper, some of them by far.
            Family::Bent | Family::Stepped => extras.map(|gene| {
                let odds = ((gene - STRAIGHT) / (1.0 - STRAIGHT)).clamp(0.0, 0.999);
                4.0 * odds / (1.0 - odds)
            }),
            _ => extras,
        };
        let knots = std::array::from_fn(|k| genes[2 * COUNT + k]);
        Self { family, weights: weights.map(|weight| weight * scale), extras, knots }
    }

    #[inline(always)]
    pub fn values(&self, regrets: &Regrets) -> f32x16 {
        let Self { family, weights, extras, knots } = self;
        let lanes = f32x16::splat;
        let scaled = |k: usize| lanes(weights[k]) * regrets[k];
        let total =
            |term: &dyn Fn(usize) -> f32x16| term(0) + term(1) + term(2) + term(3) + term(4);
        let greatest = || (1..COUNT).fold(scaled(0), |most, k| most.fast_max(scaled(k)));
        match family {
            Family::Sum => total(&scaled),
            Family::Maximum => greatest(),
            Family::Blend => {
                greatest() * lanes(1.0 - extras[0]) + total(&scaled) * lanes(extras[0] / 3.0)
            }
            Family::Curved => total(&|k| {
                // Held to where the parabola rises; beyond, it goes on as a line.
                let within = regrets[k].fast_max(f32x16::ZERO).fast_min(lanes(1.4));
                lanes(weights[k]) * (regrets[k] + lanes(extras[k]) * (within * within - within))
            }),
            Family::Bent => total(&|k| {
                let past = (regrets[k] - lanes(knots[k])).fast_max(f32x16::ZERO);
                scaled(k) + past * lanes(extras[k] * (weights[k] + 0.1))
            }),
            Family::Stepped => total(&|k| {
                let is_past = regrets[k].simd_gt(lanes(knots[k]));
                scaled(k) + (is_past & lanes(extras[k] * (weights[k] + 0.1) / 4.0))
            }),
            Family::Choquet => {
                let pair = |first: f32, second: f32, share: f32| {
                    let i = (first * COUNT as f32) as usize % COUNT;
                    let j = (i + 1 + (second * 4.0) as usize % 4) % COUNT;
                    let (a, b) = (scaled(i), scaled(j));
                    (if share < 0.5 { a.fast_min(b) } else { a.fast_max(b) })
                        * lanes(6.0 * (share - 0.5).abs())
                };
                total(&scaled) * lanes(extras[2])
                    + pair(knots[0], knots[1], extras[0])
                    + pair(knots[2], knots[3], extras[1])
            }
        }
    }

    pub fn value(&self, regrets: &[f32; COUNT]) -> f32 {
        self.values(&regrets.map(f32x16::splat)).as_array()[0]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_taste_rewards_a_higher_regret() {
        let mut random = Random::new(&[1]);
        for (family, _) in FAMILIES {
            for _ in 0..2000 {
                let taste = Taste::new(family, &Genes::random(&mut random));
                let lower = [(); COUNT].map(|()| random.unit() as f32 * 3.0 - 0.2);
                let higher = lower.map(|regret| regret + random.unit() as f32 * 0.2);
                assert!(taste.value(&lower) <= taste.value(&higher), "{family:?}");
            }
        }
    }
}
