//! One objective that is the worst of many distances: the least longest trip (the p-centre problem), or
//! the greatest spacing (p-dispersion). It asks a repair, again and again, for a plan that beats the record.

use super::covering::Covering;
use super::descent::Moves;
use super::iterated::Search;
use super::packing::Packing;
use super::rank::{Ranked, Ranking};
use super::repair::Repair;
use crate::base::random::Random;
use crate::base::threads::map_in_parallel;
use crate::location::effort::Budget;
use crate::location::instance::criteria::spacing::Spacing;

/// Of the budget. The packing search does better on long plans. A few sites among thousands belong in
/// the very corners, which iterated search finds sooner.
const PACKING_SHARE: f64 = 0.6;

pub fn least_longest_trip(search: Search, start: &[u32], budget: Budget) -> Ranked {
    let space = search.space;
    let inputs = &space.criteria.objectives()[0].inputs;
    let covering =
        |plan: &[u32], cost: f64| Covering::new(&space.instance, inputs, plan, cost as f32);
    minimise(search, start, &first_plan(search, start, budget), budget, covering)
}

/// Another site never widens a spacing, so it begins with one of the shortest plans.
pub fn greatest_spacing(search: Search, start: &[u32], budget: Budget) -> Ranked {
    let space = search.space;
    let spacing = space.criteria.objectives()[0].joint_as::<Spacing>();
    let packing = |plan: &[u32], cost: f64| Packing::new(&space.instance, &spacing, plan, -cost);
    let first = &start[..space.fewest()];
    let packed = minimise(search, start, first, budget.share(PACKING_SHARE), packing);
    search.run(&packed.plan, Budget { effort: budget.effort * (1.0 - PACKING_SHARE), ..budget })
}

/// `repair` starts from a plan, toward one that is below a cost. It is blind to limits, so once it
/// oversteps one, iterated search goes on instead.
fn minimise<R: Repair>(
    search: Search,
    start: &[u32],
    first: &[u32],
    budget: Budget,
    repair: impl Fn(&[u32], f64) -> R + Sync,
) -> Ranked {
    let walk = |index: usize| {
        tighten(search, first.into(), Random::new(&[budget.seed, index as u64]), budget, &repair)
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

fn tighten<R: Repair>(
    search: Search,
    mut plan: Vec<u32>,
    mut random: Random,
    budget: Budget,
    repair: impl Fn(&[u32], f64) -> R,
) -> Tightened {
    let space = search.space;
    let ranking = Ranking::by_value(&space.criteria, search.value);
    let mut evaluator = space.evaluator();
    let mut meter = budget.meter();
    let mut effort = 0.0;
    let mut best = None;
    loop {
        let score = evaluator.score(&plan);
        if !score.is_feasible() {
            return Tightened { best, has_met_limit: true };
        }
        let mut mending = repair(&plan, score.costs[0]);
        best = Some(Ranked { plan, costs: score.costs, rank: ranking.of(&score) });
        // No swap can help a group of nobody, or two open sites.
        let mut is_over = mending.is_complete() || ranking.of(&score).reaches(search.floor);
        while !is_over && !mending.is_complete() {
            effort += mending.take_effort();
            is_over = meter.is_spent(effort) || !mending.step(&mut random);
        }
        if is_over {
            return Tightened { best, has_met_limit: false };
        }
        plan = mending.sorted_plan();
    }
}
