//! Another program is the person.

use serde_json::{Value, json};

use super::read_line;
use crate::cli::output::{print, tell};
use crate::decide::{Conclusion, Conflict, Person, Question, Reply};
use crate::error::Result;
use crate::instance::Instance;
use crate::objectives::KEYS;

pub struct Program<'a>(pub &'a Instance);

impl Person for Program<'_> {
    fn compare(&mut self, question: &Question) -> Result<Reply> {
        let [a, b] = question.plans.each_ref().map(|plan| self.0.named_plan(plan));
        let mut line = json!({"question": question.number, "a": a, "b": b, "unit": self.0.unit()});
        if !question.dropped.is_empty() {
            line["dropped"] = json!(question.dropped);
        }
        loop {
            print(&line.to_string())?;
            let Some(word) = read_line() else { return Ok(Reply::Stop) };
            match Reply::from_word(word.trim_matches('"')) {
                Some(reply) => return Ok(reply),
                None => tell(&format!(
                    "warning: {word:?} is not a, b, same, undo or stop; asking again"
                )),
            }
        }
    }

    fn may_drop(&mut self, _: &Conflict) -> Result<bool> {
        Ok(true)
    }

    fn accept(&mut self, conclusion: &Conclusion) -> Result<bool> {
        let ((plan, confidence), others) = (&conclusion.ranking[0], &conclusion.ranking[1..]);
        let runner_up = |(plan, chance): &(Vec<u32>, Option<f64>)| {
            let mut entry = json!(self.0.named_plan(plan));
            entry["chance"] = json!(chance);
            entry
        };
        let line = json!({
            "recommendation": self.0.named_plan(plan),
            "questions": conclusion.questions,
            "confidence": confidence,
            "runners_up": others.iter().map(runner_up).collect::<Value>(),
            "priorities": KEYS.into_iter().zip(conclusion.importance).collect::<Value>(),
            "dropped": conclusion.dropped,
            "notes": conclusion.notes,
            "unit": self.0.unit(),
        });
        print(&line.to_string()).map(|()| true)
    }
}
