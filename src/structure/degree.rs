//! Upper bounds on the algebraic degree.
//!
//! Squaring is linear, so x^e has the degree of the number of ones in e, and any other power
//! multiplies a degree by at most that. A product at most adds degrees.

use super::{Analyst, propagate};
use crate::Formula;
use crate::formula::Node;

#[derive(Clone, Copy, Default)]
pub(super) struct Bound {
    degree: u32,
    /// The e of a node that is x^e.
    exponent: Option<u128>,
}

/// A bound for each node, which holds whatever the open exponents are.
pub(crate) fn degree_bounds(formula: &Formula) -> Vec<u32> {
    let mut analyst = Analyst::default();
    analyst.bound(formula, &[], u32::MAX);
    analyst.degrees.iter().map(|bound| bound.degree).collect()
}

impl Analyst {
    /// A bound for the root if that is at most 2, and else some larger number.
    pub(crate) fn low_degree(&mut self, formula: &Formula, exponents: &[u128]) -> u32 {
        self.bound(formula, exponents, 2)
    }

    /// It gives up at a sum whose degree is above `most`. An exponent that is not given may be
    /// anything.
    #[inline]
    fn bound(&mut self, formula: &Formula, exponents: &[u128], most: u32) -> u32 {
        let arithmetic = formula.field().arithmetic();
        let of_degree = |degree| Bound { degree, exponent: None };
        let of_power = |e: u128| Bound { degree: e.count_ones(), exponent: Some(e) };
        let raised = |base: Bound, e: u128| match base.exponent {
            Some(d) => of_power(arithmetic.mul_exponents(d, e)),
            None => of_degree(base.degree.saturating_mul(e.count_ones())),
        };
        let root = propagate(formula, &mut self.degrees, |node, bounds| {
            Some(match node {
                Node::Constant(_) | Node::Parameter(_) => of_degree(0),
                Node::Input(0) => of_power(1),
                Node::Input(_) => of_degree(1),
                Node::Add(a, b) => {
                    of_degree(Some(bounds[a].degree.max(bounds[b].degree)).filter(|&d| d <= most)?)
                }
                Node::Mul(a, b) => match bounds[a].exponent.zip(bounds[b].exponent) {
                    Some((d, e)) => of_power(arithmetic.add_exponents(d, e)),
                    None => of_degree(bounds[a].degree.saturating_add(bounds[b].degree)),
                },
                Node::Pow(of, e) => raised(bounds[of], e),
                Node::OpenPow(of, index) => match exponents.get(index) {
                    Some(&e) => raised(bounds[of], e),
                    None => of_degree(bounds[of].degree.saturating_mul(u128::BITS)),
                },
                Node::Trace { of, .. } => of_degree(bounds[of].degree),
            })
        });
        root.map_or(u32::MAX, |bound| bound.degree)
    }
}
