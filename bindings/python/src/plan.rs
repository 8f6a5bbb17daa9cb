//! Evaluation.

use std::slice;
use std::sync::Mutex;

use bytemuck::Pod;
use gf2slice::{Backend, Element, Error, Evaluator};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};

use crate::arrays;
use crate::convert::{Failure, Result, named, zeroed};
use crate::formula::Formula;
use crate::plain::{self, Value};
use crate::pool::{Pool, Threads};

/// The field operations that a thread does between two looks at Ctrl-C: some tens of milliseconds.
const STEPS_A_CHUNK: usize = 1 << 25;

/// A chunk is whole blocks of the widest back end.
const CHUNK_UNIT: usize = 1 << 9;

/// x, y and z.
const MOST_INPUTS: usize = 3;

/// With more steps than this, even one value goes the way of arrays, which releases the GIL.
const MOST_STEPS_WITH_GIL: usize = 1 << 8;

#[pyfunction]
pub fn backends() -> Vec<&'static str> {
    Backend::available().into_iter().map(Backend::name).collect()
}

#[pyclass(frozen, module = "gf2slice._native")]
pub struct Plan {
    inner: gf2slice::Plan,
    /// The field operations for one value, and at least 1.
    steps: usize,
    /// Scratch from earlier calls. Each call takes its own, so threads may share the plan.
    idle: Mutex<Vec<Evaluator>>,
}

/// The values of the parameters, and the threads.
#[derive(FromPyObject)]
struct Call(Vec<(String, u128)>, Threads);

#[pymethods]
impl Plan {
    #[new]
    fn new(py: Python<'_>, formula: &Formula, backend: Option<&str>) -> Result<Self> {
        let backend = named::<Backend>(backend)?;
        let inner = py.detach(|| gf2slice::Plan::with_backend(&formula.0, backend))?;
        let steps = 1 + inner.products() + inner.linear_maps();
        Ok(Self { inner, steps, idle: Mutex::default() })
    }

    fn backend(&self) -> &'static str {
        self.inner.backend().name()
    }

    fn listing(&self) -> String {
        self.inner.to_string()
    }

    /// Evaluates arrays of `width`-byte elements. With no input it sweeps from 0.
    fn evaluate(
        &self,
        py: Python<'_>,
        inputs: Vec<PyBuffer<u8>>,
        values: PyBuffer<u8>,
        width: usize,
        call: Call,
    ) -> Result {
        let run = match width {
            1 => Self::run_bytes::<u8>,
            2 => Self::run_bytes::<u16>,
            4 => Self::run_bytes::<u32>,
            8 => Self::run_bytes::<u64>,
            _ => return Err(Failure::new(format!("no element has {width} bytes"))),
        };
        arrays::borrow(&inputs, &values, |inputs, values| run(self, py, inputs, values, call))?
    }

    /// Evaluates equally long lists of integers.
    fn evaluate_wide(
        &self,
        py: Python<'_>,
        inputs: Vec<Bound<'_, PyList>>,
        call: Call,
    ) -> Result<Vec<u128>> {
        let read = |list: &Bound<'_, PyList>| -> Result<Vec<u128>> {
            let mut points = zeroed(list.len())?;
            for (point, item) in points.iter_mut().zip(list) {
                *point = item.extract()?;
            }
            Ok(points)
        };
        let inputs = inputs.iter().map(read).collect::<Result<Vec<_>>>()?;
        let inputs: Vec<&[u128]> = inputs.iter().map(Vec::as_slice).collect();
        let mut values = zeroed(inputs.iter().map(|input| input.len()).min().unwrap_or(0))?;
        self.run(py, &inputs, &mut values, call)?;
        Ok(values)
    }

    /// The value at one point. It is `None` unless the inputs and the dictionary of parameters, if
    /// any, are [`plain`] and right: the call for arrays words every error.
    fn value_at(
        &self,
        inputs: &Bound<'_, PyTuple>,
        parameters: Option<&Bound<'_, PyAny>>,
    ) -> Option<Value> {
        let formula = self.inner.formula();
        if inputs.len() != formula.inputs() || self.steps > MOST_STEPS_WITH_GIL {
            return None;
        }
        let mut point = [0; MOST_INPUTS];
        for (coordinate, input) in point.iter_mut().zip(inputs) {
            *coordinate = plain::element(formula.field(), &input)?;
        }
        let mut values = Vec::new();
        if let Some(parameters) = parameters {
            for (name, value) in parameters.cast_exact::<PyDict>().ok()? {
                values.push((name.extract().ok()?, plain::element(formula.field(), &value)?));
            }
        }
        let mut evaluator = self.evaluator(&values).ok()?;
        let (slices, mut value) = (point.each_ref().map(slice::from_ref), [0]);
        evaluator.evaluate_many(&slices[..inputs.len()], &mut value).ok()?;
        self.idle.lock().unwrap().push(evaluator);
        Some(value[0].into())
    }
}

impl Plan {
    fn run_bytes<T: Element + Pod>(
        &self,
        py: Python<'_>,
        inputs: &[&[u8]],
        values: &mut [u8],
        call: Call,
    ) -> Result {
        if values.is_empty() {
            // The address of an empty array need not be aligned.
            return self.run::<T>(py, &vec![&[][..]; inputs.len()], &mut [], call);
        }
        let misaligned = |_| Failure::new("an array is not aligned");
        let inputs = inputs.iter().map(|input| bytemuck::try_cast_slice(input).map_err(misaligned));
        let inputs: Vec<&[T]> = inputs.collect::<Result<_>>()?;
        self.run(py, &inputs, bytemuck::try_cast_slice_mut(values).map_err(misaligned)?, call)
    }

    fn run<T: Element>(
        &self,
        py: Python<'_>,
        inputs: &[&[T]],
        values: &mut [T],
        Call(parameters, threads): Call,
    ) -> Result {
        let mut evaluator = self.evaluator(&parameters)?;
        let is_serial = threads.is_some_and(|threads| threads.get() == 1);
        let pool = (!is_serial).then(|| Pool::acquire(threads)).transpose()?;
        let threads = pool.as_ref().map_or(1, |pool| pool.workers().current_num_threads());
        let chunk = threads * (STEPS_A_CHUNK / self.steps + 1).next_multiple_of(CHUNK_UNIT);
        for (start, values) in (0..).step_by(chunk).zip(values.chunks_mut(chunk)) {
            py.check_signals()?;
            let parts: Vec<&[T]> =
                inputs.iter().map(|input| &input[start..start + values.len()]).collect();
            let first = start as u128;
            py.detach(|| match (pool.as_ref().map(Pool::workers), parts.is_empty()) {
                (None, false) => evaluator.evaluate_many(&parts, values),
                (None, true) => evaluator.sweep(first, values),
                (Some(pool), false) => pool.install(|| evaluator.par_evaluate(&parts, values)),
                (Some(pool), true) => pool.install(|| evaluator.par_sweep(first, values)),
            })?;
        }
        pool.into_iter().for_each(Pool::release);
        self.idle.lock().unwrap().push(evaluator);
        Ok(())
    }

    /// An idle evaluator still has the values of its last call, so each call must give them all.
    fn evaluator(&self, parameters: &[(String, u128)]) -> Result<Evaluator> {
        let is_missing = |name: &&String| parameters.iter().all(|(given, _)| given != *name);
        if let Some(name) = self.inner.formula().parameters().iter().find(is_missing) {
            return Err(Error::UnsetParameter { name: name.clone() }.into());
        }
        let idle = self.idle.lock().unwrap().pop();
        let mut evaluator = idle.unwrap_or_else(|| self.inner.evaluator());
        parameters.iter().try_for_each(|(name, value)| evaluator.set(name, *value))?;
        Ok(evaluator)
    }
}
