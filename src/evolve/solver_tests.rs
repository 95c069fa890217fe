//! The native ranker beside solving every problem, on the problems of real runs.
//!
//! They run on New Jersey, and on Orange County too where `../shared` is present. With
//! `--features highs` the native ranker is also held to HiGHS and argmin. `--nocapture` shows
//! the counts.

#[path = "../../benches/common/mod.rs"]
mod common;

use std::ops::AddAssign;

use crate::preference::ranking::every_problem::EveryProblem;
use common::{Arena, advance, ask, paper_sized};
use nemoloc::unstable::Model;
use nemoloc::unstable::Oracle;
use nemoloc::unstable::Workspace;
use nemoloc::unstable::{Nemo, Population, ranker};
use nemoloc::{Location, Random, Solver};
use rayon::prelude::*;

/// Witnesses found by the native ranker, by the plain one, and by both.
#[derive(Debug, Default)]
struct Counts {
    problems: usize,
    native: usize,
    plain: usize,
    both: usize,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.problems += other.problems;
        self.native += other.native;
        self.plain += other.plain;
        self.both += other.both;
    }
}

/// Each run lasts `generations`; every `stride`-th ranking in `model` is solved again, plainly.
fn compare<O: Oracle<5> + Default>(
    model: Model,
    users: &[&str],
    generations: usize,
    stride: usize,
) -> Counts {
    let mut total = Counts::default();
    for (_, instance) in paper_sized() {
        let arena = Arena::new(&instance);
        let one_run = |(seed, user): (usize, &&str)| {
            let (mut run, value) = (arena.start(Solver::Native, seed as u64), arena.value(user));
            let (mut plain, mut counts) = (EveryProblem(O::default()), Counts::default());
            for generation in 0..generations {
                if generation % [5, 10, 20][seed % 3] == 0 {
                    ask(&mut run, &value);
                }
                run.breed();
                let mut left = run.population().pool().alive;
                run.select();
                if run.preferences().model != model || generation % stride != 0 {
                    continue;
                }
                let pool = run.population().pool();
                for &front in run.population().fronts() {
                    // A dominated plan has no witness; in the linear model that is checked too.
                    let contenders =
                        if model == Model::Linear { left } else { pool.undominated(left) };
                    let winners = plain.winners_among(run.preferences(), pool, contenders, left);
                    counts += Counts {
                        problems: contenders.len(),
                        native: front.len(),
                        plain: winners.len(),
                        both: (front & winners).len(),
                    };
                    left = left - front;
                }
            }
            assert_eq!(run.tally().troubled, 0);
            counts
        };
        users
            .par_iter()
            .enumerate()
            .map(one_run)
            .collect::<Vec<_>>()
            .into_iter()
            .for_each(|counts| total += counts);
    }
    println!("{model:?}: {total:?}");
    assert!(total.plain > 200, "too few problems were recorded: {total:?}");
    total
}

const LINEAR_USERS: [&str; 6] = ["N", "N1234", "N1245", "D", "N2345", "D1245"];
const CHOQUET_USERS: [&str; 6] = ["D", "D1234", "D1245", "D1235", "D1345", "D2345"];

fn assert_same_verdicts(counts: Counts) {
    assert_eq!([counts.native, counts.plain], [counts.both; 2]);
}

#[test]
fn linear_shortcuts_give_the_fronts_of_solving_every_lp() {
    assert_same_verdicts(compare::<Workspace<5>>(Model::Linear, &LINEAR_USERS, 300, 3));
}

#[test]
fn a_large_population_gets_those_fronts_too_on_any_number_of_threads() {
    let instance = common::new_jersey();
    let arena = Arena::new(&instance);
    let location = Location::new(&instance, 4).unwrap();
    let population = Population::<_, 5, 16>::new(location, 300, Random::new(&[1]));
    let threads = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
    let mut run = Nemo::new(population, threads.install(|| ranker(Solver::Native, 600, true)));
    let mut plain = EveryProblem(Workspace::default());
    for _ in 0..8 {
        advance(&mut run, &arena.value("N1245"), 1, 2);
        run.breed();
        let mut left = run.population().pool().alive;
        run.select();
        let pool = run.population().pool();
        for &front in run.population().fronts() {
            assert_eq!(
                front,
                plain.winners_among(run.preferences(), pool, pool.undominated(left), left)
            );
            left = left - front;
        }
    }
}

#[test]
fn the_quick_choquet_search_finds_as_many_witnesses_as_plain_nelder_mead() {
    let counts = compare::<Workspace<5>>(Model::Choquet, &CHOQUET_USERS, 500, 23);
    assert!(counts.native >= counts.plain && counts.both * 100 >= counts.plain * 98, "{counts:?}");
}

#[cfg(feature = "highs")]
#[test]
fn highs_gives_the_same_linear_verdicts() {
    assert_same_verdicts(compare::<nemoloc::unstable::Reference>(
        Model::Linear,
        &LINEAR_USERS,
        300,
        37,
    ));
}

#[cfg(feature = "highs")]
#[test]
fn the_native_search_finds_the_choquet_witnesses_of_highs_and_argmin() {
    let counts = compare::<nemoloc::unstable::Reference>(Model::Choquet, &CHOQUET_USERS, 500, 83);
    assert!(counts.both * 100 >= counts.plain * 98, "{counts:?}");
}

#[test]
fn max_deviation_users_outgrow_the_linear_model_and_weighted_sum_users_never_do() {
    let instance = common::new_jersey();
    let arena = Arena::new(&instance);
    let switches = |user: &str| {
        let switched = |&seed: &u64| {
            let mut run = arena.start(Solver::Native, seed);
            advance(&mut run, &arena.value(user), 5, 150);
            run.preferences().model == Model::Choquet
        };
        (0..10).filter(switched).count()
    };
    assert!(switches("D") >= 8);
    assert_eq!(switches("N") + switches("N1245"), 0);
}

#[test]
fn a_reversed_answer_drops_the_one_that_it_contradicts_and_restores_the_older_ones() {
    let instance = common::new_jersey();
    let arena = Arena::new(&instance);
    let (mut run, value) = (arena.start(Solver::Native, 1), arena.value("N"));
    advance(&mut run, &value, 1, 3);
    let [a, b] = run.question().unwrap().map(|solution| solution.objectives);
    let pair = if value(&a) < value(&b) { [&a, &b] } else { [&b, &a] };
    run.record_answer(pair, nemoloc::Answer::A, &mut |_| true);
    let update = run.record_answer(pair, nemoloc::Answer::B, &mut |_| true);
    assert_eq!((update.dropped, update.restored), (vec![4], vec![3, 2, 1]));
    assert!(
        run.preferences().answers.iter().all(|answer| run.preferences().centre.agrees_with(answer))
    );
}
