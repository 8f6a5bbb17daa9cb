//! Fields and their elements, and the reading of text against a field.

use std::ffi::c_char;
use std::sync::mpsc;

use gf2slice::{Field, Formula, Scope};

use crate::pointers::{create, destroy, give, list, shared, text};
use crate::status::{gf2slice_status, set_warning, Result};

/// The field GF(2^n), for n from 1 to 128. It never changes, and may be freed before the plans and
/// checkers that were made with it.
pub struct gf2slice_field(pub(crate) Field);

/// An element of any field, as its bit pattern: bit i is the coefficient of t^i.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct gf2slice_element {
    /// Bits 0 to 63.
    pub low: u64,
    /// Bits 64 to 127.
    pub high: u64,
}

impl From<u128> for gf2slice_element {
    fn from(bits: u128) -> Self {
        Self { low: bits as u64, high: (bits >> 64) as u64 }
    }
}

impl From<gf2slice_element> for u128 {
    fn from(element: gf2slice_element) -> Self {
        Self::from(element.high) << 64 | Self::from(element.low)
    }
}

/// Makes the field of a degree with its default modulus: the Conway polynomial where one is known.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_new(
    degree: u32,
    result: *mut *mut gf2slice_field,
) -> gf2slice_status {
    // SAFETY: the header's contract covers the pointer.
    unsafe { create(result, || Ok(gf2slice_field(Field::new(degree)?))) }
}

/// Makes the field of an irreducible modulus, written as "0x11b" or "x^8+x^4+x^3+x+1".
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_with_modulus(
    modulus: *const c_char,
    result: *mut *mut gf2slice_field,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe {
        create(result, || {
            Ok(gf2slice_field(Field::with_modulus(text(modulus, "modulus")?.parse()?)?))
        })
    }
}

/// Frees a field. Null is ignored.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_free(field: *mut gf2slice_field) {
    // SAFETY: the caller gives up a handle that this library made.
    unsafe { destroy(field) }
}

/// Gives the degree n.
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_degree(
    field: *const gf2slice_field,
    result: *mut u32,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe { give(result, || Ok(shared(field, "field")?.0.degree())) }
}

/// Gives the value of a constant, such as "g^5 + 1" or "Norm(g, 8)".
#[no_mangle]
pub unsafe extern "C" fn gf2slice_field_element(
    field: *const gf2slice_field,
    constant: *const c_char,
    result: *mut gf2slice_element,
) -> gf2slice_status {
    // SAFETY: the header's contract covers each pointer.
    unsafe {
        give(result, || {
            let (field, constant) = (shared(field, "field")?, text(constant, "constant")?);
            Ok(field.read(|scope| Ok(scope.element(constant)?))?.into())
        })
    }
}

impl gf2slice_field {
    /// Reads text, and keeps what it deserves for `gf2slice_last_warning`.
    fn read<T>(&self, reader: impl FnOnce(&mut Scope) -> Result<T>) -> Result<T> {
        let (sender, warnings) = mpsc::channel();
        let mut scope = Scope::new(&self.0);
        scope.on_warning(move |warning| drop(sender.send(warning.to_message().plain())));
        let value = reader(&mut scope);
        set_warning(&warnings.try_iter().collect::<Vec<_>>().join("\n"));
        value
    }
}

/// Reads a formula with named parameters. The pointers must keep the header's contract.
pub(crate) unsafe fn parse(
    field: *const gf2slice_field,
    formula: *const c_char,
    parameters: *const *const c_char,
    parameter_count: usize,
) -> Result<Formula> {
    // SAFETY: the caller vouches for each pointer.
    unsafe {
        shared(field, "field")?.read(|scope| {
            for &name in list(parameters, parameter_count, "parameters")? {
                scope.declare_parameter(text(name, "parameters[i]")?)?;
            }
            Ok(scope.parse(text(formula, "formula")?)?)
        })
    }
}
