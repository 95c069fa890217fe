//! A question, a conflict and a recommendation.

use minijinja::{Value, context};

use super::{Pages, objective_bars};
use crate::base::text::{percent, small_percent};
use crate::decide::{Conflict, Decision, Question, Recommendation};
use crate::model::Plan;
use crate::view::wording::{self, LETTERS};

impl Pages {
    fn compare(&self, token: &str, decision: &Decision, plans: &[Plan], rest: Value) -> String {
        let names = &LETTERS[..plans.len()];
        let known = self.known(Some(decision));
        let objectives =
            objective_bars::rows(&self.subject.legend(), known.as_deref(), plans, names);
        let sides = self.sides(plans, &self.services(plans), names);
        self.render("compare.html", context! { token, sides, objectives, ..rest })
    }

    pub fn question(&self, token: &str, decision: &Decision, question: &Question) -> String {
        let progress = context! { number => question.number, most => question.most };
        let degree = if question.further.is_empty() { "better" } else { "best" };
        let title = format!("Which {} is {degree}?", self.subject.noun());
        let rest = context! { title, degree, status => wording::status(question), progress };
        self.compare(token, decision, &question.shown(), rest)
    }

    pub fn conflict(&self, token: &str, decision: &Decision, conflict: &Conflict) -> String {
        let title = format!("Drop answer {}?", conflict.number);
        let status = format!("{} {}", wording::objection(conflict), wording::IF_KEPT);
        self.compare(token, decision, &conflict.plans, context! { title, status, progress => () })
    }

    /// Without a token it is the last page, with nothing left to press.
    pub fn recommendation(
        &self,
        token: Option<&str>,
        decision: &Decision,
        advice: &Recommendation,
        files: &[&str],
    ) -> String {
        let title = format!("Recommended {}", self.subject.noun());
        let rest = self.outcome(&advice.plan, Some((decision, advice)));
        self.render("conclusion.html", context! { token, files, title, ..rest })
    }

    /// One plan, with how a decision came to it if one did.
    pub(super) fn outcome(
        &self,
        plan: &Plan,
        decided: Option<(&Decision, &Recommendation)>,
    ) -> Value {
        let legend = self.subject.legend();
        let plans = std::slice::from_ref(plan);
        let known = self.known(decided.map(|(decision, _)| decision));
        let services = self.services(plans);
        context! {
            side => self.sides(plans, &services, &[""]).pop(),
            objectives => objective_bars::rows(&legend, known.as_deref(), plans, &[""]),
            labels => legend.shown_labels(),
            amounts => legend.formatted(&legend.shown(&plan.objectives), 4),
            today => services.first().and_then(|own| self.against_today(plan, own)),
            map_of_change => services.first().and_then(|own| self.map_of_change(plan, own)),
            advice => decided.map(|(_, advice)| self.advice(advice)),
        }
    }

    fn advice(&self, advice: &Recommendation) -> Value {
        let runners_up = advice.runners_up.iter().map(|other| {
            let rest = self.brief(&other.plan, std::slice::from_ref(&advice.plan));
            context! {
                chance => other.chance.map(percent),
                loss => other.expected_loss.map(small_percent),
                is_as_good => other.is_as_good,
                ..rest
            }
        });
        context! {
            questions => advice.questions,
            chance => advice.confidence.map(percent),
            loss => advice.expected_loss.map(small_percent),
            summary => advice.summary,
            runners_up => Value::from_iter(runners_up),
            priorities => Value::from_iter(advice.priorities.iter().map(|own| (100.0 * own).round() as u32)),
            notes => advice.notes,
        }
    }

    /// A plan as a row of a table.
    pub(super) fn brief(&self, plan: &Plan, others: &[Plan]) -> Value {
        let legend = self.subject.legend();
        let amounts = legend.formatted(&legend.shown(&plan.objectives), 4);
        context! { amounts, sites => wording::parts(&self.subject, plan, others) }
    }
}
