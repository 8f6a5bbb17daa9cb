//! Arithmetic on single elements. Each function gives `None` unless its elements are [`plain`].

use pyo3::prelude::*;

use crate::convert::Result;
use crate::formula::Field;
use crate::plain::{self, Value};
use crate::values::Int;

type Operand<'a, 'py> = &'a Bound<'py, PyAny>;

fn apply<const N: usize>(
    field: &Field,
    operands: [Operand; N],
    operation: impl FnOnce(&gf2slice::Field, [u128; N]) -> gf2slice::Result<u128>,
) -> Result<Option<Value>> {
    let mut elements = [0; N];
    for (element, operand) in elements.iter_mut().zip(operands) {
        let Some(value) = plain::element(&field.inner, operand) else { return Ok(None) };
        *element = value;
    }
    Ok(Some(operation(&field.inner, elements)?.into()))
}

#[pyfunction]
pub fn mul(field: &Field, a: Operand, b: Operand) -> Result<Option<Value>> {
    apply(field, [a, b], |field, [a, b]| field.mul(a, b))
}

#[pyfunction]
pub fn div(field: &Field, a: Operand, b: Operand) -> Result<Option<Value>> {
    apply(field, [a, b], |field, [a, b]| field.div(a, b))
}

#[pyfunction]
pub fn inverse(field: &Field, a: Operand) -> Result<Option<Value>> {
    apply(field, [a], |field, [a]| field.inverse(a))
}

#[pyfunction]
pub fn power(field: &Field, a: Operand, exponent: Int) -> Result<Option<Value>> {
    apply(field, [a], |field, [a]| field.pow(a, exponent.0))
}

#[pyfunction]
pub fn trace(field: &Field, a: Operand, m: u32) -> Result<Option<Value>> {
    apply(field, [a], |field, [a]| field.trace(a, m))
}

#[pyfunction]
pub fn norm(field: &Field, a: Operand, m: u32) -> Result<Option<Value>> {
    apply(field, [a], |field, [a]| field.norm(a, m))
}
