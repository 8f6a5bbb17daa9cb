//! Reduced univariate polynomials.

use std::fmt;

use super::expansion::{ExpansionCap, Terms, add_term, multiply_out};
use super::{Formula, Graph, NodeId};
use crate::{Element, Field, Printer, Result, memory};

/// About what a term takes in a tree.
const BYTES_PER_TERM: usize = 72;

/// The one polynomial of degree below 2^n that gives a function on GF(2^n).
///
/// Two are equal exactly when their functions are. It prints as a formula, highest term
/// first. [`profile::expand`](crate::profile::expand) finds the polynomial of a formula or a table.
///
/// ```
/// use gf2slice::{Field, Polynomial};
///
/// // In GF(16), x^18 is x^3.
/// let f = Polynomial::from_terms(&Field::new(4)?, [(18, 0x3), (3, 0x1), (8, 0x1)])?;
/// assert_eq!(f.terms(), [(3, 0x2), (8, 0x1)]);
/// assert_eq!((f.degree(), f.algebraic_degree()), (Some(8), 2));
/// assert_eq!(f.to_string(), "x^8 + 0x2*x^3");
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Polynomial {
    field: Field,
    terms: Vec<(u128, u128)>,
}

impl Polynomial {
    /// The sum of terms given as (exponent, coefficient), in any order and with any exponents.
    pub fn from_terms(
        field: &Field,
        terms: impl IntoIterator<Item = (u128, u128)>,
    ) -> Result<Self> {
        let (terms, mut sum) = (terms.into_iter(), Terms::new());
        memory::ensure(terms.size_hint().0.saturating_mul(BYTES_PER_TERM))?;
        for (e, coefficient) in terms {
            let e = if e == 0 { 0 } else { (e - 1) % field.group_order() + 1 };
            add_term(&mut sum, e, field.check(coefficient)?);
        }
        Ok(Self { field: field.clone(), terms: memory::collect(sum.len(), sum)? })
    }

    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The non-zero terms as (exponent, coefficient), by ascending exponent from 0 to 2^n - 1.
    pub fn terms(&self) -> &[(u128, u128)] {
        &self.terms
    }

    /// The largest exponent; `None` for the zero polynomial.
    pub fn degree(&self) -> Option<u128> {
        self.terms.last().map(|&(e, _)| e)
    }

    /// The largest number of ones in an exponent, which is the degree of the function as a map
    /// from n bits to n bits. Every constant has algebraic degree 0.
    pub fn algebraic_degree(&self) -> u32 {
        self.terms.iter().map(|(e, _)| e.count_ones()).max().unwrap_or(0)
    }

    /// The sum of the terms, highest first.
    pub fn to_formula(&self) -> Formula {
        let mut graph = Graph::new(&self.field);
        let x = graph.input(0);
        let sum = self.substitute(&mut graph, x);
        graph.finish(sum)
    }

    /// Adds the polynomial to a graph of its field, with the node `x` for its variable.
    pub(crate) fn substitute(&self, graph: &mut Graph, x: NodeId) -> NodeId {
        let zero = graph.constant(0);
        self.terms.iter().rev().fold(zero, |sum, &(e, coefficient)| {
            let (coefficient, power) = (graph.constant(coefficient), graph.pow_reduced(x, e));
            let term = graph.mul(coefficient, power);
            graph.add(sum, term)
        })
    }

    /// From at most 2^n coefficients that lie in the field, constant term first.
    pub(crate) fn from_coefficients<T: Element>(field: &Field, coefficients: &[T]) -> Result<Self> {
        let terms = (0..).zip(coefficients.iter().map(|&c| c.into())).filter(|&(_, c)| c != 0);
        Ok(Self { field: field.clone(), terms: memory::collect(terms.clone().count(), terms)? })
    }

    /// Multiplies a formula out. `None` if that passes the cap, or meets y, z or a parameter.
    pub(crate) fn expand(formula: &Formula, cap: ExpansionCap) -> Option<Self> {
        let terms = multiply_out(formula, cap)?;
        let terms = memory::collect(terms.len(), terms).ok()?;
        Some(Self { field: formula.field().clone(), terms })
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new(&self.field).display_polynomial(self).fmt(f)
    }
}
