//! A decision with a real person: questions, saved answers and the recommended plan.

pub mod saved;
mod with_guided;
mod with_nich;

use crate::error::Result;
use crate::instance::Instance;
use crate::objectives::COUNT;
use crate::preference::Answer;
use crate::study::algorithm::Algorithm;
use saved::Transcript;

const RUNNERS_UP: usize = 3;

pub struct Question {
    /// From 1.
    pub number: usize,
    pub most: usize,
    pub plans: [Vec<u32>; 2],
    /// The chance that the present favourite is the best, where the method has one.
    pub confidence: Option<f64>,
    /// The questions whose answers the last answer pushed out.
    pub dropped: Vec<usize>,
}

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

/// An earlier answer that the newest contradicts.
pub struct Conflict {
    pub number: usize,
    pub plans: [Vec<u32>; 2],
    pub answer: Answer,
}

pub struct Conclusion {
    /// The recommended plan, then its runners-up, each with its chance of being the best.
    pub ranking: Vec<(Vec<u32>, Option<f64>)>,
    pub questions: usize,
    /// Each objective's share in the person's priorities, round the recommended plan.
    pub importance: [f64; COUNT],
    /// What else the answers showed, in sentences.
    pub notes: Vec<String>,
    pub dropped: Vec<usize>,
}

/// The terminal, another program or the browser.
pub trait Person {
    fn compare(&mut self, question: &Question) -> Result<Reply>;
    fn may_drop(&mut self, conflict: &Conflict) -> Result<bool>;
    /// Shows the conclusion. False takes the last answer back and goes on.
    fn accept(&mut self, conclusion: &Conclusion) -> Result<bool>;
}

pub struct Decision<'a> {
    pub instance: &'a Instance,
    pub transcript: Transcript,
    pub most_questions: usize,
    pub person: &'a mut dyn Person,
    /// Called before the person sees a conclusion.
    pub on_conclusion: &'a dyn Fn(&Conclusion) -> Result<()>,
}

impl Decision<'_> {
    /// Replays the transcript's answers, and goes on from there.
    pub fn make(mut self) -> Result<()> {
        match self.transcript.algorithm() {
            Algorithm::Nich(every) => with_nich::decide(&mut self, every),
            _ => with_guided::decide(&mut self),
        }
    }

    /// Asks, and records the answer or the undo before anything else is done with it.
    fn ask(
        &mut self,
        plans: [Vec<u32>; 2],
        confidence: Option<f64>,
        dropped: Vec<usize>,
    ) -> Result<Reply> {
        let number = self.transcript.count() + 1;
        let question = Question { number, most: self.most_questions, plans, confidence, dropped };
        let reply = self.person.compare(&question)?;
        match reply {
            Reply::Answer(answer) => {
                self.transcript.push(self.instance, &question.plans, answer)?
            }
            Reply::Undo => self.transcript.pop()?,
            Reply::Stop => {}
        }
        Ok(reply)
    }

    /// Whether the decision is over.
    fn conclude(&mut self, conclusion: &Conclusion) -> Result<bool> {
        (self.on_conclusion)(conclusion)?;
        let accepted = self.person.accept(conclusion)?;
        if !accepted {
            self.transcript.pop()?;
        }
        Ok(accepted)
    }
}

/// A chance in words that claim no more than a sample of value functions can show.
pub fn percent(chance: f64) -> String {
    match chance {
        0.99.. => "over 99%".into(),
        ..0.01 => "under 1%".into(),
        _ => format!("{:.0}%", 100.0 * chance),
    }
}
