//! What a job works on: a formula, a tuple of formulas or a table.

use gf2slice::input::Table;
use gf2slice::{Function, Tuple};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;

use crate::convert::{Failure, Result, zeroed};
use crate::formula::Formula;

pub enum Subject {
    Function(Function),
    /// It has two or three components.
    Tuple(Tuple),
}

impl Subject {
    /// From a list of formulas, or from a buffer of values and the most bits that they may have.
    pub fn new(object: &Bound<'_, PyAny>) -> Result<Self> {
        if let Ok((values, bits)) = object.extract::<(Bound<PyAny>, u32)>() {
            let buffer = PyBuffer::<u32>::get(&values)?;
            let mut values = zeroed(buffer.item_count())?;
            buffer.copy_to_slice(object.py(), &mut values)?;
            return Ok(Self::Function(Function::Table(Table::with_output_bits(values, bits)?)));
        }
        let components: Vec<Formula> = object.extract()?;
        Ok(match &components[..] {
            [formula] => Self::Function(Function::from(&formula.0)),
            _ => Self::Tuple(tuple(components)?),
        })
    }

    /// For a job that has no meaning for a tuple. `job` is the subject of the refusal.
    pub fn on_field(self, job: &str) -> Result<Function> {
        match self {
            Self::Function(function) => Ok(function),
            Self::Tuple(_) => {
                Err(Failure::new(format!("{job} needs a map of a field, and a tuple is not one")))
            }
        }
    }
}

pub fn tuple(components: Vec<Formula>) -> Result<Tuple> {
    Ok(Tuple::new(&Vec::from_iter(components.into_iter().map(|formula| formula.0)))?)
}

pub fn components(tuple: &Tuple) -> Vec<Formula> {
    tuple.components().iter().cloned().map(Formula).collect()
}

/// The formulas as the components of one map, each with all of its inputs.
#[pyfunction]
pub fn join(py: Python<'_>, formulas: Vec<Formula>) -> Result<Vec<Formula>> {
    py.detach(|| Ok(components(&tuple(formulas)?)))
}
