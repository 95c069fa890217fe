//! What a decision puts to its caller.

use crate::model::Plan;
use crate::preference::Answer;

pub const RUNNERS_UP: usize = 3;

/// Which of these plans is the best?
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Question {
    /// From 1.
    pub number: usize,
    /// The most that will be asked.
    pub most: usize,
    /// Plan A and plan B.
    pub plans: [Plan; 2],
    /// Plans C and D, under [`DecisionSettings::show`](crate::DecisionSettings::show).
    pub further: Vec<Plan>,
    /// The chance that the present favourite is the best, where the method has one.
    pub confidence: Option<f64>,
    /// The questions whose answers the last answer pushed out.
    pub dropped: Vec<usize>,
}

impl Question {
    /// All its plans, from A on.
    pub fn shown(&self) -> Vec<Plan> {
        [&self.plans[..], &self.further].concat()
    }
}

/// An earlier answer that a later one contradicts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conflict {
    /// The earlier question's number.
    pub number: usize,
    /// Its plans.
    pub plans: [Plan; 2],
    /// Its answer.
    pub answer: Answer,
    /// The later question's number.
    pub contradicted_by: usize,
}

/// A plan that may be the best.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RankedPlan {
    /// The plan.
    pub plan: Plan,
    /// Its chance of being the best, where the method has one.
    pub chance: Option<f64>,
}

/// The plan to take, and what the answers showed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recommendation {
    /// The recommended plan.
    pub plan: Plan,
    /// Its chance of being the best, where the method has one.
    pub confidence: Option<f64>,
    /// Up to three others, the likeliest first.
    pub runners_up: Vec<RankedPlan>,
    /// The questions answered.
    pub questions: usize,
    /// Each objective's share in the person's priorities, near the recommended plan.
    pub priorities: Vec<f64>,
    /// What else the answers showed, in sentences.
    pub notes: Vec<String>,
    /// The questions whose answers were dropped as contradictory.
    pub dropped: Vec<usize>,
}
