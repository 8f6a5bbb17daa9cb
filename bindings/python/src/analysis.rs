//! Checks and expansions, each returned as the fields of its Python class.

use gf2slice::Backend;
use gf2slice::decide::{Check, Method};
use gf2slice::profile::Expander;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::convert::{Result, named};
use crate::formula::{Domain, Field};
use crate::function::Subject;
use crate::task::{self, Options};

/// The property, the method, the effort and the memory limit.
#[derive(FromPyObject)]
pub struct Question(String, String, Option<u32>, Option<u64>);

#[pyfunction]
pub fn check<'py>(
    field: &Field,
    function: &Bound<'py, PyAny>,
    domain: Option<&Domain>,
    question: Question,
    backend: Option<&str>,
    options: Options,
) -> Result<Bound<'py, PyDict>> {
    let (py, field, function) = (function.py(), field.inner.clone(), Subject::new(function)?);
    let Question(property, method, effort, memory_limit) = question;
    let check = Check::new()
        .property(property.parse()?)
        .on(domain.map(|domain| domain.0))
        .method(method.parse()?)
        .effort(effort)
        .memory_limit(memory_limit)
        .backend(named::<Backend>(backend)?);
    let verdict = task::run(py, options, move |monitor| match function {
        Subject::Function(function) => function.check(&field, &check.monitor(monitor)),
        Subject::Tuple(tuple) => check.monitor(monitor).run_tuple(&tuple),
    })?;
    let witness = verdict.witness().map(|witness| {
        let split = |all: &[u128]| Vec::from_iter(all.iter().map(|&a| witness.coordinates(a)));
        (witness.kind().name(), split(witness.points()), split(witness.values()))
    });
    let fields = PyDict::new(py);
    fields.set_item("property", verdict.property().name())?;
    fields.set_item("holds", verdict.holds())?;
    fields.set_item("permutation", verdict.permutation())?;
    fields.set_item("complete", verdict.complete())?;
    fields.set_item("method", verdict.method().map(Method::name))?;
    fields.set_item("collision", verdict.collision().map(|collision| collision.map().name()))?;
    fields.set_item("witness", witness)?;
    fields.set_item("explanation", verdict.to_string())?;
    Ok(fields)
}

/// The terms and the algebraic degree. A term is its exponent and its coefficient, as 16 little-endian
/// bytes each, so that Python makes the integers and can raise `MemoryError`.
#[pyfunction]
pub fn expand<'py>(
    field: &Field,
    function: &Bound<'py, PyAny>,
    inverse: bool,
    backend: Option<&str>,
    options: Options,
) -> Result<(Bound<'py, PyBytes>, u32)> {
    let (py, field) = (function.py(), field.inner.clone());
    let function = Subject::new(function)?.on_field("an expansion")?;
    let expander = Expander::new().inverse(inverse).backend(named::<Backend>(backend)?);
    let polynomial =
        task::run(py, options, move |monitor| function.expand(&field, &expander.monitor(monitor)))?;
    let terms = PyBytes::new_with(py, size_of_val(polynomial.terms()), |bytes| {
        let numbers = polynomial.terms().iter().flat_map(|&(e, coefficient)| [e, coefficient]);
        for (target, number) in bytes.as_chunks_mut().0.iter_mut().zip(numbers) {
            *target = number.to_le_bytes();
        }
        Ok(())
    })?;
    Ok((terms, polynomial.algebraic_degree()))
}
