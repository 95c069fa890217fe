//! The least longest trip: the p-centre problem. It asks the covering search, again and again, for a
//! plan that has everyone nearer than the record.

use super::covering::Covering;
use super::descent::Moves;
use super::iterated::Search;
use super::rank::{Ranked, Ranking};
use crate::base::random::Random;
use crate::base::threads::map_in_parallel;
use crate::location::effort::Budget;

/// The covering search is blind to limits. Once it oversteps one, iterated search goes on instead.
pub fn minimise(search: Search, start: &[u32], budget: Budget) -> Ranked {
    let first = first_plan(search, start, budget);
    let walk = |index: usize| {
        tighten(search, first.clone(), Random::new(&[budget.seed, index as u64]), budget)
    };
    let walks = map_in_parallel(budget.walks, walk);
    let has_met_limit = walks.iter().any(|walk| walk.has_met_limit);
    match walks.into_iter().filter_map(|walk| walk.best).reduce(Ranked::or_better) {
        Some(best) if has_met_limit => search.run(&best.plan, budget),
        Some(best) => best,
        None => search.run(start, budget),
    }
}

/// Another site never lengthens a trip, so it is one of the longest plans. With no value to lower, a
/// descent follows the mean square, which pulls in the remote points.
fn first_plan(search: Search, start: &[u32], budget: Budget) -> Vec<u32> {
    let unlimited = search.space.without_limits().longest_plans();
    let random_plan = unlimited.random_plan(&mut Random::new(&[budget.seed]));
    let is_longest = start.len() == random_plan.len();
    let pulled_in = |plan: &[u32]| {
        Search::new(&unlimited, &|_| 0.0).descend(plan, Moves::Likely, budget.meter())
    };
    let longest_trip = |plan: &[u32]| unlimited.evaluator().score(plan).costs[0];
    let fresh = pulled_in(&random_plan);
    if is_longest && longest_trip(start) <= fresh.costs[0] { start.into() } else { fresh.plan }
}

struct Tightened {
    /// Within the limits.
    best: Option<Ranked>,
    has_met_limit: bool,
}

fn tighten(search: Search, mut plan: Vec<u32>, mut random: Random, budget: Budget) -> Tightened {
    let space = search.space;
    let ranking = Ranking::by_value(&space.criteria, search.value);
    let inputs = &space.criteria.objectives()[0].inputs;
    let mut evaluator = space.evaluator();
    let mut meter = budget.meter();
    let mut effort = 0.0;
    let mut best = None;
    loop {
        let score = evaluator.score(&plan);
        if !score.is_feasible() {
            return Tightened { best, has_met_limit: true };
        }
        let mut covering = Covering::new(&space.instance, inputs, &plan, score.costs[0] as f32);
        best = Some(Ranked { plan, costs: score.costs, rank: ranking.of(&score) });
        // A group of nobody is covered within any distance.
        let mut is_over = covering.is_complete() || ranking.of(&score).reaches(search.floor);
        while !is_over && !covering.is_complete() {
            effort += std::mem::take(&mut covering.effort);
            is_over = meter.is_spent(effort) || !covering.step(&mut random);
        }
        if is_over {
            return Tightened { best, has_met_limit: false };
        }
        plan = covering.sorted_plan();
    }
}
