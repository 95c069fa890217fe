//! A plan as one file to hand on.

use minijinja::{Value, context};

use super::{Pages, reproduction};
use crate::base::text::{counted, grouped};
use crate::decide::{Decision, Recommendation};
use crate::model::Plan;
use crate::subject::Subject;
use crate::view::wording::LETTERS;

impl Pages {
    /// `origin` says in a sentence where the plan comes from, if not from a decision.
    pub fn handout(
        &self,
        plan: &Plan,
        origin: &str,
        decided: Option<(&Decision, &Recommendation)>,
    ) -> String {
        let decision = decided.map(|(decision, _)| decision);
        let instance = self.subject.instance();
        let answers = decision.into_iter().flat_map(Decision::answers).map(|(plans, pick)| {
            let option = |(place, plan): (usize, &Plan)| {
                let rest = self.brief(plan, plans);
                context! { letter => LETTERS[place], is_picked => pick == Some(place), ..rest }
            };
            let options = Value::from_iter(plans.iter().enumerate().map(option));
            context! { options, said => pick.map_or("Same", |place| LETTERS[place]) }
        });
        let title = match decided {
            Some(_) => format!("Recommended {}", self.subject.noun()),
            None => format!("A plan of {}", counted(plan.sites.len(), "site")),
        };
        let provenance = self.subject.provenance();
        let page = context! {
            title, origin,
            token => (),
            answers => Value::from_iter(answers),
            facts => self.facts(),
            inputs => reproduction::inputs(&provenance.files),
            guesses => self.invocation.spelled(&provenance.guesses),
            command => self.invocation.as_run(),
            replay => decision.and_then(|decision| self.invocation.replay(decision)),
            evaluation => instance.map(|_| self.invocation.evaluation(plan)),
            version => env!("CARGO_PKG_VERSION"),
            ..self.outcome(plan, decided)
        };
        self.render("handout.html", page)
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let instance = match &self.subject {
            Subject::Rows(table) => return vec![("Table", counted(table.rows().ids.len(), "row"))],
            Subject::Testbed(testbed) => return vec![("Problem", testbed.title.clone())],
            Subject::Sites(instance) => instance,
        };
        let demand = instance.demand();
        let sites = instance.sites();
        let limits = instance.criteria().limit_names();
        let people = grouped(instance.masses().total_people);
        let mut facts = vec![
            (
                "Demand",
                format!("{}: {}, {people} people", demand.file, counted(demand.count(), "point")),
            ),
            ("Candidates", format!("{}: {}", sites.file, counted(sites.count(), "site"))),
            ("Objectives", instance.objectives().join(", ")),
        ];
        facts.extend((!limits.is_empty()).then(|| ("Limits", limits.join(", "))));
        facts
    }
}
