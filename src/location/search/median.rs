//! The least mean distance: the p-median problem. A relaxation shows which few sites the best plans
//! are made of, and the search keeps to those at first.

use super::descent::{Moves, effort_of_descent};
use super::iterated::Search;
use super::rank::Ranked;
use super::relaxation;
use crate::base::random::Random;
use crate::location::effort::Budget;

/// The relaxation has settled after this many rounds. With under a tenth of them, it misleads.
const ROUNDS: usize = 1500;
/// A round costs about this many times less than a descent.
const ROUNDS_PER_DESCENT: f64 = 15.0;
/// The relaxation's share of the budget at the most; and that of each stage, of what is left.
const RELAXATION_SHARE: f64 = 0.4;
const STAGE_SHARE: f64 = 0.5;
/// The second stage has this many times the core's sites. The third has all, since the relaxation
/// may be far from any plan.
const WIDENING: usize = 2;

pub fn minimise(search: Search, start: &[u32], budget: Budget) -> Ranked {
    let space = search.space;
    let affordable =
        RELAXATION_SHARE * budget.effort / effort_of_descent(space) * ROUNDS_PER_DESCENT;
    let rounds = ROUNDS.min(affordable as usize);
    if rounds < ROUNDS / 10 || space.most() < 2 {
        return search.run(start, budget);
    }

    // The relaxation knows nothing of limits, so it helps only if a good plan meets them by itself.
    // Another site never lengthens a trip, so that plan is one of the longest.
    let longest = space.longest_plans();
    let unlimited = longest.without_limits();
    let random_plan = unlimited.random_plan(&mut Random::new(&[budget.seed]));
    let known =
        Search::new(&unlimited, search.value).descend(&random_plan, Moves::Likely, budget.meter());
    if !space.evaluator().score(&known.plan).is_feasible() {
        return search.run(start, budget);
    }
    let masses = &space.criteria.objectives()[0].inputs.masses;
    let deadline = budget.share(RELAXATION_SHARE).deadline;
    let Some(order) =
        relaxation::rank_sites(&space.instance, masses, &known.plan, rounds, deadline)
    else {
        return search.run(&known.plan, budget);
    };

    let of_longest = Search::new(&longest, search.value).down_to(search.floor);
    let among = |count: usize| of_longest.among(&order.sites[..count.min(order.sites.len())]);
    let budget = Budget { effort: budget.effort * (1.0 - RELAXATION_SHARE), ..budget };
    let in_core = among(order.core).run(&order.sites[..space.most()], budget.share(STAGE_SHARE));
    let best = known.or_better(in_core);
    let budget = Budget { effort: budget.effort * (1.0 - STAGE_SHARE), ..budget };
    let best = among(WIDENING * order.core).run(&best.plan, budget.share(STAGE_SHARE));
    let budget = Budget { effort: budget.effort * (1.0 - STAGE_SHARE), ..budget };
    search.run(&best.plan, budget)
}
