//! Python's own integers, read at the least cost.
//!
//! The package's general readers take NumPy, Sage and galois objects too, and word the errors. They
//! cost far more than a product does. So a short call first offers its arguments as they are, and
//! gets `None` back if they need those readers.

use gf2slice::Field;
use pyo3::prelude::*;
use pyo3::types::PyInt;

/// The value of an `int` from 0 to 2^128 - 1. A subclass may mean something else, and gives `None`.
pub fn integer(object: &Bound<'_, PyAny>) -> Option<u128> {
    let int = object.cast_exact::<PyInt>().ok()?;
    // The stable ABI reads 64 bits in one call, and 128 in several.
    int.extract::<u64>().map(u128::from).or_else(|_| int.extract()).ok()
}

/// The value of an `int` that lies in the field.
pub fn element(field: &Field, object: &Bound<'_, PyAny>) -> Option<u128> {
    integer(object).filter(|&a| field.contains(a))
}

/// An element on its way to Python, in one call if it fits in 64 bits.
#[derive(IntoPyObject)]
pub enum Value {
    Narrow(u64),
    Wide(u128),
}

impl From<u128> for Value {
    fn from(value: u128) -> Self {
        u64::try_from(value).map_or(Self::Wide(value), Self::Narrow)
    }
}
