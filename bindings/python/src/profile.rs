//! Figures and whole tables.

use std::collections::BTreeMap;

use gf2slice::Backend;
use gf2slice::profile::{Absence, Figure, Group, Profiler, TableKind, Value};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyDict, PyTuple};

use crate::convert::{Failure, Result, named};
use crate::formula::Field;
use crate::function::Subject;
use crate::task::{self, Options};

/// The names of figures or of their groups, the effort and the output bits.
#[derive(FromPyObject)]
pub struct Request(Option<Vec<String>>, Option<u32>, Option<u32>);

#[pyfunction]
pub fn profile<'py>(
    field: &Field,
    function: &Bound<'py, PyAny>,
    request: Request,
    backend: Option<&str>,
    options: Options,
) -> Result<Bound<'py, PyDict>> {
    let (py, field, function) = (function.py(), field.inner.clone(), Subject::new(function)?);
    let Request(names, effort, output_bits) = request;
    let figures = match names {
        Some(names) => names.iter().map(|name| figures(name)).collect::<Result<Vec<_>>>()?.concat(),
        None => Figure::DEFAULT.to_vec(),
    };
    // Either would be about the larger field that stands for the tuple.
    let needs_field = figures.contains(&Figure::CDifferentialUniformity) || output_bits.is_some();
    if needs_field && matches!(function, Subject::Tuple(_)) {
        return Err(Failure::new("a tuple has no c-differential, and takes no `output_bits`"));
    }
    let profiler = Profiler::new().figures(figures).effort(effort).output_bits(output_bits);
    let profiler = profiler.backend(named::<Backend>(backend)?);
    let profile = task::run(py, options, move |monitor| match function {
        Subject::Function(function) => function.profile(&field, &profiler.monitor(monitor)),
        Subject::Tuple(tuple) => profiler.monitor(monitor).run(&tuple.to_formula()),
    })?;

    let (fields, absent) = (PyDict::new(py), PyDict::new(py));
    for figure in Figure::all() {
        let key = figure.key();
        fields.set_item(key, py.None())?;
        match profile.get(figure) {
            Ok(Value::Integer(integer)) => fields.set_item(key, integer)?,
            Ok(Value::Counts(pairs)) => fields.set_item(key, counts(pairs))?,
            Ok(Value::SignedCounts(pairs)) => fields.set_item(key, counts(pairs))?,
            Ok(value) => unreachable!("Python has no type for {value:?}"),
            Err(Absence::Skipped(reason)) => absent.set_item(key, format!("skipped: {reason}"))?,
            Err(Absence::Undefined(reason)) => absent.set_item(key, format!("none: {reason}"))?,
            Err(Absence::NotAsked) => {}
        }
    }
    fields.set_item(
        "figures",
        PyTuple::new(py, Vec::from_iter(profile.figures().map(Figure::key)))?,
    )?;
    fields.set_item("absent", absent)?;
    fields.set_item("permutation", profile.is_permutation())?;
    fields.set_item("fewest_output_bits", profile.fewest_output_bits())?;
    let reasons = profile.skipped().iter().map(ToString::to_string);
    fields.set_item("skipped", PyTuple::new(py, reasons)?)?;
    Ok(fields)
}

fn figures(name: &str) -> Result<Vec<Figure>> {
    let is_meant = |figure: &Figure| name == figure.key() || name == figure.group().name();
    let figures: Vec<Figure> = Figure::all().filter(is_meant).collect();
    if figures.is_empty() {
        let groups = Vec::from_iter(Group::ALL.iter().map(|group| group.name())).join(", ");
        return Err(Failure::new(format!(
            "there is no figure `{name}`; choose from {groups}, or name a figure of Profile"
        )));
    }
    Ok(figures)
}

fn counts<T: Copy + Ord>(pairs: &[(T, u64)]) -> BTreeMap<T, u64> {
    pairs.iter().copied().collect()
}

/// The number of rows, and the entries as 32-bit integers, row after row.
#[pyfunction]
pub fn whole_table<'py>(
    field: &Field,
    function: &Bound<'py, PyAny>,
    kind: &str,
    output_bits: Option<u32>,
    backend: Option<&str>,
    options: Options,
) -> Result<(usize, Bound<'py, PyByteArray>)> {
    let (py, field) = (function.py(), field.inner.clone());
    let function = Subject::new(function)?.on_field("a whole table")?;
    let kind = match kind {
        "difference" => TableKind::Difference,
        "walsh" => TableKind::Walsh,
        "boomerang" => TableKind::Boomerang,
        _ => return Err(Failure::new("the kind must be difference, walsh or boomerang")),
    };
    let profiler = Profiler::new().output_bits(output_bits).backend(named::<Backend>(backend)?);
    let table = task::run(py, options, move |monitor| {
        function.whole_table(&field, &profiler.monitor(monitor), kind)
    })?;
    let length = table.rows().map(size_of_val).sum();
    let entries = PyByteArray::new_with(py, length, |bytes| {
        for (target, row) in bytes.chunks_mut(length / table.rows().len()).zip(table.rows()) {
            target.copy_from_slice(bytemuck::cast_slice(row));
        }
        Ok(())
    })?;
    Ok((table.rows().len(), entries))
}
