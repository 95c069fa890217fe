//! The best-known best and worst of each objective, for a problem too large to enumerate.

use wide::bytemuck::cast_slice;

use super::iterated::Search;
use crate::base::threads::map_in_parallel;
use crate::location::effort::Budget;
use crate::location::instance::criteria::objective::Objective;
use crate::location::space::{SearchSpace, sole_cost};
use crate::model::front::{Front, Point};
use crate::model::{End, ParetoSet, Scale};

/// The search for the worst plans gets this share of the budget. It starts close to them.
const WORST_SHARE: f64 = 0.12;
/// Demand points round which bad plans are huddled.
const HUDDLES: usize = 64;

/// The scale, and as its front the best plan found for each objective. `start` must be within the
/// limits. `on_found` is called after each objective.
pub fn find(space: &SearchSpace, start: &[u32], budget: Budget, on_found: &dyn Fn()) -> ParetoSet {
    let objectives = space.criteria.objectives();
    let mut scale = Scale::EMPTY;
    let for_worst = budget.share(WORST_SHARE);
    let bad_plans = bad_plans(space, for_worst.share(0.5));
    for (done, objective) in objectives.iter().enumerate() {
        let worst_known = bad_plans.iter().max_by(|a, b| a.costs[done].total_cmp(&b.costs[done]));
        let start = worst_known.map_or(start, |point| &point.plan);
        let own = for_worst.turn(done, objectives.len());
        scale.include(&toward(space, objective, objective.better.other(), start, own).costs);
    }
    let mut front = Front::default();
    for (done, objective) in objectives.iter().enumerate() {
        let own = budget.turn(done, objectives.len());
        let best = toward(space, objective, objective.better, start, own);
        scale.include(&best.costs);
        front.absorb([best]);
        on_found();
    }
    ParetoSet { scale, front: front.into_points() }
}

/// The plan found that comes nearest to one end of an objective, with all its costs.
pub fn toward(
    space: &SearchSpace,
    objective: &Objective,
    end: End,
    start: &[u32],
    budget: Budget,
) -> Point {
    let sole = space.toward(objective, end);
    let search = Search::new(&sole, &sole_cost).down_to(sole.floor(sole_cost));
    let plan = super::minimise(search, start, budget).plan;
    Point { costs: space.evaluator().score(&plan).costs, plan }
}

/// Bad plans huddle round one point or keep away from it. These are such plans within the limits, for
/// some of the points, and for those that are farthest from the first plans.
fn bad_plans(space: &SearchSpace, budget: Budget) -> Vec<Point> {
    let instance = &space.instance;
    let points = instance.demand().count();
    let size = space.fewest().max(1).min(space.most());
    let plans_for = |point: usize| {
        let mut sites = instance.free().to_vec();
        // Distances are not negative, so their bits sort as they do.
        sites.sort_by_cached_key(|&site| instance.distances().to_site(site)[point].to_bits());
        [sites[..size].to_vec(), sites[sites.len() - size..].to_vec()]
    };
    let feasible = |plan: Vec<u32>| {
        let score = space.evaluator().score(&plan);
        score.is_feasible().then_some(Point { costs: score.costs, plan })
    };
    let around = |points: Vec<usize>| -> Vec<Point> {
        let of_point = |index: usize| {
            let in_time = (!budget.deadline.has_passed()).then(|| plans_for(points[index]));
            Vec::from_iter(in_time.into_iter().flatten().filter_map(feasible))
        };
        map_in_parallel(points.len(), of_point).concat()
    };
    let farthest_from = |bad: &Point| {
        let mut evaluator = space.evaluator();
        let mut nearest = evaluator.blank_base();
        evaluator.lay_base(&mut nearest, &bad.plan);
        let lengths: &[f32] = cast_slice(&nearest.first);
        (0..points).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b])).unwrap_or(0)
    };
    let mut plans = around((0..points).step_by(points.div_ceil(HUDDLES)).collect());
    let mut remote = Vec::from_iter(plans.iter().map(farthest_from));
    remote.sort_unstable();
    remote.dedup();
    plans.extend(around(remote));
    plans
}
