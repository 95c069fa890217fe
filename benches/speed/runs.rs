//! Whole runs, of a fixed length so that every solver does the same number of generations.

use criterion::{Criterion, SamplingMode};
use nemoloc::unstable::{EaUvf, Variant};
use nemoloc::unstable::{Guided, SearchSpace, SiteSearch, Unwatched, candidates, ranker};
use nemoloc::unstable::{Model, Nemo, Population};
use nemoloc::{Answer, Location, Random, Solver};

use crate::common::{Arena, POPULATION, Run, advance, solvers, turned};

const GENERATIONS: usize = 200;

pub fn all(criterion: &mut Criterion, arena: &Arena) {
    let space = SearchSpace::new(arena.instance, 4.into()).unwrap();
    let candidates = candidates(&space, None, &Unwatched).unwrap();
    for user in ["N", "D"] {
        let (value, mut group) =
            (arena.value(user), criterion.benchmark_group(format!("run/{user}")));
        group.sampling_mode(SamplingMode::Flat);
        for (name, variant) in [
            ("ea-uvf", Variant::ByValue),
            ("ea-uvf1", Variant::ByDominanceThenValue),
            ("ea-uvf2", Variant::Roulette),
        ] {
            group.bench_function(name, |b| {
                b.iter(|| {
                    let mut search = EaUvf::new(arena.population(1), variant, &value);
                    (0..GENERATIONS).for_each(|_| search.step());
                });
            });
        }
        for (every, (name, solver)) in
            [5, 10, 20].into_iter().flat_map(|every| solvers().map(move |solver| (every, solver)))
        {
            group.bench_function(format!("nich{every}/{name}"), |b| {
                b.iter(|| advance(&mut arena.start(solver, 1), &value, every, GENERATIONS));
            });
        }
        group.bench_function("guided", |b| {
            b.iter(|| {
                let mut guided = Guided::new(candidates.clone(), Random::new(&[1]), false);
                for _ in 0..20 {
                    let Some(pair) = guided.question().map(|pair| pair.map(|point| point.costs))
                    else {
                        break;
                    };
                    let [a, b] = pair.map(|costs| value(&turned(&costs)));
                    guided.record_answer(
                        pair,
                        Answer::preferring_lower(a, b),
                        Some(&mut SiteSearch::new(&space)),
                    );
                }
            });
        });
    }
    crowd(criterion, arena);
    threads(criterion, arena);
}

/// With ten times the paper's population.
fn crowded_run<'a>(arena: &Arena<'a>, solver: Solver, parallel: bool) -> Run<'a, 16> {
    const CROWD: usize = 10 * POPULATION;
    let location = Location::new(arena.instance, 4).unwrap();
    let plans = Population::new(location, CROWD, Random::new(&[1]));
    Nemo::new(plans, ranker(solver, 2 * CROWD, parallel))
}

/// Thirty linear generations of it.
fn crowd(criterion: &mut Criterion, arena: &Arena) {
    let mut group = criterion.benchmark_group("run/N");
    group.sampling_mode(SamplingMode::Flat).bench_function("nich5/population-300", |b| {
        b.iter(|| {
            advance(&mut crowded_run(arena, Solver::Native, false), &arena.value("N"), 5, 30)
        });
    });
}

/// One such run with a question in every generation, which soon brings the Choquet model.
fn threads(criterion: &mut Criterion, arena: &Arena) {
    let mut group = criterion.benchmark_group("threads/population-300");
    group.sampling_mode(SamplingMode::Flat);
    let solvers = [("native", Solver::Native), ("thorough", Solver::Thorough)];
    for (threads, (name, solver)) in solvers.into_iter().flat_map(|s| [(1, s), (2, s)]) {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let run = || {
            let mut run = crowded_run(arena, solver, true);
            advance(&mut run, &arena.value("D"), 1, 100);
            assert_eq!(run.preferences().model, Model::Choquet);
        };
        group.bench_function(format!("{name}/{threads}"), |b| b.iter(|| pool.install(run)));
    }
}
