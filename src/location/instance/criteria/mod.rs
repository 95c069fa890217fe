//! What plans are judged by: objectives, limits and capacities.

pub mod capacities;
pub mod catalogue;
pub mod fixed_point;
pub mod inputs;
pub mod objective;
pub mod reach;
pub mod region;
pub mod statement;
pub mod trips;

use std::sync::Arc;

use crate::model::Costs;
use crate::model::End;
use capacities::Capacities;
use catalogue::Detours;
use objective::Objective;
use reach::Reads;
use region::Region;
use statement::Condition;

#[derive(Clone)]
pub struct Limit {
    pub condition: Condition,
    /// Its place among [`Criteria::terms`].
    pub term: usize,
    /// The condition's amount, rounded as the distances are if it is one.
    pub bar: f64,
}

impl Limit {
    /// How far an amount is outside it, from 0 for inside toward 1.
    #[inline]
    pub fn excess(&self, amount: f64) -> f64 {
        let gap =
            if self.condition.side == End::Low { amount - self.bar } else { self.bar - amount };
        let size = if self.bar == 0.0 { 1.0 } else { self.bar.abs() };
        if gap > 0.0 { (gap / (gap + size)).max(f64::MIN_POSITIVE) } else { 0.0 }
    }
}

#[derive(Clone)]
pub struct Criteria {
    /// The objectives, then what only limits name.
    pub terms: Vec<Objective>,
    count: usize,
    pub limits: Vec<Limit>,
    pub capacities: Option<Arc<Capacities>>,
}

impl Criteria {
    pub fn new(objectives: Vec<Objective>) -> Self {
        Self { count: objectives.len(), terms: objectives, limits: Vec::new(), capacities: None }
    }

    pub fn add_limit(&mut self, objective: &Objective, condition: Condition, bar: f64) {
        let known = self.terms.iter().position(|own| own.term == objective.term);
        let term = known.unwrap_or(self.terms.len());
        self.terms.extend(known.is_none().then(|| objective.clone()));
        self.limits.push(Limit { condition, term, bar });
    }

    /// Other objectives, under the capacities and the limits whose places `keeps` accepts.
    pub fn restated(&self, objectives: Vec<Objective>, keeps: impl Fn(usize) -> bool) -> Self {
        let mut criteria = Self { capacities: self.capacities.clone(), ..Self::new(objectives) };
        for (_, limit) in self.limits.iter().enumerate().filter(|(place, _)| keeps(*place)) {
            criteria.add_limit(&self.terms[limit.term], limit.condition.clone(), limit.bar);
        }
        criteria
    }

    #[inline]
    pub fn objectives(&self) -> &[Objective] {
        &self.terms[..self.count]
    }

    /// Whether some plans may be ruled out.
    pub fn is_constrained(&self) -> bool {
        !self.limits.is_empty() || self.capacities.is_some()
    }

    /// Whether there are capacities, and a term that they can change.
    pub fn needs_assignment(&self) -> bool {
        let is_moved = |own: &Objective| !matches!(own.term.definition.detours, Detours::Leave);
        self.capacities.is_some() && self.terms.iter().any(is_moved)
    }

    /// What a reach must keep.
    pub fn reads(&self) -> Reads {
        self.terms
            .iter()
            .map(|objective| objective.term.definition.reads)
            .fold(Reads::Sites, Ord::max)
    }

    /// `None` while the region lacks a reach that the bound needs.
    #[inline]
    pub fn bound(&self, objective: &Objective, region: &Region, end: End) -> Option<f64> {
        let without_capacities = || objective.bound(region, end);
        match self.capacities {
            None => without_capacities(),
            Some(_) => objective.bound_with_detours(end, region.size(), without_capacities),
        }
    }

    /// False if no plan of the region can be within the limits and the capacities.
    #[inline]
    pub fn may_admit(&self, region: &Region) -> bool {
        let may_meet = |limit: &Limit| {
            let nearest = self.bound(&self.terms[limit.term], region, limit.condition.side);
            nearest.is_none_or(|amount| limit.excess(amount) == 0.0)
        };
        let has_room = |capacities: &Arc<Capacities>| {
            let lacks = region
                .parts
                .iter()
                .map(|part| part.least_sum(|site| -capacities.room[site as usize]));
            capacities.everyone + lacks.sum::<i64>() <= 0
        };
        self.limits.iter().all(may_meet) && self.capacities.iter().all(has_room)
    }

    /// The region's costs, each at the end that `end` picks; `f64::MAX` where a reach is lacking.
    #[inline]
    pub fn case(&self, region: &Region, end: impl Fn(&Objective) -> End) -> Costs {
        let mut costs = Costs::default();
        for (cost, objective) in costs.iter_mut().zip(self.objectives()) {
            let bound = self.bound(objective, region, end(objective));
            *cost = bound.map_or(f64::MAX, |amount| objective.cost(amount));
        }
        costs
    }

    /// Turns amounts into costs, and costs back into amounts.
    #[inline]
    pub fn turned(&self, numbers: &[f64]) -> Costs {
        let mut turned = Costs::default();
        for ((turned, objective), &number) in turned.iter_mut().zip(self.objectives()).zip(numbers)
        {
            *turned = objective.cost(number);
        }
        turned
    }

    pub fn amounts(&self, costs: &Costs) -> Vec<f64> {
        self.turned(costs)[..self.count].into()
    }

    /// The objectives as they are written in settings.
    pub fn names(&self) -> Vec<String> {
        self.objectives().iter().map(|objective| objective.term.to_string()).collect()
    }

    pub fn limit_names(&self) -> Vec<String> {
        self.limits.iter().map(|limit| limit.condition.to_string()).collect()
    }
}
