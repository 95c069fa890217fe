//! Best-known extremes of each objective, for a problem too large to enumerate.

use super::Allowance;
use super::least::{self, sole_cost};
use super::space::SearchSpace;
use crate::location::instance::criteria::objective::Objective;
use crate::model::End;
use crate::model::front::{Front, Point};
use crate::model::{ParetoSet, Scale};

/// The search for an objective's worst gets this share of its allowance.
const WORST_SHARE: f64 = 0.3;

/// The best plan found for each objective, and the scale. `start` must be within the limits.
/// `on_found` is called after each objective.
pub fn find(
    space: &SearchSpace,
    start: &[u32],
    allowance: Allowance,
    on_found: &dyn Fn(),
) -> ParetoSet {
    let (mut scale, mut front, objectives) =
        (Scale::EMPTY, Front::default(), space.criteria.objectives());
    for (done, objective) in objectives.iter().enumerate() {
        let deadline = allowance.deadline.share(1.0 / (objectives.len() - done) as f64);
        let own =
            Allowance { deadline, effort: allowance.effort / objectives.len() as f64, ..allowance };
        let worst =
            toward(space, objective, objective.better.other(), start, own.share(WORST_SHARE));
        let best = toward(space, objective, objective.better, start, own);
        scale.include(&worst.costs);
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
    allowance: Allowance,
) -> Point {
    let sole = space.toward(objective, end);
    let plan =
        least::search(&sole, &sole_cost, start, sole.floor(sole_cost), allowance).point().plan;
    Point { costs: space.assessor().score(&plan).costs, plan }
}
