//! One run of one algorithm for one simulated user.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::design::{Cell, Rules};
use super::user::User;
use crate::algorithm::Algorithm;
use crate::error::Result;
use crate::evolve::ea_uvf::{EaUvf, Variant};
use crate::evolve::nemo::Nemo;
use crate::evolve::population::{Population, sized_for};
use crate::evolve::problem::Problem;
use crate::guided::Guided;
use crate::guided::candidates::Candidates;
use crate::location::candidates::SiteSearch;
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::region::End;
use crate::location::objectives::Plan;
use crate::location::objectives::five::COUNT;
use crate::location::problem::{Choice, Location};
use crate::location::stated::problem::{Stated, for_objectives};
use crate::location::stated::space::Space;
use crate::pareto::Scale;
use crate::preference::Answer;
use crate::preference::model::Model;
use crate::preference::plan_set::PlanSet;
use crate::preference::tally::{Tally, since};
use crate::progress::Watcher;
use crate::random::Random;

/// The revision of the method. It rises with every change that makes a seed give another run: a
/// new heuristic, or a new order of sums. docs/sweeps.md says what each changed.
pub const REVISION: u32 = 2;
/// Generations between two looks at the watcher, which reads the clock.
const WATCH_EVERY: usize = 16;

/// A finished run, as the journal stores it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    #[serde(flatten)]
    pub(crate) cell: Cell,
    /// Its number in its cell, from 1.
    pub run: usize,
    /// Whether it reached the user's optimum, or the best known value.
    pub success: bool,
    /// The generations run.
    pub generations: usize,
    /// The questions asked.
    pub questions: usize,
    /// Its own time, without enumeration.
    pub seconds: f64,
    /// The best relative solution distance: the gap from its best value to the optimum, as a share
    /// of the optimum.
    pub brsd: f64,
    /// The user's true value of its best plan.
    pub best_value: f64,
    /// That plan's sites.
    pub best_sites: Vec<String>,
    /// The generation in which the model became the Choquet integral.
    pub choquet_from: Option<usize>,
    /// The number of answers that were dropped.
    pub dropped: usize,
    /// The chance that `guided` gave its recommendation.
    pub confidence: Option<f64>,
    /// The revision of the method that ran. A seed gives the same run within one revision.
    #[serde(default = "first_revision")]
    pub revision: u32,
    pub(crate) tally: Tally,
}

/// That of the runs that were stored without one.
fn first_revision() -> u32 {
    1
}

impl Record {
    /// The sites in a plan.
    pub fn p(&self) -> usize {
        self.cell.p
    }

    /// The simulated user's name.
    pub fn user(&self) -> &str {
        &self.cell.user
    }

    /// The algorithm that ran.
    pub fn algorithm(&self) -> Algorithm {
        self.cell.algorithm
    }

    /// Whether two records tell of the same result, times aside.
    pub(crate) fn agrees_with(&self, other: &Self) -> bool {
        *self == Self { seconds: self.seconds, tally: self.tally, ..other.clone() }
    }
}

/// One line of a trace.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Event {
    Question { generation: usize, question: usize, a: Plan, b: Plan, answer: Answer, wrong: bool },
    Model { generation: usize, model: Model },
    Dropped { generation: usize, dropped: Vec<usize>, restored: Vec<usize> },
    Generation { generation: usize, best_value: f64 },
    Recommendation { questions: usize, best_value: f64, confidence: f64 },
}

pub struct Trial<'a> {
    pub space: &'a Space,
    /// Unless it is the paper's.
    pub problem: Option<&'a Stated>,
    pub cell: &'a Cell,
    pub run: usize,
    pub rules: Rules,
    /// Only the simulated user and the judge of success see these three.
    pub user: &'a User,
    pub scale: &'a Scale,
    pub optimum: f64,
    /// Present when the algorithm is `guided`.
    pub candidates: Option<&'a Candidates>,
    pub parallel: bool,
    pub watcher: &'a dyn Watcher,
}

/// The user's true value of a vector of `N` objectives.
struct Judge<'a, const N: usize> {
    user: &'a User,
    scale: Scale<N>,
    is_maximised: [bool; N],
}

impl<const N: usize> Judge<'_, N> {
    #[inline]
    fn value(&self, objectives: &[f64; N]) -> f64 {
        let cost =
            |k: usize| if self.is_maximised[k] { 0.0 - objectives[k] } else { objectives[k] };
        self.user.value(&self.scale, &std::array::from_fn(cost))
    }

    /// The best member of `among`, with its value.
    fn best_of<P: Problem<N>, const W: usize>(
        &self,
        plans: &Population<P, N, W>,
        among: PlanSet<W>,
    ) -> (f64, usize) {
        let valued = among.iter().map(|slot| (self.value(&plans.solution(slot).objectives), slot));
        valued.fold((f64::INFINITY, 0), |best, other| if other.0 < best.0 { other } else { best })
    }
}

/// A run in progress: its record so far, and its simulated user.
struct RunState<'a> {
    trial: &'a Trial<'a>,
    record: Record,
    slips: Random,
    trace: Option<&'a mut Vec<Event>>,
}

impl Trial<'_> {
    pub fn execute(&self, trace: Option<&mut Vec<Event>>) -> Result<Record> {
        self.watcher.check()?;
        let began = Instant::now();
        let record = Record {
            cell: self.cell.clone(),
            run: self.run,
            success: false,
            generations: 0,
            questions: 0,
            seconds: 0.0,
            brsd: 0.0,
            best_value: 0.0,
            best_sites: Vec::new(),
            choquet_from: None,
            dropped: 0,
            confidence: None,
            revision: REVISION,
            tally: Tally::default(),
        };
        let mut state = RunState { trial: self, record, slips: self.stream(1), trace };
        match (self.cell.algorithm, self.problem) {
            (Algorithm::Guided, _) => guided(&mut state),
            (_, Some(problem)) => {
                for_objectives!(
                    self.space.criteria.objectives().len(),
                    evolve_stated(&mut state, problem.clone())
                )
            }
            (_, None) => {
                let location = Location::new(&self.space.instance, self.cell.p)?;
                sized_for!(self.rules.population, evolve::<Location, COUNT>(&mut state, location));
            }
        }
        // A run that was cut short is no result.
        self.watcher.check()?;
        Ok(Record { seconds: since(began), ..state.record })
    }

    /// Run r starts from the same population for every user and algorithm.
    fn stream(&self, purpose: u64) -> Random {
        Random::new(&[self.rules.seed, self.cell.p as u64, self.run as u64, purpose])
    }

    fn judge<const N: usize>(&self) -> Judge<'_, N> {
        let is_maximised = |k| {
            self.space
                .criteria
                .objectives()
                .get(k)
                .is_some_and(|own: &Objective| own.better == End::High)
        };
        Judge {
            user: self.user,
            scale: self.scale.resized(),
            is_maximised: std::array::from_fn(is_maximised),
        }
    }
}

impl RunState<'_> {
    fn note(&mut self, event: impl FnOnce(&Self) -> Event) {
        if let Some(trace) = self.trace.take() {
            trace.push(event(self));
            self.trace = Some(trace);
        }
    }

    /// About two plans, each with its true value.
    fn ask(&mut self, [a, b]: [(&[u32], f64); 2]) -> Answer {
        let trial = self.trial;
        let truth = Answer::preferring_lower(a.1, b.1);
        let answer = match (truth, self.slips.chance(trial.user.wrong_answers)) {
            (Answer::A, true) => Answer::B,
            (_, true) => Answer::A,
            (_, false) => truth,
        };
        self.record.questions += 1;
        self.note(|at| {
            let [a, b] = [a.0, b.0].map(|plan| trial.space.instance.named_plan(plan));
            let Record { generations: generation, questions: question, .. } = at.record;
            Event::Question { generation, question, a, b, answer, wrong: answer != truth }
        });
        answer
    }

    /// Whether to run another generation. If not, the record is complete.
    fn goes_on<P: Problem<N, Plan: Choice>, const N: usize, const W: usize>(
        &mut self,
        plans: &Population<P, N, W>,
        judge: &Judge<N>,
    ) -> bool {
        let (trial, pool, generation) = (self.trial, plans.pool(), self.record.generations);
        self.note(|_| Event::Generation {
            generation,
            best_value: judge.best_of(plans, pool.alive).0,
        });
        let is_cancelled =
            generation % WATCH_EVERY == WATCH_EVERY - 1 && trial.watcher.is_cancelled();
        if generation < trial.rules.generations
            && !is_cancelled
            && judge.best_of(plans, pool.alive & pool.newcomers).0 > trial.optimum
        {
            return true;
        }
        let (value, slot) = judge.best_of(plans, pool.alive);
        self.finish(value, plans.solution(slot).plan.chosen());
        false
    }

    fn finish(&mut self, value: f64, plan: &[u32]) {
        let optimum = self.trial.optimum;
        // A plan may beat a best-known value. With an optimum of 0, the gap stays absolute.
        self.record.success = value <= optimum;
        self.record.brsd =
            (value - optimum).max(0.0) / if optimum == 0.0 { 1.0 } else { optimum.abs() };
        (self.record.best_value, self.record.best_sites) =
            (value, self.trial.space.instance.ids_of(plan));
    }
}

/// Each width is compiled for each number of objectives, so there are only two.
fn evolve_stated<const N: usize>(state: &mut RunState, problem: Stated) {
    match state.trial.rules.population {
        ..=32 => evolve::<_, N, 1>(state, problem),
        _ => evolve::<_, N, 32>(state, problem),
    }
}

fn evolve<P: Problem<N, Plan: Choice>, const N: usize, const W: usize>(
    state: &mut RunState,
    problem: P,
) {
    let trial = state.trial;
    let plans = Population::<P, N, W>::new(problem, trial.rules.population, trial.stream(0));
    match trial.cell.algorithm {
        Algorithm::Nich(every) => nich(state, plans, every),
        Algorithm::EaUvf1 => ea_uvf(state, plans, Variant::ByDominanceThenValue),
        Algorithm::EaUvf2 => ea_uvf(state, plans, Variant::Roulette),
        _ => ea_uvf(state, plans, Variant::ByValue),
    }
}

fn nich<P: Problem<N, Plan: Choice>, const N: usize, const W: usize>(
    state: &mut RunState,
    plans: Population<P, N, W>,
    every: usize,
) {
    let (&Trial { rules, parallel, .. }, judge) = (state.trial, state.trial.judge());
    let mut nemo = Nemo::new(plans, rules.solver.ranker(2 * rules.population, parallel));
    while state.goes_on(nemo.population(), &judge) {
        let generation = state.record.generations;
        if generation.is_multiple_of(every)
            && let Some([a, b]) = nemo.question()
        {
            let answer =
                state.ask([&a, &b].map(|side| (side.plan.chosen(), judge.value(&side.objectives))));
            let update = nemo.record_answer([&a.objectives, &b.objectives], answer, &mut |_| true);
            if update.switched_to_choquet {
                state.record.choquet_from = Some(generation);
                state.note(|_| Event::Model { generation, model: Model::Choquet });
            }
            if !update.dropped.is_empty() {
                state.record.dropped += update.dropped.len();
                state.note(|_| Event::Dropped {
                    generation,
                    dropped: update.dropped,
                    restored: update.restored,
                });
            }
        }
        nemo.step();
        state.record.generations += 1;
    }
    state.record.tally = nemo.tally();
}

fn ea_uvf<P: Problem<N, Plan: Choice>, const N: usize, const W: usize>(
    state: &mut RunState,
    plans: Population<P, N, W>,
    variant: Variant,
) {
    let judge = state.trial.judge();
    let mut search = EaUvf::new(plans, variant, |objectives: &_| judge.value(objectives));
    while state.goes_on(search.population(), &judge) {
        search.step();
        state.record.generations += 1;
    }
    state.record.tally.evaluation_seconds = search.population().evaluation_seconds();
}

fn guided(state: &mut RunState) {
    let trial = state.trial;
    let candidates = trial.candidates.expect("a guided trial has candidates").clone();
    let mut guided = Guided::new(candidates, trial.stream(0), trial.parallel);
    let recommended_value =
        |guided: &Guided| trial.user.value(trial.scale, &guided.recommendation().0.costs);
    while state.record.questions < trial.rules.questions
        && !trial.watcher.is_cancelled()
        && let Some([a, b]) = guided.question()
    {
        let answer = state
            .ask([a, b].map(|side| (&side.plan[..], trial.user.value(trial.scale, &side.costs))));
        guided.record_answer([a.costs, b.costs], answer, &SiteSearch::new(trial.space));
        state.note(|at| Event::Recommendation {
            questions: at.record.questions,
            best_value: recommended_value(&guided),
            confidence: guided.recommendation().1,
        });
    }
    let (plan, confidence) = guided.recommendation();
    state.record.confidence = Some(confidence);
    state.finish(recommended_value(&guided), &plan.plan);
}
