//! The best plan for given weights.

use super::least::{self, Least, PROOF_SHARE};
use super::space::SearchSpace;
use super::{Allowance, Value, enumerate, extremes, feasibility, walk};
use crate::base::progress::{Deadline, Progress};
use crate::error::Result;
use crate::location::objectives::assessor::Score;
use crate::location::search::{SCALE_SHARE, SEARCH_SHARE, tie_deadline};
use crate::model::{Costs, Scale};

/// The share of the time that the search for a first plan within the limits may take.
const FEASIBILITY_SHARE: f64 = 0.8;
/// The share of the time left that an enumeration of ties may take.
const TIE_SHARE: f64 = 0.3;

/// The plan, and whether it is proven best. `is_raw` weighs the costs as they are.
pub fn minimise(
    space: &SearchSpace,
    weights: &[f64],
    is_raw: bool,
    allowance: Allowance,
) -> Result<(Vec<u32>, bool)> {
    allowance.deadline.watcher.report(Progress::Searching {
        p: space.sizes.most,
        done: 0,
        total: 1,
    });
    let (space, start) = feasibility::find(space, allowance.share(FEASIBILITY_SHARE))?;
    let used = Vec::from_iter((0..weights.len()).filter(|&k| weights[k] > 0.0));
    let of_used = |numbers: &[f64]| -> Costs {
        std::array::from_fn(|k| used.get(k).map_or(0.0, |&own| numbers[own]))
    };
    let narrow = space
        .restated(used.iter().map(|&k| space.criteria.objectives()[k].clone()).collect(), |_| true);
    let has_ties = used.len() < weights.len();
    let (own, weights) =
        (if has_ties { allowance.share(SEARCH_SHARE) } else { allowance }, of_used(weights));
    // One objective needs no scale.
    let (scale, Least { point, is_proven }) = if is_raw || used.len() == 1 {
        let value =
            |costs: &Costs| costs.iter().zip(&weights).map(|(cost, weight)| cost * weight).sum();
        (Scale::RAW, least::find(&narrow, &value, &start, own))
    } else {
        scaled(&narrow, &weights, &start, own)
    };
    let mut plan = point.map_or(start, |point| point.plan);
    if has_ties {
        let value = |costs: &Costs| scale.weighted_sum(&weights, &of_used(costs));
        plan = settle_ties(&space, &value, plan, is_proven, allowance.deadline);
    }
    Ok((plan, is_proven))
}

fn scaled(
    space: &SearchSpace,
    weights: &Costs,
    start: &[u32],
    allowance: Allowance,
) -> (Scale, Least) {
    let is_affordable = space.enumeration_effort() <= allowance.effort_left();
    let exact = is_affordable
        .then(|| enumerate::survey(space, allowance.deadline.share(PROOF_SHARE)))
        .flatten();
    let is_proven = exact.is_some();
    let survey =
        exact.unwrap_or_else(|| extremes::find(space, start, allowance.share(SCALE_SHARE), &|| ()));
    let value = |costs: &Costs| survey.scale.weighted_sum(weights, costs);
    let mut point = survey.optimum(value).1.clone();
    if !is_proven {
        point = walk::minimise(space, &value, &point.plan, f64::NEG_INFINITY, allowance).point();
    }
    (survey.scale, Least { point: Some(point), is_proven })
}

/// Of plans that the value cannot tell apart, one that the other objectives prefer: one on the
/// front if the value is proven least and the time allows, and else one that no move dominates.
fn settle_ties(
    space: &SearchSpace,
    value: Value,
    plan: Vec<u32>,
    is_proven: bool,
    deadline: Deadline,
) -> Vec<u32> {
    let costs = space.assessor().score(&plan).costs;
    let sizes = costs.map(|cost| if cost == 0.0 { 1.0 } else { cost.abs() });
    let overall =
        |costs: &Costs| costs.iter().zip(sizes).map(|(cost, size)| cost / size).sum::<f64>();
    let may_enumerate = is_proven && space.enumeration_effort() <= 1e9 * deadline.seconds_left();
    if may_enumerate
        && let Some(ties) = enumerate::ties(space, value, value(&costs), deadline.share(TIE_SHARE))
    {
        return ties.optimum(overall).1.plan.clone();
    }
    let ranking = |score: &Score| [score.violation, value(&score.costs), overall(&score.costs)];
    walk::polish(space, &ranking, &plan, (f64::INFINITY, tie_deadline(deadline))).point().plan
}
