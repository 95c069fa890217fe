//! What a decision puts to its caller.

use crate::model::Plan;
use crate::preference::Answer;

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
    /// As [`Recommendation::expected_loss`].
    pub expected_loss: Option<f64>,
    /// Whether it is as good as the recommended plan, as far as the answers can tell.
    pub is_as_good: bool,
}

/// The plan to take, and what the answers showed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Recommendation {
    /// The recommended plan: under `guided`, that of least expected loss.
    pub plan: Plan,
    /// Its chance of being the best, where the method has one.
    pub confidence: Option<f64>,
    /// How far below their best plan the person should expect it to be, as a share of the way to the
    /// median of the plans worth considering; where the method has one.
    pub expected_loss: Option<f64>,
    /// That in words, with the runners-up that are as good.
    pub summary: Option<String>,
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
