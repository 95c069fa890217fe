//! A plan's score, from the amounts of its terms.

use crate::location::instance::criteria::Criteria;
use crate::model::{Costs, End};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    /// 0 within the limits and the capacities, and more the farther outside.
    pub violation: f64,
    pub costs: Costs,
    /// The mean squared distance, which leads a search across plateaus of the costs.
    pub spread: f64,
}

impl Score {
    /// `amount` is asked for each term at its favourable end, so bounds on the amounts give a score
    /// that the plan's own cannot beat. `shortage` is the share of people who lack room.
    #[inline(always)]
    pub fn of(
        criteria: &Criteria,
        shortage: f64,
        spread: f64,
        amount: impl Fn(usize, End) -> f64,
    ) -> Self {
        let mut costs = Costs::default();
        for (term, (cost, objective)) in costs.iter_mut().zip(criteria.objectives()).enumerate() {
            *cost = objective.better.cost(amount(term, objective.better));
        }
        Self { violation: shortage + excess_over_limits(criteria, amount), costs, spread }
    }

    #[inline(always)]
    pub fn is_feasible(&self) -> bool {
        self.violation == 0.0
    }
}

#[inline(always)]
pub fn excess_over_limits(criteria: &Criteria, amount: impl Fn(usize, End) -> f64) -> f64 {
    let mut total = 0.0;
    for limit in &criteria.limits {
        let excess = limit.excess(amount(limit.term, limit.condition.side));
        total += excess;
        if excess > 0.0
            && let Some(coverage) = limit.coverage
        {
            let masses = &criteria.terms[coverage].inputs.masses;
            let people_beyond = (masses.total_people - amount(coverage, End::High)).max(0.0);
            // In demand points of the mean size, so that one counts for more than any excess.
            total += people_beyond / masses.people_per_point();
        }
    }
    total
}
