//! A decision by the guided method.

use std::sync::Arc;

use super::exchange::{Conflict, Question, RUNNERS_UP, RankedPlan, Recommendation};
use super::saved::Transcript;
use super::{DecisionSettings, Method};
use crate::base::progress::Watcher;
use crate::base::random::Random;
use crate::base::text::percent;
use crate::error::{Result, refuse};
use crate::guided::candidates::Candidates;
use crate::guided::hypothesis::Family;
use crate::guided::{Guided, Priorities};
use crate::location::candidates::{self, SiteSearch};
use crate::location::space::SearchSpace;
use crate::subject::Subject;

pub struct ByGuided {
    subject: Subject,
    /// Where to search for further candidates; a table has no others.
    space: Option<SearchSpace>,
    most_questions: usize,
    show: usize,
    /// The state before any answer and after each, so that an undo costs nothing.
    states: Vec<Guided>,
    question: Option<Question>,
}

impl ByGuided {
    pub fn new(
        subject: Subject,
        space: Option<SearchSpace>,
        transcript: &Transcript,
        settings: &DecisionSettings,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let candidates = match (&subject, &space) {
            (_, Some(space)) => candidates::find(space, None, watcher)?,
            (Subject::Rows(table), _) => {
                Candidates::exact(table.front(), table.rows().legend.count())
            }
            _ => refuse!(BadSetting, "a decision is about sites or the rows of a table"),
        };
        let random = Random::new(&transcript.seed());
        let states = vec![Guided::new(candidates, random, true)];
        Ok(Self {
            subject,
            space,
            most_questions: settings.questions,
            show: settings.show,
            states,
            question: None,
        })
    }
}

impl Method for ByGuided {
    fn follow(&mut self, transcript: &mut Transcript) -> Result<()> {
        let answered = transcript.count();
        self.states.truncate(answered + 1);
        for number in self.states.len()..=answered {
            let (plans, pick) = transcript.get(number);
            let mut next = self.states[number - 1].clone();
            let costs = plans.iter().map(|plan| self.subject.legend().turned(&plan.objectives));
            let mut search = self.space.as_ref().map(SiteSearch::new);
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
            plans: [0, 1].map(|place| self.subject.plan(shown[place])),
            further: shown[2..].iter().map(|point| self.subject.plan(point)).collect(),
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
        let (best, confidence) = guided.recommendation();
        let priorities = guided.priorities();
        let runners_up = guided.runners_up(RUNNERS_UP).into_iter().map(|(point, chance)| {
            RankedPlan { plan: self.subject.plan(point), chance: Some(chance) }
        });
        Recommendation {
            plan: self.subject.plan(best),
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
