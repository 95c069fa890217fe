//! The answers given so far, and the file that keeps them. It names the plans that were
//! compared, so a later release can use the answers even if it would have asked otherwise.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::base::files;
use crate::error::{Error, Result, refuse};
use crate::model::Plan;
use crate::model::algorithm::Algorithm;
use crate::model::identity::{Identity, difference};
use crate::model::sizes::Sizes;
use crate::preference::{Answer, Pick};
use crate::subject::Subject;

/// The newest. A decision is stored in the oldest format that holds it, so that earlier releases can
/// go on with it: 1 for the paper's problem at one size, and 2 until a question has a third plan.
const FORMAT: u32 = 3;
const FORMAT_OF_PAIRS: u32 = 2;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Word {
    A,
    B,
    C,
    D,
    Same,
}

const LETTERS: [Word; 4] = [Word::A, Word::B, Word::C, Word::D];

#[derive(Serialize, Deserialize)]
struct SavedAnswer {
    a: Vec<String>,
    b: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    c: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    d: Option<Vec<String>>,
    answer: Word,
    /// The earlier questions that this answer put in doubt, and whether each could be dropped.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    may_drop: Vec<(usize, bool)>,
}

impl SavedAnswer {
    fn pick(&self) -> Pick {
        LETTERS.iter().position(|&letter| letter == self.answer)
    }
}

#[derive(Serialize, Deserialize)]
struct SavedAnswers {
    format: u32,
    version: String,
    instance: Identity,
    p: Sizes,
    algorithm: Algorithm,
    seed: u64,
    answers: Vec<SavedAnswer>,
}

pub struct Transcript {
    stored: SavedAnswers,
    /// The plans of each answer.
    plans: Vec<Vec<Plan>>,
    path: Option<PathBuf>,
    outlasts_failures: bool,
    /// Why the last change was not saved, if failures are outlasted.
    pub unsaved: Option<Error>,
}

impl Transcript {
    /// Resumes from `path` if it exists. An algorithm or seed that is not given is the file's.
    pub fn open(
        subject: &Subject,
        p: Sizes,
        algorithm: Option<Algorithm>,
        seed: Option<u64>,
        path: Option<&Path>,
    ) -> Result<Self> {
        let identity = subject.identity();
        let has_content = |path: &&Path| path.metadata().is_ok_and(|file| file.len() > 0);
        let (stored, name) = match path.filter(has_content) {
            Some(path) => (files::read_versioned(path, FORMAT)?, path.display().to_string()),
            None => {
                let algorithm = algorithm.unwrap_or(Algorithm::Guided);
                let seed = seed.unwrap_or(1);
                let version = env!("CARGO_PKG_VERSION").into();
                let instance = identity.clone();
                (
                    SavedAnswers {
                        format: if identity.problem.is_none()
                            && p.only().is_some()
                            && !algorithm.is_informed()
                        {
                            1
                        } else {
                            FORMAT_OF_PAIRS
                        },
                        version,
                        instance,
                        p,
                        algorithm,
                        seed,
                        answers: Vec::new(),
                    },
                    "⟨algorithm⟩".into(),
                )
            }
        };
        let mut differences = stored.instance.differences(&identity);
        differences.extend((stored.p != p).then(|| format!("p: {} stored, {p} given", stored.p)));
        differences.extend(seed.and_then(|seed| difference("seed", &stored.seed, &seed)));
        differences.extend(
            algorithm.and_then(|a| {
                difference("algorithm", &stored.algorithm.to_string(), &a.to_string())
            }),
        );
        if !differences.is_empty() {
            refuse!(
                Mismatch,
                "{name}: holds another decision ({}); repeat its settings, or save to another file",
                differences.join("; ")
            );
        }
        stored.algorithm.check()?;
        if !stored.algorithm.asks() {
            refuse!(
                BadSetting,
                "{name}: {} needs the value function; a person can use guided or nichK",
                stored.algorithm
            );
        }
        let mut plans = Vec::new();
        for (number, entry) in (1..).zip(&stored.answers) {
            let origin = format!("{name}, answer {number}");
            let shown = [Some(&entry.a), Some(&entry.b), entry.c.as_ref(), entry.d.as_ref()];
            let shown = Vec::from_iter(shown.into_iter().map_while(|ids| ids));
            if shown.iter().any(|ids| !p.contains(ids.len())) {
                refuse!("{origin}: each plan must have {p} sites");
            }
            if entry.pick().is_some_and(|place| place >= shown.len()) {
                refuse!("{origin}: it picks a plan that the question does not have");
            }
            if shown.len() > 2 && stored.algorithm != Algorithm::Guided {
                refuse!("{origin}: {} compares only pairs", stored.algorithm);
            }
            plans.push(
                shown.into_iter().map(|ids| subject.find(&origin, ids)).collect::<Result<_>>()?,
            );
        }
        let path = path.map(Into::into);
        Ok(Self { stored, plans, path, outlasts_failures: false, unsaved: None })
    }

    pub fn algorithm(&self) -> Algorithm {
        self.stored.algorithm
    }

    /// The key of the decision's random stream.
    pub fn seed(&self) -> [u64; 2] {
        [self.stored.seed, self.stored.p.most as u64]
    }

    pub fn count(&self) -> usize {
        self.plans.len()
    }

    /// The plans and the answer of a question, counted from 1.
    pub fn get(&self, number: usize) -> (&[Plan], Pick) {
        (&self.plans[number - 1], self.stored.answers[number - 1].pick())
    }

    /// The same, for a method that shows only pairs.
    pub fn pair(&self, number: usize) -> ([Plan; 2], Answer) {
        let (plans, pick) = self.get(number);
        ([plans[0].clone(), plans[1].clone()], Answer::of(pick))
    }

    /// A change that cannot be saved is taken back, here and in the two below.
    pub fn push(&mut self, plans: Vec<Plan>, pick: Pick) -> Result<()> {
        let [a, b] = [0, 1].map(|place| plans[place].sites.clone());
        let [c, d] = [2, 3].map(|place| plans.get(place).map(|plan| plan.sites.clone()));
        if c.is_some() {
            self.stored.format = FORMAT;
        }
        let answer = pick.map_or(Word::Same, |place| LETTERS[place]);
        self.stored.answers.push(SavedAnswer { a, b, c, d, answer, may_drop: Vec::new() });
        self.save().inspect_err(|_| drop(self.stored.answers.pop()))?;
        self.plans.push(plans);
        Ok(())
    }

    pub fn pop(&mut self) -> Result<()> {
        let last = self.stored.answers.pop();
        self.save().inspect_err(|_| self.stored.answers.extend(last))?;
        self.plans.pop();
        Ok(())
    }

    /// What the person said of dropping answer `earlier` when answer `number` came.
    pub fn consent(&self, number: usize, earlier: usize) -> Option<bool> {
        self.stored.answers[number - 1]
            .may_drop
            .iter()
            .find(|said| said.0 == earlier)
            .map(|said| said.1)
    }

    pub fn set_consent(&mut self, number: usize, earlier: usize, may_drop: bool) -> Result<()> {
        self.stored.answers[number - 1].may_drop.push((earlier, may_drop));
        self.save().inspect_err(|_| {
            self.stored.answers[number - 1].may_drop.pop();
        })
    }

    /// From now on a change that cannot be saved stands, and the next change tries again.
    pub fn outlast_failures(&mut self) {
        self.outlasts_failures = true;
    }

    pub fn save(&mut self) -> Result<()> {
        let saved = self.path.as_ref().map_or(Ok(()), |path| files::write_json(path, &self.stored));
        if !self.outlasts_failures {
            return saved;
        }
        self.unsaved = saved.err();
        Ok(())
    }
}
