//! What plans are judged by: objectives, limits and capacities.

pub mod capacities;
pub mod catalogue;
pub mod fixed_point;
pub mod inputs;
pub mod joint;
pub mod nearest;
pub mod objective;
pub mod passes;
pub mod region;
pub mod share;
pub mod spacing;
pub mod statement;
pub mod statistic;
pub mod trips;

use std::sync::Arc;

use super::masses::Masses;
use crate::model::{Costs, End};
use capacities::Capacities;
use catalogue::{LinearForm, WITHIN};
use inputs::Inputs;
use joint::Joint;
use nearest::Reads;
use objective::Objective;
use passes::{Pass, Source};
use statement::{Condition, Term};
use statistic::Statistic;

#[derive(Clone)]
pub struct Limit {
    pub condition: Condition,
    /// Its place among [`Criteria::terms`].
    pub term: usize,
    /// The condition's amount in the term's unit, rounded as the distances are if it is one.
    pub bar: f64,
    /// Of a limit on the longest trip, in a search: the term that counts the people within it.
    pub coverage: Option<usize>,
}

impl Limit {
    /// How far an amount is outside it, from 0 for inside toward 1.
    #[inline]
    pub fn excess(&self, amount: f64) -> f64 {
        let gap = self.condition.side.cost(amount - self.bar);
        if gap <= 0.0 {
            return 0.0;
        }
        let size = if self.bar == 0.0 { 1.0 } else { self.bar.abs() };
        (gap / (gap + size)).max(f64::MIN_POSITIVE)
    }
}

#[derive(Clone)]
pub struct Criteria {
    /// The objectives, then what only limits name.
    pub terms: Vec<Objective>,
    objective_count: usize,
    pub limits: Vec<Limit>,
    pub capacities: Option<Arc<Capacities>>,
    /// The kernel's passes, and for each term where its amount comes from.
    pub passes: Vec<Pass>,
    pub sources: Vec<Source>,
    /// The most that any term reads of a plan.
    pub reads: Reads,
    everyone: Arc<Masses>,
}

impl Criteria {
    /// `everyone` is the instance's own masses.
    pub fn new(
        objectives: Vec<Objective>,
        capacities: Option<Arc<Capacities>>,
        everyone: &Arc<Masses>,
    ) -> Self {
        let mut criteria = Self {
            objective_count: objectives.len(),
            terms: objectives,
            limits: Vec::new(),
            capacities,
            passes: Vec::new(),
            sources: Vec::new(),
            reads: Reads::Sites,
            everyone: everyone.clone(),
        };
        criteria.pack();
        criteria
    }

    fn pack(&mut self) {
        (self.passes, self.sources) = passes::pack(&self.terms, &self.everyone);
        let reads = self.terms.iter().map(|objective| objective.term.definition.reads());
        self.reads = reads.max().unwrap_or(Reads::Sites);
    }

    /// Returns its place among the terms, where it is added if it is new.
    fn add_term(&mut self, objective: &Objective) -> usize {
        if let Some(known) = self.terms.iter().position(|own| own.term == objective.term) {
            return known;
        }
        self.terms.push(objective.clone());
        self.pack();
        self.terms.len() - 1
    }

    pub fn add_limit(&mut self, objective: &Objective, condition: Condition, bar: f64) {
        let term = self.add_term(objective);
        self.limits.push(Limit { condition, term, bar, coverage: None });
    }

    /// Other objectives, under the capacities and the limits whose places `keeps` accepts.
    pub fn restated(&self, objectives: Vec<Objective>, keeps: impl Fn(usize) -> bool) -> Self {
        let mut criteria = Self::new(objectives, self.capacities.clone(), &self.everyone);
        for (place, limit) in self.limits.iter().enumerate() {
            if keeps(place) {
                criteria.add_limit(&self.terms[limit.term], limit.condition.clone(), limit.bar);
            }
        }
        criteria
    }

    /// The same objectives when everyone goes to the nearest site, and no plan is ruled out.
    pub fn unconstrained(&self) -> Self {
        Self::new(self.objectives().into(), None, &self.everyone)
    }

    /// The same plans are within these limits, but one that breaks a limit on the longest trip is
    /// also judged by the people beyond it. Few moves change a maximum, and many change that count.
    pub fn with_coverage_of_limits(&self) -> Self {
        let mut criteria = self.clone();
        for (place, limit) in self.limits.iter().enumerate() {
            let Some(radius) = limit.condition.farthest_trip() else { continue };
            let Objective { term, inputs, .. } = &self.terms[limit.term];
            let within = Objective {
                term: Term { definition: &WITHIN, radius: Some(radius), ..term.clone() },
                inputs: Inputs { radius, threshold: limit.bar as f32, ..inputs.clone() },
                better: End::High,
                joint: None,
            };
            criteria.limits[place].coverage = Some(criteria.add_term(&within));
        }
        criteria
    }

    #[inline]
    pub fn objectives(&self) -> &[Objective] {
        &self.terms[..self.objective_count]
    }

    /// Whether some plans may be ruled out.
    #[inline]
    pub fn is_constrained(&self) -> bool {
        !self.limits.is_empty() || self.capacities.is_some()
    }

    /// Whether the one objective is the longest trip, to be made short.
    pub fn is_centre_problem(&self) -> bool {
        matches!(self.objectives(), [only]
            if only.better == End::Low && only.term.definition.statistic() == Some(Statistic::Longest))
    }

    /// Whether the one objective is the spacing, to be made wide.
    pub fn is_dispersion_problem(&self) -> bool {
        matches!(self.objectives(), [only]
            if only.better == End::High && only.term.definition.linear_form() == Some(LinearForm::Packing))
    }

    /// Whether there are capacities, and they can change this term.
    pub fn has_detours(&self, objective: &Objective) -> bool {
        self.capacities.is_some() && objective.term.definition.is_moved_by_detours()
    }

    /// Whether there are capacities, and a term that they can change.
    pub fn needs_assignment(&self) -> bool {
        let is_moved = |own: &Objective| own.term.definition.is_moved_by_detours();
        self.capacities.is_some() && self.terms.iter().any(is_moved)
    }

    /// Whether some term has a formula of its own, which reads more than the nearest distances.
    #[inline]
    pub fn has_formula(&self) -> bool {
        self.reads > Reads::FirstDistances
    }

    /// The terms that depend on all sites at once, each with its place.
    pub fn joints(&self) -> impl Iterator<Item = (usize, &dyn Joint)> {
        let terms = self.terms.iter().enumerate();
        terms.filter_map(|(term, objective)| Some((term, objective.joint.as_deref()?)))
    }

    pub fn has_joint(&self) -> bool {
        self.joints().next().is_some()
    }

    /// Whether all terms follow from the passes and from the plan's sites. Such criteria are evaluated
    /// tile by tile, and their swaps are priced.
    pub fn is_separable(&self) -> bool {
        !self.has_formula() && !self.needs_assignment()
    }

    /// Turns amounts into costs, and costs back into amounts.
    #[inline]
    pub fn turned(&self, numbers: &[f64]) -> Costs {
        let mut turned = Costs::default();
        for ((turned, objective), &number) in turned.iter_mut().zip(self.objectives()).zip(numbers)
        {
            *turned = objective.better.cost(number);
        }
        turned
    }

    pub fn amounts(&self, costs: &Costs) -> Vec<f64> {
        self.turned(costs)[..self.objective_count].into()
    }

    /// The objectives as they are written in settings.
    pub fn names(&self) -> Vec<String> {
        self.objectives().iter().map(|objective| objective.term.to_string()).collect()
    }

    /// For people to read: "People within 10 km: at least 90%". `length` is the unit of distance.
    pub fn limits_in_words(&self, length: &str) -> Vec<String> {
        let worded = |limit: &Limit| {
            let Condition { side, amount, is_percentage, .. } = limit.condition;
            let label = self.terms[limit.term].full_label(length);
            let side = if side == End::Low { "at most" } else { "at least" };
            let amount = if is_percentage { format!("{amount}%") } else { amount.to_string() };
            format!("{label}: {side} {amount}")
        };
        self.limits.iter().map(worded).collect()
    }

    pub fn limit_names(&self) -> Vec<String> {
        self.limits.iter().map(|limit| limit.condition.to_string()).collect()
    }
}
