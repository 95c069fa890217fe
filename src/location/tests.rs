//! Enumeration against listing every plan, and search against enumeration.

use std::time::{Duration, Instant};

use super::effort::{Budget, Meter};
use super::exact::{self, listing};
use super::instance::synthetic::{scattered, scattered_with, stated};
use super::search;
use super::search::descent::Moves;
use super::search::iterated::Search;
use super::solve::extremes::Extremes;
use super::solve::{SolveSettings, feasibility, weighted};
use super::space::{SearchSpace, binomial};
use crate::base::progress::Deadline;
use crate::base::random::Random;
use crate::model::front::{Front, Point};
use crate::model::{Costs, ParetoSet, Scale, resized};
use crate::{Instance, Reason};

/// Any objectives, limits and capacities, on 8 to 11 sites.
pub fn small_spaces(count: u64) -> impl Iterator<Item = (u64, SearchSpace)> {
    (0..count).filter_map(|seed| {
        let random = &mut Random::new(&[seed, 2]);
        let points = if seed.is_multiple_of(25) { 1100 } else { [3, 20, 45][random.below(3)] };
        let instance = stated(seed, points, 8 + random.below(4));
        let fewest = 1 + random.below(4);
        let sizes = fewest..=fewest + [0, 0, 1, 2, 4][random.below(5)];
        Some((seed, SearchSpace::new(&instance, sizes.into()).ok()?))
    })
}

fn choosing(instance: &Instance, choices: usize) -> SearchSpace {
    SearchSpace::new(instance, (instance.open().len() + choices).into()).unwrap()
}

/// Every plan within the limits, each judged by a fresh evaluator.
pub fn every_plan(space: &SearchSpace) -> Vec<Point> {
    let free = space.instance.free();
    let mut points = Vec::new();
    for mask in 0u32..1 << free.len() {
        if space.choices.contains(&(mask.count_ones() as usize)) {
            let taken = (0..free.len()).filter(|bit| mask >> bit & 1 == 1);
            let plan = Vec::from_iter(taken.map(|bit| free[bit]));
            let score = space.evaluator().score(&plan);
            points.extend(score.is_feasible().then_some(Point { costs: score.costs, plan }));
        }
    }
    points
}

fn pareto_set_of(points: &[Point]) -> ParetoSet {
    let mut scale = Scale::EMPTY;
    let mut front = Front::default();
    for point in points {
        scale.include(&point.costs);
        front.absorb([point.clone()]);
    }
    ParetoSet { scale, front: front.into_points() }
}

/// The costs of each plan that one move leads to, within the sizes and the limits.
fn neighbours(space: &SearchSpace, plan: &[u32]) -> Vec<Costs> {
    let mut evaluator = space.evaluator();
    let outside = space.instance.free().iter().filter(|site| !plan.contains(site));
    let mut costs = Vec::new();
    for entering in outside.map(Some).chain([None]) {
        for leaving in plan.iter().map(Some).chain([None]) {
            let kept = plan.iter().filter(|&site| Some(site) != leaving);
            let other = Vec::from_iter(kept.chain(entering).copied());
            if space.choices.contains(&other.len()) {
                let score = evaluator.score(&other);
                costs.extend(score.is_feasible().then_some(score.costs));
            }
        }
    }
    costs
}

#[test]
fn enumeration_and_listing_equal_judging_every_subset() {
    for (seed, space) in small_spaces(250) {
        let plain = pareto_set_of(&every_plan(&space));
        let listed = listing::pareto_set(&space, &|_| true, Deadline::NONE);
        let bounded = exact::pareto_set(&space, Deadline::NONE).unwrap();
        for found in [listed, bounded] {
            assert_eq!(found.front, plain.front, "seed {seed}");
            assert!(plain.front.is_empty() || found.scale == plain.scale, "seed {seed}");
        }
        let front = space.tightened().and_then(|tight| exact::front(&tight, Deadline::NONE));
        assert_eq!(front.unwrap_or_default(), plain.front, "seed {seed}");
    }
}

#[test]
fn bounds_change_nothing_on_the_papers_problem() {
    for seed in 0..60 {
        let points = [1, 7, 40, 150, 1100][seed as usize / 4 % 5];
        let instance = scattered(seed, points, 14 + seed as usize / 3);
        for choices in [2, 4, instance.free().len() - 2] {
            let space = choosing(&instance, choices);
            let plain = listing::pareto_set(&space, &|_| true, Deadline::NONE);
            assert_eq!(exact::pareto_set(&space, Deadline::NONE).unwrap(), plain, "seed {seed}");
            assert_eq!(exact::front(&space, Deadline::NONE).unwrap(), plain.front, "seed {seed}");
        }
    }
}

#[test]
fn counts_are_the_papers() {
    assert_eq!([binomial(141, 4), binomial(141, 5)], [15_777_195.0, 432_295_143.0]);
}

#[test]
fn a_passed_deadline_gives_no_enumeration() {
    let passed = Deadline { end: Some(Instant::now()), ..Deadline::NONE };
    assert!(exact::pareto_set(&choosing(&scattered(1, 30, 20), 3), passed).is_none());
}

#[test]
fn weights_give_the_best_plan_of_the_list_or_a_proof_that_there_is_none() {
    let mut refusals = 0;
    for (seed, space) in small_spaces(250) {
        let random = &mut Random::new(&[seed]);
        let points = every_plan(&space);
        let mut weights =
            Vec::from_iter(space.criteria.objectives().iter().map(|_| random.below(3) as f64));
        weights[0] += 0.5;
        let ample =
            Deadline { end: Some(Instant::now() + Duration::from_secs(600)), ..Deadline::NONE };
        let is_raw = seed % 2 == 0;
        let settings = SolveSettings { raw: is_raw, ..SolveSettings::default() };
        match weighted::minimise(&space, &weights, &settings, None, Budget::timed(ample, seed)) {
            Ok(weighted::Weighed { plan, value: stated, bound, grounds, .. }) => {
                let is_proven = grounds.is_closed && grounds.is_scale_sure;
                let all = pareto_set_of(&points);
                let scale = if is_raw { Scale::RAW } else { all.scale };
                let value = |costs: &Costs| scale.weighted_sum(&resized(&weights), costs);
                let found = points.iter().find(|point| point.plan == plan).expect("it is feasible");
                assert!(is_proven && value(&found.costs) == all.optimum(value).0, "seed {seed}");
                assert!(stated == value(&found.costs) && bound <= stated, "seed {seed}");
                assert!(all.front.iter().any(|point| point.costs == found.costs), "seed {seed}");
            }
            Err(lack) => {
                let error = lack.explained(&space, ample.watcher);
                assert!(
                    points.is_empty() && error.reason() == Reason::NoPlan,
                    "seed {seed}: {error}"
                );
                assert!(error.to_string().contains("this is proven"), "seed {seed}: {error}");
                refusals += 1;
            }
        }
    }
    assert!((5..100).contains(&refusals), "{refusals}");
}

/// From a random plan, under random weights. Returns whether the space has a plan.
fn assert_search_finds_optimum(space: &SearchSpace, all: &ParetoSet, seed: u64) -> bool {
    if all.front.is_empty() {
        return false;
    }
    let random = &mut Random::new(&[seed]);
    let weights = [(); 10].map(|()| random.unit());
    let value = |costs: &Costs| all.scale.weighted_sum(&weights, costs);
    let least = all.optimum(value).0;
    let search = Search::new(space, &value).down_to(least);
    let found =
        search::minimise(search, &space.random_plan(random), Budget::counted(1e9, Deadline::NONE));
    assert_eq!([found.rank.violation, found.rank.value], [0.0, least], "seed {seed}");
    true
}

#[test]
fn search_finds_the_best_plan_of_any_small_problem() {
    for (seed, space) in small_spaces(150) {
        assert_search_finds_optimum(&space, &pareto_set_of(&every_plan(&space)), seed);
    }
}

/// On 40 to 59 sites, with up to five million plans. Each limit is set so that it binds: it is met by a
/// random plan of the front, and broken by about half of the front.
#[test]
fn search_finds_the_enumerated_optimum_of_forty_sites_and_more_under_binding_limits() {
    const PROBLEMS: [(&str, &[&str]); 8] = [
        ("mean", &["cost:rent"]),
        ("total,cost:rent", &["max"]),
        ("within:20", &["mean", "cost:rent"]),
        ("max", &["cost:rent"]),
        ("cost:rent", &["max@old"]),
        ("near:15,variance", &["within:30@old"]),
        ("backup:40,mean@old", &["cost:rent", "max"]),
        ("load,mean", &["near:15"]),
    ];
    let mut binding = 0;
    for seed in 0..32 {
        let (objectives, limited) = PROBLEMS[seed as usize % PROBLEMS.len()];
        let points = if seed % 11 == 0 { 1100 } else { 100 };
        let is_dear = points > 100 || objectives.contains("load");
        let sites = if is_dear { 40 } else { 40 + seed as usize * 7 % 20 };
        let most = if is_dear { 4 } else { 5 };
        let space_of = |objectives: String, limit: Vec<String>| {
            let instance = scattered_with(seed, points, sites, |options| {
                options.objectives = vec![objectives];
                options.limit = limit;
            });
            let open = instance.open().len();
            let fewest = if seed / 8 % 2 == 0 { most } else { 2 };
            SearchSpace::new(&instance, (open + fewest..=open + most).into()).unwrap()
        };
        let unlimited = space_of(format!("{objectives},{}", limited.join(",")), Vec::new());
        let front = exact::front(&unlimited, Deadline::NONE).unwrap();
        let amounts = unlimited.criteria.amounts(&front[front.len() / 2].costs);
        let limit = |(name, amount): (&&str, &f64)| {
            // A limit is held against the true distance, which may be above its rounding to `f32`.
            let amount = if name.starts_with("max") { amount * (1.0 + 1e-6) } else { *amount };
            format!("{name}{}{amount}", if name.starts_with("within") { ">=" } else { "<=" })
        };
        let limits = limited.iter().zip(&amounts[amounts.len() - limited.len()..]).map(limit);
        let space = space_of(objectives.into(), limits.collect());
        let all = exact::pareto_set(&space, Deadline::NONE).unwrap();
        assert!(assert_search_finds_optimum(&space, &all, seed), "seed {seed}");
        binding += usize::from(all.scale.best[0] > front[0].costs[0]);
    }
    assert!(binding >= 28, "{binding}");
}

#[test]
fn the_packing_search_finds_the_greatest_spacing_of_an_enumeration() {
    for seed in 0..42 {
        let instance = scattered_with(seed, 5, 30, |own| own.objectives = vec!["spacing".into()]);
        let sizes = 2 + seed as usize % 4..=5;
        let space = SearchSpace::new(&instance, sizes.into()).unwrap();
        let all = listing::pareto_set(&space, &|_| true, Deadline::NONE);
        assert!(space.floor(|costs| costs[0]) <= all.scale.best[0], "seed {seed}");
        assert_search_finds_optimum(&space, &all, seed);
    }
}

#[test]
fn search_finds_the_exact_extremes_of_the_papers_problem() {
    for seed in 0..12 {
        let space = choosing(&scattered(seed, 60, 40), 1 + seed as usize % 5);
        let budget = Budget::counted(1e8, Deadline::NONE);
        let (space, start) = feasibility::find(&space, None, budget).unwrap();
        let found = Extremes::find(&space, &start, budget, &|| ()).pareto_set().scale;
        let exact = exact::pareto_set(&space, Deadline::NONE).unwrap().scale;
        assert_eq!(found.best, exact.best, "seed {seed}");
        for k in 0..5 {
            let reached = (found.worst[k] - exact.best[k]) / (exact.worst[k] - exact.best[k]);
            assert!((0.8..=1.0).contains(&reached), "seed {seed}, objective {k}: {reached}");
        }
    }
}

#[test]
fn no_move_improves_on_a_descent_with_sleeping_sites() {
    for seed in 0..20 {
        let space = choosing(&scattered(seed, 1200, 50), [3, 12, 30][seed as usize % 3]);
        let value = |costs: &Costs| costs[0] + 1e-6 * costs[2];
        let start = space.random_plan(&mut Random::new(&[seed]));
        let meter = Meter::new(f64::INFINITY, Deadline::NONE);
        let found = Search::new(&space, &value).descend(&start, Moves::Likely, meter);
        let others = neighbours(&space, &found.plan);
        assert!(others.iter().all(|costs| value(costs) > found.rank.value - 1e-5), "seed {seed}");
    }
}

#[test]
fn no_move_dominates_a_plan_whose_ties_are_broken() {
    for seed in 0..120 {
        let instance = if seed < 60 { scattered(seed, 70, 30) } else { stated(seed, 70, 30) };
        let most = 3 + seed as usize % 11;
        let sizes = if seed % 4 == 0 { 2..=most } else { most..=most };
        let Ok(space) = SearchSpace::new(&instance, sizes.into()) else { continue };
        let start = space.random_plan(&mut Random::new(&[seed]));
        let before = space.evaluator().score(&start);
        if !before.is_feasible() {
            continue;
        }
        let objective = seed as usize % space.criteria.objectives().len();
        let value = |costs: &Costs| costs[objective];
        let plan = weighted::break_ties(&space, &value, &start, false, Deadline::NONE);
        let after = space.evaluator().score(&plan);
        assert!(after.is_feasible() && value(&after.costs) <= value(&before.costs), "seed {seed}");
        for costs in neighbours(&space, &plan) {
            let is_no_worse = costs.iter().zip(&after.costs).all(|(a, b)| a <= b);
            assert!(!is_no_worse || costs == after.costs, "seed {seed}");
        }
    }
}
