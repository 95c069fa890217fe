//! Both forms of the `f32` simplex beside a plain one and beside `f64`; and searches in a batch.

use std::sync::Arc;

use super::active_set_lp::{ActiveSetLp, Cutoffs};
use super::batch::{Batch, Searches};
use super::choquet_search::{AnswerRows, ChoquetSearch, Question};
use super::lane_tableau::LaneTableau;
use super::lone_tableau::LoneTableau;
use super::plain_tableau;
use super::rows_f32::PairsF32;
use super::simplex::Status;
use super::subproblem::{Ending, Solution, Subproblem};
use super::vector::{Floats, WIDTH, exp};
use super::weight_search::WeightSearch;
use super::workspace::{Workspace, answer_share};
use crate::base::random::Random;
use crate::preference::model::{Comparison, Model, ValueFunction};
use crate::preference::tally::Tally;

/// Some have few rows, and some costs from a coarse grid: so rows repeat, cancel or vanish, ratios
/// tie, and some problems have no solution.
fn random_subproblem<const N: usize>(random: &mut Random) -> Subproblem<N> {
    let grid = [2, 3, 1000][random.below(3)];
    let mut plan = || [(); N].map(|()| 1.0 + random.below(grid) as f64 / grid as f64);
    let plans = [(); 16].map(|()| plan());
    let mut problem = Subproblem::<N>::EMPTY;
    for row in 0..1 + random.below(Subproblem::<N>::ROWS) {
        let pair = [(); 2].map(|()| plans[random.below(plans.len())]);
        let mut source = PairsF32::default();
        source.set_rivals(&pair[0], &pair[1..]);
        problem.rows.copy_row(row, &source.blocks[0], 0);
        problem.rows.share.as_mut_array()[row] = [1.0, 1.0, 0.1, 0.0][random.below(4)];
        problem.multipliers.as_mut_array()[row] = (random.unit() - 0.4).max(0.0) as f32;
    }
    let spread = [0.0, 1.0, 16.0][random.below(3)];
    problem.logs = [(); N].map(|()| (spread * (random.unit() - 0.5)) as f32);
    problem.ceiling = [f32::INFINITY, 0.55, 0.5][random.below(3)];
    problem
}

fn told<const N: usize>(solution: &Solution<N>) -> impl PartialEq + std::fmt::Debug + use<N> {
    let Solution { ending, pivots, total, weights, .. } = *solution;
    (ending, pivots, total, weights, solution.multipliers(), solution.mix().to_vec())
}

/// Lanes are filled, read and given up at random, so their solves overlap in every way.
fn both_forms_equal_the_plain_simplex<const N: usize>() {
    let random = &mut Random::new(&[N as u64]);
    let mut lanes = Box::<LaneTableau<N>>::default();
    let mut lone = LoneTableau::<N>::default();
    let mut solution = Solution::default();
    let mut in_lanes: [Option<Solution<N>>; WIDTH] = Default::default();
    let mut endings = Vec::new();
    let mut lengths = std::collections::BTreeSet::new();
    for _ in 0..400 {
        let mut starting = 0;
        for (lane, in_lane) in in_lanes.iter_mut().enumerate() {
            if lanes.busy_lanes() >> lane & 1 == 1 {
                if random.chance(0.02) {
                    lanes.abandon(lane);
                    *in_lane = None;
                }
            } else if let Some(expected) = in_lane.take_if(|_| random.chance(0.7)) {
                lanes.read(lane, &mut solution);
                assert_eq!(told(&solution), told(&expected), "{N} objectives, in a lane");
                endings.push(solution.ending);
                lengths.insert(solution.pivots);
            }
            if in_lane.is_none() && random.chance(0.5) {
                let problem = random_subproblem::<N>(random);
                let expected = plain_tableau::solve(&problem);
                lone.solve(&problem, &mut solution);
                assert_eq!(told(&solution), told(&expected), "{N} objectives, alone");
                lanes.load(lane, &problem, (1 << Subproblem::<N>::ROWS) - 1);
                starting |= 1 << lane;
                *in_lane = Some(expected);
            }
        }
        lanes.start(starting);
        for _ in 0..random.below(3) {
            lanes.pivot_twice();
        }
    }
    for ending in [Ending::Optimal, Ending::CutOff, Ending::Infeasible] {
        assert!(endings.contains(&ending), "{N} objectives: none was {ending:?}");
    }
    assert!(lengths.len() > 5 && lengths.contains(&0), "{lengths:?}");
}

#[test]
fn the_lanes_and_a_lone_solve_make_the_pivots_of_the_plain_simplex() {
    both_forms_equal_the_plain_simplex::<2>();
    both_forms_equal_the_plain_simplex::<5>();
    both_forms_equal_the_plain_simplex::<6>();
    both_forms_equal_the_plain_simplex::<10>();
}

#[test]
fn exp_has_the_precision_of_f32() {
    for x in (-700..=700).map(|step| step as f32 / 100.0) {
        let error = f64::from(exp(Floats::splat(x)).as_array()[0]) / f64::from(x).exp() - 1.0;
        assert!(error.abs() < 1e-6, "{x}: {error}");
    }
}

/// Thirty plans, and answers about others that some Choquet function gives.
fn plans_and_answers<const N: usize>(
    spread: f64,
    random: &mut Random,
) -> (Vec<[f64; N]>, Vec<Comparison<N>>) {
    let plans = [(); 130].map(|()| [(); N].map(|()| 0.5 + spread * random.unit()));
    let worst = |plan: &[f64; N]| plan.iter().copied().fold(0.0, f64::max);
    let answer = |pair: &[[f64; N]]| {
        let swap = usize::from(worst(&pair[0]) > worst(&pair[1]));
        Comparison::unnumbered(pair[swap], pair[1 - swap], false)
    };
    (plans[..30].to_vec(), plans[30..].chunks(2).take(random.below(50)).map(answer).collect())
}

/// One search's LPs, at weights that wander and jump.
fn f32_lps_equal_f64_ones<const N: usize>() {
    let mut lp = ActiveSetLp::<N>::default();
    let mut tableau = LoneTableau::default();
    let mut solution = Solution::default();
    let mut workspace = Workspace::default();
    let (mut answers, mut in_f32) = (AnswerRows::default(), PairsF32::default());
    let (mut games, mut missed) = (0, 0);
    for seed in 0..40 {
        let random = &mut Random::new(&[seed]);
        let spread = [1.0, 0.1, 0.01][seed as usize % 3];
        let (plans, given) = plans_and_answers::<N>(spread, random);
        answers.set(Model::Choquet, &given);
        in_f32.set_answers(&given, answer_share(Model::Choquet));
        let rivals = &plans[1..2 + random.below(28)];
        lp.begin(&in_f32, &plans[0], rivals, &ValueFunction::even());
        workspace.set_rivals(&plans[0], rivals);
        let mut logs = [0.0; N];
        for _ in 0..25 {
            let step = spread * [0.05, 0.5][random.below(2)];
            logs = logs.map(|log| 0.8 * log + step * (random.unit() - 0.5));
            let floor = [-2.0, -0.1][random.below(2)];
            lp.aim(&logs, Cutoffs { floor, unchecked: -2.0 });
            let quick = loop {
                tableau.solve(&lp.active_set.problem, &mut solution);
                if let Some(status) = lp.take(&solution, &in_f32) {
                    break status;
                }
            };
            let exact = workspace.solve_cold(Model::Choquet, &answers.exact, &logs, floor);
            let error = (quick.epsilon().max(floor) - exact.max(floor)).abs();
            assert!(error < 5e-3 || quick == Status::NumericalTrouble, "{quick:?} {exact}");
            games += 1;
            missed += usize::from(error > 2e-4);
        }
    }
    assert!(missed * 50 < games, "{N} objectives: {missed} of {games}");
}

#[test]
fn f32_lps_equal_f64_ones_in_any_number_of_objectives() {
    f32_lps_equal_f64_ones::<2>();
    f32_lps_equal_f64_ones::<5>();
    f32_lps_equal_f64_ones::<7>();
}

/// For each plan, against the others. Some are quick, and some plain.
fn searches(seed: u64) -> Searches<5> {
    let (plans, given) = plans_and_answers(0.3, &mut Random::new(&[seed]));
    let mut rows = AnswerRows::default();
    rows.set(Model::Choquet, &given);
    let (answers, guess) = (&Arc::new(rows), &ValueFunction::even());
    let search_for = |(number, plan)| {
        let mut search = Box::<ChoquetSearch<5>>::default();
        let rivals = plans.iter().filter(|&rival| rival != plan);
        let weights = match number % 2 {
            0 => WeightSearch::plain([0.0; 5]),
            _ => WeightSearch::quick(&[[0.0; 5], [0.1; 5]]),
        };
        search.begin(Question { answers, plan, rivals, guess }, weights);
        search.number = number;
        search
    };
    plans.iter().enumerate().map(search_for).collect()
}

#[test]
fn a_search_ends_the_same_alone_and_in_a_batch_of_any_size() {
    let mut batch = Batch::default();
    let mut in_lanes = Tally::default();
    let mut witnesses = 0;
    for seed in 0..6 {
        let mut outcomes = |size: usize| {
            let mut waiting = searches(seed);
            let mut outcomes = Vec::new();
            while !waiting.is_empty() {
                let mut group = waiting.split_off(waiting.len().saturating_sub(size));
                batch.finish(&mut group);
                for mut search in group {
                    in_lanes += search.tally;
                    let Tally { lps, pivots, .. } = search.tally;
                    let blockers = Vec::from_iter(search.blockers());
                    outcomes.push((search.number, search.witness, blockers, lps, pivots));
                }
            }
            outcomes.sort_by_key(|outcome| outcome.0);
            outcomes
        };
        let alone = outcomes(1);
        witnesses += alone.iter().filter(|outcome| outcome.1.is_some()).count();
        for size in [WIDTH - 1, WIDTH + 1, 30] {
            assert_eq!(outcomes(size), alone, "seed {seed}, in batches of {size}");
        }
    }
    assert!((10..170).contains(&witnesses), "{witnesses}");
    let occupancy = in_lanes.lane_pivots as f64 / in_lanes.lane_steps;
    assert!((0.3..=1.0).contains(&occupancy), "{occupancy}");
}

#[test]
fn what_an_answer_implies_holds_for_every_function_that_agrees_with_it() {
    let random = &mut Random::new(&[7]);
    let mut rows = AnswerRows::<4>::default();
    let mut implied = 0;
    for _ in 0..300 {
        let logs = [(); 4].map(|()| 4.0 * random.unit() - 2.0);
        let function = ValueFunction::from_mix(logs, &[(); 16].map(|()| random.unit().powi(6)));
        // Some costs are 0, and some even below that.
        let mut costs = || [(); 4].map(|()| (random.below(12) as f64 - 1.0) / 4.0);
        let mut answer = || {
            let mut pair = [costs(), costs()];
            pair.sort_by(|a, b| function.value(a).total_cmp(&function.value(b)));
            Comparison::unnumbered(pair[0], pair[1], false)
        };
        let given = [(); 11].map(|()| answer());
        rows.set(Model::Choquet, &given);
        let (plan, least) = (costs(), costs().map(|cost| cost / 8.0));

        let mut shown = Vec::new();
        rows.exact.find_implied(&plan, &least, |better| -> Option<()> {
            shown.push(*better);
            None
        });
        let plainly = given.iter().filter_map(|Comparison { better, worse, .. }| {
            let ratios = (0..4).filter(|&k| worse[k] > 0.0).map(|k| plan[k] / worse[k]);
            let scale = ratios.reduce(f64::min)?;
            let is_wanted = (0..4).all(|k| plan[k] >= 0.0 && scale * better[k] >= least[k]);
            is_wanted.then(|| better.map(|cost| scale * cost))
        });
        assert_eq!(shown, Vec::from_iter(plainly));
        assert!(shown.iter().all(|own| function.value(own) <= function.value(&plan) + 1e-12));
        implied += shown.len();
    }
    assert!(implied > 300, "{implied}");
}
