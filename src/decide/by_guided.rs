//! A decision by the guided method.

use std::sync::Arc;

use super::exchange::{Conflict, Question, RUNNERS_UP, RankedPlan, Recommendation};
use super::saved::Transcript;
use super::topic::Topic;
use super::{DecisionSettings, Method};
use crate::base::progress::Watcher;
use crate::base::random::Random;
use crate::base::text::percent;
use crate::error::Result;
use crate::guided::candidates::Candidates;
use crate::guided::hypothesis::Family;
use crate::guided::{Guided, Priorities};
use crate::location::candidates::{self, SiteSearch};

pub struct ByGuided {
    topic: Topic,
    most_questions: usize,
    show: usize,
    /// The state before any answer and after each, so that an undo costs nothing.
    states: Vec<Guided>,
    question: Option<Question>,
}

impl ByGuided {
    pub fn new(
        topic: Topic,
        transcript: &Transcript,
        settings: &DecisionSettings,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let candidates = match &topic {
            Topic::Sites(space) => candidates::find(space, None, watcher)?,
            Topic::Rows(table) => Candidates::exact(table.front(), table.rows().legend.count()),
        };
        let random = Random::new(&transcript.seed());
        let states = vec![Guided::new(candidates, random, true)];
        let (most_questions, show) = (settings.questions, settings.show);
        Ok(Self { topic, most_questions, show, states, question: None })
    }
}

impl Method for ByGuided {
    fn follow(&mut self, transcript: &mut Transcript) -> Result<()> {
        let answered = transcript.count();
        self.states.truncate(answered + 1);
        for number in self.states.len()..=answered {
            let (plans, pick) = transcript.get(number);
            let mut next = self.states[number - 1].clone();
            let costs = plans.iter().map(|plan| self.topic.legend().turned(&plan.objectives));
            let mut search = self.topic.space().map(SiteSearch::new);
            next.record_pick(
                &Vec::from_iter(costs),
                pick,
                search.as_mut().map(|search| search as _),
            );
            self.states.push(next);
        }
        let guided = &self.states[answered];
        let shown =
            (answered < self.most_questions).then(|| guided.question_of(self.show)).flatten();
        self.question = shown.map(|shown| Question {
            number: answered + 1,
            most: self.most_questions,
            plans: [0, 1].map(|place| self.topic.plan(shown[place])),
            further: shown[2..].iter().map(|point| self.topic.plan(point)).collect(),
            confidence: Some(guided.recommendation().1),
            dropped: Vec::new(),
        });
        Ok(())
    }

    fn question(&self) -> Option<&Question> {
        self.question.as_ref()
    }

    /// A slip counts for less, and nothing is dropped.
    fn conflict(&self) -> Option<&Conflict> {
        None
    }

    fn candidates(&self) -> Option<&Arc<Candidates>> {
        self.states.last().map(Guided::candidates)
    }

    fn recommendation(&self) -> Recommendation {
        let questions = self.states.len() - 1;
        let guided = &self.states[questions];
        let ((best, confidence), priorities) = (guided.recommendation(), guided.priorities());
        let runners_up = guided.runners_up(RUNNERS_UP).into_iter().map(|(point, chance)| {
            RankedPlan { plan: self.topic.plan(point), chance: Some(chance) }
        });
        Recommendation {
            plan: self.topic.plan(best),
            confidence: Some(confidence),
            runners_up: runners_up.collect(),
            questions,
            priorities: priorities.importance.clone(),
            notes: notes(guided, priorities, questions),
            dropped: Vec::new(),
        }
    }
}

fn notes(
    guided: &Guided,
    Priorities { families, expected_slips, .. }: Priorities,
    questions: usize,
) -> Vec<String> {
    let (family, chance) =
        families.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).expect("there are families");
    let manner = match family {
        Family::Sum => "trade the objectives against each other at steady rates",
        Family::Maximum => "judge a plan by its weakest objective",
        Family::Blend => "trade the objectives, with extra weight on the weakest",
        Family::Curved => "mind an objective more or less as it gets worse",
        Family::Bent => "have levels past which an objective counts for much more",
        Family::Stepped => "have levels that a plan should not pass at all",
        Family::Choquet => "weigh some objectives together, not one by one",
    };
    let notes = [
        (questions == 0).then(|| "No question was answered, so this shows nothing of your priorities.".into()),
        (questions > 0 && chance >= 0.5).then(|| format!("The likeliest reading ({}) is that you {manner}.", percent(chance))),
        (expected_slips >= 0.5).then(|| format!("About {expected_slips:.0} of your answers did not fit the rest, and counted for less.")),
        (!guided.is_exact()).then(|| {
            "There are too many plans to list, so the chances are among those that a search found; a better plan may exist.".into()
        }),
    ];
    notes.into_iter().flatten().collect()
}
