//! Another program is the person.

use serde_json::{Value, json};

use super::person::{Person, Reply, reply_list};
use super::read_line;
use crate::RankedPlan;
use crate::cli::against;
use crate::cli::output::{print, print_note, with_legend};
use crate::error::Result;
use crate::location::comparison::Baseline;
use crate::subject::Subject;
use crate::view::wording::LETTERS;
use crate::{Conflict, Decision, Plan, Question, Recommendation};

pub struct JsonLines<'a> {
    pub subject: &'a Subject,
    pub baseline: Option<&'a Baseline>,
}

impl JsonLines<'_> {
    fn plan_json(&self, plan: &Plan) -> Value {
        match self.subject {
            Subject::Rows(_) => json!({"id": plan.sites[0], "objectives": plan.objectives}),
            _ => json!(plan),
        }
    }

    /// Adds what a reader needs to make sense of arrays of objectives.
    fn with_legend(&self, mut line: Value) -> Value {
        if let Some(instance) = self.subject.instance() {
            return with_legend(instance, line);
        }
        line["objective_names"] = self.subject.legend().each(|own| &own.name).into();
        line
    }
}

impl Person for JsonLines<'_> {
    fn compare(&mut self, _: &Decision, question: &Question) -> Result<Reply> {
        let mut line = json!({"question": question.number});
        for (letter, plan) in LETTERS.iter().zip(question.shown()) {
            line[letter.to_lowercase()] = self.plan_json(&plan);
        }
        let mut line = self.with_legend(line);
        if !question.dropped.is_empty() {
            line["dropped"] = json!(question.dropped);
        }
        loop {
            print(&line.to_string())?;
            let Some(word) = read_line() else { return Ok(Reply::Stop) };
            match Reply::from_word(word.trim_matches('"'), question) {
                Some(reply) => return Ok(reply),
                None => print_note(&format!(
                    "warning: {word:?} is not {}; asking again",
                    reply_list(question)
                )),
            }
        }
    }

    fn may_drop(&mut self, _: &Decision, _: &Conflict) -> Result<bool> {
        Ok(true)
    }

    fn accept(&mut self, _: &Decision, recommendation: &Recommendation) -> Result<bool> {
        let runner_up = |other: &RankedPlan| {
            let mut entry = self.plan_json(&other.plan);
            entry["chance"] = json!(other.chance);
            entry["expected_loss"] = json!(other.expected_loss);
            entry["is_as_good"] = json!(other.is_as_good);
            entry
        };
        let keys = self.subject.legend().each(|own| &own.key);
        let mut line = json!({
            "recommendation": self.plan_json(&recommendation.plan),
            "questions": recommendation.questions,
            "confidence": recommendation.confidence,
            "expected_loss": recommendation.expected_loss,
            "summary": recommendation.summary,
            "runners_up": recommendation.runners_up.iter().map(runner_up).collect::<Value>(),
            "priorities": keys.into_iter().zip(recommendation.priorities.clone()).collect::<Value>(),
            "dropped": recommendation.dropped,
            "notes": recommendation.notes,
        });
        if let Some(instance) = self.subject.instance() {
            against::add_json(&mut line, instance, &recommendation.plan, self.baseline);
        }
        print(&self.with_legend(line).to_string()).map(|()| true)
    }
}
