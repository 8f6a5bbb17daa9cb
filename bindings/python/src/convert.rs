//! Errors, names and large integers on their way to and from Python.

use std::error::Error as _;
use std::io;
use std::str::FromStr;

use gf2slice::search::SearchError;
use gf2slice::{Coefficients, ErrorKind, Integer};
use pyo3::exceptions::{PyMemoryError, PyOSError, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::PyInt;
use pyo3::{IntoPyObjectExt, import_exception};

use crate::messages;

import_exception!(gf2slice._errors, Error);
import_exception!(gf2slice._errors, FormulaError);

/// A Python exception, to which `?` converts the library's errors too.
pub struct Failure(PyErr);

pub type Result<T = (), E = Failure> = std::result::Result<T, E>;

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        Self(Error::new_err(message.into()))
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}

impl From<gf2slice::Error> for Failure {
    fn from(error: gf2slice::Error) -> Self {
        Self(exception(&error, messages::error_text(&error)))
    }
}

fn exception(error: &gf2slice::Error, message: String) -> PyErr {
    match (error, error.kind()) {
        (gf2slice::Error::Search(SearchError::Within { cause, .. }), _) => {
            exception(cause, message)
        }
        (gf2slice::Error::Formula(error), _) => {
            FormulaError::new_err((message, error.line(), error.column()))
        }
        (_, ErrorKind::Io) => {
            let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
            match source.and_then(io::Error::raw_os_error) {
                // Python chooses the subclass, such as FileNotFoundError, from the number.
                // A code of Windows is no errno. It goes in fourth place, and Python translates it.
                Some(code) if cfg!(windows) => PyOSError::new_err((0, message, None::<()>, code)),
                Some(number) => PyOSError::new_err((number, message)),
                None => PyOSError::new_err(message),
            }
        }
        (_, ErrorKind::Memory) => PyMemoryError::new_err(message),
        (_, ErrorKind::Internal) => PyRuntimeError::new_err(message),
        _ => Error::new_err(message),
    }
}

/// `vec![0; length]`, but `MemoryError` where that would abort the interpreter.
pub fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Result<Vec<T>> {
    let bytes = length.saturating_mul(size_of::<T>());
    Ok(bytemuck::try_zeroed_vec(length).map_err(|()| gf2slice::Error::OutOfMemory { bytes })?)
}

/// The back end, property or the like of this name, if there is a name.
pub fn named<T: FromStr<Err = gf2slice::Error>>(name: Option<&str>) -> Result<Option<T>> {
    Ok(name.map(str::parse).transpose()?)
}

pub fn coefficients(name: Option<&str>) -> Result<Option<Coefficients>> {
    match name {
        None => Ok(None),
        Some("decimal") => Ok(Some(Coefficients::Decimal)),
        Some("hex") => Ok(Some(Coefficients::Hex)),
        Some(_) => Err(Failure::new("coefficients are read as decimal or hex")),
    }
}

pub fn integer<'py>(py: Python<'py>, value: &Integer) -> PyResult<Bound<'py, PyAny>> {
    if let Some(small) = value.to_i128() {
        return small.into_bound_py_any(py);
    }
    // int() alone refuses text of more than 4300 digits.
    let decimal = py.import("decimal")?.call_method1("Decimal", (value.to_string(),))?;
    py.get_type::<PyInt>().call1((decimal,))
}
