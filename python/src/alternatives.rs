//! A table of alternatives.

use nemoloc::{AlternativesSource, RankSettings, RankedRow, binding};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::settings;
use crate::frames::FrameParts;
use crate::work::{abandonably, briefly};

/// Its rank, its id, its amounts and its value.
type Ranked = (usize, String, Vec<f64>, f64);

#[pyclass(frozen, module = "nemoloc._native")]
pub struct Alternatives(pub nemoloc::Alternatives);

#[pymethods]
impl Alternatives {
    /// Without a frame, `source` names a file.
    #[staticmethod]
    fn read(frame: Option<FrameParts>, source: &Bound<PyDict>) -> PyResult<Self> {
        let frame = frame.map(Into::into);
        let reading: AlternativesSource = settings(source)?;
        let read = move || match frame {
            Some(frame) => binding::alternatives_of_frame(&reading, frame),
            None => reading.load(),
        };
        abandonably(source.py(), read).map(Self)
    }

    fn ids(&self) -> &[String] {
        binding::row_ids(&self.0)
    }

    fn criteria(&self) -> Vec<String> {
        self.0.criteria()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }

    fn rank(&self, py: Python, weights: Vec<f64>, raw: bool) -> PyResult<Vec<Ranked>> {
        let mut wanted = RankSettings::default();
        wanted.raw = raw;
        let ranking = briefly(py, None, || nemoloc::rank(&self.0, &weights, &wanted))?;
        let parts = |row: RankedRow| (row.rank, row.id, row.objectives, row.value);
        Ok(ranking.into_iter().map(parts).collect())
    }
}
