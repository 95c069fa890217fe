//! A plan beside today's sites: each objective, and who gains and who loses.

use minijinja::{Value, context};

use super::Pages;
use crate::base::sorting::StableSort;
use crate::base::text::{counted, significant};
use crate::location::comparison::{Comparison, is_shorter};
use crate::location::instance::Instance;
use crate::model::Plan;
use crate::view::service::{Service, people};
use crate::view::wording::{self, listed_sites};

/// So many of the places that lose are listed: as many as fit beside the map.
const MOST_LOSERS: usize = 12;

impl Pages {
    /// `None` without a baseline.
    pub(super) fn against_today(&self, plan: &Plan, service: &Service) -> Option<Value> {
        let instance = self.subject.instance()?;
        let comparison = self.baseline.as_ref()?.compare_assigned(instance, &service.assignment);
        let legend = instance.legend();
        let before = legend.shown(&comparison.against.objectives);
        let after = legend.shown(&plan.objectives);
        let rows = legend.0.iter().enumerate().map(|(k, caption)| {
            context! {
                label => caption.shown_label,
                before => caption.notation.write(before[k], 3),
                after => caption.notation.write(after[k], 3),
                change => wording::change(caption.better, before[k], after[k]),
                is_worse => caption.better.cost(after[k]) > caption.better.cost(before[k]),
            }
        });
        let sites = wording::parts(&self.subject, &comparison.against, std::slice::from_ref(plan));
        Some(context! {
            rows => Value::from_iter(rows),
            size => counted(sites.len(), "site"),
            sites,
            tally => wording::tally(instance, &comparison),
            caveat => comparison.is_overloaded.then_some(wording::OVERLOADED),
            ..losers(instance, &comparison)
        })
    }

    /// `None` without a baseline, or without coordinates.
    pub(super) fn map_of_change(&self, plan: &Plan, service: &Service) -> Option<Value> {
        let instance = self.subject.instance()?;
        let baseline = self.baseline.as_ref()?;
        let today = Service::by(instance, baseline.assignment.clone());
        // The sites keep the numbers that they have in the plan's own map and table.
        let mut listed = listed_sites(instance, plan, std::slice::from_ref(&baseline.plan));
        listed.sort_unstable();
        self.map(service, &listed, &[&today])
    }
}

/// The places whose trip grows the most. One where nobody lives loses nothing.
fn losers(instance: &Instance, comparison: &Comparison) -> Value {
    let Comparison { before, after, .. } = comparison;
    let demand = instance.demand();
    let loses =
        |&point: &usize| demand.people[point] > 0.0 && is_shorter(before[point], after[point]);
    let mut points = Vec::from_iter((0..demand.count()).filter(loses));
    let loss = |point: usize| after[point] - before[point];
    points.order_by(|&a, &b| loss(b).total_cmp(&loss(a)));
    let rows = points.iter().take(MOST_LOSERS).map(|&point| {
        context! {
            name => demand.label(point),
            people => people(demand.people[point]),
            before => significant(before[point], 3),
            after => significant(after[point], 3),
        }
    });
    context! {
        losers => Value::from_iter(rows),
        unlisted => points.len().saturating_sub(MOST_LOSERS),
    }
}
