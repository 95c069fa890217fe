//! Plans as callers have them: by their sites' ids, and with their objectives in natural units.

use super::evaluator::Evaluator;
use super::transport::Transport;
use crate::error::{Result, refuse};
use crate::location::instance::Instance;
use crate::location::instance::criteria::objective::Objective;
use crate::location::instance::criteria::trips::Assignment;
use crate::model::legend::{Caption, Legend};
use crate::model::{Costs, Plan};

/// The keys of the paper's five objectives in CSV and JSON.
const PAPERS_KEYS: [&str; 5] =
    ["mean_distance", "max_distance", "covered_s1", "covered_s2", "variance"];

impl Instance {
    /// The plan made of these site ids and the open sites. Fails with
    /// [`Reason::NoPlan`](crate::Reason::NoPlan) if it breaks a limit or lacks capacity.
    pub fn plan(&self, site_ids: &[String]) -> Result<Plan> {
        self.checked_plan("plan", site_ids)
    }

    /// The objectives of that [`plan`](Self::plan), for an instance with five. By default they are
    /// mean distance, maximum distance, people within each radius, and variance of distance.
    pub fn evaluate(&self, site_ids: &[String]) -> Result<[f64; 5]> {
        match self.plan(site_ids)?.objectives[..] {
            [a, b, c, d, e] => Ok([a, b, c, d, e]),
            _ => refuse!(BadSetting, "`evaluate` gives five objectives; for others, call `plan`"),
        }
    }

    /// `origin` names the ids in errors.
    pub(crate) fn checked_plan(&self, origin: &str, site_ids: &[String]) -> Result<Plan> {
        let plan = self.find_plan(origin, site_ids)?;
        self.check_room(&format!("the sites of {origin}"), &self.whole_plan(&plan))?;
        let mut evaluator = Evaluator::new(self, self.criteria());
        evaluator.score(&plan);
        if let breaches @ [_, ..] = &evaluator.breaches()[..] {
            refuse!(NoPlan, "{origin}: it is outside the limits: {}", breaches.join("; "));
        }
        Ok(self.named_plan(&plan))
    }

    /// The plan must have capacity for everyone.
    pub(crate) fn named_plan(&self, plan: &[u32]) -> Plan {
        let costs = Evaluator::new(self, self.criteria()).score(plan).costs;
        self.plan_with(plan, &costs)
    }

    /// For a plan whose costs are known.
    pub(crate) fn plan_with(&self, plan: &[u32], costs: &Costs) -> Plan {
        let objectives = self.criteria().amounts(costs);
        Plan { sites: self.ids_of(plan), objectives, chosen: plan.into() }
    }

    /// Who goes where. The plan must have capacity for everyone.
    pub(crate) fn assignment(&self, plan: &[u32]) -> Assignment {
        let Some(capacities) = &self.criteria().capacities else {
            // In the paper's problem a tie goes to an open site; elsewhere, as in `load`, to the earlier.
            let sites =
                if self.is_papers() { [self.open(), plan].concat() } else { self.whole_plan(plan) };
            return Assignment::to_nearest(self.distances(), sites);
        };
        let mut transport = Transport::default();
        transport.solve(self.distances(), capacities, &self.whole_plan(plan), None, &mut |_| true);
        transport.assignment
    }

    /// What each facility of an assignment serves.
    pub(crate) fn loads(&self, assignment: &Assignment) -> Vec<f64> {
        assignment.loads(&self.demand().people).into_iter().map(|load| self.tidy(load)).collect()
    }

    /// A number of people from an assignment, without the noise of rounding its splits.
    pub(crate) fn tidy(&self, people: f64) -> f64 {
        self.criteria().capacities.as_ref().map_or(people, |capacities| capacities.tidy(people))
    }

    pub(crate) fn legend(&self) -> Legend {
        let has_papers_keys = self.statement().has_papers_objectives();
        let caption = |(k, objective): (usize, &Objective)| Caption {
            name: objective.term.to_string(),
            key: if has_papers_keys { PAPERS_KEYS[k].into() } else { objective.term.to_string() },
            label: objective.label(self.unit()),
            unit: objective.unit(self.unit()),
            notation: objective.notation(),
            better: objective.better,
            shown_label: objective.shown_label(self.unit()),
            is_shown_as_root: objective.is_shown_as_root(),
        };
        Legend(self.criteria().objectives().iter().enumerate().map(caption).collect())
    }
}
