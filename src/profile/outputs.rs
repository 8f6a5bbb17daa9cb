//! Treats a function into GF(2^n) as one with only m output bits.
//!
//! If the values all lie in a subfield GF(2^m), or in the low m bits, then some components of the function
//! are constant, and its nonlinearity is 0. The figures of interest are those of its m coordinates.

use std::borrow::Cow;

use super::ProfileError;
use crate::field::low_bits;
use crate::formula::unpack;
use crate::{Field, Result, Subfield, memory};

/// The least m for which the values fit in m bits or lie in GF(2^m).
pub(super) fn fewest_bits(field: &Field, values: &[u32]) -> u32 {
    let width = values.iter().fold(1, |all, value| all | value).ilog2() + 1;
    (2..width).find(|&m| subfield_holding(field, values, m).is_some()).unwrap_or(width)
}

/// The values as patterns of `bits` bits: as they are if they fit, and otherwise as their positions among
/// the elements of GF(2^`bits`). Fails if they do not lie in that subfield either.
pub(super) fn narrowed<'a>(field: &Field, values: &'a [u32], bits: u32) -> Result<Cow<'a, [u32]>> {
    let Some(point) = values.iter().position(|&value| u128::from(value) > low_bits(bits)) else {
        return Ok(values.into());
    };
    if let Some(subfield) = subfield_holding(field, values, bits) {
        let coordinates = values.iter().filter_map(|&value| subfield.index_of(value.into()));
        return Ok(memory::collect(values.len(), coordinates.map(|index| index as u32))?.into());
    }
    Err(too_wide(field, values, point, bits).into())
}

/// The error for the value at this index of the table, which names the point as the user would.
fn too_wide(field: &Field, values: &[u32], index: usize, bits: u32) -> ProfileError {
    let value = values[index].into();
    let inputs = values.len().ilog2() / field.degree();
    if inputs == 1 {
        return ProfileError::WideValue { point: index as u128, value, bits };
    }
    let point = unpack(index as u128, field.degree(), inputs as usize).into_iter().rev().collect();
    ProfileError::WideValueAt { point, value, bits }
}

/// GF(2^m), if that holds all the values.
fn subfield_holding(field: &Field, values: &[u32], m: u32) -> Option<Subfield> {
    let subfield = field.subfield(m).ok()?;
    values.iter().all(|&value| subfield.index_of(value.into()).is_some()).then_some(subfield)
}
