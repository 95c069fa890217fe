//! A decision among plans, or among the rows of a table.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use nemoloc::{Algorithm, Answer, DecisionSettings, binding};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::Deserialize;

use crate::alternatives::Alternatives;
use crate::errors::settings;
use crate::instance::{Instance, Plan};
use crate::work::{briefly, watched};

#[derive(Default, Deserialize)]
#[serde(default)]
struct DecisionKeywords {
    algorithm: Option<Algorithm>,
    seed: Option<u64>,
    questions: usize,
    show: usize,
    save: Option<PathBuf>,
}

fn decision_settings(options: &Bound<PyDict>) -> PyResult<DecisionSettings> {
    let DecisionKeywords { algorithm, seed, questions, show, save } = settings(options)?;
    let mut wanted = DecisionSettings::default();
    (wanted.algorithm, wanted.seed, wanted.questions, wanted.save) =
        (algorithm, seed, questions, save);
    wanted.show = show;
    Ok(wanted)
}

pub fn parse_answer(word: &Bound<PyAny>) -> PyResult<Answer> {
    match word.extract::<String>().map(|word| word.trim().to_lowercase()).as_deref() {
        Ok("a") => Ok(Answer::A),
        Ok("b") => Ok(Answer::B),
        Ok("same") => Ok(Answer::Same),
        _ => Err(PyValueError::new_err(format!(
            "an answer is 'a', 'b' or 'same', not {}",
            word.repr()?
        ))),
    }
}

#[derive(IntoPyObject)]
struct Question {
    number: usize,
    most: usize,
    plans: Vec<Plan>,
    confidence: Option<f64>,
    dropped: Vec<usize>,
}

#[derive(IntoPyObject)]
struct RunnerUp {
    plan: Plan,
    chance: Option<f64>,
    expected_loss: Option<f64>,
    is_as_good: bool,
}

#[derive(IntoPyObject)]
struct Recommendation {
    plan: Plan,
    confidence: Option<f64>,
    expected_loss: Option<f64>,
    summary: Option<String>,
    runners_up: Vec<RunnerUp>,
    questions: usize,
    priorities: Vec<f64>,
    notes: Vec<String>,
    dropped: Vec<usize>,
}

#[pyclass(module = "nemoloc._native")]
pub struct Decision {
    /// Never locked: it only makes the class `Sync`, and PyO3 lends it to one caller at a time.
    inner: Mutex<nemoloc::Decision>,
    threads: Option<i64>,
}

impl Decision {
    fn of(inner: nemoloc::Decision, watcher: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self { inner: inner.into(), threads: watcher.getattr("threads")?.extract()? })
    }

    fn inner(&mut self) -> &mut nemoloc::Decision {
        self.inner.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Decision {
    #[staticmethod]
    fn of_sites(
        instance: &Instance,
        p: Option<&str>,
        options: &Bound<PyDict>,
        watcher: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let (instance, wanted) = (&instance.0, decision_settings(options)?);
        let inner = watched(watcher, |progress| {
            nemoloc::Decision::new(instance, binding::sizes(instance, p)?, &wanted, progress)
        })?;
        Self::of(inner, watcher)
    }

    #[staticmethod]
    fn among(
        table: &Alternatives,
        options: &Bound<PyDict>,
        watcher: &Bound<PyAny>,
    ) -> PyResult<Self> {
        let wanted = decision_settings(options)?;
        Self::of(watched(watcher, |_| nemoloc::Decision::among(&table.0, &wanted))?, watcher)
    }

    fn question(&mut self) -> Option<Question> {
        let question = self.inner().question()?.clone();
        let plans = question.shown().into_iter().map(Plan).collect();
        let nemoloc::Question { number, most, confidence, dropped, .. } = question;
        Some(Question { number, most, plans, confidence, dropped })
    }

    fn answer(&mut self, word: &Bound<PyAny>) -> PyResult<()> {
        let (answer, threads, inner) = (parse_answer(word)?, self.threads, self.inner());
        briefly(word.py(), threads, || inner.answer(answer))
    }

    fn pick(&mut self, py: Python, place: usize) -> PyResult<()> {
        let (threads, inner) = (self.threads, self.inner());
        briefly(py, threads, || inner.pick(place))
    }

    fn undo(&mut self, py: Python) -> PyResult<()> {
        let (threads, inner) = (self.threads, self.inner());
        briefly(py, threads, || inner.undo())
    }

    fn answered(&mut self) -> usize {
        self.inner().answered()
    }

    fn recommendation(&mut self, py: Python) -> PyResult<Recommendation> {
        let (threads, inner) = (self.threads, self.inner());
        let own = briefly(py, threads, move || Ok(inner.recommendation()))?;
        let others = own.runners_up.into_iter().map(|other| RunnerUp {
            plan: Plan(other.plan),
            chance: other.chance,
            expected_loss: other.expected_loss,
            is_as_good: other.is_as_good,
        });
        Ok(Recommendation {
            plan: Plan(own.plan),
            confidence: own.confidence,
            expected_loss: own.expected_loss,
            summary: own.summary,
            runners_up: others.collect(),
            questions: own.questions,
            priorities: own.priorities,
            notes: own.notes,
            dropped: own.dropped,
        })
    }
}
