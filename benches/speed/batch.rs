//! Searches with an LP to a lane, beside the same one at a time; and runs that share the lanes.

use std::ops::ControlFlow;
use std::sync::Arc;

use criterion::{Criterion, SamplingMode};
use nemoloc::unstable::{AnswerRows, Batch, Model, Question, Searches, WeightSearch};
use nemoloc::unstable::{Client, ModelUpdate, Population, Questioning, Run, Seat, interleave};
use nemoloc::{Answer, Problem, Solution, Solver};

use crate::common::Arena;
use crate::solver::state;

const SEARCHES: usize = 64;
const RUNS: u64 = 32;
const GENERATIONS: usize = 300;

pub fn all(criterion: &mut Criterion, arena: &Arena) {
    searches(criterion, arena);
    runs(criterion, arena);
}

/// A plain search for each undominated plan in turn, against all the others.
fn searches(criterion: &mut Criterion, arena: &Arena) {
    let (preferences, pool) = state(arena, Model::Choquet, 50);
    let mut rows = AnswerRows::default();
    rows.set(Model::Choquet, &preferences.answers);
    let answers = &Arc::new(rows);
    let guess = &preferences.centre;
    let contenders = pool.undominated(pool.alive);
    let slots = Vec::from_iter(contenders.iter());
    let slots = Vec::from_iter(slots.into_iter().cycle().take(SEARCHES));

    let mut group = criterion.benchmark_group(format!("batch/{SEARCHES}-searches"));
    for size in [1, 8, 16, SEARCHES] {
        let mut batch = Batch::default();
        let mut searches: Searches<5> = (0..size).map(|_| Box::default()).collect();
        let mut search_for = |slots: &[usize]| {
            for (search, &slot) in searches.iter_mut().zip(slots) {
                let rivals = (contenders - pool.equals[slot]).iter().map(|own| &pool.costs[own]);
                let question = Question { answers, plan: &pool.costs[slot], rivals, guess };
                search.begin(question, WeightSearch::plain(guess.logs));
            }
            batch.finish(&mut searches);
        };
        group.bench_function(format!("{size}-at-a-time"), |b| {
            b.iter(|| slots.chunks(size).for_each(&mut search_for))
        });
    }
}

fn runs(criterion: &mut Criterion, arena: &Arena) {
    let mut group = criterion.benchmark_group(format!("batch/{RUNS}-runs"));
    group.sampling_mode(SamplingMode::Flat);
    for (name, takes_seat) in [("alone", false), ("interleaved", true)] {
        let run = |seed: u64, seat: Seat<5>| -> Run<usize> {
            Box::pin(async move {
                let questioning = Questioning { every: 10, is_informed: false };
                let user = &mut User(arena.value("D"));
                let mut nemo = arena.start(Solver::Native, seed);
                nemo.run(questioning, user, takes_seat.then_some(&seat)).await
            })
        };
        group.bench_function(name, |b| {
            b.iter(|| {
                let mut seeds = 0..RUNS;
                let next = &mut |seat| Some(run(seeds.next()?, seat));
                interleave(next, &mut |_, _| ControlFlow::Continue(()));
            })
        });
    }
}

/// Answers by this value, for a fixed number of generations.
struct User<F>(F);

impl<P: Problem<5>, F: Fn(&[f64; 5]) -> f64> Client<P, 5, 1> for User<F> {
    fn goes_on(&mut self, _: &Population<P, 5, 1>, generation: usize) -> bool {
        generation < GENERATIONS
    }

    fn compare(&mut self, _: &P, [a, b]: &[Solution<P::Plan, 5>; 2]) -> Option<Answer> {
        Some(Answer::preferring_lower(self.0(&a.objectives), self.0(&b.objectives)))
    }

    fn may_drop(&mut self, _: usize) -> bool {
        true
    }

    fn model_updated(&mut self, _: ModelUpdate) {}
}
