//! One run of one algorithm for one simulated user.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::algorithm::Algorithm;
use super::design::{Cell, Rules};
use super::user::User;
use crate::error::Result;
use crate::evolve::informed::{Informed, Variant};
use crate::evolve::location::Location;
use crate::evolve::nemo::Nemo;
use crate::evolve::population::{Population, sized_for};
use crate::guided::Guided;
use crate::guided::candidates::Candidates;
use crate::instance::Instance;
use crate::objectives::{COUNT, NamedPlan, Objectives, Scale};
use crate::preference::Answer;
use crate::preference::model::Model;
use crate::preference::slots::Slots;
use crate::preference::tally::{Tally, since};
use crate::random::Random;

/// A finished run, as the journal stores it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    #[serde(flatten)]
    pub cell: Cell,
    /// From 1.
    pub run: usize,
    pub success: bool,
    pub generations: usize,
    pub questions: usize,
    pub seconds: f64,
    pub brsd: f64,
    pub best_value: f64,
    pub best_sites: Vec<String>,
    /// The generation in which the model became the Choquet integral.
    pub choquet_from: Option<usize>,
    pub dropped: usize,
    /// The chance that `guided` gave its recommendation.
    pub confidence: Option<f64>,
    pub tally: Tally,
}

impl Record {
    /// Whether two records tell of the same result, times aside.
    pub fn agrees_with(&self, other: &Self) -> bool {
        *self == Self { seconds: self.seconds, tally: self.tally, ..other.clone() }
    }
}

/// One line of a trace.
#[derive(Serialize)]
#[serde(tag = "event", rename_all = "kebab-case")]
pub enum Event {
    Question {
        generation: usize,
        question: usize,
        a: NamedPlan,
        b: NamedPlan,
        answer: Answer,
        wrong: bool,
    },
    Model {
        generation: usize,
        model: Model,
    },
    Dropped {
        generation: usize,
        dropped: Vec<usize>,
        restored: Vec<usize>,
    },
    Generation {
        generation: usize,
        best_value: f64,
    },
    Recommendation {
        questions: usize,
        best_value: f64,
        confidence: f64,
    },
}

pub struct Trial<'a> {
    pub instance: &'a Instance,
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
}

type Plans<'a, const W: usize> = Population<Location<'a>, COUNT, W>;

/// A run in progress: its record so far, and its simulated user.
struct Progress<'a> {
    trial: &'a Trial<'a>,
    record: Record,
    slips: Random,
    trace: Option<&'a mut Vec<Event>>,
}

impl Trial<'_> {
    pub fn execute(&self, trace: Option<&mut Vec<Event>>) -> Result<Record> {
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
            tally: Tally::default(),
        };
        let mut progress = Progress { trial: self, record, slips: self.stream(1), trace };
        let (location, size) = (Location::new(self.instance, self.cell.p)?, self.rules.population);
        match self.cell.algorithm {
            Algorithm::Nich(every) => sized_for!(size, nich(&mut progress, location, every)),
            Algorithm::Informed(variant) => {
                sized_for!(size, informed(&mut progress, location, variant))
            }
            Algorithm::Guided => guided(&mut progress),
        }
        Ok(Record { seconds: since(began), ..progress.record })
    }

    /// Run r starts from the same population for every user and algorithm.
    fn stream(&self, purpose: u64) -> Random {
        Random::new(&[self.rules.seed, self.cell.p as u64, self.run as u64, purpose])
    }

    #[inline]
    fn value(&self, objectives: &[f64; COUNT]) -> f64 {
        self.user.value(self.scale, &Objectives(*objectives).costs())
    }

    /// The best member of `among`, with its value.
    fn best_of<const W: usize>(&self, plans: &Plans<W>, among: Slots<W>) -> (f64, usize) {
        let valued = among.iter().map(|slot| (self.value(&plans.solutions[slot].objectives), slot));
        valued.fold((f64::INFINITY, 0), |best, other| if other.0 < best.0 { other } else { best })
    }
}

impl Progress<'_> {
    fn note(&mut self, event: impl FnOnce(&Self) -> Event) {
        if let Some(trace) = self.trace.take() {
            trace.push(event(self));
            self.trace = Some(trace);
        }
    }

    fn ask(&mut self, [a, b]: [(&[u32], &[f64; COUNT]); 2]) -> Answer {
        let trial = self.trial;
        let truth = Answer::preferring_lower(trial.value(a.1), trial.value(b.1));
        let answer = match (truth, self.slips.chance(trial.user.wrong_answers)) {
            (Answer::A, true) => Answer::B,
            (_, true) => Answer::A,
            (_, false) => truth,
        };
        self.record.questions += 1;
        self.note(|at| {
            let [a, b] = [a.0, b.0].map(|plan| trial.instance.named_plan(plan));
            let Record { generations: generation, questions: question, .. } = at.record;
            Event::Question { generation, question, a, b, answer, wrong: answer != truth }
        });
        answer
    }

    /// Whether to run another generation. If not, the record is complete.
    fn goes_on<const W: usize>(&mut self, plans: &Plans<W>) -> bool {
        let (trial, slate, generation) = (self.trial, &plans.slate, self.record.generations);
        self.note(|_| Event::Generation {
            generation,
            best_value: trial.best_of(plans, slate.alive).0,
        });
        if generation < trial.rules.generations
            && trial.best_of(plans, slate.alive & slate.newcomers).0 > trial.optimum
        {
            return true;
        }
        let (value, slot) = trial.best_of(plans, slate.alive);
        self.finish(value, &plans.solutions[slot].plan.0);
        false
    }

    fn finish(&mut self, value: f64, plan: &[u32]) {
        let optimum = self.trial.optimum;
        // A plan may beat a best-known value. With an optimum of 0, the gap stays absolute.
        self.record.success = value <= optimum;
        self.record.brsd =
            (value - optimum).max(0.0) / if optimum == 0.0 { 1.0 } else { optimum.abs() };
        (self.record.best_value, self.record.best_sites) =
            (value, self.trial.instance.site_ids(plan));
    }
}

fn nich<const W: usize>(progress: &mut Progress, location: Location, every: usize) {
    let Trial { rules, parallel, .. } = *progress.trial;
    let plans = Plans::<W>::new(location, rules.population, progress.trial.stream(0));
    let mut nemo = Nemo::new(plans, rules.solver.ranker(2 * rules.population, parallel));
    while progress.goes_on(&nemo.population) {
        let generation = progress.record.generations;
        if generation.is_multiple_of(every)
            && let Some([a, b]) = nemo.question()
        {
            let answer = progress.ask([(&a.plan.0, &a.objectives), (&b.plan.0, &b.objectives)]);
            let lesson = nemo.tell([&a.objectives, &b.objectives], answer, &mut |_| true);
            if lesson.switched_to_choquet {
                progress.record.choquet_from = Some(generation);
                progress.note(|_| Event::Model { generation, model: Model::Choquet });
            }
            if !lesson.dropped.is_empty() {
                progress.record.dropped += lesson.dropped.len();
                progress.note(|_| Event::Dropped {
                    generation,
                    dropped: lesson.dropped,
                    restored: lesson.restored,
                });
            }
        }
        nemo.step();
        progress.record.generations += 1;
    }
    progress.record.tally = nemo.tally();
}

fn informed<const W: usize>(progress: &mut Progress, location: Location, variant: Variant) {
    let trial = progress.trial;
    let plans = Plans::<W>::new(location, trial.rules.population, trial.stream(0));
    let mut search = Informed::new(plans, variant, |objectives: &_| trial.value(objectives));
    while progress.goes_on(&search.population) {
        search.step();
        progress.record.generations += 1;
    }
    progress.record.tally.evaluation_seconds = search.population.evaluation_seconds;
}

fn guided(progress: &mut Progress) {
    let trial = progress.trial;
    let candidates = trial.candidates.expect("a guided trial has candidates").clone();
    let mut guided = Guided::new(trial.instance, candidates, trial.stream(0), trial.parallel);
    let recommended_value =
        |guided: &Guided| trial.user.value(trial.scale, &guided.recommendation().0.costs);
    while progress.record.questions < trial.rules.questions
        && let Some([a, b]) = guided.question()
    {
        let [first, second] = [a, b].map(|point| Objectives::from_costs(point.costs).0);
        let answer = progress.ask([(&a.plan, &first), (&b.plan, &second)]);
        guided.tell([a.costs, b.costs], answer);
        progress.note(|at| Event::Recommendation {
            questions: at.record.questions,
            best_value: recommended_value(&guided),
            confidence: guided.recommendation().1,
        });
    }
    let (plan, confidence) = guided.recommendation();
    progress.record.confidence = Some(confidence);
    progress.finish(recommended_value(&guided), &plan.plan);
}
