//! Functions with fewer or more output bits than input bits.
//!
//! A function into GF(2^m), or into the low m bits, has constant components when it is taken as a
//! map of GF(2^n), and so nonlinearity 0. Its figures are those of its m coordinates.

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

/// The values as coordinates of `bits` bits, unless they have no more than that already.
pub(super) fn narrowed<'a>(field: &Field, values: &'a [u32], bits: u32) -> Result<Cow<'a, [u32]>> {
    let Some(point) = values.iter().position(|&value| u128::from(value) > low_bits(bits)) else {
        return Ok(values.into());
    };
    if let Some(subfield) = subfield_holding(field, values, bits) {
        let coordinates = values.iter().filter_map(|&value| subfield.index_of(value.into()));
        return Ok(memory::collect(values.len(), coordinates.map(|index| index as u32))?.into());
    }
    let (point, value) = (point as u128, values[point].into());
    let inputs = values.len().ilog2() / field.degree();
    if inputs == 1 {
        return Err(ProfileError::WideValue { point, value, bits }.into());
    }
    let point = unpack(point, field.degree(), inputs as usize).into_iter().rev().collect();
    Err(ProfileError::WideValueAt { point, value, bits }.into())
}

/// GF(2^m), if that holds all the values.
fn subfield_holding(field: &Field, values: &[u32], m: u32) -> Option<Subfield> {
    let subfield = field.subfield(m).ok()?;
    values.iter().all(|&value| subfield.index_of(value.into()).is_some()).then_some(subfield)
}
