//! The steps from weights to a plan: find one within the limits, scale the objectives, minimise their
//! weighted sum, and break its ties.

use std::time::Duration;

use super::extremes::{self, Extremes};
use super::feasibility::NoPlan;
use super::{SolveSettings, feasibility, least};
use crate::base::progress::{Deadline, Progress};
use crate::location::effort::{Budget, Meter};
use crate::location::exact;
use crate::location::proof::Least;
use crate::location::proof::goal::{GapUnit, Goal};
use crate::location::search::descent::{Descent, Moves};
use crate::location::search::rank::Ranking;
use crate::location::space::{SearchSpace, Value};
use crate::model::{Costs, Scale, resized};

/// Shares of the time that is left: for a first plan within the limits; for an enumeration, before the
/// search steps in; for the scale; and for all of these, if ties are to be broken afterwards.
const FEASIBILITY_SHARE: f64 = 0.8;
const ENUMERATION_SHARE: f64 = 0.8;
const SCALE_SHARE: f64 = 0.4;
const SHARE_BEFORE_TIES: f64 = 0.97;
/// For the proof that the worst plans are the worst, once all the best are proven.
const WORST_PROOF_SHARE: f64 = 0.3;
/// One objective needs a scale only to state its gap. The search for its worst has this share of the
/// time, and so many descents, at the most.
const SOLE_WORST_SHARE: f64 = 0.05;
const SOLE_WORST_DESCENTS: f64 = 2.0;
/// An enumeration of ties may take this share of what is left.
const TIE_SHARE: f64 = 0.3;
/// Breaking ties may run this far past the time limit, rather than leave a dominated plan.
const TIE_GRACE: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub struct Weighed {
    pub plan: Vec<u32>,
    /// The worst plan that is known, if one objective has weight and was scaled.
    worst: Option<Vec<u32>>,
    /// The weighted sum, and a value that no plan within the limits is below.
    pub value: f64,
    pub bound: f64,
    pub gap: f64,
    pub grounds: Grounds,
}

/// What a value and its bound rest on.
#[derive(Clone, Debug)]
pub struct Grounds {
    /// Of all the objectives. Those without weight are flat on it.
    pub scale: Scale,
    /// Whether it is exact, or cannot change which plan is best.
    pub is_scale_sure: bool,
    /// The value of a plan that is the worst in everything; `None` in natural units.
    pub worst_value: Option<f64>,
    /// Whether the gap is closed, and whether an enumeration closed it.
    pub is_closed: bool,
    pub is_enumerated: bool,
    /// If one objective has weight: its place, and an amount of it that no plan beats.
    pub sole_bound: Option<(usize, f64)>,
}

impl Grounds {
    /// Whether the weights applied to natural units.
    pub fn is_raw(&self) -> bool {
        self.worst_value.is_none()
    }
}

/// What was minimised among the objectives that have weight, and with what result.
struct Minimised {
    goal: Goal,
    least: Least,
    is_scale_sure: bool,
    worst: Option<Vec<u32>>,
}

/// `budget` has the time and the seed of the settings. `near` is the result for any size, if one is known.
pub fn minimise(
    space: &SearchSpace,
    weights: &[f64],
    settings: &SolveSettings,
    near: Option<&Weighed>,
    budget: Budget,
) -> Result<Weighed, NoPlan> {
    budget.deadline.watcher.report(Progress::Searching { p: space.sizes.most, done: 0, total: 1 });
    let near_plan = near.map(|own| &own.plan[..]);
    let (space, start) = feasibility::find(space, near_plan, budget.share(FEASIBILITY_SHARE))?;

    // Objectives without weight would only slow the search, so it leaves them out.
    let used = Vec::from_iter((0..weights.len()).filter(|&k| weights[k] > 0.0));
    let of_used = |numbers: &[f64]| -> Costs {
        std::array::from_fn(|k| used.get(k).map_or(0.0, |&own| numbers[own]))
    };
    let objectives = used.iter().map(|&k| space.criteria.objectives()[k].clone());
    let narrow = space.restated(objectives.collect(), |_| true);
    let has_ties = used.len() < weights.len();
    let own_budget = if has_ties { budget.share(SHARE_BEFORE_TIES) } else { budget };

    let raw = Goal { enough_gap: settings.gap, is_shown: true, ..Goal::raw(of_used(weights)) };
    let Minimised { goal, least, is_scale_sure, worst } = match (settings.raw, used.len()) {
        (true, _) => minimise_on_any_scale(&narrow, raw, &start, own_budget),
        (false, 1) => {
            let near_worst = near.and_then(|own| own.worst.as_deref());
            minimise_sole(&narrow, raw, &start, near_worst, own_budget)
        }
        (false, _) => minimise_scaled(&narrow, raw, &start, own_budget),
    };
    let value_of = |costs: &Costs| goal.value(&of_used(costs));
    let is_proven = least.is_proven(&goal);
    let mut plan = least.point.map_or(start, |point| point.plan);
    if has_ties {
        plan = break_ties(&space, &value_of, &plan, is_proven, budget.deadline);
    }

    let value = value_of(&space.evaluator().score(&plan).costs);
    let bound = least.bound.min(value);
    let gap = goal.gap(value, bound);
    let sole_bound = match used[..] {
        [k] => Some((k, space.criteria.objectives()[k].better.cost(bound / goal.weights[0]))),
        _ => None,
    };
    let grounds = Grounds {
        scale: widened(&final_scale(&goal, value), &used),
        is_scale_sure,
        worst_value: (!settings.raw).then(|| weights.iter().sum()),
        is_closed: goal.is_proven(value, bound),
        is_enumerated: least.is_enumerated,
        sole_bound,
    };
    Ok(match goal.unit {
        GapUnit::Range { .. } => {
            Weighed { plan, worst, value: 0.0, bound: 0.0 - gap, gap, grounds }
        }
        GapUnit::Value | GapUnit::One => Weighed { plan, worst, value, bound, gap, grounds },
    })
}

/// Once the least value is found.
fn final_scale(goal: &Goal, value: f64) -> Scale {
    let GapUnit::Range { weight, .. } = goal.unit else { return goal.scale };
    Scale { best: resized(&[value]), worst: resized(&[value + weight * goal.unit_at(value)]) }
}

/// From a scale of the `used` objectives to one of all.
fn widened(scale: &Scale, used: &[usize]) -> Scale {
    let mut of_all = Scale { best: Costs::default(), worst: Costs::default() };
    for (own, &k) in used.iter().enumerate() {
        of_all.best[k] = scale.best[own];
        of_all.worst[k] = scale.worst[own];
    }
    of_all
}

fn minimise_on_any_scale(
    space: &SearchSpace,
    goal: Goal,
    start: &[u32],
    budget: Budget,
) -> Minimised {
    Minimised {
        least: least::find(space, &goal, start, budget),
        goal,
        is_scale_sure: true,
        worst: None,
    }
}

/// The plan that it finds will be the best end of the scale.
fn minimise_sole(
    space: &SearchSpace,
    raw: Goal,
    start: &[u32],
    near_worst: Option<&[u32]>,
    budget: Budget,
) -> Minimised {
    let for_worst = budget.share(SOLE_WORST_SHARE);
    let grown = near_worst.and_then(|plan| extremes::worst_grown_from(space, plan, for_worst));
    let search = || extremes::worst(space, start, for_worst, SOLE_WORST_DESCENTS).remove(0).point;
    let worst = grown.unwrap_or_else(search);
    let unit = GapUnit::Range { worst: worst.costs[0], weight: raw.weights[0] };
    let goal = Goal { weights: resized(&[1.0]), unit, ..raw };
    Minimised { worst: Some(worst.plan), ..minimise_on_any_scale(space, goal, start, budget) }
}

fn minimise_scaled(space: &SearchSpace, raw: Goal, start: &[u32], budget: Budget) -> Minimised {
    if space.enumeration_effort() <= budget.effort_left().max(space.plan_effort())
        && let Some(all) = exact::pareto_set(space, budget.deadline.share(ENUMERATION_SHARE))
    {
        let goal = raw.on(all.scale);
        let (_, best) = all.optimum(|costs| goal.value(costs));
        let least = least::enumerated(Some(best.clone()), &goal);
        return Minimised { goal, least, is_scale_sure: true, worst: None };
    }
    let mut extremes = Extremes::find(space, start, budget.share(SCALE_SHARE), &|| ());
    extremes.prove_worst(space, budget.share(WORST_PROOF_SHARE));
    let known = extremes.pareto_set();
    let goal = raw.on(known.scale);
    let (_, extreme) = known.optimum(|costs| goal.value(costs));
    let start_value = goal.value(&space.evaluator().score(start).costs);
    let start = if start_value < goal.value(&extreme.costs) { start } else { &extreme.plan };
    let mut least = least::find(space, &goal, start, budget);
    if let Some(ideal) = extremes.ideal() {
        least.bound = least.bound.max(goal.value(&ideal));
    }
    Minimised { goal, least, is_scale_sure: extremes.are_proven(), worst: None }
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
