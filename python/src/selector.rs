//! NEMO-II-Ch's selection, for pymoo.

use std::sync::{Mutex, PoisonError};

use nemoloc::binding;
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::decision::parse_answer;
use crate::errors::raised;

/// Each survivor's row, front and crowding distance; and the rows to ask about.
type Selection = (Vec<(usize, usize, f64)>, Vec<usize>);

/// The mutex is never locked: it only makes the class `Sync`.
#[pyclass(module = "nemoloc._native")]
pub struct Selector(Mutex<binding::Selector>);

impl Selector {
    fn inner(&mut self) -> &mut binding::Selector {
        self.0.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[pymethods]
impl Selector {
    #[new]
    fn new(objectives: usize, ideal: Option<Vec<f64>>) -> PyResult<Self> {
        Ok(Self(binding::Selector::new(objectives, ideal).map_err(raised)?.into()))
    }

    #[staticmethod]
    fn restore(state: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self(Mutex::new(pythonize::depythonize(state)?)))
    }

    fn state<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Ok(pythonize::pythonize(py, self.inner())?)
    }

    fn select(
        &mut self,
        py: Python,
        objectives: PyReadonlyArray2<f64>,
        count: usize,
    ) -> PyResult<Selection> {
        let (inner, objectives) = (self.inner(), objectives.as_array());
        let chosen = py.detach(|| inner.select(objectives, count)).map_err(raised)?;
        let survivors = chosen.survivors.iter().map(|own| (own.row, own.front, own.crowding));
        Ok((survivors.collect(), chosen.askable))
    }

    fn learn(&mut self, a: Vec<f64>, b: Vec<f64>, word: &Bound<PyAny>) -> PyResult<()> {
        let (inner, answer) = (self.inner(), parse_answer(word)?);
        word.py().detach(|| inner.learn([&a, &b], answer)).map_err(raised)
    }

    fn fit(&mut self) -> PyResult<(bool, Vec<usize>)> {
        self.inner().fit().map_err(raised)
    }
}
