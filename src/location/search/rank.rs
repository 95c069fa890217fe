//! How a search orders plans: by their violation of the limits, then by their value.

use crate::location::instance::criteria::Criteria;
use crate::location::instance::criteria::objective::Objective;
use crate::location::objectives::score::Score;
use crate::model::Costs;
use crate::model::front::Point;

type Function<'a> = &'a dyn Fn(&Costs) -> f64;

/// Less is better, in the order of the fields.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Rank {
    pub violation: f64,
    pub value: f64,
    pub tie_breaker: f64,
}

impl Rank {
    pub const WORST: Self =
        Self { violation: f64::INFINITY, value: f64::INFINITY, tie_breaker: f64::INFINITY };

    /// Whether it is within the limits, and its value is down to `floor`.
    pub fn reaches(&self, floor: f64) -> bool {
        self.violation == 0.0 && self.value <= floor
    }
}

#[derive(Clone, Copy)]
enum TieBreaker<'a> {
    /// Shorter trips lead across the plateaus of a maximum or a coverage.
    Spread,
    /// Where no objective minds the trips, they only lead toward the limits.
    SpreadOutsideLimits,
    Function(Function<'a>),
}

/// It never falls as the violation or a cost rises.
#[derive(Clone, Copy)]
pub struct Ranking<'a> {
    pub value: Function<'a>,
    tie_breaker: TieBreaker<'a>,
}

impl<'a> Ranking<'a> {
    pub fn by_value(criteria: &Criteria, value: Function<'a>) -> Self {
        let minds_trips = |own: &Objective| own.term.definition.minds_demand();
        let tie_breaker = if criteria.objectives().iter().any(minds_trips) {
            TieBreaker::Spread
        } else {
            TieBreaker::SpreadOutsideLimits
        };
        Self { value, tie_breaker }
    }

    pub fn by_value_then(value: Function<'a>, tie_breaker: Function<'a>) -> Self {
        Self { value, tie_breaker: TieBreaker::Function(tie_breaker) }
    }

    #[inline(always)]
    pub fn of(&self, score: &Score) -> Rank {
        let tie_breaker = match self.tie_breaker {
            TieBreaker::SpreadOutsideLimits if score.is_feasible() => 0.0,
            TieBreaker::Spread | TieBreaker::SpreadOutsideLimits => score.spread,
            TieBreaker::Function(function) => function(&score.costs),
        };
        Rank { violation: score.violation, value: (self.value)(&score.costs), tie_breaker }
    }
}

/// A plan that a search has met.
#[derive(Clone)]
pub struct Ranked {
    /// Sorted.
    pub plan: Vec<u32>,
    pub costs: Costs,
    pub rank: Rank,
}

impl Ranked {
    pub fn is_feasible(&self) -> bool {
        self.rank.violation == 0.0
    }

    pub fn into_point(self) -> Point {
        Point { costs: self.costs, plan: self.plan }
    }

    /// Of equals, `self`.
    pub fn or_better(self, other: Self) -> Self {
        if other.rank < self.rank { other } else { self }
    }
}
