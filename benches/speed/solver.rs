//! One LP, one Choquet fit, and one ranking, on states taken from real runs.

use std::cell::LazyCell;
use std::sync::Arc;

use criterion::{Criterion, SamplingMode};
use nemoloc::unstable::Pairs;
use nemoloc::unstable::Pool;
use nemoloc::unstable::{AnswerRows, Batch, ChoquetSearch, Question, WeightSearch};
use nemoloc::unstable::{Comparison, Model};
use nemoloc::unstable::{CompatibilityProblem, Oracle};
use nemoloc::unstable::{ModelUpdate, Preferences};
use nemoloc::unstable::{Workspace, answer_share, ranker};

use crate::common::{Arena, POPULATION, advance, solvers};

/// A run that keeps this many answers, with a generation's children just admitted.
pub fn state(arena: &Arena, model: Model, answers: usize) -> (Preferences<5>, Pool<5, 1>) {
    let (linear, choquet) = (arena.value("N"), arena.choquet_value());
    let value = |objectives: &[f64; 5]| {
        if model == Model::Linear { linear(objectives) } else { choquet(objectives) }
    };
    let mut run = arena.start(nemoloc::Solver::Native, 1);
    while run.preferences().answers.len() < answers {
        advance(&mut run, &value, 5, 5);
    }
    run.breed();
    let mut pool = run.population().pool().clone();
    pool.newcomers = pool.alive;
    (Preferences { model, ..run.preferences().clone() }, pool)
}

pub fn all(criterion: &mut Criterion, arena: &Arena) {
    for (name, model) in [("linear", Model::Linear), ("choquet", Model::Choquet)] {
        let (preferences, pool) = state(arena, model, 50);
        problems(criterion, name, &preferences, &pool);
        for answers in [10, 50, 200] {
            let mut group = criterion.benchmark_group(format!("ranking/{name}/{answers}-answers"));
            group.sampling_mode(SamplingMode::Flat);
            let state = LazyCell::new(|| state(arena, model, answers));
            for (solver_name, solver) in solvers() {
                // From nothing: no witness or refusal is left from an earlier generation.
                group.bench_function(solver_name, |b| {
                    let (preferences, pool) = &*state;
                    b.iter(|| {
                        let (mut ranker, mut fronts) =
                            (ranker(solver, 2 * POPULATION, false), Vec::new());
                        ranker.admit(pool);
                        ranker.absorb(preferences, &ModelUpdate::default(), pool);
                        ranker.rank(preferences, pool, POPULATION, &mut fronts);
                        fronts
                    });
                });
            }
        }
    }
}

/// The LP is that of each plan in turn against all the others. The fit has the last answer
/// reversed as well, so nothing fits and Nelder-Mead spends all its evaluations.
fn problems(
    criterion: &mut Criterion,
    name: &str,
    preferences: &Preferences<5>,
    pool: &Pool<5, 1>,
) {
    let Preferences { model, answers, centre } = preferences;
    let others = |slot: usize| {
        (pool.alive - pool.equals[slot]).iter().map(|rival| pool.costs[rival]).collect()
    };
    let checks: Vec<([f64; 5], Vec<[f64; 5]>)> =
        pool.alive.iter().map(|slot| (pool.costs[slot], others(slot))).collect();
    let mut turns = checks.iter().cycle().map(|(plan, rivals)| CompatibilityProblem {
        model: *model,
        answers,
        near: centre,
        plan: *plan,
        rivals,
    });
    let (mut workspace, mut pairs) = (Workspace::default(), Pairs::default());
    pairs.set_answers(answers, answer_share(*model));
    criterion.bench_function(&format!("lp/{name}/native"), |b| {
        b.iter(|| {
            let problem = turns.next().unwrap();
            workspace.set_rivals(&problem.plan, problem.rivals);
            workspace.solve_cold(*model, &pairs, &centre.logs, f64::NEG_INFINITY)
        });
    });
    #[cfg(feature = "highs")]
    let mut reference = nemoloc::unstable::Reference::default();
    #[cfg(feature = "highs")]
    criterion.bench_function(&format!("lp/{name}/highs"), |b| {
        b.iter(|| reference.solve(&turns.next().unwrap(), &centre.logs))
    });
    if *model == Model::Choquet {
        let last = answers[answers.len() - 1];
        let answers =
            &[&answers[..], &[Comparison { better: last.worse, worse: last.better, ..last }]]
                .concat();
        let fit = CompatibilityProblem {
            model: *model,
            answers,
            near: centre,
            plan: [0.0; 5],
            rivals: &[],
        };
        let mut rows = AnswerRows::default();
        rows.set(*model, answers);
        let rows = &Arc::new(rows);
        let mut search = ChoquetSearch::default();
        let mut batch = Batch::default();
        criterion.bench_function("fit/choquet/native", |b| {
            b.iter(|| {
                let question =
                    Question { answers: rows, plan: &fit.plan, rivals: [], guess: centre };
                search.begin(question, WeightSearch::plain(centre.logs));
                batch.finish_alone(&mut search);
                search.witness
            })
        });
        criterion.bench_function("fit/choquet/plain", |b| b.iter(|| workspace.witness(&fit)));
        #[cfg(feature = "highs")]
        criterion.bench_function("fit/choquet/highs", |b| b.iter(|| reference.witness(&fit)));
    }
}
