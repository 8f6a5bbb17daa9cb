//! Bounds the algebraic degree of a formula, which is its degree as a polynomial in the bits of its input.
//!
//! The degree of x^e is the number of ones in e, since squaring is linear and x^e is a product of that many
//! conjugates of x. Likewise a power of anything else multiplies its degree by at most that number. A
//! product at most adds the degrees, and a sum or a trace raises none.

use super::{Analyst, propagate};
use crate::Formula;
use crate::formula::Node;

#[derive(Clone, Copy, Default)]
pub(super) struct DegreeBound {
    degree: u32,
    /// The e, if the node is x^e. Its powers and its products with others then have exact degrees.
    exponent: Option<u128>,
}

/// A bound for each node, which holds whatever the open exponents are.
pub(crate) fn degree_bounds(formula: &Formula) -> Vec<u32> {
    let mut analyst = Analyst::default();
    analyst.bound_degrees(formula, &[], u32::MAX);
    analyst.degrees.iter().map(|bound| bound.degree).collect()
}

impl Analyst {
    /// A bound for the root if that is at most 2, and else some larger number.
    pub(crate) fn low_degree(&mut self, formula: &Formula, exponents: &[u128]) -> u32 {
        self.bound_degrees(formula, exponents, 2)
    }

    /// Fills in a bound for each node, and returns the root's. It stops with `u32::MAX` at a sum whose
    /// bound is above `most`. An open exponent that is not among `exponents` may be anything.
    #[inline]
    fn bound_degrees(&mut self, formula: &Formula, exponents: &[u128], most: u32) -> u32 {
        let arithmetic = formula.field().arithmetic();
        let of_degree = |degree| DegreeBound { degree, exponent: None };
        let power_of_x = |e: u128| DegreeBound { degree: e.count_ones(), exponent: Some(e) };
        let of_power = |base: DegreeBound, e: u128| match base.exponent {
            Some(d) => power_of_x(arithmetic.mul_exponents(d, e)),
            None => of_degree(base.degree.saturating_mul(e.count_ones())),
        };
        let root = propagate(formula, &mut self.degrees, |node, bounds| {
            Some(match node {
                Node::Constant(_) | Node::Parameter(_) => of_degree(0),
                Node::Input(0) => power_of_x(1),
                Node::Input(_) => of_degree(1),
                Node::Add(a, b) => {
                    let degree = bounds[a].degree.max(bounds[b].degree);
                    if degree > most {
                        return None;
                    }
                    of_degree(degree)
                }
                Node::Mul(a, b) => match bounds[a].exponent.zip(bounds[b].exponent) {
                    Some((d, e)) => power_of_x(arithmetic.add_exponents(d, e)),
                    None => of_degree(bounds[a].degree.saturating_add(bounds[b].degree)),
                },
                Node::Pow(of, e) => of_power(bounds[of], e),
                Node::OpenPow(of, index) => match exponents.get(index) {
                    Some(&e) => of_power(bounds[of], e),
                    None => of_degree(bounds[of].degree.saturating_mul(u128::BITS)),
                },
                Node::Trace { of, .. } => of_degree(bounds[of].degree),
            })
        });
        root.map_or(u32::MAX, |bound| bound.degree)
    }
}
