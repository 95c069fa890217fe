//! Large instances and long plans: generations, searches, and the wait for a question.

use std::cell::LazyCell;

use criterion::{BatchSize, Criterion, SamplingMode};
use nemoloc::ndarray::{Array2, s};
use nemoloc::unstable::{
    Budget, Deadline, EaUvf, Extremes, Population, User, Variant, best_of_each, effort_of_descent,
};
use nemoloc::{
    Answer, ArrayOptions, Decision, Geometry, Instance, Location, Random, Study, silent, sweep,
};

use crate::common::{POPULATION, space, turned};

/// Enough for the population to have left its random start.
const GENERATIONS: usize = 1000;

pub fn generations(criterion: &mut Criterion, california: &Instance) {
    let mut group = criterion.benchmark_group("run/california/ea-uvf1");
    group.sampling_mode(SamplingMode::Flat);
    for p in [20, 100] {
        let space = space(california, p);
        let brief = Budget::counted(20.0 * effort_of_descent(&space), Deadline::NONE);
        let start = space.random_plan(&mut Random::new(&[1]));
        let scale = LazyCell::new(|| {
            Extremes::find(&space, &start, brief, &|| ()).pareto_set().scale.resized()
        });
        let user = User::from_paper("N").unwrap();
        group.bench_function(format!("p{p}"), |b| {
            let scale = *scale;
            let value = |objectives: &[f64; 5]| user.value(&scale, &turned(objectives));
            b.iter(|| {
                let location = Location::new(california, p).unwrap();
                let plans = Population::<_, 5, 1>::new(location, POPULATION, Random::new(&[1]));
                let mut search = EaUvf::new(plans, Variant::ByDominanceThenValue, value);
                (0..GENERATIONS).for_each(|_| search.step());
            });
        });
    }
}

pub fn searches(criterion: &mut Criterion, california: &Instance) {
    let mut group = criterion.benchmark_group("search/california");
    group.sampling_mode(SamplingMode::Flat);
    group.bench_function("best-known/p20", |b| {
        b.iter(|| {
            let (folder, mut study) = (tempfile::tempdir().unwrap(), Study::default());
            (study.p, study.users) = (Some(vec![20]), Some(vec!["N".into(), "D".into()]));
            (study.runs, study.generations) = (Some(1), Some(0));
            study.out = Some(folder.path().into());
            sweep(california, &study, silent).unwrap()
        });
    });
    let space = space(california, 200);
    let budget = Budget::counted(1e9, Deadline::NONE);
    let start = space.random_plan(&mut Random::new(&[1]));
    let space =
        space.toward(&space.criteria.objectives()[0], space.criteria.objectives()[0].better);
    group.bench_function("least-mean/p200", |b| {
        b.iter(|| best_of_each(&space, &start, budget, &|| ()))
    });
}

/// 50,000 demand points and 5,000 sites, scattered over a square.
fn scattered() -> Instance {
    let mut random = Random::new(&[1]);
    let places = Array2::from_shape_fn((55_000, 3), |_| (random.unit() * 1e5).round());
    let (demand, sites) = (places.slice(s![..50_000, ..2]), places.slice(s![50_000.., ..2]));
    let (people, options) = (places.slice(s![..50_000, 2]), ArrayOptions::new([3e3, 6e3]));
    let people = people.map(|count| (count / 50.0).round());
    Instance::from_coordinates(demand, sites, Geometry::Plane, people.view(), &options).unwrap()
}

pub fn questions(criterion: &mut Criterion, new_jersey: &Instance) {
    let mut group = criterion.benchmark_group("question");
    group.sampling_mode(SamplingMode::Flat);
    let start =
        |instance: &Instance, p| Decision::new(instance, p, &Default::default(), silent).unwrap();
    let large = LazyCell::new(scattered);
    group.bench_function("new-jersey/p5/first", |b| b.iter(|| start(new_jersey, 5)));
    group.bench_function("50000-points/p100/first", |b| {
        let large = &*large;
        b.iter(|| start(large, 100));
    });
    group.bench_function("50000-points/p100/next", |b| {
        let answer = |decision: &mut Decision| decision.answer(Answer::A).unwrap();
        b.iter_batched_ref(|| start(&large, 100), answer, BatchSize::PerIteration);
    });
}
