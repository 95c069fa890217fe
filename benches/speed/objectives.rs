//! The kernels, and enumeration.

use criterion::Criterion;
use nemoloc::unstable::Siblings;
use nemoloc::unstable::{Unwatched, evaluate, from_stored_distances, survey, survey_plainly};
use nemoloc::{Instance, Random};

/// The time for two children that differ in one site.
pub fn kernels(criterion: &mut Criterion, name: &str, instance: &Instance) {
    for p in [4, 20] {
        let random = &mut Random::new(&[1]);
        let siblings = |_| {
            let mut sites: Vec<u32> = (0..instance.site_ids().len() as u32).collect();
            random.shuffle(&mut sites);
            let mut pair = [sites[..p].to_vec(), sites[1..=p].to_vec()];
            pair.iter_mut().for_each(|plan| plan.sort_unstable());
            pair
        };
        let pairs: Vec<[Vec<u32>; 2]> = (0..64).map(siblings).collect();
        let mut pairs = pairs.iter().map(|[a, b]| [&a[..], &b[..]]).cycle();
        let mut next = || pairs.next().unwrap();
        let mut shared = Siblings::new(instance);
        let mut group = criterion.benchmark_group(format!("kernel/{name}/p{p}"));
        group.bench_function("scalar", |b| {
            b.iter(|| next().map(|plan| from_stored_distances(instance, plan)))
        });
        group.bench_function("vector", |b| b.iter(|| next().map(|plan| evaluate(instance, plan))));
        group.bench_function("incremental", |b| b.iter(|| shared.evaluate(instance, next())));
    }
}

pub fn enumeration(criterion: &mut Criterion, instance: &Instance) {
    let mut group = criterion.benchmark_group("enumeration/p4");
    group.sampling_mode(criterion::SamplingMode::Flat);
    group.bench_function("plain", |b| b.iter(|| survey_plainly(instance, 4)));
    group.bench_function("bounded", |b| b.iter(|| survey(instance, 4, &Unwatched).unwrap()));
}
