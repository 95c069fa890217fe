//! One LP, one Choquet fit, and one ranking, on states taken from real runs.

use std::cell::LazyCell;

use criterion::{Criterion, SamplingMode};
use nemoloc::unstable::beliefs::{Beliefs, Lesson};
use nemoloc::unstable::every_problem::{Oracle, Program};
use nemoloc::unstable::model::{Comparison, Model};
use nemoloc::unstable::rows::Pairs;
use nemoloc::unstable::slate::Slate;
use nemoloc::unstable::workspace::{Workspace, answer_share};

use crate::common::{Arena, POPULATION, advance, solvers};

/// A run that keeps this many answers, with a generation's children just admitted.
fn state(arena: &Arena, model: Model, answers: usize) -> (Beliefs<5>, Slate<5, 1>) {
    let (linear, choquet) = (arena.value("N"), arena.choquet_value());
    let value = |objectives: &[f64; 5]| {
        if model == Model::Linear { linear(objectives) } else { choquet(objectives) }
    };
    let mut run = arena.start(nemoloc::unstable::Solver::Native, 1);
    while run.beliefs.answers.len() < answers {
        advance(&mut run, &value, 5, 5);
    }
    run.breed();
    let mut slate = run.population.slate.clone();
    slate.newcomers = slate.alive;
    (Beliefs { model, ..run.beliefs }, slate)
}

pub fn all(criterion: &mut Criterion, arena: &Arena) {
    for (name, model) in [("linear", Model::Linear), ("choquet", Model::Choquet)] {
        let (beliefs, slate) = state(arena, model, 50);
        programs(criterion, name, &beliefs, &slate);
        for answers in [10, 50, 200] {
            let mut group = criterion.benchmark_group(format!("ranking/{name}/{answers}-answers"));
            group.sampling_mode(SamplingMode::Flat);
            let state = LazyCell::new(|| state(arena, model, answers));
            for (solver_name, solver) in solvers() {
                // From nothing: no witness or refusal is left from an earlier generation.
                group.bench_function(solver_name, |b| {
                    let (beliefs, slate) = &*state;
                    b.iter(|| {
                        let (mut ranker, mut fronts) =
                            (solver.ranker(2 * POPULATION, false), Vec::new());
                        ranker.admit(slate);
                        ranker.absorb(beliefs, &Lesson::default(), slate);
                        ranker.rank(beliefs, slate, POPULATION, &mut fronts);
                        fronts
                    });
                });
            }
        }
    }
}

/// The LP is that of each plan in turn against all the others. The fit has the last answer
/// reversed as well, so nothing fits and Nelder-Mead spends all its evaluations.
fn programs(criterion: &mut Criterion, name: &str, beliefs: &Beliefs<5>, slate: &Slate<5, 1>) {
    let Beliefs { model, answers, centre } = beliefs;
    let others = |slot: usize| {
        (slate.alive - slate.equals[slot]).iter().map(|rival| slate.costs[rival]).collect()
    };
    let contests: Vec<([f64; 5], Vec<[f64; 5]>)> =
        slate.alive.iter().map(|slot| (slate.costs[slot], others(slot))).collect();
    let mut turns = contests.iter().cycle().map(|(plan, rivals)| Program {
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
            let program = turns.next().unwrap();
            workspace.set_rivals(&program.plan, program.rivals);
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
        let fit = Program { model: *model, answers, near: centre, plan: [0.0; 5], rivals: &[] };
        criterion.bench_function("fit/choquet/native", |b| b.iter(|| workspace.witness(&fit)));
        #[cfg(feature = "highs")]
        criterion.bench_function("fit/choquet/highs", |b| b.iter(|| reference.witness(&fit)));
    }
}
