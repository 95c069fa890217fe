//! Variable neighbourhood search with restarts: shake the best plan, descend, and keep gains.

use rayon::prelude::*;

use super::swaps::Swapper;
use super::{Budget, Value};
use crate::location::instance::Instance;
use crate::pareto::front::Point;
use crate::random::Random;

/// The most sites that one shake moves.
const LARGEST_SHAKE: usize = 8;
/// Descents without a gain, for each site of the plan, before a restart.
const PATIENCE_PER_SITE: usize = 10;

/// The best plan that the budget's walks find.
pub fn minimise(instance: &Instance, start: &[u32], value: &impl Value, budget: Budget) -> Point {
    let walks = (0..budget.walks).into_par_iter().map(|walk| {
        self::walk(instance, start, value, budget, &mut Random::new(&[budget.seed, walk as u64]))
    });
    let found: Vec<Point> = walks.collect();
    found
        .into_iter()
        .min_by(|a, b| value(&a.costs).total_cmp(&value(&b.costs)))
        .expect("there is a walk")
}

fn walk(
    instance: &Instance,
    start: &[u32],
    value: &impl Value,
    budget: Budget,
    random: &mut Random,
) -> Point {
    let mut incumbent = Swapper::new(instance, start);
    let mut best = Point { costs: incumbent.costs, plan: incumbent.sorted_plan() };
    let (mut trial, mut stale) = (incumbent.clone(), 0);
    for _ in 0..budget.descents {
        trial.descend(value, random.below(instance.free().len()), budget.deadline, |_| ());
        let (tried, held) = (value(&trial.costs), value(&incumbent.costs));
        stale = if tried < held { 0 } else { stale + 1 };
        if tried < value(&best.costs) {
            best = Point { costs: trial.costs, plan: trial.sorted_plan() };
        }
        if budget.deadline.has_passed() {
            break;
        }
        if stale > PATIENCE_PER_SITE * start.len() {
            incumbent = Swapper::new(instance, &instance.random_plan(start.len(), random));
            (trial, stale) = (incumbent.clone(), 0);
            continue;
        }
        // An equal plan is taken too, to wander along plateaus.
        if tried <= held {
            incumbent = trial.clone()
        } else {
            trial = incumbent.clone()
        }
        for _ in 0..=random.below(LARGEST_SHAKE.min(start.len())) {
            let site = instance.random_site_outside(&trial.plan, random);
            trial.swap(random.below(start.len()), site);
        }
    }
    best
}
