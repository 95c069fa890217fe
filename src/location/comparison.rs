//! A plan against today's sites: what changes, and for whom.

use std::sync::Arc;

use super::instance::Instance;
use super::instance::criteria::trips::Assignment;
use super::objectives::evaluator::Evaluator;
use crate::error::{Result, refuse};
use crate::model::Plan;

/// Trips that differ by less than this share are equal but for the rounding of their lengths.
const SAME_TRIP: f64 = 1e-6;

pub fn is_shorter(length: f64, other: f64) -> bool {
    length < other * (1.0 - SAME_TRIP)
}

/// The sites that plans are set against.
pub struct Baseline {
    pub plan: Plan,
    pub assignment: Assignment,
    /// Whether they lack the capacity for everyone. Then everyone goes to the nearest.
    pub is_overloaded: bool,
}

/// What [`Instance::compare`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// Today's sites, with their objectives.
    pub against: Plan,
    /// The people whose trip the plan shortens.
    pub nearer: f64,
    /// The people whose trip it lengthens.
    pub farther: f64,
    /// Each demand point's distance today: the mean of its trips, where capacities split it.
    pub before: Vec<f64>,
    /// The same under the plan.
    pub after: Vec<f64>,
    /// Whether today's sites lack the capacity for everyone. Their figures are then those of
    /// everyone going to the nearest.
    pub is_overloaded: bool,
}

impl Baseline {
    /// The sites with these ids and the open ones, whatever the limits. `None` if there are neither.
    pub fn of(instance: &Instance, ids: &[String]) -> Result<Option<Self>> {
        if ids.is_empty() && instance.open().is_empty() {
            return Ok(None);
        }
        let chosen = instance.find_plan("⟨against⟩", ids)?;
        let stated = instance.criteria();
        let is_overloaded = !instance.has_room(&chosen);
        let (criteria, assignment) = if is_overloaded {
            let sites = instance.whole_plan(&chosen);
            (stated.unconstrained(), Assignment::to_nearest(instance.distances(), sites))
        } else {
            (stated.restated(stated.objectives().into(), |_| false), instance.assignment(&chosen))
        };
        let costs = Evaluator::new(instance, &Arc::new(criteria)).score(&chosen).costs;
        Ok(Some(Self { plan: instance.plan_with(&chosen, &costs), assignment, is_overloaded }))
    }

    pub fn compare(&self, instance: &Instance, plan: &Plan) -> Comparison {
        self.compare_assigned(instance, &instance.assignment(&plan.chosen))
    }

    /// For a caller that has the plan's assignment, which under capacities is costly to find.
    pub fn compare_assigned(&self, instance: &Instance, assigned: &Assignment) -> Comparison {
        let lengths = |assignment: &Assignment| {
            Vec::from_iter(assignment.journeys().iter().map(|journey| journey.mean))
        };
        let before = lengths(&self.assignment);
        let after = lengths(assigned);
        let mut nearer = 0.0;
        let mut farther = 0.0;
        for (point, people) in instance.demand().people.iter().enumerate() {
            if is_shorter(after[point], before[point]) {
                nearer += people;
            } else if is_shorter(before[point], after[point]) {
                farther += people;
            }
        }
        let against = self.plan.clone();
        Comparison { against, nearer, farther, before, after, is_overloaded: self.is_overloaded }
    }
}

impl Instance {
    /// Sets the [`plan`](Self::plan) of `site_ids` against today's sites: the open ones, and those
    /// named in `against`. These may be of any number, and outside the limits.
    ///
    /// ```
    /// let instance = nemoloc::Source::default().load()?;
    /// let ids = instance.site_ids();
    /// let comparison = instance.compare(&ids[..3], &ids[..2])?;
    /// assert!(comparison.nearer > 0.0 && comparison.farther == 0.0);
    /// # Ok::<(), nemoloc::Error>(())
    /// ```
    pub fn compare(&self, site_ids: &[String], against: &[String]) -> Result<Comparison> {
        let Some(baseline) = Baseline::of(self, against)? else {
            refuse!(BadSetting, "no site is open, so ⟨against⟩ must name today's sites");
        };
        Ok(baseline.compare(self, &self.plan(site_ids)?))
    }
}
