//! Arithmetic on single elements.

use gf2slice::Field;

use crate::field::{gf2slice_element, gf2slice_field};
use crate::pointers::{give, shared};
use crate::status::gf2slice_status;

/// The pointers must keep the header's contract.
unsafe fn compute(
    field: *const gf2slice_field,
    result: *mut gf2slice_element,
    operation: impl FnOnce(&Field) -> gf2slice::Result<u128>,
) -> gf2slice_status {
    // SAFETY: the caller vouches for each pointer.
    unsafe { give(result, || Ok(operation(&shared(field, "field")?.0)?.into())) }
}

/// Gives the smallest element of order 2^n - 1. It is `g` exactly if the modulus is primitive.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_primitive_element(
    field: *const gf2slice_field,
    result: *mut gf2slice_element,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { compute(field, result, |field| Ok(field.primitive_element())) }
}

/// Gives the product a b. A sum needs no call: it is the exclusive or of the bit patterns.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_mul(
    field: *const gf2slice_field,
    a: gf2slice_element,
    b: gf2slice_element,
    result: *mut gf2slice_element,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { compute(field, result, |field| field.mul(a.into(), b.into())) }
}

/// Gives a/b, with a/0 = 0.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_div(
    field: *const gf2slice_field,
    a: gf2slice_element,
    b: gf2slice_element,
    result: *mut gf2slice_element,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { compute(field, result, |field| field.div(a.into(), b.into())) }
}

/// Gives 1/a, with 1/0 = 0.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_inverse(
    field: *const gf2slice_field,
    a: gf2slice_element,
    result: *mut gf2slice_element,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { compute(field, result, |field| field.inverse(a.into())) }
}

/// Gives a^`exponent`, with 0^0 = 1. The exponent is any unsigned integer of 128 bits, in the two
/// halves that an element has.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_pow(
    field: *const gf2slice_field,
    a: gf2slice_element,
    exponent: gf2slice_element,
    result: *mut gf2slice_element,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { compute(field, result, |field| field.pow(a.into(), u128::from(exponent))) }
}

/// Gives the trace of a onto GF(2^m), for m dividing n. With m = 1 it is the absolute trace.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_trace(
    field: *const gf2slice_field,
    a: gf2slice_element,
    m: u32,
    result: *mut gf2slice_element,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { compute(field, result, |field| field.trace(a.into(), m)) }
}

/// Gives the norm of a onto GF(2^m), for m dividing n.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_norm(
    field: *const gf2slice_field,
    a: gf2slice_element,
    m: u32,
    result: *mut gf2slice_element,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { compute(field, result, |field| field.norm(a.into(), m)) }
}
