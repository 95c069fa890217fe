//! The best and the worst of each objective, for a problem too large to enumerate: proven where bounds
//! allow, and else the best known.

use wide::bytemuck::cast_slice;

use super::least;
use crate::base::threads::map_in_parallel;
use crate::location::effort::Budget;
use crate::location::exact;
use crate::location::instance::criteria::Limit;
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::statistic::Statistic;
use crate::location::proof::{self, goal::Goal};
use crate::location::search::descent::effort_of_descent;
use crate::location::search::{self, iterated::Search};
use crate::location::space::{SearchSpace, sole_cost};
use crate::model::front::{Front, Point};
use crate::model::{Costs, End, ParetoSet, Scale, resized};

/// The search for the worst plans gets this share of the budget. It starts close to them, and needs
/// no more than so many descents.
const WORST_SHARE: f64 = 0.12;
const WORST_DESCENTS: f64 = 40.0;
/// Where no proof is likely to end it, the search for a best plan stops after so many descents.
const UNPROVABLE_DESCENTS: f64 = 2000.0;
/// Demand points round which bad plans are huddled.
const HUDDLES: usize = 64;

/// The plan found that comes nearest to one end of an objective.
#[derive(Clone)]
pub struct Extreme {
    /// With all its costs.
    pub point: Point,
    pub is_proven: bool,
    /// Of a best plan: no plan has a lower cost in its objective.
    bound: Option<f64>,
}

/// Each has one for each objective.
pub struct Extremes {
    pub best: Vec<Extreme>,
    pub worst: Vec<Extreme>,
}

impl Extremes {
    /// `start` must be within the limits. `on_found` is called after each objective's best.
    pub fn find(
        space: &SearchSpace,
        start: &[u32],
        budget: Budget,
        on_found: &(dyn Fn() + Sync),
    ) -> Self {
        let worst = worst(space, start, budget.share(WORST_SHARE), WORST_DESCENTS);
        Self { best: best(space, start, budget, on_found), worst }
    }

    pub fn are_proven(&self) -> bool {
        self.best.iter().chain(&self.worst).all(|extreme| extreme.is_proven)
    }

    /// Costs that no plan is below, in any objective.
    pub fn ideal(&self) -> Option<Costs> {
        let bounds: Option<Vec<f64>> = self.best.iter().map(|extreme| extreme.bound).collect();
        Some(resized(&bounds?))
    }

    /// Stops at the first that it cannot prove, since a scale is exact only as a whole.
    pub fn prove_worst(&mut self, space: &SearchSpace, budget: Budget) {
        let objectives = space.criteria.objectives();
        for (index, objective) in objectives.iter().enumerate() {
            if self.best.iter().chain(&self.worst[..index]).all(|extreme| extreme.is_proven) {
                let own = budget.turn(index, objectives.len());
                self.worst[index] = proven_worst(space, objective, &self.worst[index], own);
            }
        }
    }

    /// The scale, and as its front the best plans.
    pub fn pareto_set(&self) -> ParetoSet {
        let mut scale = Scale::EMPTY;
        for extreme in self.best.iter().chain(&self.worst) {
            scale.include(&extreme.point.costs);
        }
        let mut front = Front::default();
        front.absorb(self.best.iter().map(|extreme| extreme.point.clone()));
        ParetoSet { scale, front: front.into_points() }
    }
}

/// Of each objective. `start` must be within the limits.
pub fn best(
    space: &SearchSpace,
    start: &[u32],
    budget: Budget,
    on_found: &(dyn Fn() + Sync),
) -> Vec<Extreme> {
    let objectives = space.criteria.objectives();
    let of_objective = |done: usize| {
        let objective = &objectives[done];
        let sole = space.toward(objective, objective.better);
        let found = least(space, &sole, start, budget.turn(done, objectives.len()));
        on_found();
        found
    };
    // A repeatable proof has one thread, and a timed one has them all.
    match budget.deadline.end {
        None => map_in_parallel(objectives.len(), of_objective),
        Some(_) => (0..objectives.len()).map(of_objective).collect(),
    }
}

/// Of each objective, by a search of so many descents at the most.
pub fn worst(space: &SearchSpace, start: &[u32], budget: Budget, descents: f64) -> Vec<Extreme> {
    let objectives = space.criteria.objectives();
    let bad_plans = bad_plans(space, budget.share(0.5));
    let of_objective = |(index, objective): (usize, &Objective)| {
        let known = bad_plans.iter().max_by(|a, b| a.costs[index].total_cmp(&b.costs[index]));
        let start = known.map_or(start, |point| &point.plan);
        let sole = space.toward(objective, objective.better.other());
        let floor = sole.floor(sole_cost);
        let own = budget.turn(index, objectives.len());
        let own = Budget { effort: own.effort.min(descents * effort_of_descent(&sole)), ..own };
        let found = search::minimise(Search::new(&sole, &sole_cost).down_to(floor), start, own);
        Extreme {
            is_proven: found.rank.reaches(floor),
            point: with_costs(space, found.plan),
            bound: None,
        }
    };
    objectives.iter().enumerate().map(of_objective).collect()
}

/// For a space of one objective: a shorter bad plan, with the sites that help it least. `None` if that
/// leads outside the limits, or the time ends.
pub fn worst_grown_from(space: &SearchSpace, shorter: &[u32], budget: Budget) -> Option<Point> {
    let mut evaluator = space.evaluator();
    let mut base = evaluator.blank_base();
    let mut plan = shorter.to_vec();
    while plan.len() < space.fewest() {
        evaluator.lay_base(&mut base, &plan);
        let mut worst: Option<(f64, u32)> = None;
        for &site in space.instance.free().iter().filter(|site| !plan.contains(site)) {
            if budget.deadline.has_passed() {
                return None;
            }
            let score = evaluator.score_extended(&base, &[site], &mut |_| true)?;
            if score.is_feasible() && worst.is_none_or(|(record, _)| score.costs[0] > record) {
                worst = Some((score.costs[0], site));
            }
        }
        plan.push(worst?.1);
    }
    plan.sort_unstable();
    space.choices.contains(&plan.len()).then(|| with_costs(space, plan))
}

/// Of the one objective of `sole`.
fn least(space: &SearchSpace, sole: &SearchSpace, start: &[u32], budget: Budget) -> Extreme {
    let mut budget = budget;
    if !proof::is_linear(sole) && !least::can_enumerate(sole, budget) {
        budget.effort = budget.effort.min(UNPROVABLE_DESCENTS * effort_of_descent(sole));
    }
    let found = least::find(sole, &Goal::sole(), start, budget);
    let is_proven = found.is_proven(&Goal::sole());
    let bound = Some(found.bound);
    let plan = found.point.map_or_else(|| start.into(), |point| point.plan);
    Extreme { point: with_costs(space, plan), is_proven, bound }
}

/// The longest trips have no linear bound. But the worst plans are huddled, and clusters of sites bound
/// those so well that an enumeration often ends long before its usual effort.
fn proven_worst(
    space: &SearchSpace,
    objective: &Objective,
    known: &Extreme,
    budget: Budget,
) -> Extreme {
    let mut sole = space.toward(objective, objective.better.other());
    if known.is_proven {
        return known.clone();
    }
    if proof::is_linear(&sole) {
        return least(space, &sole, &known.point.plan, budget);
    }
    let statistic = objective.term.definition.statistic();
    let is_trip =
        matches!(statistic, Some(Statistic::Mean | Statistic::Total | Statistic::Longest));
    if is_trip && may_drop_any_site(space) {
        sole.choices = sole.fewest()..=sole.fewest();
    }
    let level = sole.evaluator().score(&known.point.plan).costs[0];
    let Some(worse) = exact::below(&sole, &sole_cost, level, budget.deadline) else {
        return known.clone();
    };
    let worst = (!worse.front.is_empty()).then(|| worse.optimum(sole_cost).1.plan.clone());
    let point = worst.map_or_else(|| known.point.clone(), |plan| with_costs(space, plan));
    Extreme { point, is_proven: true, bound: None }
}

/// Whether a plan stays within the limits when it loses a site.
fn may_drop_any_site(space: &SearchSpace) -> bool {
    let criteria = &space.criteria;
    let is_budget = |limit: &Limit| {
        limit.condition.side == End::Low && limit.condition.term.definition.is_site_sum()
    };
    criteria.capacities.is_none() && criteria.limits.iter().all(is_budget)
}

fn with_costs(space: &SearchSpace, plan: Vec<u32>) -> Point {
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
