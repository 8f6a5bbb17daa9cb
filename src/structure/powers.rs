//! The powers in which a formula uses x, and substitutions x -> x^k that make them small.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::Formula;
use crate::field::gcd;
use crate::formula::{Graph, Node, NodeId};

/// Larger exponents help no method.
const LARGEST_USEFUL: u128 = 1 << 13;

/// Each e for which x^e is the operand of something other than a power, or is the result.
pub(crate) fn exponents_of_x(formula: &Formula) -> Vec<u128> {
    let nodes = formula.nodes();
    let others = nodes.iter().filter(|node| !matches!(node, Node::Pow(..)));
    let operands = others.flat_map(|node| node.operands()).chain([formula.root()]);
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

/// Copies a formula into a graph, with `base`^`new`(e) for each x^e.
pub(crate) fn with_exponents(
    formula: &Formula,
    graph: &mut Graph,
    base: NodeId,
    new: impl Fn(u128) -> u128,
) -> NodeId {
    let mut copies: Vec<NodeId> = Vec::new();
    for (id, node) in formula.nodes().iter().enumerate() {
        copies.push(match exponent_of_x(formula.nodes(), id) {
            Some(e) => graph.pow_reduced(base, new(e)),
            None => graph.copy(node.map_operands(|operand| copies[operand])),
        });
    }
    copies[formula.root()]
}

/// The integers modulo some number.
#[derive(Clone, Copy)]
pub(crate) struct Residues(pub(crate) u128);

impl Residues {
    pub(crate) fn product(self, a: u128, b: u128) -> u128 {
        (BigUint::from(a) * b % self.0).to_u128().expect("it is below the modulus")
    }

    pub(crate) fn inverse(self, a: u128) -> Option<u128> {
        BigUint::from(a).modinv(&self.0.into())?.to_u128()
    }

    /// A unit k for which each k e is near 0, and the farthest is nearer than with k = 1. It is sought
    /// among the fractions j/e with small j.
    pub(crate) fn shrinking_unit(self, exponents: &[u128]) -> Option<u128> {
        let sizes = |k: u128| {
            exponents.iter().map(move |&e| self.product(e, k)).map(move |e| e.min(self.0 - e))
        };
        let (mut best, mut bound) = (None, sizes(1).max()?.min(LARGEST_USEFUL));
        let denominators = exponents.iter().filter_map(|&e| self.inverse(e)).take(4);
        for inverse in [1].into_iter().chain(denominators) {
            for k in (1..=32).filter(|&j| gcd(j, self.0) == 1).map(|j| self.product(j, inverse)) {
                if sizes(k).all(|size| size < bound) {
                    (best, bound) = (Some(k), sizes(k).max()?);
                }
            }
        }
        best
    }
}
