//! Finds a substitution x -> x^k that makes the exponents in a formula small.
//!
//! If k is a unit modulo 2^n - 1, then f(x^k) permutes exactly when f does. A formula with huge exponents
//! may so become a polynomial or a rational function of low degree, for which there are quicker methods.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::Formula;
use crate::field::{Bezout, gcd};
use crate::formula::{Graph, Node, NodeId};

/// Larger exponents help no method.
const LARGEST_USEFUL_EXPONENT: u128 = 1 << 13;

/// The k that are tried are fractions j/e, where j is at most this.
const LARGEST_NUMERATOR: u128 = 32;

/// The e of those fractions is 1, or one of this many exponents of the formula.
const MOST_DENOMINATORS: usize = 4;

/// The e of the powers x^e that a formula is built from, ascending. x itself counts only if it is used
/// other than as the base of a power.
pub(crate) fn exponents_of_x(formula: &Formula) -> Vec<u128> {
    let nodes = formula.nodes();
    let non_powers = nodes.iter().filter(|node| !matches!(node, Node::Pow(..)));
    let operands = non_powers.flat_map(|node| node.operands()).chain([formula.root()]);
    let mut exponents: Vec<u128> = operands.filter_map(|id| exponent_of_x(nodes, id)).collect();
    exponents.sort_unstable();
    exponents.dedup();
    exponents
}

fn exponent_of_x(nodes: &[Node], id: NodeId) -> Option<u128> {
    match nodes[id] {
        Node::Input(_) => Some(1),
        Node::Pow(of, e) => matches!(nodes[of], Node::Input(_)).then_some(e),
        _ => None,
    }
}

/// Copies a formula into a graph, with each x^e replaced by `base` to the power `new_exponent(e)`.
pub(crate) fn with_exponents(
    formula: &Formula,
    graph: &mut Graph,
    base: NodeId,
    new_exponent: impl Fn(u128) -> u128,
) -> NodeId {
    let mut copies: Vec<NodeId> = Vec::new();
    for (id, node) in formula.nodes().iter().enumerate() {
        copies.push(match exponent_of_x(formula.nodes(), id) {
            Some(e) => graph.pow_reduced(base, new_exponent(e)),
            None => graph.copy(node.map_operands(|operand| copies[operand])),
        });
    }
    copies[formula.root()]
}

/// The integers modulo this number.
#[derive(Clone, Copy)]
pub(crate) struct Residues(pub(crate) u128);

impl Residues {
    pub(crate) fn product(self, a: u128, b: u128) -> u128 {
        (BigUint::from(a) * b % self.0).to_u128().expect("it is below the modulus")
    }

    pub(crate) fn inverse(self, a: u128) -> Option<u128> {
        let Bezout { gcd, v, .. } = Bezout::new(self.0, a % self.0, self.0);
        (gcd == 1).then_some(v % self.0)
    }

    /// A unit k that brings every product k e close to 0, from above or below; `None` if none of those
    /// tried does better than k = 1.
    ///
    /// A good k takes some exponent e to a small j, so it is sought among the fractions j/e.
    pub(crate) fn shrinking_unit(self, exponents: &[u128]) -> Option<u128> {
        let distances = |k: u128| exponents.iter().map(move |&e| self.distance(self.product(e, k)));
        let mut best = None;
        let mut distance_to_beat = distances(1).max()?.min(LARGEST_USEFUL_EXPONENT);
        let inverses = exponents.iter().filter_map(|&e| self.inverse(e)).take(MOST_DENOMINATORS);
        for inverse_of_e in [1].into_iter().chain(inverses) {
            for j in (1..=LARGEST_NUMERATOR).filter(|&j| gcd(j, self.0) == 1) {
                let k = self.product(j, inverse_of_e);
                if distances(k).all(|distance| distance < distance_to_beat) {
                    best = Some(k);
                    distance_to_beat = distances(k).max()?;
                }
            }
        }
        best
    }

    /// How far a residue is from 0.
    fn distance(self, a: u128) -> u128 {
        a.min(self.0 - a)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inverses_agree_with_big_integers() {
        for modulus in (1..40).chain([u128::MAX]) {
            for a in (0..80).chain([u128::MAX - 1, u128::MAX]) {
                let expected = BigUint::from(a).modinv(&modulus.into());
                assert_eq!(Residues(modulus).inverse(a).map(BigUint::from), expected);
            }
        }
    }
}
