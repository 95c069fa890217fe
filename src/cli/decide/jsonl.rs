//! Another program is the person.

use serde_json::{Value, json};

use super::matter::Matter;
use super::person::{Person, Reply};
use super::read_line;
use crate::RankedPlan;
use crate::cli::output::{print, print_note};
use crate::error::Result;
use crate::{Conflict, Question, Recommendation};

pub struct JsonLines<'a>(pub Matter<'a>);

impl Person for JsonLines<'_> {
    fn compare(&mut self, question: &Question) -> Result<Reply> {
        let [a, b] = question.plans.each_ref().map(|plan| self.0.json(plan));
        let mut line = self.0.with_legend(json!({"question": question.number, "a": a, "b": b}));
        if !question.dropped.is_empty() {
            line["dropped"] = json!(question.dropped);
        }
        loop {
            print(&line.to_string())?;
            let Some(word) = read_line() else { return Ok(Reply::Stop) };
            match Reply::from_word(word.trim_matches('"')) {
                Some(reply) => return Ok(reply),
                None => print_note(&format!(
                    "warning: {word:?} is not a, b, same, undo or stop; asking again"
                )),
            }
        }
    }

    fn may_drop(&mut self, _: &Conflict) -> Result<bool> {
        Ok(true)
    }

    fn accept(&mut self, recommendation: &Recommendation) -> Result<bool> {
        let runner_up = |RankedPlan { plan, chance }: &RankedPlan| {
            let mut entry = self.0.json(plan);
            entry["chance"] = json!(chance);
            entry
        };
        let keys = self.0.legend().each(|own| &own.key);
        let line = json!({
            "recommendation": self.0.json(&recommendation.plan),
            "questions": recommendation.questions,
            "confidence": recommendation.confidence,
            "runners_up": recommendation.runners_up.iter().map(runner_up).collect::<Value>(),
            "priorities": keys.into_iter().zip(recommendation.priorities.clone()).collect::<Value>(),
            "dropped": recommendation.dropped,
            "notes": recommendation.notes,
        });
        print(&self.0.with_legend(line).to_string()).map(|()| true)
    }
}
