//! One run of one algorithm for one simulated user.

use std::cell::RefCell;

use serde::Serialize;

use super::design::{Cell, Rules};
use super::record::{Checkpoint, REVISION, Record};
use super::setup::Setup;
use super::targets::Target;
use super::user::User;
use crate::base::progress::Watcher;
use crate::base::random::Random;
use crate::error::{Result, refuse};
use crate::evolve::ea_uvf::{EaUvf, Variant};
use crate::evolve::nemo::{Client, Nemo, Questioning};
use crate::evolve::population::Population;
use crate::guided::Guided;
use crate::model::Plan;
use crate::model::algorithm::Algorithm;
use crate::model::front::Point;
use crate::model::problem::{Problem, Solution};
use crate::model::{End, Scale};
use crate::preference::Answer;
use crate::preference::answers::ModelUpdate;
use crate::preference::lp::interleave::{Run, Seat};
use crate::preference::model::Model;
use crate::preference::plan_set::PlanSet;
use crate::preference::tally::Tally;

/// A run's gap is noted this many times on the way to the most generations.
const CHECKPOINTS: usize = 20;
/// Generations between two looks at the watcher, which reads the clock.
const WATCH_EVERY: usize = 16;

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
    pub setup: &'a Setup,
    pub cell: &'a Cell,
    pub run: usize,
    pub rules: Rules,
    /// Only the simulated user and the judge of success see these two.
    pub user: &'a User,
    pub target: &'a Target,
    /// Whether it spreads its work over the threads. If not, it shares a batch with other trials.
    pub parallel: bool,
    pub watcher: &'a dyn Watcher,
    pub trace: Option<&'a RefCell<Vec<Event>>>,
}

/// The user's true value of a vector of `N` objectives.
struct Judge<'a, const N: usize> {
    user: &'a User,
    scale: Scale<N>,
    better: [End; N],
}

impl<const N: usize> Judge<'_, N> {
    #[inline]
    fn value(&self, objectives: &[f64; N]) -> f64 {
        let cost = |k: usize| self.better[k].cost(objectives[k]);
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
}

/// The trial as a run that can wait at its seat. Its record lacks the seconds.
pub fn start<'a, P: Problem<N> + 'a, const N: usize, const W: usize>(
    trial: Trial<'a>,
    problem: P,
    seat: Seat<N>,
) -> Run<'a, Result<Record>> {
    Box::pin(async move {
        trial.watcher.check()?;
        let mut state = trial.first_state();
        if trial.cell.algorithm == Algorithm::Guided {
            guided(&mut state)?;
        } else {
            evolve::<P, N, W>(&mut state, problem, (!trial.parallel).then_some(&seat)).await?;
        }
        // A run that was cut short is no result.
        trial.watcher.check()?;
        Ok(state.record)
    })
}

impl Trial<'_> {
    fn first_state(&self) -> RunState<'_> {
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
            gaps: Vec::new(),
        };
        RunState { trial: self, record, slips: self.stream(1) }
    }

    /// Run r starts from the same population for every user and algorithm.
    fn stream(&self, purpose: u64) -> Random {
        Random::new(&[self.rules.seed, self.cell.p as u64, self.run as u64, purpose])
    }

    /// A plan may beat a best-known value. With an optimum of 0, the gap stays absolute.
    fn gap(&self, value: f64) -> f64 {
        let optimum = self.target.value;
        (value - optimum).max(0.0) / if optimum == 0.0 { 1.0 } else { optimum.abs() }
    }

    fn plan(&self, sites: Vec<String>, amounts: &[f64]) -> Plan {
        Plan { sites, objectives: amounts[..self.setup.legend.count()].into(), chosen: Vec::new() }
    }

    fn judge<const N: usize>(&self) -> Judge<'_, N> {
        let better = |k: usize| self.setup.legend.0.get(k).map_or(End::Low, |own| own.better);
        Judge {
            user: self.user,
            scale: self.target.scale.resized(),
            better: std::array::from_fn(better),
        }
    }
}

impl RunState<'_> {
    fn note(&self, event: impl FnOnce(&Self) -> Event) {
        if let Some(trace) = self.trial.trace {
            trace.borrow_mut().push(event(self));
        }
    }

    /// A true value as the user sees it this time. An exact one draws no number.
    fn seen(&mut self, value: f64) -> f64 {
        let Trial { user, target, .. } = self.trial;
        match user.is_noisy() {
            true => value + target.noise * user.noise_shape.draw(&mut self.slips),
            false => value,
        }
    }

    /// About two plans with these true values. Only a trace calls `plans`.
    fn ask(&mut self, [a, b]: [f64; 2], plans: &dyn Fn() -> [Plan; 2]) -> Answer {
        let trial = self.trial;
        let truth = Answer::preferring_lower(a, b);
        let seen = Answer::preferring_lower(self.seen(a), self.seen(b));
        let answer = match (seen, self.slips.chance(trial.user.wrong_answers)) {
            (Answer::A, true) => Answer::B,
            (_, true) => Answer::A,
            (_, false) => seen,
        };
        self.record.questions += 1;
        self.note(|at| {
            let [a, b] = plans();
            let Record { generations: generation, questions: question, .. } = at.record;
            Event::Question { generation, question, a, b, answer, wrong: answer != truth }
        });
        answer
    }

    /// Whether to run another generation. If not, the record is complete.
    fn goes_on<P: Problem<N>, const N: usize, const W: usize>(
        &mut self,
        plans: &Population<P, N, W>,
        judge: &Judge<N>,
    ) -> bool {
        let trial = self.trial;
        let pool = plans.pool();
        let generation = self.record.generations;
        self.note(|_| Event::Generation {
            generation,
            best_value: judge.best_of(plans, pool.alive).0,
        });
        let is_cancelled =
            generation % WATCH_EVERY == WATCH_EVERY - 1 && trial.watcher.is_cancelled();
        if generation < trial.rules.generations
            && !is_cancelled
            && judge.best_of(plans, pool.alive & pool.newcomers).0 > trial.target.value
        {
            if generation.is_multiple_of(trial.rules.generations.div_ceil(CHECKPOINTS)) {
                self.mark(judge.best_of(plans, pool.alive).0);
            }
            return true;
        }
        let (value, slot) = judge.best_of(plans, pool.alive);
        self.finish(value, plans.problem().parts_of(&plans.solution(slot).plan));
        false
    }

    fn mark(&mut self, value: f64) {
        let Record { generations, questions, .. } = self.record;
        self.record.gaps.push(Checkpoint(generations, questions, self.trial.gap(value) as f32));
    }

    fn finish(&mut self, value: f64, parts: Vec<String>) {
        self.mark(value);
        self.record.success = value <= self.trial.target.value;
        self.record.brsd = self.trial.gap(value);
        self.record.best_value = value;
        self.record.best_sites = parts;
    }

    fn note_update(&mut self, update: ModelUpdate) {
        let generation = self.record.generations;
        if update.switched_to_choquet {
            self.record.choquet_from = Some(generation);
            self.note(|_| Event::Model { generation, model: Model::Choquet });
        }
        let ModelUpdate { dropped, restored, .. } = update;
        if !dropped.is_empty() {
            self.record.dropped += dropped.len();
            self.note(|_| Event::Dropped { generation, dropped, restored });
        }
    }
}

/// The simulated user, as a run of NEMO-II-Ch sees them.
struct SimulatedClient<'a, 'b, const N: usize> {
    state: &'a mut RunState<'b>,
    judge: Judge<'b, N>,
}

impl<P: Problem<N>, const N: usize, const W: usize> Client<P, N, W> for SimulatedClient<'_, '_, N> {
    fn goes_on(&mut self, population: &Population<P, N, W>, generation: usize) -> bool {
        self.state.record.generations = generation;
        self.state.goes_on(population, &self.judge)
    }

    fn compare(&mut self, problem: &P, [a, b]: &[Solution<P::Plan, N>; 2]) -> Option<Answer> {
        let trial = self.state.trial;
        let values = [self.judge.value(&a.objectives), self.judge.value(&b.objectives)];
        let named =
            |side: &Solution<_, N>| trial.plan(problem.parts_of(&side.plan), &side.objectives);
        Some(self.state.ask(values, &|| [named(a), named(b)]))
    }

    fn may_drop(&mut self, _: usize) -> bool {
        true
    }

    fn model_updated(&mut self, update: ModelUpdate) {
        self.state.note_update(update);
    }
}

async fn evolve<P: Problem<N>, const N: usize, const W: usize>(
    state: &mut RunState<'_>,
    problem: P,
    seat: Option<&Seat<N>>,
) -> Result<()> {
    let trial = state.trial;
    let plans = Population::<P, N, W>::new(problem, trial.rules.population, trial.stream(0));
    let is_sound = match trial.cell.algorithm {
        Algorithm::EaUvf => ea_uvf(state, plans, Variant::ByValue),
        Algorithm::EaUvf1 => ea_uvf(state, plans, Variant::ByDominanceThenValue),
        Algorithm::EaUvf2 => ea_uvf(state, plans, Variant::Roulette),
        _ => nich(state, plans, seat).await,
    };
    if !is_sound {
        refuse!(
            "{}, run {}: an objective or its goal is not a finite number",
            trial.cell,
            trial.run
        );
    }
    Ok(())
}

/// Returns whether every objective was finite, as does the next.
async fn nich<P: Problem<N>, const N: usize, const W: usize>(
    state: &mut RunState<'_>,
    plans: Population<P, N, W>,
    seat: Option<&Seat<N>>,
) -> bool {
    let &Trial { rules, parallel, cell, .. } = state.trial;
    let every = cell.algorithm.ask_every().expect("NEMO-II-Ch asks");
    let questioning = Questioning { every, is_informed: cell.algorithm.is_informed() };
    let mut nemo = Nemo::new(plans, rules.solver.ranker(2 * rules.population, parallel));
    let mut client = SimulatedClient { judge: state.trial.judge(), state };
    let generation = nemo.run(questioning, &mut client, seat).await;
    // The published tables count the question of the generation that succeeds.
    if client.state.record.success
        && let Some(pair) = nemo.question_if_due(questioning, generation)
    {
        Client::<P, N, W>::compare(&mut client, nemo.population().problem(), &pair);
    }
    state.record.tally = nemo.tally();
    nemo.population().is_sound()
}

fn ea_uvf<P: Problem<N>, const N: usize, const W: usize>(
    state: &mut RunState,
    plans: Population<P, N, W>,
    variant: Variant,
) -> bool {
    let judge = state.trial.judge();
    let mut search = EaUvf::new(plans, variant, |objectives: &_| judge.value(objectives));
    while search.population().is_sound() && state.goes_on(search.population(), &judge) {
        search.step();
        state.record.generations += 1;
    }
    state.record.tally.evaluation_seconds = search.population().evaluation_seconds();
    search.population().is_sound()
}

fn guided(state: &mut RunState) -> Result<()> {
    let trial = state.trial;
    let Setup { candidates, legend, benchmark, .. } = trial.setup;
    let search = &mut *benchmark.candidate_search(trial.stream(2));
    let candidates = candidates.clone().expect("a guided trial has candidates");
    let mut guided = Guided::new(candidates, trial.stream(0), trial.parallel);
    let value = |point: &Point| trial.user.value(&trial.target.scale, &point.costs);
    while state.record.questions < trial.rules.questions
        && !trial.watcher.is_cancelled()
        && let Some(pair) = guided.question()
    {
        state.mark(value(guided.recommendation().0));
        let named =
            |point: &Point| trial.plan(search.parts_of(point), &legend.turned(&point.costs));
        let answer = state.ask(pair.map(value), &|| pair.map(named));
        let costs = pair.map(|point| point.costs);
        guided.record_answer(costs, answer, Some(search));
        let (best, confidence) = guided.recommendation();
        state.note(|at| Event::Recommendation {
            questions: at.record.questions,
            best_value: value(best),
            confidence,
        });
    }
    let (best, confidence) = guided.recommendation();
    state.record.confidence = Some(confidence);
    state.finish(value(best), search.parts_of(best));
    search.check()
}
