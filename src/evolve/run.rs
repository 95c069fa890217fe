//! NEMO-II-Ch from start to end, for any problem and any decision maker.

use super::nemo::{Client, Nemo, Questioning};
use super::population::{self, Population, sized_for};
use crate::base::random::Random;
use crate::error::{Result, refuse};
use crate::model::problem::{Problem, Solution};
use crate::preference::answers::ModelUpdate;
use crate::preference::lp::interleave::at_once;
use crate::preference::model::Model;
use crate::preference::ranking::Solver;
use crate::preference::{Answer, MOST_OBJECTIVES};

/// Whoever compares plans: a person, a program or a formula. A closure on two vectors of
/// objectives that returns an [`Answer`] is one.
pub trait DecisionMaker<Plan, const N: usize> {
    /// Which of the two is better. `None` ends the run.
    fn compare(&mut self, a: &Solution<Plan, N>, b: &Solution<Plan, N>) -> Option<Answer>;

    /// Whether the answer to this question, counted from 1, may be dropped because it
    /// contradicts later ones. If those that stay contradict the newest, the newest is dropped.
    fn may_drop(&mut self, _question: usize) -> bool {
        true
    }
}

impl<Plan, F: FnMut(&[f64; N], &[f64; N]) -> Answer, const N: usize> DecisionMaker<Plan, N> for F {
    fn compare(&mut self, a: &Solution<Plan, N>, b: &Solution<Plan, N>) -> Option<Answer> {
        Some(self(&a.objectives, &b.objectives))
    }
}

/// How [`run`] runs. The default is the paper's NICh_10.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// From 2 to 1024.
    pub population: usize,
    /// How many generations to run.
    pub generations: usize,
    /// A question comes at generation 0 and then after each so many.
    pub ask_every: usize,
    /// The same seed and answers give the same result, on any number of threads.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Self {
        Self { population: 30, generations: 1000, ask_every: 10, seed: 1 }
    }
}

/// How a run ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome<Plan, const N: usize> {
    /// The last population, best first as far as the answers show. Never empty.
    pub population: Vec<Solution<Plan, N>>,
    /// The generations run.
    pub generations: usize,
    /// The questions answered.
    pub questions: usize,
    /// The questions whose answers were dropped as contradictory.
    pub dropped: Vec<usize>,
    /// Whether the answers outgrew a weighted sum.
    pub used_choquet: bool,
}

/// Runs NEMO-II-Ch. Fails on settings out of range, and on an objective that is not finite.
pub fn run<P: Problem<N>, const N: usize>(
    problem: P,
    decision_maker: &mut impl DecisionMaker<P::Plan, N>,
    settings: &Settings,
) -> Result<Outcome<P::Plan, N>> {
    const { assert!(N >= 2 && N <= MOST_OBJECTIVES, "a problem has from 2 to 10 objectives") };
    population::check_size(settings.population)?;
    if settings.ask_every == 0 {
        refuse!(BadSetting, "ask_every is 0, but must be at least 1");
    }
    sized_for!(settings.population, run_sized::<P, N>(problem, decision_maker, settings))
}

fn run_sized<P: Problem<N>, const N: usize, const W: usize>(
    problem: P,
    decision_maker: &mut dyn DecisionMaker<P::Plan, N>,
    settings: &Settings,
) -> Result<Outcome<P::Plan, N>> {
    let population =
        Population::<P, N, W>::new(problem, settings.population, Random::new(&[settings.seed]));
    let mut nemo = Nemo::new(population, Solver::Native.ranker(2 * settings.population, true));
    let mut caller =
        Caller { decision_maker, generations: settings.generations, dropped: Vec::new() };
    let questioning = Questioning { every: settings.ask_every, is_informed: false };
    let generations = at_once(nemo.run(questioning, &mut caller, None));
    if !nemo.population().is_sound() {
        refuse!("in generation {generations}, an objective or its goal is not a finite number");
    }
    Ok(Outcome {
        population: nemo.best_first(),
        generations,
        questions: nemo.questions(),
        dropped: caller.dropped,
        used_choquet: nemo.preferences().model == Model::Choquet,
    })
}

/// The caller of [`run`], as a run sees it.
struct Caller<'a, Plan, const N: usize> {
    decision_maker: &'a mut dyn DecisionMaker<Plan, N>,
    generations: usize,
    dropped: Vec<usize>,
}

impl<P: Problem<N>, const N: usize, const W: usize> Client<P, N, W> for Caller<'_, P::Plan, N> {
    fn goes_on(&mut self, _: &Population<P, N, W>, generation: usize) -> bool {
        generation < self.generations
    }

    fn compare(&mut self, _: &P, [a, b]: &[Solution<P::Plan, N>; 2]) -> Option<Answer> {
        self.decision_maker.compare(a, b)
    }

    fn may_drop(&mut self, question: usize) -> bool {
        self.decision_maker.may_drop(question)
    }

    fn model_updated(&mut self, update: ModelUpdate) {
        self.dropped.extend(update.dropped);
    }
}
