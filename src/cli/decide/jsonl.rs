//! Another program is the person.

use serde_json::{Value, json};

use super::person::{Person, Reply};
use super::read_line;
use crate::RankedPlan;
use crate::cli::output::{print, print_note, with_legend};
use crate::error::Result;
use crate::location::instance::Instance;
use crate::{Conflict, Question, Recommendation};

pub struct JsonLines<'a>(pub &'a Instance);

impl Person for JsonLines<'_> {
    fn compare(&mut self, question: &Question) -> Result<Reply> {
        let [a, b] = &question.plans;
        let mut line = with_legend(self.0, json!({"question": question.number, "a": a, "b": b}));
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
            let mut entry = json!(plan);
            entry["chance"] = json!(chance);
            entry
        };
        let line = json!({
            "recommendation": recommendation.plan,
            "questions": recommendation.questions,
            "confidence": recommendation.confidence,
            "runners_up": recommendation.runners_up.iter().map(runner_up).collect::<Value>(),
            "priorities": self.0.objective_keys().into_iter().zip(recommendation.priorities.clone()).collect::<Value>(),
            "dropped": recommendation.dropped,
            "notes": recommendation.notes,
        });
        print(&with_legend(self.0, line).to_string()).map(|()| true)
    }
}
