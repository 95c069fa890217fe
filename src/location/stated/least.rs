//! The plan of least value: proven where the time allows, and else the best found.

use super::descent::Standing;
use super::space::SearchSpace;
use super::{Allowance, Value, enumerate, walk};
use crate::location::instance::criteria::catalogue::{MAX, MEAN, TOTAL, VARIANCE, WITHIN};
use crate::location::search::{Budget, extremes};
use crate::model::Costs;
use crate::model::front::Point;

/// The share of the time that enumeration may take before the search steps in.
pub const PROOF_SHARE: f64 = 0.6;
/// A bar prunes this many times more than a front does.
const BAR_GAIN: f64 = 4.0;
/// The first bar comes from a search with this share of the enumeration's effort, and no less than
/// the effort of a few descents on a small instance.
const BAR_SHARE: f64 = 0.03;
const LEAST_BAR_EFFORT: f64 = 1e6;
/// It takes this share of the time at the most.
const BAR_TIME_SHARE: f64 = 0.1;
/// The effort for each distance that a descent of the paper's search passes over.
const CELL_EFFORT: f64 = 1.0;

pub struct Least {
    /// `None` if no plan within the limits was found.
    pub point: Option<Point>,
    /// That there is none better; or none at all.
    pub is_proven: bool,
}

pub fn find(space: &SearchSpace, value: Value, start: &[u32], allowance: Allowance) -> Least {
    let (floor, effort) = (space.floor(value), space.enumeration_effort() / BAR_GAIN);
    let admitted = |found: &Standing| found.is_admitted().then(|| found.point());
    let mut start = start.to_vec();
    if floor == f64::INFINITY {
        return Least { point: None, is_proven: true };
    }
    // A good plan may rule out so many sizes that the others can be enumerated.
    let may_shrink =
        space.choices.start() < space.choices.end() && as_papers_objective(space).is_none();
    if may_shrink || effort <= allowance.effort_left() {
        let bar_effort = (BAR_SHARE * effort).max(LEAST_BAR_EFFORT);
        let brief = Allowance { effort: bar_effort, ..allowance.share(BAR_TIME_SHARE) };
        let found = walk::minimise(space, value, &start, floor, brief);
        let bar = if found.is_admitted() { found.rank[1] } else { f64::INFINITY };
        let Some(rivals) = space.where_hopeful(|best_case| value(best_case) < bar) else {
            return Least { point: admitted(&found), is_proven: true };
        };
        if rivals.enumeration_effort() / BAR_GAIN <= allowance.effort_left()
            && let Some(better) =
                enumerate::below(&rivals, value, bar, allowance.deadline.share(PROOF_SHARE))
        {
            let best = (!better.front.is_empty()).then(|| better.optimum(value).1.clone());
            return Least { point: best.or(admitted(&found)), is_proven: true };
        }
        start = found.plan;
    }
    let found = search(space, value, &start, floor, allowance);
    Least { is_proven: found.reaches(floor), point: admitted(&found) }
}

/// Without any enumeration. It stops at a plan within the limits whose value is `floor`.
pub fn search(
    space: &SearchSpace,
    value: Value,
    start: &[u32],
    floor: f64,
    allowance: Allowance,
) -> Standing {
    let Some(objective) = as_papers_objective(space) else {
        return walk::minimise(space, value, start, floor, allowance);
    };
    let (instance, Allowance { walks, effort, deadline, seed }) = (&space.instance, allowance);
    let descent_effort =
        CELL_EFFORT * (instance.demand().count() * instance.sites().count()) as f64;
    let budget =
        Budget { walks, descents: ((effort / descent_effort) as usize).max(1), deadline, seed };
    let plan = extremes::best_in(instance, *space.choices.end(), objective, budget).plan;
    let score = space.assessor().score(&plan);
    Standing { plan, rank: [0.0, value(&score.costs), score.spread], score }
}

/// The value of a space with one objective.
pub fn sole_cost(costs: &Costs) -> f64 {
    costs[0]
}

/// Its place among the paper's five, if the space has one objective that the paper's searches can
/// take as it is. They are much the stronger on long plans.
fn as_papers_objective(
    SearchSpace { instance, criteria, choices, .. }: &SearchSpace,
) -> Option<usize> {
    let [only] = criteria.objectives() else { return None };
    let (definition, inputs) = (only.term.definition, &only.inputs);
    let is_plain = !criteria.is_constrained()
        && (instance.open().is_empty() || instance.is_papers())
        && (1..instance.free().len()).contains(choices.end())
        && only.better == definition.better
        && inputs.is_presummed;
    let radii = instance.distances().thresholds.rounded;
    // Another site never makes the first four worse, so the longest plans are best.
    match definition {
        _ if !is_plain => None,
        _ if [MEAN, TOTAL].contains(definition) => Some(0),
        _ if *definition == MAX => Some(1),
        _ if *definition == WITHIN => {
            radii.iter().position(|&radius| radius == inputs.threshold).map(|k| 2 + k)
        }
        _ => (*definition == VARIANCE && choices.start() == choices.end()).then_some(4),
    }
}
