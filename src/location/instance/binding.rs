//! From a statement and the columns that it names to criteria.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::criteria::Criteria;
use super::criteria::capacities::Capacities;
use super::criteria::catalogue::{Form, Weighing};
use super::criteria::fixed_point::SiteAmounts;
use super::criteria::inputs::Inputs;
use super::criteria::objective::Objective;
use super::criteria::statement::{Statement, Term};
use super::distances::{Distances, SiteRuler};
use super::masses::Masses;
use super::places::Places;
use crate::error::{Result, refuse};

/// Makes each layout of a column once.
pub struct Binder<'a> {
    demand: &'a Places,
    sites: &'a Arc<Places>,
    site_ruler: Option<SiteRuler>,
    distances: &'a Distances,
    weighted: bool,
    /// By group, and by whether they are weighted.
    masses: BTreeMap<(Option<String>, bool), Arc<Masses>>,
}

impl<'a> Binder<'a> {
    pub fn new(
        demand: &'a Places,
        sites: &'a Arc<Places>,
        site_ruler: Option<SiteRuler>,
        distances: &'a Distances,
        weighted: bool,
    ) -> Self {
        Self { demand, sites, site_ruler, distances, weighted, masses: BTreeMap::new() }
    }

    /// Also gives the instance's own masses: those of the first sum of everyone's distances.
    pub fn bind(mut self, statement: &Statement) -> Result<(Criteria, Arc<Masses>)> {
        let of_everyone = |term: &&Term| term.group.is_none();
        let weighing = statement.terms().filter(of_everyone).find_map(|term| self.weighs(term));
        let own = self.masses(None, weighing.unwrap_or(self.weighted))?;
        let mut bind = |term: &Term| self.objective(term, &own);
        let objectives = statement.objectives.iter().map(&mut bind).collect::<Result<_>>()?;
        let capacities = self.sites.capacities.as_ref();
        let capacities =
            capacities.map(|stated| Capacities::new(stated, &self.demand.people, self.distances));
        let mut criteria = Criteria::new(objectives, capacities.map(Arc::new), &own);
        for condition in &statement.limits {
            let bar = condition.farthest_trip().map(|r| self.distances.thresholds.of(r).into());
            let known = criteria.terms.iter().find(|own| own.term == condition.term).cloned();
            let objective = known.map_or_else(|| self.objective(&condition.term, &own), Ok)?;
            let bar = bar.unwrap_or_else(|| condition.natural_amount(&objective.inputs.masses));
            criteria.add_limit(&objective, condition.clone(), bar);
        }
        Ok((criteria, own))
    }

    /// Whether the term's sum of distances is weighted, if it has one.
    fn weighs(&self, term: &Term) -> Option<bool> {
        match term.definition.weighing {
            Weighing::Never => None,
            Weighing::AsAsked => Some(self.weighted || term.group.is_some()),
            Weighing::ByPeople => Some(true),
        }
    }

    fn masses(&mut self, group: Option<&str>, weighted: bool) -> Result<Arc<Masses>> {
        let counts = group.map_or(Ok(&self.demand.people[..]), |name| self.demand.column(name))?;
        if weighted && counts.iter().all(|&count| count == 0.0) {
            let what = group.map_or("population".into(), |name| format!("number in {name:?}"));
            let who = if self.weighted { "⟨weighted⟩" } else { "a sum of distances" };
            refuse!("{}: every {what} is 0, so {who} has nothing to weigh by", self.demand.file);
        }
        let entry = self.masses.entry((group.map(Into::into), weighted));
        Ok(entry.or_insert_with(|| Arc::new(Masses::new(counts, weighted, self.distances))).clone())
    }

    fn objective(&mut self, term: &Term, own: &Arc<Masses>) -> Result<Objective> {
        let masses = match (term.group.as_deref(), self.weighs(term)) {
            (None, None) => own.clone(),
            (group, weighted) => self.masses(group, weighted.unwrap_or(false))?,
        };
        let site_amounts = match &term.site_column {
            Some(name) => SiteAmounts::new(self.sites.column(name)?),
            None => SiteAmounts::new(&vec![1.0; self.sites.count()]),
        };
        let inputs = Inputs {
            is_grouped: term.group.is_some(),
            radius: term.radius.unwrap_or(0.0),
            threshold: term.edge().map_or(0.0, |radius| self.distances.thresholds.of(radius)),
            site_amounts: Arc::new(site_amounts),
            sites: self.sites.clone(),
            site_ruler: self.site_ruler.clone(),
            masses,
        };
        let joint = match term.definition.form {
            Form::Joint(form) => Some((form.bind)(&inputs, self.distances)?),
            _ => None,
        };
        Ok(Objective { term: term.clone(), inputs, better: term.definition.better, joint })
    }
}
