//! Tests of sparse polynomials that are given by their coefficients and exponents.

use std::sync::{Arc, Mutex};

use gf2slice::decide::Property;
use gf2slice::search::{self, Outcome};
use gf2slice::{Error, Monitor};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};
use rayon::prelude::*;

use crate::convert::{Failure, Result, zeroed};
use crate::formula::Field;
use crate::task::{self, Options};
use crate::{arrays, plain};

/// The candidates that are converted at a time. The library screens this many together.
const BATCH: usize = 512;

/// A test of permuting stays on the calling thread if terms times points is at most this. The
/// library then needs no pool, and ends within milliseconds.
const MOST_STEPS_IN_PLACE: usize = 1 << 20;

/// An exponent and a coefficient.
type Term = (u128, u128);

#[pyclass(frozen, module = "gf2slice._native")]
pub struct TermChecker {
    checkers: Arc<Checkers>,
    /// The most terms of a candidate that is tested on the calling thread, if any is.
    most_terms_in_place: Option<usize>,
}

#[pymethods]
impl TermChecker {
    #[new]
    fn new(field: &Field, property: &str, effort: Option<u32>) -> Result<Self> {
        let property = property.parse()?;
        let first = search::TermChecker::new(&field.inner, property)?.effort(effort);
        let most_terms = MOST_STEPS_IN_PLACE.unbounded_shr(field.inner.degree());
        let is_short =
            most_terms > 0 && matches!(property, Property::Permutation | Property::Complete);
        Ok(Self {
            checkers: Arc::new(Checkers { first, idle: Mutex::default() }),
            most_terms_in_place: is_short.then_some(most_terms),
        })
    }

    /// The [`code`] of one candidate; `None` unless the lists are equally long and [`plain`].
    fn check(
        &self,
        coefficients: &Bound<'_, PyList>,
        exponents: &Bound<'_, PyList>,
    ) -> Result<Option<u8>> {
        if coefficients.len() != exponents.len() {
            return Ok(None);
        }
        let mut terms = Vec::new();
        reserve(&mut terms, coefficients.len())?;
        for (c, e) in coefficients.iter().zip(exponents) {
            let c = plain::element(self.checkers.first.field(), &c);
            let Some(term) = plain::integer(&e).zip(c) else { return Ok(None) };
            terms.push(term);
        }
        let outcome = if self.most_terms_in_place.is_some_and(|most| terms.len() <= most) {
            self.checkers.lend(None, |checker| checker.check(&terms))?
        } else {
            let checkers = self.checkers.clone();
            task::run(coefficients.py(), Options::default(), move |monitor| {
                checkers.lend(Some(monitor), |checker| checker.check(&terms))
            })?
        };
        Ok(Some(code(outcome)))
    }

    /// The [`code`] of each of `count` candidates, which lie end to end.
    fn check_many<'py>(
        &self,
        py: Python<'py>,
        coefficients: Numbers,
        exponents: Numbers,
        count: usize,
        options: Options,
    ) -> Result<Bound<'py, PyBytes>> {
        let terms_each = coefficients.len().checked_div(count).unwrap_or(0);
        if coefficients.len() != terms_each * count || exponents.len() != coefficients.len() {
            return Err(Failure::new("each candidate needs equally many terms"));
        }
        let (checkers, mut codes) = (self.checkers.clone(), zeroed::<u8>(count)?);
        let codes = task::run(py, options, move |monitor| {
            let candidates = Candidates { coefficients, exponents, terms_each };
            // Each thread gets a few parts, so that threads seldom meet at the idle checkers.
            let part = count.div_ceil(16 * rayon::current_num_threads()).max(1);
            codes.par_chunks_mut(part).enumerate().try_for_each(|(number, codes)| {
                checkers
                    .lend(Some(monitor), |checker| candidates.test(checker, number * part, codes))
            })?;
            Ok(codes)
        })?;
        Ok(PyBytes::new_with(py, count, |bytes| {
            bytes.copy_from_slice(&codes);
            Ok(())
        })?)
    }
}

/// The package's `_terms.py` has the same numbers.
fn code(outcome: Outcome) -> u8 {
    match outcome {
        Outcome::Fails => 0,
        Outcome::Holds => 1,
        _ => 2,
    }
}

fn reserve(terms: &mut Vec<Term>, count: usize) -> gf2slice::Result<()> {
    let bytes = count.saturating_mul(size_of::<Term>());
    terms.try_reserve_exact(count).map_err(|_| Error::OutOfMemory { bytes })
}

/// Clones of one checker. Each test takes its own, so threads may share them.
struct Checkers {
    first: search::TermChecker,
    #[expect(clippy::vec_box, reason = "a checker is large, and each test moves one out and back")]
    idle: Mutex<Vec<Box<search::TermChecker>>>,
}

impl Checkers {
    fn lend<T>(
        &self,
        monitor: Option<&Monitor>,
        test: impl FnOnce(&mut search::TermChecker) -> gf2slice::Result<T>,
    ) -> gf2slice::Result<T> {
        // A forked process may inherit the lock from a thread that it lacks, so nobody waits for it.
        let idle = self.idle.try_lock().ok().and_then(|mut idle| idle.pop());
        let mut checker = idle.unwrap_or_else(|| Box::new(self.first.clone()));
        if let Some(monitor) = monitor {
            *checker = checker.monitor(monitor);
        }
        let result = test(&mut checker)?;
        if monitor.is_some() {
            // A job's monitor is cancelled when the job ends.
            *checker = checker.monitor(&Monitor::new());
        }
        if let Ok(mut idle) = self.idle.try_lock() {
            idle.push(checker);
        }
        Ok(result)
    }
}

/// A copy of an array of integers, each of which takes one 64-bit word or two, the low one first.
struct Numbers {
    words: Vec<u64>,
    is_wide: bool,
}

impl<'py> FromPyObject<'_, 'py> for Numbers {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        let (bytes, is_wide): (PyBuffer<u8>, bool) = object.extract()?;
        Ok(Self { words: arrays::copy(object.py(), &bytes)?, is_wide })
    }
}

impl Numbers {
    fn len(&self) -> usize {
        self.words.len() >> u32::from(self.is_wide)
    }

    fn get(&self, index: usize) -> u128 {
        match self.is_wide {
            false => self.words[index].into(),
            true => u128::from(self.words[2 * index + 1]) << 64 | u128::from(self.words[2 * index]),
        }
    }
}

struct Candidates {
    coefficients: Numbers,
    exponents: Numbers,
    terms_each: usize,
}

impl Candidates {
    /// Tests a candidate for each code, from the one at index `first` on.
    fn test(
        &self,
        checker: &mut search::TermChecker,
        first: usize,
        codes: &mut [u8],
    ) -> gf2slice::Result<()> {
        let (mut terms, mut outcomes) = (Vec::new(), vec![Outcome::Undecided; BATCH]);
        reserve(&mut terms, BATCH.min(codes.len()) * self.terms_each)?;
        for (start, codes) in (first..).step_by(BATCH).zip(codes.chunks_mut(BATCH)) {
            let span = start * self.terms_each..(start + codes.len()) * self.terms_each;
            terms.clear();
            terms.extend(span.map(|k| (self.exponents.get(k), self.coefficients.get(k))));
            checker.check_many(&terms, self.terms_each, &mut outcomes[..codes.len()])?;
            codes.iter_mut().zip(&outcomes).for_each(|(target, &outcome)| *target = code(outcome));
        }
        Ok(())
    }
}
