//! Bounds against judging every plan.
//!
//! A bound is never stated above the best plan found, so a good search would hide a false one. Here the
//! search is off, and the start is the worst plan.

use super::*;
use crate::base::progress::Deadline;
use crate::base::random::Random;
use crate::location::exact;
use crate::location::instance::synthetic::{everyday, scattered_with};
use crate::location::tests::{every_plan, small_spaces};
use crate::model::{Costs, resized};
use domain::Status;
use relaxation::Relaxation;
use simplex::{Model, Simplex};
use volume::Volume;

fn everyday_spaces(count: u64) -> impl Iterator<Item = (u64, SearchSpace)> {
    (0..count).map(|seed| {
        let points = if seed % 37 == 0 { 1100 } else { [5, 30, 60][seed as usize / 12 % 3] };
        let (instance, sizes) = everyday(seed, points, 11, 3 + seed as usize % 5);
        (seed, SearchSpace::new(&instance, sizes).unwrap())
    })
}

fn random_goal(space: &SearchSpace, seed: u64) -> Goal {
    let random = &mut Random::new(&[seed, 5]);
    let weights =
        space.criteria.objectives().iter().map(|_| [1.0, 1.0, 0.01, 30.0][random.below(4)]);
    Goal::raw(resized(&Vec::from_iter(weights)))
}

fn without_search(space: &SearchSpace, goal: &Goal, start: &[u32], effort: f64) -> Least {
    let record = Record::new(space, goal, start, Budget::counted(effort, Deadline::NONE));
    let mut workers = Worker::team(&record);
    workers[0].never_search();
    close_cells(&record, whole_cell(space, goal, start, record.budget), &mut workers);
    record.least()
}

/// Returns whether it ended in a proof.
fn assert_true_at_any_effort(seed: u64, space: &SearchSpace, most_effort: f64) -> bool {
    let points = every_plan(space);
    let bare = space.without_objectives();
    let start = space.random_plan(&mut Random::new(&[seed]));
    let any = without_search(&bare, &Goal::sole(), &start, 1e9);
    assert!(any.is_proven(&Goal::sole()), "seed {seed}");
    assert_eq!(any.point.is_none(), points.is_empty(), "seed {seed}");

    let goal = random_goal(space, seed);
    let value = |point: &&Point| goal.value(&point.costs);
    let Some(worst) = points.iter().max_by(|a, b| value(a).total_cmp(&value(b))) else {
        return true;
    };
    let least = points.iter().map(|point| value(&point)).fold(f64::INFINITY, f64::min);
    let mut is_proven = false;
    for effort in [3e4, 3e5, most_effort] {
        let found = without_search(space, &goal, &worst.plan, effort);
        assert!(found.bound <= least + 1e-12 * least.abs(), "seed {seed}: {} {least}", found.bound);
        is_proven = found.is_proven(&goal);
    }
    is_proven
}

#[test]
fn every_everyday_problem_is_proven_and_no_bound_is_false() {
    for (seed, space) in everyday_spaces(600) {
        assert!(assert_true_at_any_effort(seed, &space, 1e9), "seed {seed}");
    }
}

#[test]
fn no_bound_is_false_under_any_objectives_limits_and_capacities() {
    let outcomes =
        small_spaces(400).map(|(seed, space)| assert_true_at_any_effort(seed, &space, 5e6));
    let proven = outcomes.filter(|&is_proven| is_proven).count();
    assert!(proven >= 200, "{proven}");
}

/// At every look on its way, for every plan within the limits.
fn assert_below_every_plan(
    mut relaxation: impl Relaxation,
    formulation: &Formulation,
    plans: &[(Vec<usize>, f64)],
    seed: u64,
) -> f64 {
    let domain = &formulation.domain;
    let cutoff = plans.iter().map(|(_, value)| *value).fold(f64::NEG_INFINITY, f64::max);
    relaxation.narrow(domain);
    loop {
        let goes_on = relaxation.improve(domain, cutoff);
        let minorant = relaxation.minorant(domain);
        for (sites, value) in plans {
            let of_sites: f64 = sites.iter().map(|&site| minorant.reduced_costs[site]).sum();
            assert!(
                minorant.constant + of_sites <= value + 1e-11 * (minorant.magnitude + value.abs()),
                "seed {seed}"
            );
        }
        if !goes_on {
            return relaxation.certificate(domain).bound.min(cutoff);
        }
    }
}

/// Each plan within the limits, by its places among the free sites, with its value.
fn valued_plans(space: &SearchSpace, goal: &Goal, points: &[Point]) -> Vec<(Vec<usize>, f64)> {
    let place = |site: &u32| space.instance.free().binary_search(site).unwrap();
    let valued = |point: &Point| (point.plan.iter().map(place).collect(), goal.value(&point.costs));
    points.iter().map(valued).collect()
}

/// The two are twins where the volume leaves nothing out: it tends to the optimum that the simplex finds.
#[test]
fn both_relaxations_lie_below_every_plan_and_agree() {
    let mut compared = 0;
    for (seed, space) in everyday_spaces(500) {
        let goal = random_goal(&space, seed);
        let cell = Cell::whole(&space, &goal);
        let formulation = Formulation::new(&space, &goal, &cell);
        let points = every_plan(&space);
        if formulation.bar.is_some() || points.len() < 2 {
            continue;
        }
        let plans = valued_plans(&space, &goal, &points);
        let model = Model::new(&space, &formulation, &formulation.domain, f64::INFINITY);
        let simplex = Simplex::new(&model, &formulation.domain, None, 1e-6 * plans[0].1.abs());
        let exact = assert_below_every_plan(simplex, &formulation, &plans, seed);
        if let Some(volume) = Volume::for_formulation(&space, &formulation, &points[0].plan) {
            let rough = assert_below_every_plan(volume, &formulation, &plans, seed);
            assert!(rough <= exact + 1e-6 * exact.abs().max(1.0), "seed {seed}: {rough} {exact}");
            compared += usize::from(exact - rough <= 0.01 * exact.abs());
        }
    }
    assert!(compared >= 50, "{compared}");
}

#[test]
fn the_tangents_of_a_share_lie_below_every_plan_and_come_near_the_best() {
    const PROBLEMS: [&str; 5] = [
        "share:20",
        "share:4@old",
        "share:0.05",
        "share:10,mean,cost:rent",
        "share:8,share:60@old",
    ];
    let mut near = 0;
    for seed in 0..140 {
        let instance = scattered_with(seed, 40, 11, |options| {
            options.objectives = vec![PROBLEMS[seed as usize % PROBLEMS.len()].into()];
        });
        let space = SearchSpace::new(&instance, (2 + seed as usize % 3).into()).unwrap();
        let goal = random_goal(&space, seed);
        let formulation = Formulation::new(&space, &goal, &Cell::whole(&space, &goal));
        let points = every_plan(&space);
        let plans = valued_plans(&space, &goal, &points);
        let volume = Volume::for_formulation(&space, &formulation, &points[0].plan).unwrap();
        let bound = assert_below_every_plan(volume, &formulation, &plans, seed);
        let model = Model::new(&space, &formulation, &formulation.domain, f64::INFINITY);
        let simplex = Simplex::new(&model, &formulation.domain, None, 1e-6 * plans[0].1.abs());
        let by_simplex = assert_below_every_plan(simplex, &formulation, &plans, seed);
        assert!(bound <= by_simplex + 1e-3 * by_simplex.abs(), "seed {seed}: {bound} {by_simplex}");
        let least = plans.iter().map(|(_, value)| *value).fold(f64::INFINITY, f64::min);
        near += usize::from(least - bound <= 0.03 * least.abs());
    }
    assert!(near >= 120, "{near}");
}

#[test]
fn a_certificate_is_the_least_sum_and_decides_only_what_it_may() {
    for seed in 0..300 {
        let random = &mut Random::new(&[seed]);
        let costs = Vec::from_iter((0..7).map(|_| random.below(9) as f64 - 4.0));
        let status = |_| [Status::In, Status::Out, Status::Undecided][random.below(6).min(2)];
        let statuses = (0..7).map(status).collect();
        let fewest = random.below(5);
        let domain = domain::Domain { statuses, fewest, most: fewest + random.below(3) };
        let least_in = |domain: &domain::Domain| {
            let has = |mask: u32, site: usize| mask >> site & 1 == 1;
            let fits = |&mask: &u32| {
                (domain.fewest..=domain.most).contains(&(mask.count_ones() as usize))
                    && domain.with(Status::In).all(|site| has(mask, site))
                    && !domain.with(Status::Out).any(|site| has(mask, site))
            };
            let sum =
                |mask: u32| (0..7).filter(|&site| has(mask, site)).map(|site| costs[site]).sum();
            (0..128).filter(fits).map(sum).fold(f64::INFINITY, f64::min)
        };
        let minorant =
            certificate::Minorant { constant: 0.0, reduced_costs: costs.clone(), magnitude: 0.0 };
        let certificate = certificate::Certificate::of(&minorant, &domain);
        assert_eq!(certificate.bound.ceil(), least_in(&domain), "seed {seed}");
        let cutoff = least_in(&domain) + 1.5;
        let mut decided = domain.clone();
        certificate.decide_sites(&mut decided, cutoff);
        for site in domain.with(Status::Undecided).filter(|_| cutoff.is_finite()) {
            let is_worse =
                |is_in| least_in(&domain.part(domain::Split::Site(site), is_in)) >= cutoff;
            let status = decided.statuses[site];
            assert_eq!(
                [is_worse(false), is_worse(true)],
                [status == Status::In, status == Status::Out]
            );
        }
    }
}

/// Without the search on one thread, and with it on all.
#[test]
fn proofs_equal_enumerations_on_forty_sites() {
    let capacitated = |seed: u64| {
        let instance = scattered_with(seed, 40, 22, |options| {
            options.objectives = vec!["total,cost:rent".into()];
            options.capacities = Some(Vec::from_iter((0..22).map(|site| 4e4 + 1e3 * site as f64)));
        });
        (instance, (4..=5).into())
    };
    let contested = |seed: u64| {
        let instance = scattered_with(seed, 80, 40, |options| {
            let names = ["share:12", "share:3,cost:rent", "share:20@old,spacing"];
            options.objectives = vec![names[seed as usize % names.len()].into()];
        });
        (instance, 4.into())
    };
    for seed in 0..78 {
        let (instance, sizes) = match seed {
            0..60 => everyday(seed, 80, 40, 4),
            60..66 => capacitated(seed),
            _ => contested(seed),
        };
        let Ok(space) = SearchSpace::new(&instance, sizes) else { continue };
        let goal = random_goal(&space, seed);
        let value = |costs: &Costs| goal.value(costs);
        let all = exact::below(&space, &value, f64::INFINITY, Deadline::NONE).unwrap();
        let Some(good) = all.front.last() else { continue };
        let least = all.optimum(value).0;
        let random = &mut Random::new(&[seed]);
        let mut plans = (0..500).map(|_| space.random_plan(random));
        let start = plans.find(|plan| space.evaluator().score(plan).is_feasible());
        let start = start.unwrap_or_else(|| good.plan.clone());
        let far = std::time::Instant::now() + std::time::Duration::from_secs(600);
        let timed = Budget::timed(Deadline { end: Some(far), ..Deadline::NONE }, seed);
        for found in
            [without_search(&space, &goal, &start, 1e10), minimise(&space, &goal, &start, timed)]
        {
            assert!(
                found.is_proven(&goal) && found.bound <= least + 1e-12 * least.abs(),
                "seed {seed}"
            );
        }
    }
}
