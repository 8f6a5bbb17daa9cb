//! The question that a check asks, and verdicts on one formula.

use std::ffi::c_char;
use std::ptr;

use gf2slice::decide::{Check, Method, Property};
use gf2slice::{Error, Formula, Monitor, Scope};

use crate::field::{gf2slice_field, parse};
use crate::monitor::gf2slice_monitor;
use crate::pointers::{non_null, optional_text};
use crate::status::gf2slice_status::{self, GF2SLICE_BAD_ARGUMENT, GF2SLICE_UNDECIDED};
use crate::status::{guard, Failure, Result};
use crate::verdict::{gf2slice_verdict, gf2slice_witness};

/// What a check asks about f. Functions take it as an integer, and refuse any other value.
#[repr(i32)]
pub enum gf2slice_property {
    /// f is a permutation.
    GF2SLICE_PERMUTATION = 1,
    /// f and f + x are both permutations.
    GF2SLICE_COMPLETE = 2,
    /// f(f(x)) = x for all x.
    GF2SLICE_INVOLUTION = 3,
    /// Every value is taken twice or not at all.
    GF2SLICE_TWO_TO_ONE = 4,
    /// The differential uniformity is 2.
    GF2SLICE_APN = 5,
    /// f permutes, and so does (f(x + s) + f(s))/x for every s. f(0) and f(1) are free.
    GF2SLICE_O_POLYNOMIAL = 6,
    /// Every map has it.
    GF2SLICE_ANY = 7,
}

/// How to decide. Start from all zeros, which are the defaults.
#[repr(C)]
pub struct gf2slice_options {
    /// The only method to use, such as "exhaustive"; null for the cheapest exact one.
    pub method: *const c_char,
    /// The set that f is confined to, such as "mu(2^8+1)" or "subfield(4)"; null for the field.
    pub on: *const c_char,
    /// The handle through which another thread may cancel the call, or null.
    pub monitor: *const gf2slice_monitor,
    /// A collision search tries about 2^`effort` points; 0 chooses one that ends in seconds. For a
    /// property other than permuting, a proof may take 2^34 steps, or 2^`effort` if that is more.
    pub effort: u32,
}

impl gf2slice_options {
    pub(crate) const DEFAULT: Self =
        Self { method: ptr::null(), on: ptr::null(), monitor: ptr::null(), effort: 0 };
}

pub(crate) fn read_property(code: i32) -> Result<Property> {
    use gf2slice_property::*;
    let properties = [
        (GF2SLICE_PERMUTATION, Property::Permutation),
        (GF2SLICE_COMPLETE, Property::Complete),
        (GF2SLICE_INVOLUTION, Property::Involution),
        (GF2SLICE_TWO_TO_ONE, Property::TwoToOne),
        (GF2SLICE_APN, Property::Apn),
        (GF2SLICE_O_POLYNOMIAL, Property::OPolynomial),
        (GF2SLICE_ANY, Property::Any),
    ];
    let refusal = || format!("`property` must be a gf2slice_property, and {code} is none");
    (properties.into_iter())
        .find_map(|(known, property)| (known as i32 == code).then_some(property))
        .ok_or_else(|| Failure(GF2SLICE_BAD_ARGUMENT, refusal()))
}

/// A short check never looks at its monitor, yet a loop of them must stop too.
pub(crate) fn refuse_if_cancelled(monitor: &Monitor) -> Result {
    if monitor.is_cancelled() {
        Err(Error::Cancelled.into())
    } else {
        Ok(())
    }
}

/// The pointers, and those in `options`, must keep the header's contract.
pub(crate) unsafe fn decide(
    formula: &Formula,
    property: Property,
    options: *const gf2slice_options,
    default_monitor: &Monitor,
    result: *mut gf2slice_verdict,
    witness: *mut gf2slice_witness,
) -> Result {
    let result = non_null(result, "result")?;
    // SAFETY: each may be null, and the caller vouches for those that are not.
    let (method, on, monitor, effort) = unsafe {
        let options = options.as_ref().unwrap_or(&gf2slice_options::DEFAULT);
        let (method, on) =
            (optional_text(options.method, "method")?, optional_text(options.on, "on")?);
        (method, on, options.monitor.as_ref(), options.effort)
    };
    let monitor = monitor.map_or(default_monitor, |monitor| &monitor.0);
    let check = Check::new()
        .property(property)
        .method(method.map_or(Ok(Method::Auto), str::parse)?)
        .on(on.map(|set| Scope::new(formula.field()).domain(set)).transpose()?)
        .effort((effort != 0).then_some(effort))
        .monitor(monitor);
    refuse_if_cancelled(monitor)?;
    let verdict = check.run(formula)?;
    // SAFETY: it is not null, and the caller vouches for the rest.
    unsafe { result.write((&verdict).into()) };
    if !witness.is_null() {
        // SAFETY: it is not null, and the caller vouches for the rest.
        unsafe { witness.write((&verdict).into()) };
    }
    verdict.holds().map(drop).ok_or_else(|| Failure(GF2SLICE_UNDECIDED, verdict.to_string()))
}

/// Decides whether a formula in x has a `gf2slice_property`, on all cores.
///
/// `method` names the only method to use, or is null for the cheapest exact one. A collision
/// search tries about 2^`effort` points; 0 chooses a search that ends in seconds.
/// With `GF2SLICE_UNDECIDED` the verdict is written too, and the message says what was tried.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_check(
    field: *const gf2slice_field,
    formula: *const c_char,
    property: i32,
    method: *const c_char,
    effort: u32,
    result: *mut gf2slice_verdict,
) -> gf2slice_status {
    let options = gf2slice_options { method, effort, ..gf2slice_options::DEFAULT };
    // SAFETY: the header's contract covers each pointer, and the options outlive the call.
    unsafe { gf2slice_decide(field, formula, property, &options, result, ptr::null_mut()) }
}

/// As `gf2slice_check`, with a domain, a monitor and the witness of any property. `options` and
/// `witness` may be null. The witness is written whenever the verdict is.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_decide(
    field: *const gf2slice_field,
    formula: *const c_char,
    property: i32,
    options: *const gf2slice_options,
    result: *mut gf2slice_verdict,
    witness: *mut gf2slice_witness,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    guard(|| unsafe {
        let formula = parse(field, formula, ptr::null(), 0)?;
        decide(&formula, read_property(property)?, options, &Monitor::new(), result, witness)
    })
}
