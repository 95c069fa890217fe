//! The samples of one family and manner, sixteen to a block, and the Metropolis moves that spread them.

use wide::f32x16;

use super::hypothesis::Family;
use super::real::{Real, log2};
use super::respondent::{Manner, OWN_QUANTILES, Observation, QUANTILES, Respondent};
use crate::base::lanes::LANES;
use crate::base::random::Random;

/// Steps halve from 1 this many times, since the region that fits shrinks with each answer.
const STEP_SIZES: usize = 7;
/// The shares of steps that move one quantile, and all of them. The others go along the line between
/// two other samples.
const STEPS_IN_ONE: f64 = 0.35;
const STEPS_IN_ALL: f64 = 0.25;
/// The product of so many chances of slips is still far from an underflow in `f32`.
const ANSWERS_PER_LOGARITHM: usize = 8;

/// Numbers in `[0, 1]`, uniform under the prior. A symmetric step among them keeps the prior, so a
/// move needs only the likelihood.
type Quantiles = [f32x16; QUANTILES];

#[derive(Clone)]
struct Block {
    quantiles: Quantiles,
    /// Of the answers so far, in bits.
    log_likelihood: f32x16,
}

#[derive(Clone)]
pub struct Particles {
    pub family: Family,
    pub manner: Manner,
    objectives: usize,
    blocks: Vec<Block>,
    random: Random,
}

impl Particles {
    /// So many blocks, from the prior.
    pub fn new(
        family: Family,
        manner: Manner,
        objectives: usize,
        blocks: usize,
        mut random: Random,
    ) -> Self {
        let block = |_| {
            let mut quantiles = [f32x16::ZERO; QUANTILES];
            quantiles[..OWN_QUANTILES + 3 * objectives].fill_with(|| uniform(&mut random));
            Block { quantiles, log_likelihood: f32x16::ZERO }
        };
        let blocks = (0..blocks).map(block).collect();
        Self { family, manner, objectives, blocks, random }
    }

    pub fn count(&self) -> usize {
        self.blocks.len() * LANES
    }

    pub fn respondent(&self, index: usize) -> Respondent {
        let block = &self.blocks[index / LANES];
        let quantiles = block.quantiles.each_ref().map(|own| own.as_array()[index % LANES]);
        Respondent::new(self.family, self.manner, self.objectives, &quantiles)
    }

    #[inline(always)]
    fn respondents(&self, quantiles: &Quantiles) -> Respondent<f32x16> {
        Respondent::new(self.family, self.manner, self.objectives, quantiles)
    }

    /// Each sample's chance of giving this answer.
    pub fn chances_of(&self, answer: &Observation) -> Vec<f64> {
        let of_block = |block: &Block| self.respondents(&block.quantiles).chance_of(answer);
        self.blocks.iter().flat_map(|block| of_block(block).to_array()).map(f64::from).collect()
    }

    /// Draws so many blocks of samples by their `chances` of the last of the `answers`, and moves each
    /// so often.
    pub fn renew(&mut self, chances: &[f64], blocks: usize, answers: &[Observation], moves: usize) {
        let drawn = resample(chances, blocks * LANES, &mut self.random);
        let gathered = |indices: &[usize]| {
            let mut quantiles = [f32x16::ZERO; QUANTILES];
            for (lane, index) in indices.iter().enumerate() {
                let source = &self.blocks[index / LANES].quantiles;
                for (own, source) in quantiles.iter_mut().zip(source) {
                    own.as_mut_array()[lane] = source.as_array()[index % LANES];
                }
            }
            Block { log_likelihood: self.log_likelihood(&quantiles, answers), quantiles }
        };
        self.blocks = drawn.chunks(LANES).map(gathered).collect();
        for _ in 0..moves {
            for block in 0..blocks {
                self.try_step(block, answers);
            }
        }
    }

    fn log_likelihood(&self, quantiles: &Quantiles, answers: &[Observation]) -> f32x16 {
        let respondents = self.respondents(quantiles);
        let mut sum = f32x16::ZERO;
        for some in answers.chunks(ANSWERS_PER_LOGARITHM) {
            let mut product = f32x16::ONE;
            for answer in some {
                product *= respondents.chance_of(answer);
            }
            sum += log2(product);
        }
        sum
    }

    /// One Metropolis move of each sample in the block.
    fn try_step(&mut self, block: usize, answers: &[Observation]) {
        let used = OWN_QUANTILES + self.family.quantiles(self.objectives);
        let proposal = self.step(block, used);
        let log_likelihood = self.log_likelihood(&proposal, answers);
        let block = &mut self.blocks[block];
        let bar = block.log_likelihood + log2(uniform(&mut self.random));
        let is_taken = bar.simd_lt(log_likelihood);
        block.log_likelihood = is_taken.select(log_likelihood, block.log_likelihood);
        for (own, proposed) in block.quantiles[..used].iter_mut().zip(proposal) {
            *own = is_taken.select(proposed, *own);
        }
    }

    /// Steps of many sizes, in the first `used` quantiles.
    fn step(&mut self, block: usize, used: usize) -> Quantiles {
        let Self { blocks, random, .. } = self;
        let mut next = blocks[block].quantiles;
        let size = 1.0 / (1 << random.below(STEP_SIZES)) as f32;
        let kind = random.unit();
        if kind < STEPS_IN_ONE {
            let moved = random.below(used);
            next[moved] += (uniform(random) - 0.5) * (2.0 * size.sqrt());
        } else if kind < STEPS_IN_ONE + STEPS_IN_ALL {
            for own in &mut next[..used] {
                *own += (uniform(random) - 0.5) * size;
            }
        } else {
            let mut other = || &blocks[(block + 1 + random.below(blocks.len() - 1)) % blocks.len()];
            let [from, to] = [other(), other()];
            for (index, own) in next[..used].iter_mut().enumerate() {
                *own += (to.quantiles[index] - from.quantiles[index]) * size.sqrt();
            }
        }
        // Wrapping keeps every step symmetric.
        for own in &mut next[..used] {
            *own -= own.whole_part();
        }
        next
    }
}

/// Sixteen numbers in `(0, 1)`, symmetric about a half. Sixteen bits each are enough for a step.
#[inline(always)]
fn uniform(random: &mut Random) -> f32x16 {
    let words = [(); 4].map(|()| random.bits());
    let part = |lane: usize| f32::from((words[lane / 4] >> (16 * (lane % 4))) as u16);
    (f32x16::from_array(std::array::from_fn(part)) + 0.5) * (1.0 / 65536.0)
}

/// Systematic resampling: `count` indices, each about as often as its weight says.
pub fn resample(weights: &[f64], count: usize, random: &mut Random) -> Vec<usize> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guided::hypothesis::FAMILIES;
    use crate::guided::respondent::MANNERS;
    use crate::guided::respondent::tests::random_answer;

    #[test]
    fn sixteen_likelihoods_equal_one_at_a_time() {
        let random = &mut Random::new(&[4]);
        for ((family, _), objectives) in FAMILIES.into_iter().cycle().zip((1..=10).cycle()).take(70)
        {
            let (manner, _) = MANNERS[random.below(MANNERS.len())];
            let particles = Particles::new(family, manner, objectives, 1, random.clone());
            let answers = Vec::from_iter((0..random.below(40)).map(|_| random_answer(random)));
            let fast = particles.log_likelihood(&particles.blocks[0].quantiles, &answers);
            for (lane, fast) in fast.to_array().into_iter().enumerate() {
                let own = particles.respondent(lane);
                let plain: f32 = answers.iter().map(|answer| own.chance_of(answer).log2()).sum();
                assert!((fast - plain).abs() < 1e-3, "{family:?}: {fast}, {plain}");
            }
        }
    }

    #[test]
    fn moves_lead_to_the_posterior() {
        let random = &mut Random::new(&[6]);
        let answers = [(); 2].map(|()| random_answer(random));
        let mut particles = Particles::new(Family::Sum, Manner::BLURRING, 3, 400, random.clone());
        let probe = |particles: &Particles| {
            let value = |index| particles.respondent(index).function.value(&answers[0].shown[0]);
            Vec::from_iter((0..particles.count()).map(value).map(f64::from))
        };
        // The prior's samples, weighted by their likelihood.
        let [first, second] = answers.each_ref().map(|answer| particles.chances_of(answer));
        let weights = Vec::from_iter(first.iter().zip(second).map(|(a, b)| a * b));
        let before = probe(&particles);
        let weighted: f64 = before.iter().zip(&weights).map(|(own, weight)| own * weight).sum();
        let posterior = weighted / weights.iter().sum::<f64>();

        // Even weights leave all the work to the moves.
        particles.renew(&vec![1.0; before.len()], 400, &answers, 300);
        let mean = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64;
        let error = (mean(&probe(&particles)) - posterior).abs();
        assert!(error < 0.2 * (mean(&before) - posterior).abs(), "{error}");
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
