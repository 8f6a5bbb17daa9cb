//! Finds a subfield that is sure to hold the values of each node of a formula, and one that holds its
//! constants.
//!
//! Let u lie in GF(2^d). Then so do its powers and traces, and some lie in a smaller field:
//!
//! - u^e lies in GF(2^m) if e is a multiple of (2^d - 1)/(2^m - 1), since it is then a power of a norm.
//! - If d divides k, the trace of u from GF(2^k) lies in the field that it is taken onto, and so in the
//!   intersection of that with GF(2^d).
//!
//! A sum or a product lies in the least field that holds both operands.

use num_integer::{gcd, lcm};

use crate::Formula;
use crate::field::low_bits;
use crate::formula::Node;

/// For each node, the degree of a subfield that holds all its values.
pub(crate) fn subfield_degrees(formula: &Formula) -> Vec<u32> {
    let field = formula.field();
    let nodes = formula.nodes();
    let n = field.degree();
    let mut degrees: Vec<u32> = Vec::with_capacity(nodes.len());
    for node in nodes {
        let degree = match *node {
            Node::Input(_) | Node::Parameter(_) | Node::Constant(_) => n,
            // A constant's own degree takes up to n squarings, so it is found only where it matters.
            Node::Add(a, b) | Node::Mul(a, b) => match (nodes[a], nodes[b]) {
                (Node::Constant(c), _) => field.degree_with(degrees[b], c),
                (_, Node::Constant(c)) => field.degree_with(degrees[a], c),
                _ => lcm(degrees[a], degrees[b]),
            },
            Node::Pow(of, e) => {
                let d = degrees[of];
                let is_power_of_norm = |m: &u32| e.is_multiple_of(low_bits(d) / low_bits(*m));
                (1..d).filter(|&m| d.is_multiple_of(m)).find(is_power_of_norm).unwrap_or(d)
            }
            Node::Trace { of, onto, from } if from.is_multiple_of(degrees[of]) => {
                gcd(onto, degrees[of])
            }
            Node::Trace { of, .. } | Node::OpenPow(of, _) => degrees[of],
        };
        degrees.push(degree);
    }
    degrees
}

/// The least k for which GF(2^k) holds every constant. Squaring k times then commutes with the
/// formula: it takes f(x) to the value at the conjugates of x and of the parameters.
pub(crate) fn constant_degree(formula: &Formula) -> u32 {
    formula.nodes().iter().fold(1, |degree, node| match *node {
        Node::Constant(c) => formula.field().degree_with(degree, c),
        _ => degree,
    })
}
