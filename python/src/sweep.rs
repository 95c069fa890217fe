//! The study.

use std::path::PathBuf;

use nemoloc::{Record, binding};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::settings;
use crate::instance::Instance;
use crate::work::watched;

/// A row of `runs.csv`.
#[derive(IntoPyObject)]
pub struct Run {
    p: usize,
    user: String,
    algorithm: String,
    run: usize,
    success: bool,
    generations: usize,
    questions: usize,
    seconds: f64,
    brsd: f64,
    best_value: f64,
    best_sites: Vec<String>,
    choquet_from: Option<usize>,
    dropped: usize,
    confidence: Option<f64>,
    reference: &'static str,
    revision: u32,
}

impl Run {
    fn of((record, &reference): (&Record, &&'static str)) -> Self {
        Self {
            p: record.p(),
            user: record.user().into(),
            algorithm: record.algorithm().to_string(),
            run: record.run,
            success: record.success,
            generations: record.generations,
            questions: record.questions,
            seconds: record.seconds,
            brsd: record.brsd,
            best_value: record.best_value,
            best_sites: record.best_sites.clone(),
            choquet_from: record.choquet_from,
            dropped: record.dropped,
            confidence: record.confidence,
            reference,
            revision: record.revision,
        }
    }
}

/// The runs, and the report's page.
#[pyfunction]
pub fn sweep(
    instance: Option<&Instance>,
    config: Option<PathBuf>,
    options: &Bound<PyDict>,
    watcher: &Bound<PyAny>,
) -> PyResult<(Vec<Run>, PathBuf)> {
    let (instance, study) = (instance.map(|instance| &instance.0), settings(options)?);
    let report =
        watched(watcher, |progress| binding::sweep(instance, study, config.as_deref(), progress))?;
    Ok((report.runs.iter().zip(binding::references(&report)).map(Run::of).collect(), report.page))
}
