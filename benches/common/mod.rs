//! The instances that benchmarks and solver tests run on. All but New Jersey are read from
//! `../shared/data` (or `NEMOLOC_DATA`), and are skipped where that is absent.

#![allow(dead_code, reason = "each benchmark uses a part")]

use std::io::Write;
use std::path::PathBuf;

use nemoloc::unstable::Nemo;
use nemoloc::unstable::Population;
use nemoloc::unstable::{Scale, SearchSpace, Unwatched, User, exact, ranker};
use nemoloc::{Answer, Instance, Location, Random, Solver, Source};

pub const POPULATION: usize = 30;

pub fn new_jersey() -> Instance {
    Source::default().load().unwrap()
}

pub fn shared_path(name: &str) -> Option<PathBuf> {
    let data =
        std::env::var_os("NEMOLOC_DATA").map_or_else(|| "../shared/data".into(), PathBuf::from);
    let path = data.join(name);
    if !path.exists() {
        // The test harness captures `eprintln!`, and shows it only for a failure.
        let _ = writeln!(std::io::stderr(), "SKIPPED: {} is absent", path.display());
        return None;
    }
    Some(path)
}

pub fn shared(name: &str, radii: [f64; 2]) -> Option<Instance> {
    let folder = shared_path(name)?;
    let mut source = Source::default();
    let files = ["demand.csv", "sites.csv"].map(|name| Some(folder.join(name)));
    ([source.demand, source.sites], source.radii) = (files, Some(radii));
    Some(source.load().unwrap())
}

/// The instances of 577 demand points and 141 sites that are at hand, Orange County first.
pub fn paper_sized() -> Vec<(&'static str, Instance)> {
    let county = shared("orange-county", [5.0, 10.0]).map(|instance| ("orange-county", instance));
    county.into_iter().chain([("new-jersey", new_jersey())]).collect()
}

pub fn solvers() -> impl Iterator<Item = (&'static str, Solver)> {
    [("native", Solver::Native), ("highs", Solver::Highs)]
        .into_iter()
        .filter(|solver| solver.1.is_built())
}

pub fn space(instance: &Instance, p: usize) -> SearchSpace {
    SearchSpace::new(instance, p.into()).unwrap()
}

/// The paper's five objectives as costs, or their costs as objectives.
pub fn turned(numbers: &[f64]) -> [f64; 5] {
    [numbers[0], numbers[1], 0.0 - numbers[2], 0.0 - numbers[3], numbers[4]]
}

pub type Run<'a, const W: usize = 1> = Nemo<Location<'a>, 5, W>;

/// An instance at p = 4, with what its simulated users need.
pub struct Arena<'a> {
    pub instance: &'a Instance,
    pub scale: Scale<5>,
}

impl<'a> Arena<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        Self { instance, scale: exact(&space(instance, 4), &Unwatched).unwrap().scale.resized() }
    }

    pub fn value(&self, user: &str) -> impl Fn(&[f64; 5]) -> f64 + use<> {
        let (user, scale) = (User::from_paper(user).unwrap(), self.scale);
        move |objectives| user.value(&scale, &turned(objectives))
    }

    /// A value function that the Choquet model can match, so that answers pile up undropped.
    pub fn choquet_value(&self) -> impl Fn(&[f64; 5]) -> f64 + use<> {
        let best = turned(&self.scale.best);
        move |objectives| {
            let [mean, max, inner, outer, variance] =
                std::array::from_fn(|k| objectives[k] / best[k]);
            mean.max(variance) + mean.max(max) - inner - outer
        }
    }

    pub fn population(&self, seed: u64) -> Population<Location<'a>, 5, 1> {
        Population::new(Location::new(self.instance, 4).unwrap(), POPULATION, Random::new(&[seed]))
    }

    pub fn start(&self, solver: Solver, seed: u64) -> Run<'a> {
        Nemo::new(self.population(seed), ranker(solver, 2 * POPULATION, false))
    }
}

/// One question, answered truly.
pub fn ask<const W: usize>(run: &mut Run<W>, value: &impl Fn(&[f64; 5]) -> f64) {
    if let Some([a, b]) = run.question() {
        let answer = Answer::preferring_lower(value(&a.objectives), value(&b.objectives));
        run.record_answer([&a.objectives, &b.objectives], answer, &mut |_| true);
    }
}

pub fn advance<const W: usize>(
    run: &mut Run<W>,
    value: &impl Fn(&[f64; 5]) -> f64,
    every: usize,
    generations: usize,
) {
    for generation in 0..generations {
        if generation % every == 0 {
            ask(run, value);
        }
        run.step();
    }
}
