//! What the answers say of the person: sampled respondents, resampled and moved after each answer.
//!
//! Each pair of a family and a manner is a *stratum*, with its own samples and its own chance. So one
//! that explains the first answers badly is still there when later answers favour it.

use super::hypothesis::{FAMILIES, Family, Hypothesis};
use super::particles::{Particles, resample};
use super::respondent::{MANNERS, Manner, Observation, Respondent};
use crate::base::random::Random;
use crate::base::threads::each_in_parallel;

/// The blocks of sixteen samples that the strata share, and the fewest that one gets.
const BLOCKS: f64 = 256.0;
const FEWEST_BLOCKS: usize = 4;
/// Metropolis moves of each sample after an answer. They take most of its time.
const MOVES: usize = 40;

#[derive(Clone)]
struct Stratum {
    /// Given the answers.
    chance: f64,
    particles: Particles,
}

#[derive(Clone)]
pub struct Belief {
    strata: Vec<Stratum>,
    answers: Vec<Observation>,
}

/// By the roots of the chances: a likely stratum needs samples to count from, and an unlikely one to
/// notice that it has become likely.
fn blocks_for(chances: &[f64]) -> Vec<usize> {
    let total: f64 = chances.iter().map(|chance| chance.sqrt()).sum();
    let blocks = |chance: &f64| (BLOCKS * chance.sqrt() / total) as usize;
    chances.iter().map(|chance| blocks(chance).max(FEWEST_BLOCKS)).collect()
}

impl Belief {
    pub fn new(objectives: usize, random: &mut Random) -> Self {
        Self::of_manners(&MANNERS, objectives, random)
    }

    /// The person has one of these manners, each with its prior chance.
    pub fn of_manners(manners: &[(Manner, f64)], objectives: usize, random: &mut Random) -> Self {
        let mut kinds = Vec::new();
        let mut chances = Vec::new();
        for (family, of_family) in FAMILIES {
            for &(manner, of_manner) in manners {
                kinds.push((family, manner));
                chances.push(of_family * of_manner);
            }
        }
        let stratum = |(index, blocks): (usize, usize)| {
            let (family, manner) = kinds[index];
            let random = Random::new(&[random.bits()]);
            let particles = Particles::new(family, manner, objectives, blocks, random);
            Stratum { chance: chances[index], particles }
        };
        let strata = blocks_for(&chances).into_iter().enumerate().map(stratum).collect();
        Self { strata, answers: Vec::new() }
    }

    pub fn answers(&self) -> &[Observation] {
        &self.answers
    }

    /// The chance that the person gives this answer.
    pub fn chance_of(&self, answer: &Observation) -> f64 {
        self.strata.iter().map(|own| own.chance * mean(&own.particles.chances_of(answer))).sum()
    }

    pub fn record(&mut self, answer: Observation, parallel: bool) {
        let fits = Vec::from_iter(self.strata.iter().map(|own| own.particles.chances_of(&answer)));
        let joint = |(stratum, fits): (&Stratum, &Vec<f64>)| stratum.chance * mean(fits);
        let chances = Vec::from_iter(self.strata.iter().zip(&fits).map(joint));
        let total: f64 = chances.iter().sum();
        let blocks = blocks_for(&chances);
        self.answers.push(answer);

        let update = |(index, stratum): (usize, &mut Stratum)| {
            stratum.chance = chances[index] / total;
            stratum.particles.renew(&fits[index], blocks[index], &self.answers, MOVES);
        };
        let strata = self.strata.iter_mut().enumerate();
        if parallel { each_in_parallel(strata, update) } else { strata.for_each(update) }
    }

    /// Equally likely respondents, drawn from all strata by their chances.
    pub fn draw(&self, count: usize, random: &mut Random) -> Vec<Respondent> {
        let mut samples = Vec::new();
        let mut weights = Vec::new();
        for Stratum { chance, particles } in &self.strata {
            samples.extend((0..particles.count()).map(|index| (particles, index)));
            weights.resize(samples.len(), chance / particles.count() as f64);
        }
        let drawn = resample(&weights, count, random).into_iter().map(|sample| samples[sample]);
        drawn.map(|(particles, index)| particles.respondent(index)).collect()
    }

    /// The same, for their functions alone.
    pub fn draw_functions(&self, count: usize, random: &mut Random) -> Vec<Hypothesis> {
        self.draw(count, random).into_iter().map(|respondent| respondent.function).collect()
    }

    pub fn chance_of_family(&self, family: Family) -> f64 {
        self.chance_that(|particles| particles.family == family)
    }

    pub fn chance_of_manner(&self, manner: Manner) -> f64 {
        self.chance_that(|particles| particles.manner == manner)
    }

    fn chance_that(&self, holds: impl Fn(&Particles) -> bool) -> f64 {
        self.strata.iter().filter(|own| holds(&own.particles)).map(|own| own.chance).sum()
    }
}

fn mean(numbers: &[f64]) -> f64 {
    numbers.iter().sum::<f64>() / numbers.len() as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::guided::hypothesis::Regrets;
    use crate::preference::Pick;

    const COUNT: usize = 5;
    type Pair = [Regrets; 2];

    fn random_pair(random: &mut Random) -> Pair {
        [(); 2]
            .map(|()| std::array::from_fn(|k| if k < COUNT { random.unit() as f32 } else { 0.0 }))
    }

    fn lesser_of(value: impl Fn(&Regrets) -> f32, [a, b]: &Pair) -> Pick {
        Some(usize::from(value(b) < value(a)))
    }

    /// After 60 answers, which `answer` gives by their number and their pair.
    fn taught(mut answer: impl FnMut(usize, &Pair) -> Pick, parallel: bool) -> Belief {
        let random = &mut Random::new(&[2]);
        let mut belief = Belief::new(COUNT, random);
        for number in 1..=60 {
            let pair = random_pair(random);
            belief
                .record(Observation { shown: pair.into(), pick: answer(number, &pair) }, parallel);
        }
        belief
    }

    /// The share of new questions that the belief's functions answer as `value` does.
    fn agreement(belief: &Belief, value: fn(&Regrets) -> f32) -> f64 {
        let random = &mut Random::new(&[3]);
        let functions = belief.draw_functions(2000, random);
        let agrees = |function: &&Hypothesis| {
            let pair = random_pair(random);
            lesser_of(|regrets| function.value(regrets), &pair) == lesser_of(value, &pair)
        };
        functions.iter().filter(agrees).count() as f64 / 2000.0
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
            let belief = taught(|_, pair| lesser_of(value, pair), false);
            let before = agreement(&Belief::new(COUNT, &mut Random::new(&[2])), value);
            assert!(before < 0.75 && agreement(&belief, value) > 0.92);
            // A blend can be either.
            let [of_maximum, of_blend] =
                [Family::Maximum, Family::Blend].map(|own| belief.chance_of_family(own));
            assert!(if is_maximum { of_maximum + of_blend > 0.9 } else { of_maximum < 0.01 });
            assert!(belief.chance_of_manner(Manner::HURRIED) < 0.05);
        }
    }

    #[test]
    fn slips_are_told_from_blur_and_threads_change_nothing() {
        let slipping = |number: usize, pair: &Pair| {
            let sign = if number.is_multiple_of(10) { -1.0 } else { 1.0 };
            lesser_of(|regrets| sign * sum(regrets), pair)
        };
        let [alone, spread] = [false, true].map(|parallel| taught(slipping, parallel));
        assert!(alone.chance_of_manner(Manner::HURRIED) > 0.5);
        assert!(agreement(&alone, sum) > 0.87);
        let chances = |belief: &Belief| Vec::from_iter(belief.strata.iter().map(|own| own.chance));
        assert_eq!(chances(&alone), chances(&spread));
    }

    #[test]
    fn wrong_close_calls_and_ties_are_both_evidence_of_blur() {
        let is_close = |[a, b]: &Pair| (sum(a) - sum(b)).abs() < 0.8;
        let wavering = |number: usize, pair: &Pair| match is_close(pair) {
            true => Some(number % 2),
            false => lesser_of(sum, pair),
        };
        let undecided = |_, pair: &Pair| lesser_of(sum, pair).filter(|_| !is_close(pair));
        for belief in [taught(wavering, false), taught(undecided, false)] {
            let chance = belief.chance_of_manner(Manner::BLURRING);
            assert!(chance > 0.85, "{chance}");
            assert!(agreement(&belief, sum) > 0.87);
        }
    }
}
