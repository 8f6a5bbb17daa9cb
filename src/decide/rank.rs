//! The rank method: an [affine](crate::criteria::affine) map is a permutation exactly when its linear
//! part has no kernel. That the map is affine is read off the formula, and never measured.

use super::subject::{Function, Subject};
use super::{Check, Prepared, Ruling};
use crate::Result;
use crate::criteria::affine;

pub(super) fn prepare<'a>(_: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    if subject.degree() > 1 {
        let reason = match subject.polynomial {
            Some(_) => format!("it has algebraic degree {}, so it is not affine", subject.degree()),
            None => "its formula does not show it to be affine".into(),
        };
        return Ok(Prepared::Done(Ruling::Open(reason)));
    }
    let n = subject.bits();
    Ok(Prepared::Done(match affine::kernel(&mut subject.source(), n)?.first() {
        Some(&w) => Ruling::Collides([0, w]),
        None => Ruling::Permutes(format!("it is affine, of rank {n}")),
    }))
}
