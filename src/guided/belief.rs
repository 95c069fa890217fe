//! What the answers say of the person: sampled value functions, resampled after each answer.
//!
//! Each family keeps its own samples and its own evidence, so that a family which explains the
//! first answers badly is still there when later answers favour it.

use rayon::prelude::*;
use wide::f32x16;

use super::taste::{FAMILIES, Family, Genes, Regrets, Taste};
use crate::objectives::COUNT;
use crate::preference::Answer;
use crate::random::Random;

const SAMPLES_PER_FAMILY: usize = 400;
/// Metropolis moves of each sample after an answer.
const MOVES: usize = 30;
/// Rates of wrong answers, each with its prior chance: a careful person and a hurried one.
const SLIP_RATES: [(f64, f64); 2] = [(0.003, 0.7), (0.1, 0.3)];
/// "Same" fits a function under which the two differ by less than this share of their values.
const SAME_WITHIN: f32 = 0.01;

/// The answered pairs, sixteen to a block, the preferred plan first.
#[derive(Clone, Default)]
struct Evidence {
    blocks: Vec<[Regrets; 2]>,
    /// For each block, the lanes that hold a preference and those that hold a tie.
    kinds: Vec<[u32; 2]>,
    count: usize,
    /// The chance of the answers, by the number that a function gets wrong.
    likelihoods: Vec<f64>,
}

impl Evidence {
    fn push(&mut self, pair: [[f32; COUNT]; 2], answer: Answer) {
        let (block, lane) = (self.count / 16, self.count % 16);
        self.blocks.resize(block + 1, [[f32x16::ZERO; COUNT]; 2]);
        self.kinds.resize(block + 1, [0; 2]);
        let ordered = if answer == Answer::B { [pair[1], pair[0]] } else { pair };
        for (side, regrets) in self.blocks[block].iter_mut().zip(ordered) {
            (0..COUNT).for_each(|k| side[k].as_mut_array()[lane] = regrets[k]);
        }
        self.kinds[block][usize::from(answer == Answer::Same)] |= 1 << lane;
        self.count += 1;
        let chance = |wrong: usize| -> f64 {
            let at_rate = |rate: f64| {
                rate.powi(wrong as i32) * (1.0 - rate).powi((self.count - wrong) as i32)
            };
            SLIP_RATES.iter().map(|&(rate, prior)| prior * at_rate(rate)).sum::<f64>().max(1e-290)
        };
        self.likelihoods = (0..=self.count).map(chance).collect();
    }

    #[inline]
    fn misses(&self, taste: &Taste) -> usize {
        let block_misses = |([better, worse], [strict, tied]): (&[Regrets; 2], &[u32; 2])| {
            let (better, worse) = (taste.values(better), taste.values(worse));
            let is_close = (worse - better)
                .abs()
                .simd_le((better + worse).abs() * f32x16::splat(SAME_WITHIN / 2.0));
            (strict & !better.simd_lt(worse).to_bitmask() | tied & !is_close.to_bitmask())
                .count_ones() as usize
        };
        self.blocks.iter().zip(&self.kinds).map(block_misses).sum()
    }
}

#[derive(Clone)]
struct Swarm {
    family: Family,
    /// The family's chance, given the answers.
    chance: f64,
    /// Each sample with the number of answers that it gets wrong.
    samples: Vec<(Genes, usize)>,
    random: Random,
}

impl Swarm {
    fn update(&mut self, evidence: &Evidence, earlier_likelihoods: &[f64]) {
        let mut weights = Vec::with_capacity(self.samples.len());
        for (genes, misses) in &mut self.samples {
            let earlier = earlier_likelihoods.get(*misses).copied().unwrap_or(1.0);
            *misses = evidence.misses(&Taste::new(self.family, genes));
            weights.push(evidence.likelihoods[*misses] / earlier);
        }
        self.chance *= weights.iter().sum::<f64>() / weights.len() as f64;
        let drawn = resample(&weights, weights.len(), &mut self.random);
        self.samples = drawn.into_iter().map(|index| self.samples[index]).collect();
        self.wander(evidence);
    }

    /// Metropolis moves, which spread the copies that resampling made.
    fn wander(&mut self, evidence: &Evidence) {
        let count = self.samples.len();
        for _ in 0..MOVES {
            for index in 0..count {
                let others = [(); 2].map(|()| &self.samples[self.random.below(count)].0);
                let (genes, misses) = &self.samples[index];
                let moved = genes.step(self.family, others, &mut self.random);
                let moved_misses = evidence.misses(&Taste::new(self.family, &moved));
                if self.random.unit() * evidence.likelihoods[*misses]
                    < evidence.likelihoods[moved_misses]
                {
                    self.samples[index] = (moved, moved_misses);
                }
            }
        }
    }
}

/// Systematic resampling: `count` indices, each about as often as its weight says.
fn resample(weights: &[f64], count: usize, random: &mut Random) -> Vec<usize> {
    let gap = weights.iter().sum::<f64>() / count as f64;
    let (first, mut index, mut edge) = (random.unit(), 0, weights[0]);
    let draw = |tooth: usize| {
        while edge < (first + tooth as f64) * gap && index + 1 < weights.len() {
            index += 1;
            edge += weights[index];
        }
        index
    };
    (0..count).map(draw).collect()
}

#[derive(Clone)]
pub struct Belief {
    swarms: Vec<Swarm>,
    evidence: Evidence,
}

impl Belief {
    pub fn new(random: &mut Random) -> Self {
        let swarm = |(family, chance)| {
            let samples = (0..SAMPLES_PER_FAMILY).map(|_| (Genes::random(random), 0)).collect();
            Swarm {
                family,
                chance,
                samples,
                random: Random::new(&[random.below(usize::MAX) as u64]),
            }
        };
        Self { swarms: FAMILIES.map(swarm).into(), evidence: Evidence::default() }
    }

    pub fn tell(&mut self, pair: [[f32; COUNT]; 2], answer: Answer, parallel: bool) {
        let earlier = std::mem::take(&mut self.evidence.likelihoods);
        self.evidence.push(pair, answer);
        let update = |swarm: &mut Swarm| swarm.update(&self.evidence, &earlier);
        if parallel {
            self.swarms.par_iter_mut().for_each(update)
        } else {
            self.swarms.iter_mut().for_each(update)
        }
        let total: f64 = self.swarms.iter().map(|swarm| swarm.chance).sum();
        self.swarms.iter_mut().for_each(|swarm| swarm.chance /= total);
    }

    /// Equally likely functions, drawn from all families by their chances.
    pub fn draw(&self, count: usize, random: &mut Random) -> Vec<Taste> {
        let all = || {
            self.swarms
                .iter()
                .flat_map(|swarm| swarm.samples.iter().map(move |(genes, _)| (swarm, genes)))
        };
        let (weights, samples): (Vec<f64>, Vec<_>) =
            all().map(|sample| (sample.0.chance, sample)).unzip();
        let taste = |index: usize| Taste::new(samples[index].0.family, samples[index].1);
        resample(&weights, count, random).into_iter().map(taste).collect()
    }

    pub fn family_chances(&self) -> impl Iterator<Item = (Family, f64)> {
        self.swarms.iter().map(|swarm| (swarm.family, swarm.chance))
    }

    /// The expected number of answers that were slips.
    pub fn expected_slips(&self) -> f64 {
        let mean = |swarm: &Swarm| {
            swarm.samples.iter().map(|s| s.1 as f64).sum::<f64>() / swarm.samples.len() as f64
        };
        self.swarms.iter().map(|swarm| swarm.chance * mean(swarm)).sum()
    }
}
