//! The least mean distance. A relaxation shows which few sites the best plans are made of, and the
//! search starts with those.

use super::{Budget, relaxation, restarts};
use crate::location::instance::Instance;
use crate::location::objectives::five::{Costs, Point};

/// The relaxation has settled after this many rounds. With under a tenth of them, it misleads.
const ROUNDS: usize = 1500;
/// A round costs about this many times less than a descent.
const ROUNDS_PER_DESCENT: usize = 10;
/// Of the time that is left at each stage.
const RELAXATION_SHARE: f64 = 0.4;
const STAGE_SHARE: f64 = 0.5;
/// The second stage has this many times the core's sites. The third has all, since the relaxation
/// may be far from any plan.
const WIDENING: usize = 2;

pub fn minimise(instance: &Instance, start: &[u32], budget: Budget) -> Point {
    let search = |start: &[u32], sites: &[u32], budget: Budget| {
        restarts::minimise(instance, start, sites, &|costs: &Costs| costs[0], budget)
    };
    let rounds = ROUNDS.min(budget.descents.saturating_mul(ROUNDS_PER_DESCENT));
    if rounds < ROUNDS / 10 || start.len() == 1 {
        return search(start, instance.free(), budget);
    }
    let known = search(start, instance.free(), Budget { descents: 1, ..budget });
    let deadline = budget.share(RELAXATION_SHARE).deadline;
    let Some((sites, core)) = relaxation::rank_sites(instance, &known, rounds, deadline) else {
        return search(&known.plan, instance.free(), budget);
    };
    let found = search(&sites[..start.len()], &sites[..core], budget.share(STAGE_SHARE));
    let found = if found.costs[0] < known.costs[0] { found } else { known };
    let wider = &sites[..sites.len().min(WIDENING * core)];
    let found = search(&found.plan, wider, budget.share(STAGE_SHARE));
    search(&found.plan, &sites, budget)
}
