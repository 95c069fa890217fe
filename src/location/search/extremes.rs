//! Best-known extremes of each objective, for an instance too large to enumerate.

use rayon::prelude::*;

use super::swaps::Swapper;
use super::{Budget, centre, restarts};
use crate::location::exact::Survey;
use crate::location::instance::Instance;
use crate::location::objectives::kernel::evaluate;
use crate::pareto::front::{Front, Point};
use crate::pareto::{COUNT, Costs, Scale};
use crate::random::Random;

const MAXIMUM: usize = 1;
/// Demand points round which bad plans are huddled.
const HUDDLES: usize = 64;

/// The best plan found for one objective alone. `choices` must leave a choice.
pub fn best_in(instance: &Instance, choices: usize, objective: usize, budget: Budget) -> Point {
    let start = instance.random_plan(choices, &mut Random::new(&[budget.seed]));
    if objective != MAXIMUM {
        return restarts::minimise(instance, &start, &|costs: &Costs| costs[objective], budget);
    }
    // The mean square pulls in the remote points, which makes a good start.
    let mean_square = |costs: &Costs| costs[0] * costs[0] + costs[4];
    let start =
        restarts::minimise(instance, &start, &mean_square, Budget { descents: 1, ..budget });
    centre::minimise(instance, &start.plan, budget)
}

/// The best plan found for each objective, and the scale.
pub fn find(instance: &Instance, choices: usize, budget: Budget) -> Survey {
    let (mut scale, mut front) = (Scale::EMPTY, Front::default());
    worst_costs(instance, choices, budget.share(0.1)).iter().for_each(|costs| scale.include(costs));
    for objective in 0..COUNT {
        let best =
            best_in(instance, choices, objective, budget.share(1.0 / (COUNT - objective) as f64));
        scale.include(&best.costs);
        front.absorb([best]);
    }
    Survey { scale, front: front.into_points() }
}

/// Bad plans huddle together or keep away from someone: start from such plans, and climb.
fn worst_costs(instance: &Instance, choices: usize, budget: Budget) -> Vec<Costs> {
    let points = instance.demand().count();
    let ends = |point: usize| {
        let mut sites = instance.free().to_vec();
        let length = |site: &u32| instance.distances().to_site(*site)[point];
        sites.sort_by(|a, b| length(a).total_cmp(&length(b)));
        [&sites[..choices], &sites[sites.len() - choices..]]
            .map(|plan| (evaluate(instance, plan).costs(), plan.to_vec()))
    };
    let is_stopped = || budget.deadline.watcher.is_cancelled();
    let sampled: Vec<usize> = (0..points).step_by(points.div_ceil(HUDDLES)).collect();
    let mut bad: Vec<(Costs, Vec<u32>)> =
        sampled.into_par_iter().filter(|_| !is_stopped()).flat_map_iter(ends).collect();
    // Whoever is farthest from a bad plan is a good guess for the worst maximum.
    let remotest = |plan: &[u32]| {
        let served = instance.assignment(plan);
        (0..points).max_by(|&a, &b| served[a].1.total_cmp(&served[b].1)).unwrap_or(0)
    };
    let mut remote: Vec<usize> = bad.iter().map(|(_, plan)| remotest(plan)).collect();
    remote.sort_unstable();
    remote.dedup();
    bad.extend(remote.into_iter().flat_map(ends));
    let climb = |objective: usize| {
        let (costs, plan) = bad.iter().max_by(|a, b| a.0[objective].total_cmp(&b.0[objective]))?;
        if objective == MAXIMUM {
            return Some(*costs);
        }
        let mut swapper = Swapper::new(instance, plan);
        swapper.descend(&|costs: &Costs| -costs[objective], 0, budget.deadline, |_| ());
        Some(swapper.costs)
    };
    (0..COUNT).into_par_iter().filter_map(climb).collect()
}
