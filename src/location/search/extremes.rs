//! Best-known extremes of each objective, for an instance too large to enumerate.

use rayon::prelude::*;

use super::descent::Descent;
use super::{Budget, centre, median, restarts};
use crate::base::random::Random;
use crate::location::instance::Instance;
use crate::location::instance::distances::least_of;
use crate::location::objectives::five::{COUNT, Costs, Front, ParetoSet, Point, Scale};
use crate::location::objectives::kernel::evaluate;

const MEAN: usize = 0;
const MAXIMUM: usize = 1;
/// Demand points round which bad plans are huddled.
const HUDDLES: usize = 64;

/// The best plan found for one objective alone. `choices` must leave a choice.
pub fn best_in(instance: &Instance, choices: usize, objective: usize, budget: Budget) -> Point {
    let start = instance.random_plan(choices, &mut Random::new(&[budget.seed]));
    if objective == MEAN {
        return median::minimise(instance, &start, budget);
    }
    if objective != MAXIMUM {
        let value = |costs: &Costs| costs[objective];
        return restarts::minimise(instance, &start, instance.free(), &value, budget);
    }
    // The mean square pulls in the remote points, which makes a good start.
    let mean_square = |costs: &Costs| costs[0] * costs[0] + costs[4];
    let start = restarts::minimise(
        instance,
        &start,
        instance.free(),
        &mean_square,
        Budget { descents: 1, ..budget },
    );
    centre::minimise(instance, &start.plan, budget)
}

/// The best plan found for each objective, and the scale. `on_found` is called after each objective.
pub fn find(instance: &Instance, choices: usize, budget: Budget, on_found: &dyn Fn()) -> ParetoSet {
    let (mut scale, mut front) = (Scale::EMPTY, Front::default());
    worst_costs(instance, choices, budget.share(0.1)).iter().for_each(|costs| scale.include(costs));
    for objective in 0..COUNT {
        let best =
            best_in(instance, choices, objective, budget.share(1.0 / (COUNT - objective) as f64));
        scale.include(&best.costs);
        front.absorb([best]);
        on_found();
    }
    ParetoSet { scale, front: front.into_points() }
}

/// Bad plans huddle together or keep away from someone: start from such plans, and climb.
fn worst_costs(instance: &Instance, choices: usize, budget: Budget) -> Vec<Costs> {
    let points = instance.demand().count();
    let ends = |point: usize| {
        let mut sites = instance.free().to_vec();
        // Distances are not negative, so their bits sort as they do.
        sites.sort_by_cached_key(|&site| instance.distances().to_site(site)[point].to_bits());
        [&sites[..choices], &sites[sites.len() - choices..]]
            .map(|plan| (evaluate(instance, plan).costs(), plan.to_vec()))
    };
    let is_stopped = || budget.deadline.watcher.is_cancelled();
    let sampled: Vec<usize> = (0..points).step_by(points.div_ceil(HUDDLES)).collect();
    let mut bad: Vec<(Costs, Vec<u32>)> =
        sampled.into_par_iter().filter(|_| !is_stopped()).flat_map_iter(ends).collect();
    // Whoever is farthest from a bad plan is a good guess for the worst maximum.
    let remotest = |plan: &[u32]| {
        let mut nearest = instance.distances().column(plan[0]).to_vec();
        least_of(&mut nearest, plan.iter().map(|&site| instance.distances().column(site)));
        let lengths: &[f32] = wide::bytemuck::cast_slice(&nearest);
        (0..points).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b])).unwrap_or(0)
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
        let value = |costs: &Costs| -costs[objective];
        let mut descent = Descent::new(instance, plan, instance.free(), &value);
        descent.descend(0, budget.deadline, |_| ());
        Some(*descent.swapper.costs())
    };
    (0..COUNT).into_par_iter().filter_map(climb).collect()
}
