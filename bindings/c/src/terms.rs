//! Checkers of sparse polynomials, which are given as arrays of coefficients and exponents.

use std::ffi::c_void;

use gf2slice::search::{Outcome, TermChecker};
use gf2slice::Element;

use crate::arrays::{self, with_element_type};
use crate::check::read_property;
use crate::field::gf2slice_field;
use crate::monitor::gf2slice_monitor;
use crate::pointers::{create, destroy, exclusive, non_null, shared};
use crate::status::gf2slice_status::{self, GF2SLICE_UNDECIDED};
use crate::status::{guard, Failure, Result};
use crate::verdict::gf2slice_answer::{self, GF2SLICE_NO, GF2SLICE_UNKNOWN, GF2SLICE_YES};

/// The candidates that are converted at a time. The library screens this many together.
const BATCH: usize = 512;

/// Tests polynomials whose exponents change from one candidate to the next, without compiling.
#[derive(Clone)]
pub struct gf2slice_term_checker {
    inner: TermChecker,
    /// The present batch as the library takes it: (exponent, coefficient) pairs, end to end.
    terms: Vec<(u128, u128)>,
    outcomes: Vec<Outcome>,
}

/// Makes a term checker of a `gf2slice_property`.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_term_checker_new(
    field: *const gf2slice_field,
    property: i32,
    result: *mut *mut gf2slice_term_checker,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe {
        create(result, || {
            let inner = TermChecker::new(&shared(field, "field")?.0, read_property(property)?)?;
            let (terms, outcomes) = Default::default();
            Ok(gf2slice_term_checker { inner, terms, outcomes })
        })
    }
}

/// Copies a term checker, for another thread. The two share their tables and their monitor.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_term_checker_clone(
    checker: *const gf2slice_term_checker,
    result: *mut *mut gf2slice_term_checker,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { create(result, || shared(checker, "checker").cloned()) }
}

/// Frees a term checker. Null is ignored.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_term_checker_free(checker: *mut gf2slice_term_checker) {
    // SAFETY: the caller gives up a handle that this library made.
    unsafe { destroy(checker) }
}

/// As `gf2slice_checker_set_monitor`.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_term_checker_set_monitor(
    checker: *mut gf2slice_term_checker,
    monitor: *const gf2slice_monitor,
) -> gf2slice_status {
    guard(|| {
        // SAFETY: the header's contract covers each pointer.
        let (checker, monitor) =
            unsafe { (exclusive(checker, "checker")?, &shared(monitor, "monitor")?.0) };
        checker.inner = checker.inner.clone().monitor(monitor);
        Ok(())
    })
}

/// Tests the sum of `coefficients[i]` x^`exponents[i]`, for i below `term_count`. `*holds` is true
/// only if the property is proved.
///
/// Both arrays hold unsigned integers of `element_size` bytes, which is 1, 2, 4, 8 or 16. Terms may
/// come in any order, share an exponent, or have the coefficient 0, and x^0 is 1. In a field too
/// large to visit the status may be `GF2SLICE_UNDECIDED`.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_term_checker_check(
    checker: *mut gf2slice_term_checker,
    coefficients: *const c_void,
    exponents: *const c_void,
    term_count: usize,
    element_size: usize,
    holds: *mut bool,
) -> gf2slice_status {
    guard(|| {
        let holds = non_null(holds, "holds")?;
        let candidates = Candidates { coefficients, exponents, terms_each: term_count, count: 1 };
        // SAFETY: `holds` is not null, and the header's contract covers the rest.
        unsafe {
            holds.write(false);
            let record = |_, outcome| holds.write(outcome == Outcome::Holds);
            candidates.test(exclusive(checker, "checker")?, element_size, record)
        }
    })
}

/// Tests `count` candidates of `terms_each` terms, which lie end to end in the arrays, in the manner
/// of `gf2slice_term_checker_check`. Pad a shorter one with terms whose coefficient is 0.
///
/// `answers` has room for `count`, and lies apart from the other arrays. If some candidates stay
/// `GF2SLICE_UNKNOWN`, the others are still answered, and the status is `GF2SLICE_UNDECIDED`.
/// After any other failure, those that were not reached are `GF2SLICE_UNKNOWN` too.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_term_checker_check_many(
    checker: *mut gf2slice_term_checker,
    coefficients: *const c_void,
    exponents: *const c_void,
    terms_each: usize,
    count: usize,
    element_size: usize,
    answers: *mut gf2slice_answer,
) -> gf2slice_status {
    guard(|| {
        arrays::check::<gf2slice_answer>(answers.cast(), count, "answers")?;
        let candidates = Candidates { coefficients, exponents, terms_each, count };
        // SAFETY: each index is below `count`, and the header's contract covers each pointer.
        unsafe {
            let record = |index, outcome| answers.add(index).write(answer(outcome));
            (0..count).for_each(|index| record(index, Outcome::Undecided));
            candidates.test(exclusive(checker, "checker")?, element_size, record)
        }
    })
}

fn answer(outcome: Outcome) -> gf2slice_answer {
    match outcome {
        Outcome::Holds => GF2SLICE_YES,
        Outcome::Fails => GF2SLICE_NO,
        _ => GF2SLICE_UNKNOWN,
    }
}

struct Candidates {
    coefficients: *const c_void,
    exponents: *const c_void,
    terms_each: usize,
    count: usize,
}

impl Candidates {
    /// Gives `record` the index and the outcome of each candidate in turn.
    ///
    /// Each array must be null, or hold all the terms in integers of `element_size` bytes.
    unsafe fn test(
        &self,
        checker: &mut gf2slice_term_checker,
        element_size: usize,
        record: impl Fn(usize, Outcome),
    ) -> Result {
        let length = self.terms_each.saturating_mul(self.count);
        with_element_type!(element_size, T => {
            // SAFETY: the type has the caller's size, and the caller vouches for the rest.
            let (coefficients, exponents) = unsafe {(
                arrays::borrow::<T>(self.coefficients, length, "coefficients")?,
                arrays::borrow::<T>(self.exponents, length, "exponents")?,
            )};
            self.test_in_batches(checker, &coefficients, &exponents, record)
        })
    }

    fn test_in_batches<T: Element>(
        &self,
        checker: &mut gf2slice_term_checker,
        coefficients: &[T],
        exponents: &[T],
        record: impl Fn(usize, Outcome),
    ) -> Result {
        let gf2slice_term_checker { inner, terms, outcomes } = checker;
        let mut undecided = 0;
        for first in (0..self.count).step_by(BATCH) {
            let end = self.count.min(first + BATCH);
            let span = first * self.terms_each..end * self.terms_each;
            terms.clear();
            arrays::reserve(terms, span.len())?;
            let pairs = exponents[span.clone()].iter().zip(&coefficients[span]);
            terms.extend(pairs.map(|(&e, &c)| (e.into(), c.into())));
            outcomes.resize(end - first, Outcome::Undecided);
            match &mut outcomes[..] {
                [outcome] => *outcome = inner.check(terms)?,
                outcomes => inner.check_many(terms, self.terms_each, outcomes)?,
            }
            for (index, &outcome) in (first..).zip(&*outcomes) {
                undecided += usize::from(outcome == Outcome::Undecided);
                record(index, outcome);
            }
        }
        if undecided > 0 {
            let message = format!("no exact method settled {undecided} candidate(s)");
            return Err(Failure(GF2SLICE_UNDECIDED, message));
        }
        Ok(())
    }
}
