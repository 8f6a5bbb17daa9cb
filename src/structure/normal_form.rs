//! Multiplies out the template of a search, so that the facts read off it do not depend on its spelling.
//!
//! A *template* is a formula with parameters, and with *open* exponents that get their values later. It
//! is expanded as a polynomial whose variables are x, the parameters, and the powers with open
//! exponents. Terms without x are dropped, since adding a constant does not change whether a map
//! permutes.

use std::collections::BTreeMap;

use super::{input_dependence, summands};
use crate::Formula;
use crate::field::Arithmetic;
use crate::formula::expansion::{ExpansionCap, Monomial, Terms, multiply_out};
use crate::formula::{Graph, Node, NodeId};

/// Enough for two traces at n = 128. A search derives facts anew for each choice of exponents, so a
/// longer expansion would cost more than it could show.
const CAP: ExpansionCap = ExpansionCap { terms: 320, work: 1 << 16 };

/// Two formulas for one function, which differs from the template by a constant.
pub(crate) struct NormalForm {
    /// A sum of different monomials; or the template as it is written, if they would be too many.
    pub(crate) expanded: Formula,
    /// The expansion or the template as it is written, whichever is cheaper to evaluate.
    pub(crate) compact: Formula,
}

/// A monomial, as the exponent of each variable. A variable goes by its node.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct PowerProduct(BTreeMap<NodeId, u128>);

impl Monomial for PowerProduct {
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
        let written = summands_with_x(template);
        let Some(terms) = multiply_out::<PowerProduct>(&written, CAP) else {
            return Self { expanded: written.clone(), compact: written };
        };

        let has_x = input_dependence(&written);
        let (terms_with_x, terms_without_x) =
            terms.into_iter().partition(|(monomial, _)| monomial.0.keys().any(|&id| has_x[id]));
        let mut graph = Graph::of(&written);
        let expanded = sum_of_terms(&mut graph, &terms_with_x, &has_x);
        // Multiplying out can show further constants. They are cancelled in the written form too, so that
        // the two forms are one function.
        let constant = sum_of_terms(&mut graph, &terms_without_x, &has_x);
        let written = graph.add(written.root(), constant);
        let expanded = graph.finish(expanded);
        let written = graph.finish(written);

        // A few more monomials are worth it: a search can keep each summand between candidates.
        let is_short = summands(&expanded).len() <= written.nodes().len() / 2 + 1;
        Self { compact: if is_short { expanded.clone() } else { written }, expanded }
    }
}

/// The template without the summands that are constant.
fn summands_with_x(template: &Formula) -> Formula {
    let has_x = input_dependence(template);
    let mut graph = Graph::of(template);
    let sum = graph.sum(summands(template).into_iter().rev().filter(|&id| has_x[id]));
    graph.finish(sum)
}

/// Adds a sum of terms to a graph. Each is the product of a factor without x and a factor with it, so
/// that the first is computed once for all points.
fn sum_of_terms(graph: &mut Graph, terms: &Terms<PowerProduct>, has_x: &[bool]) -> NodeId {
    let mut products = Vec::new();
    for (monomial, &coefficient) in terms {
        let mut without_x = graph.constant(coefficient);
        let mut with_x = graph.constant(1);
        for (&variable, &e) in &monomial.0 {
            let power = graph.pow_reduced(variable, e);
            let factor = if has_x[variable] { &mut with_x } else { &mut without_x };
            *factor = graph.mul(*factor, power);
        }
        products.push(graph.mul(without_x, with_x));
    }
    graph.sum(products)
}
