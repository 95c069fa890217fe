//! What the answers say of the person: sampled value functions, resampled after each answer.
//!
//! Each family keeps its own samples and its own evidence, so that a family which explains the
//! first answers badly is still there when later answers favour it.

use rayon::prelude::*;
use wide::f32x16;

use super::hypothesis::{FAMILIES, Family, Hypothesis, Parameters, Regrets};
use crate::base::random::Random;
use crate::preference::Pick;

const SAMPLES_PER_FAMILY: usize = 400;
/// Metropolis moves of each sample after an answer.
const MOVES: usize = 30;
/// Rates of wrong answers, each with its prior chance: a careful person and a hurried one.
const SLIP_RATES: [(f64, f64); 2] = [(0.003, 0.7), (0.1, 0.3)];
/// "Same" fits a function under which the two differ by less than this share of their values.
const SAME_WITHIN: f32 = 0.01;

/// The answered questions, sixteen to a block, the preferred plan first.
#[derive(Clone, Default)]
struct Evidence {
    objectives: usize,
    /// The most plans that a question had. One with fewer repeats its last.
    sides: usize,
    /// A vector for each objective of each side of each block.
    blocks: Vec<f32x16>,
    /// For each block, the lanes that hold a preference and those that hold a tie.
    kinds: Vec<[u32; 2]>,
    count: usize,
    /// The chance of the answers, by the number that a function gets wrong.
    likelihoods: Vec<f64>,
}

impl Evidence {
    fn push(&mut self, shown: &[Regrets], pick: Pick) {
        self.widen_to(shown.len());
        let block = self.count / 16;
        let lane = self.count % 16;
        self.blocks.resize((block + 1) * self.sides * self.objectives, f32x16::ZERO);
        self.kinds.resize(block + 1, [0; 2]);
        let mut ordered = shown.to_vec();
        ordered.swap(0, pick.unwrap_or(0));
        ordered.resize(self.sides, ordered[shown.len() - 1]);
        let sides = self.blocks.chunks_mut(self.objectives).skip(self.sides * block);
        for (side, regrets) in sides.zip(ordered) {
            for (lanes, own) in side.iter_mut().zip(regrets) {
                lanes.as_mut_array()[lane] = own;
            }
        }
        self.kinds[block][usize::from(pick.is_none())] |= 1 << lane;
        self.count += 1;
        let chance = |wrong: usize| -> f64 {
            // A slip may fall on any of the other plans.
            let at_rate = |rate: f64| {
                (rate / (self.sides - 1) as f64).powi(wrong as i32)
                    * (1.0 - rate).powi((self.count - wrong) as i32)
            };
            SLIP_RATES.iter().map(|&(rate, prior)| prior * at_rate(rate)).sum::<f64>().max(1e-290)
        };
        self.likelihoods = (0..=self.count).map(chance).collect();
    }

    fn widen_to(&mut self, sides: usize) {
        while self.sides < sides {
            let widened =
                |block: &[f32x16]| [block, &block[block.len() - self.objectives..]].concat();
            let length = (self.sides * self.objectives).max(1);
            self.blocks = self.blocks.chunks(length).flat_map(widened).collect();
            self.sides += 1;
        }
    }

    #[inline]
    fn misses(&self, hypothesis: &Hypothesis) -> usize {
        let block_misses = |(block, [strict, tied]): (usize, &[u32; 2])| {
            let side = |side: usize| {
                let start = (block * self.sides + side) * self.objectives;
                hypothesis.values(&self.blocks[start..][..self.objectives])
            };
            let better = side(0);
            let mut missed = 0;
            for worse in (1..self.sides).map(side) {
                let is_close = (worse - better)
                    .abs()
                    .simd_le((better + worse).abs() * f32x16::splat(SAME_WITHIN / 2.0));
                missed |=
                    strict & !better.simd_lt(worse).to_bitmask() | tied & !is_close.to_bitmask();
            }
            missed.count_ones() as usize
        };
        self.kinds.iter().enumerate().map(block_misses).sum()
    }
}

/// One family's samples.
#[derive(Clone)]
struct Particles {
    family: Family,
    /// The family's chance, given the answers.
    chance: f64,
    /// Each sample with the number of answers that it gets wrong.
    samples: Vec<(Parameters, usize)>,
    random: Random,
}

impl Particles {
    fn update(&mut self, evidence: &Evidence, earlier_likelihoods: &[f64]) {
        let mut weights = Vec::with_capacity(self.samples.len());
        for (parameters, misses) in &mut self.samples {
            let earlier = earlier_likelihoods.get(*misses).copied().unwrap_or(1.0);
            *misses = evidence.misses(&Hypothesis::new(self.family, parameters));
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
                let (parameters, misses) = &self.samples[index];
                let moved = parameters.step(self.family, others, &mut self.random);
                let moved_misses = evidence.misses(&Hypothesis::new(self.family, &moved));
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
    let first = random.unit();
    let mut index = 0;
    let mut edge = weights[0];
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
    families: Vec<Particles>,
    evidence: Evidence,
}

impl Belief {
    pub fn new(objectives: usize, random: &mut Random) -> Self {
        let of_family = |(family, chance)| {
            let samples = (0..SAMPLES_PER_FAMILY)
                .map(|_| (Parameters::random(objectives, random), 0))
                .collect();
            Particles {
                family,
                chance,
                samples,
                random: Random::new(&[random.below(usize::MAX) as u64]),
            }
        };
        Self {
            families: FAMILIES.map(of_family).into(),
            evidence: Evidence { objectives, ..Evidence::default() },
        }
    }

    pub fn record_pick(&mut self, shown: &[Regrets], pick: Pick, parallel: bool) {
        let earlier = std::mem::take(&mut self.evidence.likelihoods);
        self.evidence.push(shown, pick);
        let update = |particles: &mut Particles| particles.update(&self.evidence, &earlier);
        if parallel {
            self.families.par_iter_mut().for_each(update)
        } else {
            self.families.iter_mut().for_each(update)
        }
        let total: f64 = self.families.iter().map(|particles| particles.chance).sum();
        for particles in &mut self.families {
            particles.chance /= total;
        }
    }

    /// Equally likely functions, drawn from all families by their chances.
    pub fn draw(&self, count: usize, random: &mut Random) -> Vec<Hypothesis> {
        let all = || {
            self.families.iter().flat_map(|particles| {
                particles.samples.iter().map(move |(parameters, _)| (particles, parameters))
            })
        };
        let (weights, samples): (Vec<f64>, Vec<_>) =
            all().map(|sample| (sample.0.chance, sample)).unzip();
        let hypothesis = |index: usize| Hypothesis::new(samples[index].0.family, samples[index].1);
        resample(&weights, count, random).into_iter().map(hypothesis).collect()
    }

    pub fn family_chances(&self) -> impl Iterator<Item = (Family, f64)> {
        self.families.iter().map(|particles| (particles.family, particles.chance))
    }

    /// The expected number of answers that were slips.
    pub fn expected_slips(&self) -> f64 {
        let mean = |particles: &Particles| {
            particles.samples.iter().map(|s| s.1 as f64).sum::<f64>()
                / particles.samples.len() as f64
        };
        self.families.iter().map(|particles| particles.chance * mean(particles)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::preference::Answer;

    const COUNT: usize = 5;
    type Pair = [Regrets; 2];

    fn random_pair(random: &mut Random) -> Pair {
        [(); 2]
            .map(|()| std::array::from_fn(|k| if k < COUNT { random.unit() as f32 } else { 0.0 }))
    }

    fn answer_of(value: impl Fn(&Regrets) -> f32, [a, b]: &Pair) -> Answer {
        Answer::preferring_lower(value(a).into(), value(b).into())
    }

    /// After 60 answers, of which every `wrong_every`-th is reversed.
    fn taught(value: fn(&Regrets) -> f32, wrong_every: usize, parallel: bool) -> Belief {
        let random = &mut Random::new(&[2]);
        let mut belief = Belief::new(COUNT, random);
        for number in 1..=60 {
            let (pair, sign) =
                (random_pair(random), if number % wrong_every == 0 { -1.0 } else { 1.0 });
            let answer = answer_of(|regrets| sign * value(regrets), &pair);
            belief.record_pick(&pair, answer.pick(), parallel);
        }
        belief
    }

    /// The share of new questions that the belief's functions answer as `value` does.
    fn agreement(belief: &Belief, value: fn(&Regrets) -> f32) -> f64 {
        let random = &mut Random::new(&[3]);
        let hypotheses = belief.draw(2000, random);
        let agrees = |hypothesis: &&Hypothesis| {
            let pair = random_pair(random);
            answer_of(|regrets| hypothesis.value(regrets), &pair) == answer_of(value, &pair)
        };
        hypotheses.iter().filter(agrees).count() as f64 / 2000.0
    }

    fn sum(regrets: &Regrets) -> f32 {
        5.0 * regrets[0] + regrets[1] + 2.0 * regrets[3]
    }

    fn maximum(regrets: &Regrets) -> f32 {
        regrets[1].max(regrets[2]).max(0.8 * regrets[4])
    }

    #[test]
    fn answers_teach_the_function_and_its_family() {
        for (value, is_maximum) in [(sum as fn(&_) -> _, false), (maximum, true)] {
            let belief = taught(value, usize::MAX, false);
            let before = agreement(&Belief::new(COUNT, &mut Random::new(&[2])), value);
            assert!(before < 0.75 && agreement(&belief, value) > 0.92);
            let is_like = |family| matches!(family, Family::Maximum | Family::Blend);
            let chance: f64 = belief.family_chances().filter(|f| is_like(f.0)).map(|f| f.1).sum();
            assert!(if is_maximum { chance > 0.9 } else { chance < 0.2 }, "{chance}");
            assert!(belief.expected_slips() < 0.5);
        }
    }

    #[test]
    fn slips_are_counted_and_threads_change_nothing() {
        let [alone, spread] = [false, true].map(|parallel| taught(sum, 10, parallel));
        assert!((4.5..8.0).contains(&alone.expected_slips()), "{}", alone.expected_slips());
        assert!(agreement(&alone, sum) > 0.87);
        assert!(alone.family_chances().eq(spread.family_chances()));
    }

    #[test]
    fn vector_misses_equal_judging_each_answer() {
        let random = &mut Random::new(&[4]);
        let answers = Vec::from_iter((0..53).map(|number| {
            // Wider questions come only after a block is full.
            let count = 2 + random.below(1 + number / 20);
            let shown = Vec::from_iter((0..count).map(|_| random_pair(random)[0]));
            (shown, random.below(count + 1).checked_sub(1))
        }));
        let mut evidence = Evidence { objectives: COUNT, ..Evidence::default() };
        answers.iter().for_each(|(shown, pick)| evidence.push(shown, *pick));
        assert_eq!(evidence.sides, 4);
        for hypothesis in Belief::new(COUNT, random).draw(200, random) {
            let is_missed = |(shown, pick): &&(Vec<Regrets>, Pick)| {
                let values = Vec::from_iter(shown.iter().map(|regrets| hypothesis.value(regrets)));
                let is_far =
                    |b: &f32| (values[0] - b).abs() > (values[0] + b).abs() * (SAME_WITHIN / 2.0);
                match *pick {
                    Some(best) => values.iter().filter(|&&own| own <= values[best]).count() > 1,
                    None => values.iter().any(is_far),
                }
            };
            assert_eq!(evidence.misses(&hypothesis), answers.iter().filter(is_missed).count());
        }
    }

    #[test]
    fn resampling_gives_each_index_its_share() {
        let drawn = resample(&[1.0, 0.0, 6.0, 3.0], 20, &mut Random::new(&[5]));
        assert_eq!(
            [0, 1, 2, 3].map(|index| drawn.iter().filter(|&&at| at == index).count()),
            [2, 0, 12, 6]
        );
    }
}
