//! A plan's cost under other objectives than the paper's, and under capacities.

use criterion::Criterion;
use nemoloc::{Instance, Random, SolveSettings, Source, silent, solve};

use crate::common::space;

const SETS: [&str; 5] = [
    "max,mean,within:8,within:16,variance",
    "total,within:5,cost:rent",
    "mean,total,within:5,within:10,within:20",
    "mean,max,backup:8,near:3,total",
    "mean,max,within:5,cost:rent,load",
];

fn example(objectives: &str, site_columns: Option<&str>) -> Instance {
    let mut source = Source::default();
    [source.demand, source.sites] =
        ["data/demand.csv", "examples/made-up-sites.csv"].map(|path| Some(path.into()));
    (source.objectives, source.site_columns) =
        (vec![objectives.into()], site_columns.map(Into::into));
    source.load().unwrap()
}

/// Plans of which each differs from the one before in a site.
fn trail(p: usize) -> Vec<Vec<u32>> {
    let (mut sites, mut random) = (Vec::from_iter(0..141), Random::new(&[1]));
    random.shuffle(&mut sites);
    sites.windows(p).map(Vec::from).collect()
}

pub fn plans(criterion: &mut Criterion, papers: &Instance) {
    for p in [4, 8] {
        let (trail, mut group) = (trail(p), criterion.benchmark_group(format!("plan/p{p}")));
        let mut plans = trail.iter().cycle();
        let mut evaluator = space(papers, p).evaluator();
        group.bench_function("paper", |b| b.iter(|| evaluator.score(plans.next().unwrap())));
        for objectives in SETS {
            let mut evaluator = space(&example(objectives, None), p).evaluator();
            group.bench_function(objectives, |b| b.iter(|| evaluator.score(plans.next().unwrap())));
        }
    }
    let space = space(&example("total", Some("capacity=capacity")), 7);
    // As in a descent: one site is swapped for each of the others in turn.
    let trail = Vec::from_iter((6..141).map(|entering| vec![0, 1, 2, 3, 4, 5, entering]));
    let mut warm = space.evaluator();
    let (mut plans, mut group) =
        (trail.iter().cycle(), criterion.benchmark_group("plan/capacities"));
    group.bench_function("cold", |b| b.iter(|| space.evaluator().score(plans.next().unwrap())));
    group.bench_function("warm", |b| b.iter(|| warm.score(plans.next().unwrap())));
}

/// From the instance to a proof, under each of the relaxations.
pub fn proofs(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("proof/p20");
    let mut settings = SolveSettings::default();
    settings.raw = true;
    for objective in ["mean", "within:12", "max", "near:5"] {
        let instance = example(objective, None);
        let prove = || assert!(solve(&instance, 20, &[1.0], &settings, silent).unwrap().proven);
        group.bench_function(objective, |b| b.iter(prove));
    }
}
