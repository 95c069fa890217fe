//! A decision that its caller drives: question, answer, undo, recommendation.

mod by_guided;
mod by_nemo;
mod exchange;
mod saved;
mod search_ahead;
mod sentences;

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;

use crate::alternatives::Alternatives;
use crate::base::progress::{Callback, Progress, Unwatched, Watcher};
use crate::error::{Error, Result, refuse};
use crate::guided::candidates::Candidates;
use crate::guided::{MOST_SHOWN, check_questions};
use crate::location::instance::Instance;
use crate::location::space::SearchSpace;
use crate::model::Plan;
use crate::model::algorithm::Algorithm;
use crate::model::sizes::Sizes;
use crate::preference::{Answer, Pick};
use crate::subject::Subject;
use by_guided::ByGuided;
pub use exchange::{Conflict, Question, RankedPlan, Recommendation};
use saved::Transcript;

/// How a [`Decision`] is made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DecisionSettings {
    /// [`Algorithm::Guided`], or for sites either kind of NEMO-II-Ch. By default that of the saved
    /// answers, or
    /// else the first.
    pub algorithm: Option<Algorithm>,
    /// The seed of the questions. By default that of the saved answers, or else 1.
    pub seed: Option<u64>,
    /// The most questions to ask; 30 by default.
    pub questions: usize,
    /// The plans in a question: 2, or under `guided` 3 or 4, of which [`Decision::pick`] takes the best.
    pub show: usize,
    /// A file that keeps each answer as it is given, and that the decision resumes from.
    pub save: Option<PathBuf>,
    /// Whether NEMO-II-Ch raises a [`Conflict`] before it drops an earlier answer.
    pub asks_before_dropping: bool,
}

impl Default for DecisionSettings {
    fn default() -> Self {
        Self {
            algorithm: None,
            seed: None,
            questions: 30,
            show: 2,
            save: None,
            asks_before_dropping: false,
        }
    }
}

/// A way to get from answers to a plan. Its state follows from the transcript alone.
trait Method: Send {
    /// Catches up with the transcript, which may have grown or shrunk.
    fn follow(&mut self, transcript: &mut Transcript) -> Result<()>;
    fn question(&self) -> Option<&Question>;
    fn conflict(&self) -> Option<&Conflict>;
    fn recommendation(&self) -> Recommendation;
    /// The undominated plans that it knows, if it keeps them.
    fn candidates(&self) -> Option<&Arc<Candidates>> {
        None
    }
}

/// A choice of `p` sites, or of any number in a range, by answers to "which of these two plans is
/// better?". It owns all that it needs, and can be sent to another thread.
///
/// Where the plans are too many to list, it searches on threads of its own while a question is open. An
/// answer waits for that search, so the decision is the same however soon it comes.
///
/// ```
/// use nemoloc::{Answer, Decision};
///
/// let instance = nemoloc::Source::default().load()?;
/// let mut decision = Decision::new(&instance, 2, &Default::default(), nemoloc::silent)?;
/// while let Some(question) = decision.question() {
///     // Someone who minds the longest trip alone.
///     let [a, b] = question.plans.each_ref().map(|plan| plan.objectives[1]);
///     decision.answer(Answer::preferring_lower(a, b))?;
/// }
/// let best = nemoloc::front(&instance, 2, &Default::default(), nemoloc::silent)?.best;
/// assert_eq!(decision.recommendation().plan.objectives[1], best[1]);
///
/// decision.undo()?;
/// assert!(decision.question().is_some());
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub struct Decision {
    transcript: Transcript,
    method: Box<dyn Method>,
}

impl Decision {
    /// Finds the plans to ask about, which can take seconds, and replays any saved answers.
    pub fn new(
        instance: &Instance,
        p: impl Into<Sizes>,
        settings: &DecisionSettings,
        progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
    ) -> Result<Self> {
        Self::watched(
            Subject::Sites(instance.clone()),
            p.into(),
            settings,
            &Callback::new(progress),
        )
    }

    /// A choice among the rows of a table. Each [`Plan`](crate::Plan) is then one row, with its id
    /// in place of the sites. Dominated rows, and all but the first of equal ones, never come up.
    ///
    /// ```
    /// use nemoloc::ndarray::array;
    /// use nemoloc::{Alternatives, Answer, Decision};
    ///
    /// let [ids, criteria] = [["van", "truck"], ["price", "load"]].map(|names| names.map(String::from));
    /// let amounts = array![[30.0, 1.2], [55.0, 3.5]];
    /// let offers = Alternatives::new(&ids, &criteria, &criteria[1..], amounts.view())?;
    /// let mut decision = Decision::among(&offers, &Default::default())?;
    /// while let Some(question) = decision.question() {
    ///     let [a, b] = question.plans.each_ref().map(|offer| offer.objectives[0]);
    ///     decision.answer(Answer::preferring_lower(a, b))?;
    /// }
    /// assert_eq!(decision.recommendation().plan.sites, ["van"]);
    /// # Ok::<(), nemoloc::Error>(())
    /// ```
    pub fn among(alternatives: &Alternatives, settings: &DecisionSettings) -> Result<Self> {
        Self::watched(Subject::Rows(alternatives.clone()), 1.into(), settings, &Unwatched)
    }

    /// `sizes` counts the ids in a plan.
    pub(crate) fn watched(
        subject: Subject,
        sizes: Sizes,
        settings: &DecisionSettings,
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let space =
            subject.instance().map(|instance| SearchSpace::new(instance, sizes)).transpose()?;
        if let Subject::Rows(table) = &subject {
            table.check_width()?;
        }
        check_questions(settings.questions)?;
        if !(2..=MOST_SHOWN).contains(&settings.show) {
            refuse!(BadSetting, "⟨show⟩ is {}, but must be from 2 to {MOST_SHOWN}", settings.show);
        }
        let mut transcript = Transcript::open(
            &subject,
            sizes,
            settings.algorithm,
            settings.seed,
            settings.save.as_deref(),
        )?;
        let algorithm = transcript.algorithm();
        let mut method: Box<dyn Method> = match (algorithm.ask_every(), &space) {
            (Some(_), _) if settings.show > 2 => {
                refuse!(
                    BadSetting,
                    "⟨show⟩ {} needs guided; {algorithm} compares pairs",
                    settings.show
                )
            }
            (Some(every), Some(space)) => {
                by_nemo::start(space, &transcript, every, settings, watcher)?
            }
            (Some(_), None) => refuse!(
                BadSetting,
                "⟨algorithm⟩ {algorithm} breeds new plans; a table of alternatives takes guided"
            ),
            (None, _) => Box::new(ByGuided::new(subject, space, &transcript, settings, watcher)?),
        };
        // A file that cannot be written must fail before the person has spent any time; and limits
        // that cannot be met must leave none behind, which would refuse the mended ones.
        if transcript.count() == 0 {
            transcript.save()?;
        }
        method.follow(&mut transcript)?;
        Ok(Self { transcript, method })
    }

    /// The open question. `None` when no other is worth asking or the questions are used up, and
    /// while there is a [`conflict`](Self::conflict).
    pub fn question(&self) -> Option<&Question> {
        self.method.question()
    }

    /// Answers the open question, and saves the answer before anything else is done with it.
    /// Fails if there is none, or if it cannot be saved; nothing has changed then.
    pub fn answer(&mut self, answer: Answer) -> Result<()> {
        self.take(answer.pick())
    }

    /// The same by the place of the best in [`Question::shown`], from 0.
    pub fn pick(&mut self, place: usize) -> Result<()> {
        self.take(Some(place))
    }

    pub(crate) fn take(&mut self, pick: Pick) -> Result<()> {
        let Some(shown) = self.method.question().map(Question::shown) else {
            refuse!(BadSetting, "there is no open question to answer");
        };
        if pick.is_some_and(|place| place >= shown.len()) {
            refuse!(BadSetting, "this question has only {} plans to pick from", shown.len());
        }
        self.transcript.push(shown, pick)?;
        self.method.follow(&mut self.transcript)
    }

    /// Takes back the last answer, if there is one.
    pub fn undo(&mut self) -> Result<()> {
        self.transcript.pop()?;
        self.method.follow(&mut self.transcript)
    }

    /// From now on, an answer that cannot be saved is taken all the same.
    pub(crate) fn outlast_failures_to_save(&mut self) {
        self.transcript.outlast_failures();
    }

    /// Why the answers are not all saved, if they are not.
    pub(crate) fn unsaved(&mut self) -> &mut Option<Error> {
        &mut self.transcript.unsaved
    }

    /// The number of answers given, saved ones included.
    pub fn answered(&self) -> usize {
        self.transcript.count()
    }

    /// Each question's plans, with its answer.
    pub(crate) fn answers(&self) -> impl Iterator<Item = (&[Plan], Pick)> {
        (1..=self.answered()).map(|number| self.transcript.get(number))
    }

    pub(crate) fn candidates(&self) -> Option<&Arc<Candidates>> {
        self.method.candidates()
    }

    /// An earlier answer that the last contradicts, and that waits for [`resolve`](Self::resolve).
    /// There is none unless [`DecisionSettings::asks_before_dropping`] is set.
    pub fn conflict(&self) -> Option<&Conflict> {
        self.method.conflict()
    }

    /// Says whether the answer in conflict may be dropped. If all that conflict are kept, the
    /// newest is dropped.
    pub fn resolve(&mut self, may_drop: bool) -> Result<()> {
        let Some(conflict) = self.method.conflict() else {
            refuse!(BadSetting, "there is no conflict to resolve");
        };
        self.transcript.set_consent(conflict.contradicted_by, conflict.number, may_drop)?;
        self.method.follow(&mut self.transcript)
    }

    /// The best plan by the answers so far. Asking for it changes no later question.
    pub fn recommendation(&self) -> Recommendation {
        self.method.recommendation()
    }
}

/// A whole [`Decision`], for a decision maker that is a function of two plans' objectives.
///
/// ```
/// use nemoloc::Answer;
///
/// let instance = nemoloc::Source::default().load()?;
/// let value = |objectives: &[f64]| 2.0 * objectives[0] + objectives[1];
/// let planner = |a: &[f64], b: &[f64]| Answer::preferring_lower(value(a), value(b));
/// let advice = nemoloc::guided(&instance, 2, planner, &Default::default(), nemoloc::silent)?;
/// assert!(advice.confidence > Some(0.9));
/// # Ok::<(), nemoloc::Error>(())
/// ```
pub fn guided(
    instance: &Instance,
    p: impl Into<Sizes>,
    mut compare: impl FnMut(&[f64], &[f64]) -> Answer,
    settings: &DecisionSettings,
    progress: impl FnMut(&Progress) -> ControlFlow<()> + Send,
) -> Result<Recommendation> {
    let settings = DecisionSettings { asks_before_dropping: false, ..settings.clone() };
    let watcher = Callback::new(progress);
    let mut decision =
        Decision::watched(Subject::Sites(instance.clone()), p.into(), &settings, &watcher)?;
    while let Some(shown) = decision.question().map(Question::shown) {
        watcher.check()?;
        // The best so far meets each next plan.
        let mut best = 0;
        let mut are_same = true;
        for place in 1..shown.len() {
            let answer = compare(&shown[best].objectives, &shown[place].objectives);
            are_same &= answer == Answer::Same;
            best = if answer == Answer::B { place } else { best };
        }
        decision.take((!are_same).then_some(best))?;
    }
    Ok(decision.recommendation())
}
