//! Puts a decision's questions to a person, until they accept its recommendation.

use crate::cli::output::{first_failure, print_note};
use crate::preference::Pick;
use crate::view::wording::LETTERS;
use crate::{Conflict, Decision, Question, Recommendation, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reply {
    Answer(Pick),
    Undo,
    Stop,
}

/// The words that reply to a question: its plans' letters, then those that always do.
pub fn replies(question: &Question) -> Vec<(String, Reply)> {
    let letter = |place: usize| (LETTERS[place].to_lowercase(), Reply::Answer(Some(place)));
    let others = [("same", Reply::Answer(None)), ("undo", Reply::Undo), ("stop", Reply::Stop)];
    let others = others.map(|(word, reply)| (word.into(), reply));
    (0..2 + question.further.len()).map(letter).chain(others).collect()
}

impl Reply {
    pub fn from_word(word: &str, question: &Question) -> Option<Self> {
        let is_meant = |(own, _): &(String, _)| own.eq_ignore_ascii_case(word.trim());
        replies(question).into_iter().find(is_meant).map(|(_, reply)| reply)
    }
}

/// `a, b, same, undo or stop`.
pub fn reply_list(question: &Question) -> String {
    let words = Vec::from_iter(replies(question).into_iter().map(|(word, _)| word));
    words.join(", ").replace(", stop", " or stop")
}

/// The terminal, another program or the browser.
pub trait Person {
    fn compare(&mut self, decision: &Decision, question: &Question) -> Result<Reply>;
    fn may_drop(&mut self, decision: &Decision, conflict: &Conflict) -> Result<bool>;
    /// Shows the recommendation. False takes the last answer back and goes on.
    fn accept(&mut self, decision: &Decision, recommendation: &Recommendation) -> Result<bool>;
}

/// `export` is called before the person sees a recommendation. No failure to write costs them their
/// answers: it is returned once they have their recommendation.
pub fn interview(
    mut decision: Decision,
    person: &mut dyn Person,
    export: impl Fn(&Decision, &Recommendation) -> Result<()>,
) -> Result<()> {
    decision.outlast_failures_to_save();
    loop {
        if let Some(failure) = decision.unsaved() {
            print_note(&format!("warning: {failure}; going on, with answers that are not saved"));
        }
        if let Some(conflict) = decision.conflict() {
            let may_drop = person.may_drop(&decision, conflict)?;
            decision.resolve(may_drop)?;
            continue;
        }
        let ask = |question| person.compare(&decision, question);
        match decision.question().map_or(Ok(Reply::Stop), ask)? {
            Reply::Answer(pick) => decision.take(pick)?,
            Reply::Undo => decision.undo()?,
            Reply::Stop => {
                let recommendation = decision.recommendation();
                let exported = export(&decision, &recommendation);
                if person.accept(&decision, &recommendation)? {
                    let saved = decision.unsaved().take().map_or(Ok(()), Err);
                    return first_failure([saved, exported]);
                }
                decision.undo()?;
            }
        }
    }
}
