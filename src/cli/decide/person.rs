//! Puts a decision's questions to a person, until they accept its recommendation.

use crate::{Answer, Conflict, Decision, Question, Recommendation, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reply {
    Answer(Answer),
    Undo,
    Stop,
}

impl Reply {
    pub fn from_word(word: &str) -> Option<Self> {
        Some(match word.trim().to_lowercase().as_str() {
            "a" => Self::Answer(Answer::A),
            "b" => Self::Answer(Answer::B),
            "same" => Self::Answer(Answer::Same),
            "undo" => Self::Undo,
            "stop" => Self::Stop,
            _ => return None,
        })
    }
}

/// The terminal, another program or the browser.
pub trait Person {
    fn compare(&mut self, question: &Question) -> Result<Reply>;
    fn may_drop(&mut self, conflict: &Conflict) -> Result<bool>;
    /// Shows the recommendation. False takes the last answer back and goes on.
    fn accept(&mut self, recommendation: &Recommendation) -> Result<bool>;
}

/// `export` is called before the person sees a recommendation.
pub fn interview(
    mut decision: Decision,
    person: &mut dyn Person,
    export: impl Fn(&Recommendation) -> Result<()>,
) -> Result<()> {
    loop {
        if let Some(conflict) = decision.conflict() {
            let may_drop = person.may_drop(conflict)?;
            decision.resolve(may_drop)?;
            continue;
        }
        match decision.question().map_or(Ok(Reply::Stop), |question| person.compare(question))? {
            Reply::Answer(answer) => decision.answer(answer)?,
            Reply::Undo => decision.undo()?,
            Reply::Stop => {
                let recommendation = decision.recommendation();
                export(&recommendation)?;
                if person.accept(&recommendation)? {
                    return Ok(());
                }
                decision.undo()?;
            }
        }
    }
}
