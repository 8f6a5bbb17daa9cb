//! Keeps one candidate from each orbit of the Frobenius map, for `--orbits`.
//!
//! Squaring all the coefficients of a function gives a conjugate, which has the same properties. Of the
//! conjugates that are candidates, the first in loop order is kept.

use crate::search::cursor::Cursor;

/// Whether no conjugate of a candidate, under the powers of a -> a^(2^`step`), is an earlier
/// candidate of the job. `scratch` is any cursor of the same space.
///
/// A conjugate need not be a candidate at all: a list or a condition may exclude it.
pub(super) fn is_first(candidate: &Cursor, step: u32, scratch: &mut Cursor) -> bool {
    let field = &candidate.space.field;
    let mut conjugate = candidate.parameters.clone();
    (1..field.degree() / step).all(|_| {
        conjugate.iter_mut().for_each(|a| *a = field.arithmetic().frobenius(*a, step));
        !is_earlier_candidate(candidate, &conjugate, scratch)
    })
}

/// Whether the candidate's integers and these elements make a candidate that comes before it.
fn is_earlier_candidate(candidate: &Cursor, elements: &[u128], other: &mut Cursor) -> bool {
    let space = candidate.space;
    for (k, this) in space.loops[..space.free].iter().enumerate() {
        let index = match (other.enter(k), this.parameter()) {
            (Err(_), _) => None,
            (Ok(_), Some(parameter)) => other.values(k).index_of(elements[parameter]),
            (Ok(_), None) => Some(candidate.position[k]),
        };
        let Some(index) = index else { return false };
        other.bind(k, index);
        if other.position[..=k] > candidate.position[..=k] {
            return false;
        }
    }
    other.position[..space.free] < candidate.position[..space.free]
        && other.satisfies(0..space.conditions.len()).unwrap_or(false)
}
