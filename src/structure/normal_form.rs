//! A template multiplied out, so that what is read off it does not depend on its spelling.
//!
//! The variables of the expansion are x, the parameters and the powers with open exponents. Terms
//! without x are dropped, since adding a constant does not change whether a map permutes.

use std::collections::BTreeMap;

use super::{input_dependence, summands};
use crate::Formula;
use crate::field::Arithmetic;
use crate::formula::expansion::{ExpansionCap, Monomial, Terms, multiply_out};
use crate::formula::{Graph, Node, NodeId};

/// Enough for two traces at n = 128. Facts are derived for every row of a search, so a longer
/// expansion would cost more than it could show.
const CAP: ExpansionCap = ExpansionCap { terms: 320, work: 1 << 16 };

/// Two formulas for one function, which differs from the template by a constant.
pub(crate) struct NormalForm {
    /// A sum of different monomials, unless they would be too many.
    pub(crate) expanded: Formula,
    /// That or the template as it is written, whichever is cheaper to evaluate.
    pub(crate) compact: Formula,
}

/// The exponent of each variable, by its node.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Product(BTreeMap<NodeId, u128>);

impl Monomial for Product {
    fn variable(id: NodeId, _: Node) -> Option<Self> {
        Some(Self([(id, 1)].into()))
    }

    fn times(&self, other: &Self, arithmetic: &Arithmetic) -> Self {
        let mut product = self.0.clone();
        for (&id, &e) in &other.0 {
            product.entry(id).and_modify(|d| *d = arithmetic.add_exponents(*d, e)).or_insert(e);
        }
        Self(product)
    }

    fn power(&self, e: u128, arithmetic: &Arithmetic) -> Self {
        Self(self.0.iter().map(|(&id, &d)| (id, arithmetic.mul_exponents(d, e))).collect())
    }
}

impl NormalForm {
    pub(crate) fn of(template: &Formula) -> Self {
        let has_x = input_dependence(template);
        let mut graph = Graph::of(template);
        let written = graph.sum(summands(template).into_iter().rev().filter(|&id| has_x[id]));
        let written = graph.finish(written);
        let Some(terms) = multiply_out::<Product>(&written, CAP) else {
            return Self { expanded: written.clone(), compact: written };
        };

        let has_x = input_dependence(&written);
        let mut graph = Graph::of(&written);
        let (varying, constant) =
            terms.into_iter().partition(|(product, _)| product.0.keys().any(|&id| has_x[id]));
        let [varying, constant] = [varying, constant].map(|terms| sum(&mut graph, &terms, &has_x));
        let adjusted = graph.add(written.root(), constant);
        let (expanded, written) = (graph.finish(varying), graph.finish(adjusted));
        // A few more monomials are worth it: a search can keep each summand between candidates.
        let is_short = summands(&expanded).len() <= written.nodes().len() / 2 + 1;
        Self { compact: if is_short { expanded.clone() } else { written }, expanded }
    }
}

/// Each term is one product, of all that has no x and all that has.
fn sum(graph: &mut Graph, terms: &Terms<Product>, has_x: &[bool]) -> NodeId {
    let mut term = |(product, &coefficient): (&Product, &u128)| {
        let mut factors = [graph.constant(coefficient), graph.constant(1)];
        for (&id, &e) in &product.0 {
            let (power, side) = (graph.pow_reduced(id, e), usize::from(has_x[id]));
            factors[side] = graph.mul(factors[side], power);
        }
        graph.mul(factors[0], factors[1])
    };
    let terms: Vec<NodeId> = terms.iter().map(&mut term).collect();
    graph.sum(terms)
}
