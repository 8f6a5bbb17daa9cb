//! The rank method, for affine maps.
//!
//! **Why it is exact.** A map of algebraic degree at most 1 is x -> Ax + f(0) for a matrix A over
//! GF(2), whose columns are f(t^i) + f(0). It is a permutation exactly when A has no kernel, and a
//! vector w of the kernel collides with 0. The degree is bounded from the formula, never measured.

use super::subject::{Function, Subject};
use super::{Check, Prepared, Ruling};
use crate::Result;
use crate::field::{LinearMap, Subspace};

pub(super) fn prepare<'a>(_: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    if subject.degree() > 1 {
        let reason = match subject.polynomial {
            Some(_) => format!("it has algebraic degree {}, so it is not affine", subject.degree()),
            None => "its formula does not show it to be affine".into(),
        };
        return Ok(Prepared::Done(Ruling::Open(reason)));
    }
    let n = subject.bits();
    let matrix = LinearMap::from_columns(subject.differences(0, &Subspace::whole(n).basis())?);
    Ok(Prepared::Done(match matrix.echelon().kernel().first() {
        Some(&w) => Ruling::Collides([0, w]),
        None => Ruling::Permutes(format!("it is affine, of rank {n}")),
    }))
}
