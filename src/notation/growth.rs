//! How fast an integer grows in a loop over fields, which tells a degree from a size.
//!
//! The *growth* of an integer counts the exponentials between n and it. With n = 2m, that of m is 0,
//! so that it is a degree, and that of 2^m is 1, so that it is a size. A constant has none.

use std::sync::Arc;

use super::syntax::{Definition, Function, Kind, Operator, Sort, Term};

pub(crate) type Growth = Option<i32>;

pub(super) fn of(term: &Term, definitions: &[Arc<Definition>]) -> Growth {
    let raised = |term: &Term, by: i32| of(term, definitions).map(|growth| growth + by);
    match &term.kind {
        _ if term.sort != Sort::Integer => None,
        Kind::Degree | Kind::Open(_) => Some(0),
        Kind::Part(index) => definitions[*index].uses.growth,
        Kind::Power(base, exponent) => raised(base, 0).max(raised(exponent, 1)),
        Kind::Call(Function::FieldOfSize, terms) => raised(&terms[0], -1),
        Kind::Chain(links) => {
            let of_link =
                |(operator, term): &_| raised(term, (*operator == Operator::Shift).into());
            links.iter().map(of_link).max().flatten()
        }
        _ => {
            let mut fastest = None;
            term.for_each_child(|child| fastest = fastest.max(of(child, definitions)));
            fastest
        }
    }
}
