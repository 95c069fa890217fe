//! Whole runs, of a fixed length so that every solver does the same number of generations.

use criterion::{Criterion, SamplingMode};
use nemoloc::unstable::Nemo;
use nemoloc::unstable::{EaUvf, Variant};
use nemoloc::unstable::{Guided, Objectives, SwapSearch, Unwatched, candidates, ranker};
use nemoloc::{Answer, Random, Solver};

use crate::common::{Arena, POPULATION, advance, solvers};

const GENERATIONS: usize = 200;

pub fn all(criterion: &mut Criterion, arena: &Arena) {
    let candidates = candidates(arena.instance, 4, None, &Unwatched).unwrap();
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
                    let [a, b] = pair.map(|costs| value(&Objectives::from_costs(costs).0));
                    guided.record_answer(
                        pair,
                        Answer::preferring_lower(a, b),
                        &SwapSearch::new(arena.instance),
                    );
                }
            });
        });
    }
    threads(criterion, arena);
}

/// One run of 1,000 generations and 200 answers, nearly all of it in the Choquet model.
fn threads(criterion: &mut Criterion, arena: &Arena) {
    let mut group = criterion.benchmark_group("threads/200-answers");
    group.sampling_mode(SamplingMode::Flat);
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let run = || {
            let mut run =
                Nemo::new(arena.population(1), ranker(Solver::Native, 2 * POPULATION, true));
            advance(&mut run, &arena.value("D"), 5, 1000);
        };
        group.bench_function(threads.to_string(), |b| b.iter(|| pool.install(run)));
    }
}
