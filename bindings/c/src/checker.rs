//! Checkers, for the caller's own loop.

use std::ffi::c_char;
use std::ptr;

use gf2slice::decide::Property;
use gf2slice::search::{Checker, Outcome};
use gf2slice::{Error, Monitor};

use crate::check::{decide, gf2slice_options, read_property, refuse_if_cancelled};
use crate::field::{gf2slice_element, gf2slice_field, parse};
use crate::monitor::gf2slice_monitor;
use crate::pointers::{create, destroy, exclusive, list, non_null, shared, text};
use crate::status::gf2slice_status::{self, GF2SLICE_UNDECIDED};
use crate::status::{guard, Failure, Result};
use crate::verdict::{gf2slice_verdict, gf2slice_witness};

/// Tests one formula for many values of its parameters.
#[derive(Clone)]
pub struct gf2slice_checker {
    inner: Checker,
    property: Property,
    monitor: Monitor,
    /// The caller's parameters, each with its index in the formula, which has only those it names.
    parameters: Vec<(String, Option<usize>)>,
}

/// Makes a checker of a `gf2slice_property` for a formula in x, with `parameters` as in
/// `gf2slice_plan_new`.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_new(
    field: *const gf2slice_field,
    formula: *const c_char,
    parameters: *const *const c_char,
    parameter_count: usize,
    property: i32,
    result: *mut *mut gf2slice_checker,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe {
        create(result, || {
            let formula = parse(field, formula, parameters, parameter_count)?;
            let property = read_property(property)?;
            let inner = Checker::new(&formula, property)?;
            let locate = |&name| {
                let name = text(name, "parameters[i]")?;
                Ok((name.into(), formula.parameters().iter().position(|known| known == name)))
            };
            let names = list(parameters, parameter_count, "parameters")?;
            let parameters = names.iter().map(locate).collect::<Result<_>>()?;
            Ok(gf2slice_checker { inner, property, monitor: Monitor::new(), parameters })
        })
    }
}

/// Copies a checker with its parameter values, for another thread. The two share their tables
/// and their monitor.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_clone(
    checker: *const gf2slice_checker,
    result: *mut *mut gf2slice_checker,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { create(result, || Ok(shared(checker, "checker")?.clone())) }
}

/// Frees a checker. Null is ignored.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_free(checker: *mut gf2slice_checker) {
    // SAFETY: the caller gives up a handle that this library made.
    unsafe { destroy(checker) }
}

/// Sets one parameter. The others keep their values.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_set(
    checker: *mut gf2slice_checker,
    name: *const c_char,
    value: gf2slice_element,
) -> gf2slice_status {
    guard(|| {
        // SAFETY: the header's contract covers each pointer.
        let (checker, name) = unsafe { (exclusive(checker, "checker")?, text(name, "name")?) };
        Ok(checker.inner.set(name, value.into())?)
    })
}

/// As `gf2slice_checker_set`, for `parameters[index]` of `gf2slice_checker_new`. It reads no text.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_set_at(
    checker: *mut gf2slice_checker,
    index: usize,
    value: gf2slice_element,
) -> gf2slice_status {
    guard(|| {
        // SAFETY: the header's contract covers the pointer.
        let gf2slice_checker { inner, parameters, .. } = unsafe { exclusive(checker, "checker") }?;
        Ok(match parameters.get(index) {
            Some(&(_, Some(place))) => inner.set_at(place, value.into()),
            Some((name, None)) => Err(Error::UnknownParameter { name: name.clone() }),
            None => Err(Error::ParameterIndex { index, count: parameters.len() }),
        }?)
    })
}

/// Lets a monitor cancel the checker's calls, in place of any earlier one. The monitor may be freed
/// before the checker.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_set_monitor(
    checker: *mut gf2slice_checker,
    monitor: *const gf2slice_monitor,
) -> gf2slice_status {
    guard(|| {
        // SAFETY: the header's contract covers each pointer.
        let (checker, monitor) =
            unsafe { (exclusive(checker, "checker")?, &shared(monitor, "monitor")?.0) };
        checker.inner = checker.inner.clone().monitor(monitor);
        checker.monitor = monitor.clone();
        Ok(())
    })
}

/// Tests the formula with the current values. `*holds` is true only if the property is proved.
///
/// For a permutation or a complete one up to n = 21, it neither compiles nor allocates. In a field
/// too large to visit the status may be `GF2SLICE_UNDECIDED`.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_check(
    checker: *mut gf2slice_checker,
    holds: *mut bool,
) -> gf2slice_status {
    guard(|| {
        let holds = non_null(holds, "holds")?;
        // SAFETY: the header's contract covers the pointer.
        let outcome = unsafe { exclusive(checker, "checker") }.and_then(|checker| {
            refuse_if_cancelled(&checker.monitor)?;
            Ok(checker.inner.check()?)
        });
        // SAFETY: it is not null, and the header's contract covers the rest.
        unsafe { holds.write(matches!(outcome, Ok(Outcome::Holds))) };
        if !matches!(outcome?, Outcome::Holds | Outcome::Fails) {
            return Err(Failure(GF2SLICE_UNDECIDED, "no exact method settled it".into()));
        }
        Ok(())
    })
}

/// Runs `gf2slice_check` on the formula with the current values. It is slower than
/// `gf2slice_checker_check`, and gives the method and the colliding pair.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_verdict(
    checker: *const gf2slice_checker,
    method: *const c_char,
    effort: u32,
    result: *mut gf2slice_verdict,
) -> gf2slice_status {
    let options = gf2slice_options { method, effort, ..gf2slice_options::DEFAULT };
    // SAFETY: the header's contract covers each pointer, and the options outlive the call.
    unsafe { gf2slice_checker_decide(checker, &options, result, ptr::null_mut()) }
}

/// Runs `gf2slice_decide` on the formula with the current values. Unless `options` has a monitor,
/// it takes that of the checker.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_checker_decide(
    checker: *const gf2slice_checker,
    options: *const gf2slice_options,
    result: *mut gf2slice_verdict,
    witness: *mut gf2slice_witness,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    guard(|| unsafe {
        let gf2slice_checker { inner, property, monitor, .. } = shared(checker, "checker")?;
        decide(&inner.candidate()?, *property, options, monitor, result, witness)
    })
}
