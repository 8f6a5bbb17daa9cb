//! The rank method: an [affine] map is a permutation exactly when its linear part has no kernel.
//! That the map is affine is read off the formula, and never measured.

use super::function::Function;
use super::subject::Subject;
use super::{Answer, Check, Method, Prepared};
use crate::Result;
use crate::criteria::affine;

pub(super) fn prepare<'a>(_: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let degree = subject.algebraic_degree();
    if degree > 1 {
        return Ok(Prepared::open(match subject.polynomial {
            Some(_) => format!("it has algebraic degree {degree}, so it is not affine"),
            None => "its formula does not show it to be affine".into(),
        }));
    }
    let n = subject.bits();
    Ok(Prepared::Done(match affine::kernel(&mut subject.source(), n)?.first() {
        Some(&w) => subject.collision(Method::Rank, [0, w]),
        None => Answer::Holds(Method::Rank, format!("it is affine, of rank {n}")),
    }))
}
