//! A decision by the guided method.

use std::sync::Arc;

use super::exchange::{Conflict, Question, RankedPlan, Recommendation};
use super::saved::Transcript;
use super::search_ahead::{self, Background};
use super::{DecisionSettings, Method, sentences};
use crate::base::progress::{Progress, Unwatched, Watcher};
use crate::base::random::Random;
use crate::error::{Result, refuse};
use crate::guided::Guided;
use crate::guided::candidates::Candidates;
use crate::guided::verdict::Finalist;
use crate::location::candidates::{self, SiteSearch};
use crate::location::space::SearchSpace;
use crate::subject::Subject;

struct State {
    guided: Guided,
    /// What the search found while the next question was on show, once it has ended.
    found_ahead: Option<Arc<Candidates>>,
}

pub struct ByGuided {
    subject: Subject,
    /// Where to search for further candidates, unless they are exact.
    space: Option<SearchSpace>,
    most_questions: usize,
    show: usize,
    /// The state before any answer and after each, so that an undo costs nothing.
    states: Vec<State>,
    question: Option<Question>,
    /// For the last state.
    background: Option<Background>,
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
        let space = space.filter(|_| !candidates.is_exact);
        let guided = Guided::new(candidates, Random::new(&transcript.seed()), true);
        let mut method = Self {
            subject,
            space,
            most_questions: settings.questions,
            show: settings.show,
            states: vec![State { guided, found_ahead: None }],
            question: None,
            background: None,
        };
        method.take_new_answers(transcript, watcher)?;
        Ok(method)
    }

    fn take_new_answers(&mut self, transcript: &Transcript, watcher: &dyn Watcher) -> Result<()> {
        let total = transcript.count();
        for number in self.states.len()..=total {
            let state = &mut self.states[number - 1];
            if let Some(space) = self.space.as_ref().filter(|_| state.found_ahead.is_none()) {
                watcher.report(Progress::Searching {
                    p: space.sizes.most,
                    done: number - 1,
                    total,
                });
                let found = self.background.take().and_then(Background::finish);
                let search_now = || search_ahead::run(&state.guided, space, watcher);
                state.found_ahead = Some(found.unwrap_or_else(search_now));
            }
            watcher.check()?;

            let (plans, pick) = transcript.get(number);
            let costs = plans.iter().map(|plan| self.subject.legend().turned(&plan.objectives));
            let mut search = self.space.as_ref().map(SiteSearch::new);
            let mut guided = state.guided.clone();
            guided.record_pick(
                &Vec::from_iter(costs),
                pick,
                state.found_ahead.clone(),
                search.as_mut().map(|search| search as _),
            );
            self.states.push(State { guided, found_ahead: None });
        }
        Ok(())
    }

    fn latest(&self) -> &Guided {
        &self.states[self.states.len() - 1].guided
    }
}

impl Method for ByGuided {
    fn follow(&mut self, transcript: &mut Transcript) -> Result<()> {
        let answered = transcript.count();
        self.take_new_answers(transcript, &Unwatched)?;
        self.states.truncate(answered + 1);
        self.background = None;

        let State { guided, found_ahead } = &self.states[answered];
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
        if let (Some(space), Some(_), None) = (&self.space, &self.question, found_ahead) {
            self.background = Background::start(guided.clone(), space.clone());
        }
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
        Some(self.latest().candidates())
    }

    fn recommendation(&self) -> Recommendation {
        let questions = self.states.len() - 1;
        let verdict = self.latest().verdict();
        let ranked = |own: &Finalist| RankedPlan {
            plan: self.subject.plan(own.point),
            chance: Some(own.chance),
            expected_loss: Some(own.expected_loss),
            is_as_good: own.is_as_good,
        };
        Recommendation {
            plan: self.subject.plan(verdict.best.point),
            confidence: Some(verdict.best.chance),
            expected_loss: Some(verdict.best.expected_loss),
            summary: Some(sentences::summary(&verdict, self.subject.noun())),
            runners_up: verdict.runners_up.iter().map(ranked).collect(),
            questions,
            notes: sentences::notes(&verdict, questions, self.space.is_none()),
            priorities: verdict.importance,
            dropped: Vec::new(),
        }
    }
}
