//! What is wrong with a call, as Python's exceptions.

use nemoloc::binding::suggestion;
use nemoloc::{Error, ErrorKind, Reason};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde::de::DeserializeOwned;

pyo3::import_exception!(nemoloc._errors, NoPlanError);

pub fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match (error.kind(), error.reason()) {
        (_, Reason::NoPlan) => NoPlanError::new_err(message),
        (ErrorKind::System, _) => PyOSError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}

/// Keyword arguments as a struct whose fields all have defaults.
pub fn settings<T: DeserializeOwned>(keywords: &Bound<PyDict>) -> PyResult<T> {
    // Serde does not say which key was wrong, so each is tried by itself.
    for (key, value) in keywords {
        let alone = PyDict::new(keywords.py());
        alone.set_item(&key, value)?;
        if let Err(fault) = pythonize::depythonize::<T>(&alone) {
            return Err(PyValueError::new_err(explain(&key.to_string(), &fault.to_string())));
        }
    }
    pythonize::depythonize(keywords).map_err(|fault| PyValueError::new_err(fault.to_string()))
}

fn explain(key: &str, fault: &str) -> String {
    if !fault.starts_with("unknown field") {
        return format!("{key}: {fault}");
    }
    let known = fault.split('`').skip(3).step_by(2);
    format!("there is no option {key:?}{}", suggestion(key, known))
}
