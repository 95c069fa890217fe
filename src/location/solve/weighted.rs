//! The steps from weights to a plan: find one within the limits, scale the objectives, minimise their
//! weighted sum, and break its ties.

use std::time::Duration;

use super::feasibility;
use super::least::{self, Least};
use crate::base::progress::{Deadline, Progress};
use crate::error::Result;
use crate::location::effort::{Budget, Meter};
use crate::location::exact;
use crate::location::search::descent::{Descent, Moves};
use crate::location::search::extremes;
use crate::location::search::iterated::Search;
use crate::location::search::rank::Ranking;
use crate::location::space::{SearchSpace, Value};
use crate::model::{Costs, Scale};

/// Shares of the time that is left: for a first plan within the limits; for an enumeration, before the
/// search steps in; for the scale; and for all of these, if ties are to be broken afterwards.
const FEASIBILITY_SHARE: f64 = 0.8;
const ENUMERATION_SHARE: f64 = 0.8;
const SCALE_SHARE: f64 = 0.4;
const SHARE_BEFORE_TIES: f64 = 0.97;
/// An enumeration of ties may take this share of what is left.
const TIE_SHARE: f64 = 0.3;
/// Breaking ties may run this far past the time limit, rather than leave a dominated plan.
const TIE_GRACE: Duration = Duration::from_secs(1);

/// The plan, and whether it is proven best. `is_raw` weighs the costs as they are.
pub fn minimise(
    space: &SearchSpace,
    weights: &[f64],
    is_raw: bool,
    budget: Budget,
) -> Result<(Vec<u32>, bool)> {
    budget.deadline.watcher.report(Progress::Searching { p: space.sizes.most, done: 0, total: 1 });
    let (space, start) = feasibility::find(space, budget.share(FEASIBILITY_SHARE))?;

    // Objectives without weight would only slow the search, so it leaves them out.
    let used = Vec::from_iter((0..weights.len()).filter(|&k| weights[k] > 0.0));
    let of_used = |numbers: &[f64]| -> Costs {
        std::array::from_fn(|k| used.get(k).map_or(0.0, |&own| numbers[own]))
    };
    let objectives = used.iter().map(|&k| space.criteria.objectives()[k].clone());
    let narrow = space.restated(objectives.collect(), |_| true);
    let has_ties = used.len() < weights.len();
    let weights = of_used(weights);
    let own_budget = if has_ties { budget.share(SHARE_BEFORE_TIES) } else { budget };

    // One objective needs no scale.
    let (scale, least) = if is_raw || used.len() == 1 {
        let weights = &weights[..used.len()];
        let value =
            |costs: &Costs| costs.iter().zip(weights).map(|(cost, weight)| cost * weight).sum();
        (Scale::RAW, least::find(&narrow, &value, &start, own_budget))
    } else {
        minimise_scaled(&narrow, &weights, &start, own_budget)
    };
    let mut plan = least.point.map_or(start, |point| point.plan);
    if has_ties {
        let value = |costs: &Costs| scale.weighted_sum(&weights, &of_used(costs));
        plan = break_ties(&space, &value, &plan, least.is_proven, budget.deadline);
    }
    Ok((plan, least.is_proven))
}

fn minimise_scaled(
    space: &SearchSpace,
    weights: &Costs,
    start: &[u32],
    budget: Budget,
) -> (Scale, Least) {
    if space.enumeration_effort() <= budget.effort_left().max(space.plan_effort())
        && let Some(all) = exact::pareto_set(space, budget.deadline.share(ENUMERATION_SHARE))
    {
        let (_, best) = all.optimum(|costs| all.scale.weighted_sum(weights, costs));
        return (all.scale, Least { point: Some(best.clone()), is_proven: true });
    }
    let known = extremes::find(space, start, budget.share(SCALE_SHARE), &|| ());
    let value = |costs: &Costs| known.scale.weighted_sum(weights, costs);
    let found = Search::new(space, &value).run(&known.optimum(value).1.plan, budget);
    (known.scale, Least { point: Some(found.into_point()), is_proven: false })
}

/// Of plans that the value cannot tell apart, one that the other objectives prefer: one on the
/// front if the value is proven least and the time allows, and else one that no move dominates.
pub fn break_ties(
    space: &SearchSpace,
    value: Value,
    plan: &[u32],
    is_proven: bool,
    deadline: Deadline,
) -> Vec<u32> {
    let costs = space.evaluator().score(plan).costs;
    let sizes = costs.map(|cost| if cost == 0.0 { 1.0 } else { cost.abs() });
    let overall = |costs: &Costs| costs.iter().zip(sizes).map(|(cost, size)| cost / size).sum();
    if is_proven
        && space.enumeration_effort() <= Budget::timed(deadline, 0).effort_left()
        && let Some(ties) = exact::ties(space, value, value(&costs), deadline.share(TIE_SHARE))
    {
        return ties.optimum(overall).1.plan.clone();
    }
    let end = deadline.end.and_then(|end| end.checked_add(TIE_GRACE));
    let meter = Meter::new(f64::INFINITY, Deadline { end, ..deadline });
    let ranking = Ranking::by_value_then(value, &overall);
    let mut descent = Descent::new(space, ranking, plan, space.instance.free(), meter);
    descent.descend(0, Moves::All);
    descent.ranked().plan
}
