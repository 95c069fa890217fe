//! A plan as one file to hand on.

use minijinja::{Value, context};

use super::{Pages, further_sites, reproduction};
use crate::base::text::{counted, grouped};
use crate::decide::{Decision, Recommendation};
use crate::location::instance::Instance;
use crate::location::solve::Solved;
use crate::location::solve::each_size::EachSize;
use crate::model::{End, Plan};
use crate::subject::Subject;
use crate::view::sizes::leading;
use crate::view::verdict::{lowered, plain_verdict};
use crate::view::wording::LETTERS;

/// Where a plan comes from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    /// In a sentence.
    Told(&'a str),
    Solved {
        solved: &'a Solved,
        weights: &'a [f64],
        each: Option<&'a EachSize>,
    },
    Decided(&'a Decision, &'a Recommendation),
}

impl Pages {
    pub fn handout(&self, plan: &Plan, origin: Origin) -> String {
        let decided = match origin {
            Origin::Decided(decision, advice) => Some((decision, advice)),
            _ => None,
        };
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
            title,
            grounds => instance.map(|own| self.grounds(own, plan, origin)),
            token => (),
            answers => Value::from_iter(answers),
            facts => self.facts(),
            inputs => reproduction::inputs(&provenance.files),
            warnings => self.invocation.spelled(&provenance.warnings),
            command => self.invocation.as_run(),
            replay => decision.and_then(|decision| self.invocation.replay(decision)),
            evaluation => instance.map(|_| self.invocation.evaluation(plan)),
            version => env!("CARGO_PKG_VERSION"),
            ..self.outcome(plan, decided)
        };
        self.render("handout.html", page)
    }

    /// Why this plan, whether another could do better, and what further sites would buy.
    fn grounds(&self, instance: &Instance, plan: &Plan, origin: Origin) -> Value {
        let one_more = |objective: usize| further_sites::one_more(instance, plan, objective);
        match origin {
            Origin::Told(reason) => context! { reason, one_more => one_more(0) },
            Origin::Decided(_, advice) => {
                context! { one_more => one_more(leading(&advice.priorities)) }
            }
            Origin::Solved { solved, weights, each } => context! {
                reason => priorities(instance, weights, solved.grounds.is_raw()),
                bound => plain_verdict(instance, self.sizes, solved),
                one_more => one_more(leading(weights)),
                each_size => each.map(|own| {
                    further_sites::each_size(instance, own, weights, plan.sites.len())
                }),
            },
        }
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let instance = match &self.subject {
            Subject::Rows(table) => return vec![("Table", counted(table.rows().ids.len(), "row"))],
            Subject::Testbed(testbed) => return vec![("Problem", testbed.title.clone())],
            Subject::Sites(instance) => instance,
        };
        let demand = instance.demand();
        let sites = instance.sites();
        let limits = instance.criteria().limits_in_words(instance.unit());
        let people = grouped(instance.masses().total_people);
        let mut facts = vec![
            (
                "Demand",
                format!("{}: {}, {people} people", demand.file, counted(demand.count(), "point")),
            ),
            ("Candidates", format!("{}: {}", sites.file, counted(sites.usable().count(), "site"))),
            ("Objectives", instance.legend().shown_labels().join("; ")),
        ];
        let rivals = sites.rivals.len();
        facts.extend((rivals > 0).then(|| ("Rivals", counted(rivals, "site"))));
        facts.extend((!limits.is_empty()).then(|| ("Limits", limits.join("; "))));
        facts
    }
}

/// The weights, in a sentence.
fn priorities(instance: &Instance, weights: &[f64], is_raw: bool) -> String {
    let objectives = instance.criteria().objectives().iter().zip(weights.iter().copied());
    let used = Vec::from_iter(objectives.filter(|&(_, weight)| weight > 0.0));
    let title = |at: usize| lowered(&used[at].0.full_title(instance.unit()));
    if let [(only, _)] = used[..] {
        let end = if only.better == End::Low { "low" } else { "high" };
        return format!("Chosen with one priority: {}, as {end} as possible.", title(0));
    }
    let total: f64 = weights.iter().sum();
    let worded = used.iter().enumerate().map(|(at, &(_, weight))| match is_raw {
        true => format!("{weight} for each unit of {}", title(at)),
        false => format!("{:.0}% on {}", 100.0 * weight / total, title(at)),
    });
    format!("Chosen with these priorities: {}.", Vec::from_iter(worded).join("; "))
}
