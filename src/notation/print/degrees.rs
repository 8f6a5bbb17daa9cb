//! Where Sage must reduce modulo x^q + x, so that a polynomial in x keeps a degree near q.
//!
//! The reduction is `pow(base, e, x^F.order() + x or None)`, which keeps the function. If x is an
//! element the modulus is 0, so `or None` leaves a plain power. It is left out below degree q, where
//! x^q may be too large to store.

use crate::Formula;
use crate::formula::Node;

/// What ends a reduced power, after its exponent.
pub(super) const MODULUS: &str = ", x^F.order() + x or None)";

/// For each node of a formula in x, whether it is reduced. That may be a power, a trace, or one of
/// the named `parts`, whose products could otherwise double the degree again and again.
pub(super) fn reductions(formula: &Formula, parts: &[Option<u32>]) -> Vec<bool> {
    let highest = formula.field().group_order();
    let (mut degrees, mut reduced) = (Vec::<u128>::new(), Vec::new());
    for (&node, part) in formula.nodes().iter().zip(parts) {
        let degree = match node {
            Node::Input(_) => 1,
            Node::Parameter(_) | Node::Constant(_) | Node::OpenPow(..) => 0,
            Node::Add(a, b) => degrees[a].max(degrees[b]),
            Node::Mul(a, b) => degrees[a].saturating_add(degrees[b]),
            Node::Pow(base, e) => degrees[base].saturating_mul(e),
            Node::Trace { of, onto, from } => degrees[of].saturating_mul(1 << (from - onto)),
        };
        let is_reduced = match node {
            Node::Pow(..) | Node::Trace { .. } => degree > highest,
            _ => part.is_some() && degree / 2 > highest,
        };
        degrees.push(if is_reduced { highest } else { degree });
        reduced.push(is_reduced);
    }
    reduced
}
