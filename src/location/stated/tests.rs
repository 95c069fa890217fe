//! Enumeration and search against listing every plan.

use std::time::{Duration, Instant};

use super::space::SearchSpace;
use super::{Allowance, enumerate, problem, walk, weighted};
use crate::base::progress::{Deadline, Unwatched};
use crate::base::random::Random;
use crate::location::instance::synthetic::stated;
use crate::model::front::{Front, Point};
use crate::model::problem::Problem;
use crate::model::{Costs, ParetoSet, Scale, resized};
use crate::{Reason, Result};

fn small_space(seed: u64) -> Result<SearchSpace> {
    let random = &mut Random::new(&[seed, 2]);
    let instance = stated(
        seed,
        if seed.is_multiple_of(25) { 1100 } else { [3, 20, 45][random.below(3)] },
        8 + random.below(4),
    );
    let fewest = 1 + random.below(4);
    SearchSpace::new(&instance, (fewest..=fewest + [0, 0, 1, 2, 4][random.below(5)]).into())
}

/// Every plan within the limits, each judged by itself.
fn listed(space: &SearchSpace) -> Vec<Point> {
    let free = space.instance.free();
    let masks = (0u32..1 << free.len())
        .filter(|mask| space.choices.contains(&(mask.count_ones() as usize)));
    let admitted = masks.filter_map(|mask| {
        let plan =
            Vec::from_iter((0..free.len()).filter(|bit| mask >> bit & 1 == 1).map(|bit| free[bit]));
        let score = space.assessor().score(&plan);
        (score.violation == 0.0).then_some(Point { costs: score.costs, plan })
    });
    admitted.collect()
}

fn survey_of(points: &[Point]) -> ParetoSet {
    let (mut scale, mut front) = (Scale::EMPTY, Front::default());
    points.iter().for_each(|point| scale.include(&point.costs));
    front.absorb(points.to_vec());
    ParetoSet { scale, front: front.into_points() }
}

#[test]
fn enumeration_equals_listing_every_plan() {
    for (seed, space) in (0..250).filter_map(|seed| Some((seed, small_space(seed).ok()?))) {
        let plain = survey_of(&listed(&space));
        assert_eq!(enumerate::survey(&space, Deadline::NONE).unwrap(), plain, "seed {seed}");
        let front = space.tightened().and_then(|tight| enumerate::front(&tight, Deadline::NONE));
        assert_eq!(front.unwrap_or_default(), plain.front, "seed {seed}");
    }
}

#[test]
fn weights_give_the_best_plan_of_the_list_or_a_proof_that_there_is_none() {
    let mut refusals = 0;
    for (seed, space) in (0..250).filter_map(|seed| Some((seed, small_space(seed).ok()?))) {
        let (random, points) = (&mut Random::new(&[seed]), listed(&space));
        let mut weights =
            Vec::from_iter(space.criteria.objectives().iter().map(|_| random.below(3) as f64));
        weights[0] += 0.5;
        let deadline =
            Deadline { end: Some(Instant::now() + Duration::from_secs(600)), ..Deadline::NONE };
        let allowance = Allowance { walks: 2, effort: f64::INFINITY, deadline, seed };
        let is_raw = seed % 2 == 0;
        match weighted::minimise(&space, &weights, is_raw, allowance) {
            Ok((plan, is_proven)) => {
                let survey = survey_of(&points);
                let scale = if is_raw { Scale::RAW } else { survey.scale };
                let value = |costs: &Costs| scale.weighted_sum(&resized(&weights), costs);
                let found = points
                    .iter()
                    .find(|point| point.plan == plan)
                    .expect("it is within the limits");
                assert!(is_proven && value(&found.costs) == survey.optimum(value).0, "seed {seed}");
                assert!(survey.front.iter().any(|point| point.costs == found.costs), "seed {seed}");
            }
            Err(error) => {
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

#[test]
fn a_search_without_enumeration_finds_the_best_plan_of_the_list() {
    for (seed, space) in (0..150).filter_map(|seed| Some((seed, small_space(seed).ok()?))) {
        let (survey, random) = (survey_of(&listed(&space)), &mut Random::new(&[seed]));
        if survey.front.is_empty() {
            continue;
        }
        let weights = [(); 10].map(|()| random.unit());
        let value = |costs: &Costs| survey.scale.weighted_sum(&weights, costs);
        let (start, least) = (walk::random_plan(&space, random), survey.optimum(value).0);
        let found =
            walk::minimise(&space, &value, &start, least, Allowance::counted(1e9, Deadline::NONE));
        assert_eq!(found.rank[..2], [0.0, least], "seed {seed}");
    }
}

#[test]
fn no_child_is_outside_the_limits_or_the_sizes() {
    for (seed, space) in (0..60).filter_map(|seed| Some((seed, small_space(seed).ok()?))) {
        let (points, random) = (listed(&space), &mut Random::new(&[seed]));
        if points.is_empty() {
            continue;
        }
        let problem: &mut dyn Problem<8, Plan = _> = &mut problem::of(&space, &Unwatched).unwrap();
        for _ in 0..20 {
            let parents = [(); 2].map(|()| problem.random_plan(random));
            let mut children = parents.clone();
            problem.vary(parents.each_ref(), &mut children, random);
            for plan in parents.iter().chain(&children) {
                let point = points
                    .iter()
                    .find(|point| space.instance.ids_of(&point.plan) == problem.parts_of(plan))
                    .expect("it is listed");
                assert_eq!(problem.evaluate(plan), resized(&space.criteria.turned(&point.costs)));
            }
        }
    }
}
