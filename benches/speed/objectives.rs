//! The kernels, and enumeration.

use criterion::{BatchSize, Criterion};
use nemoloc::unstable::{Deadline, Unwatched, evaluate_plainly, exact, list_every_plan};
use nemoloc::{Instance, Location, Problem, Random};

use crate::common::space;

/// The time for two children, of parents that differ by a mutation. Breeding them is not timed.
pub fn kernels(criterion: &mut Criterion, name: &str, instance: &Instance) {
    let ids = instance.site_ids();
    let index = |id: &String| ids.iter().position(|other| other == id).unwrap() as u32;
    for p in [4, 20, 100] {
        let (mut location, random) = (Location::new(instance, p).unwrap(), &mut Random::new(&[1]));
        let mut parents = [(); 2].map(|()| location.random_plan(random));
        let (ancestor, mut litters) = (parents[0].clone(), Vec::new());
        location.vary([&ancestor; 2], &mut parents, random);
        location.evaluate_siblings(parents.each_ref());
        for _ in 0..64 {
            let mut children = parents.clone();
            location.vary(parents.each_ref(), &mut children, random);
            litters.push(children);
        }
        let indices = |plan| Vec::from_iter(location.site_ids(plan).iter().map(index));
        let pairs = Vec::from_iter(litters.iter().map(|litter| litter.each_ref().map(indices)));
        let (mut pairs, mut litters) = (pairs.iter().cycle(), litters.iter().cycle());
        let mut next = || pairs.next().unwrap().each_ref();
        let mut group = criterion.benchmark_group(format!("kernel/{name}/p{p}"));
        group.bench_function("scalar", |b| {
            b.iter(|| next().map(|plan| evaluate_plainly(instance, plan)))
        });
        let mut evaluator = space(instance, p).evaluator();
        group.bench_function("vector", |b| b.iter(|| next().map(|plan| evaluator.score(plan))));
        group.bench_function("incremental", |b| {
            let evaluate = |litter: &mut [_; 2]| location.evaluate_siblings(litter.each_ref());
            let litter = || litters.next().unwrap().clone();
            b.iter_batched_ref(litter, evaluate, BatchSize::NumIterations(15));
        });
    }
}

pub fn enumeration(criterion: &mut Criterion, instance: &Instance) {
    let mut group = criterion.benchmark_group("enumeration/p4");
    group.sampling_mode(criterion::SamplingMode::Flat);
    let space = space(instance, 4);
    group
        .bench_function("plain", |b| b.iter(|| list_every_plan(&space, &|_| true, Deadline::NONE)));
    group.bench_function("bounded", |b| b.iter(|| exact(&space, &Unwatched).unwrap()));
}
