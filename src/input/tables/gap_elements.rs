//! Values as GAP prints them: `0*Z(2)`, and powers such as `Z(2^3)^5` of a root of the Conway polynomial.

use crate::Field;
use crate::input::Table;

/// A number that holds the element until the field is known: 2^m + k for `Z(2^m)^k`, and 0 for zero.
pub(super) fn code(word: &str) -> Option<u32> {
    let (size, power) = word.trim_start_matches("0*").strip_prefix("Z(")?.split_once(')')?;
    let size: u32 = match size.strip_prefix("2^") {
        Some(m) => 1u32.checked_shl(m.parse().ok()?)?,
        None => size.parse().ok()?,
    };
    let k: u32 = if power.is_empty() { 1 } else { power.strip_prefix('^')?.parse().ok()? };
    let is_field = size.is_power_of_two() && (1..=Table::MAX_DEGREE).contains(&size.ilog2());
    is_field.then(|| if word.starts_with('0') { 0 } else { size + k % (size - 1) })
}

/// The bit pattern of a code in a field with the Conway polynomial, if the element lies there.
pub(super) fn element(code: u32, field: &Field) -> Option<u32> {
    let Some(m) = code.checked_ilog2() else { return Some(0) };
    let root = field.norm(field.generator(), m).ok()?;
    field.pow(root, code - (1 << m)).ok()?.try_into().ok()
}
