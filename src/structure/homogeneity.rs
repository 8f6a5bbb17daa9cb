//! Finds r and s for which a formula has the form x^r h(x^s), where s divides 2^n - 1.
//!
//! Away from 0, that form is the same as the *law* F(zx) = z^r F(x) for every s-th root z of 1. Only r
//! modulo s matters, and a law still holds with any divisor of s. Each node gets a law from its operands:
//!
//! - x has r = 1 and a constant has r = 0, both with s = 2^n - 1.
//! - A product adds the r of its factors, with an s that suits both. A power multiplies r by its exponent.
//! - A sum has the law of its summands, once s is cut down to divide the difference of their r.
//! - A trace onto GF(q) is the sum of u, u^q, u^(q^2) and so on. If r q = r modulo s, all of those have
//!   the law of u. So the trace has the law of u + u^q.

use super::{Analyst, propagate, summands};
use crate::field::gcd;
use crate::formula::{Node, NodeId};
use crate::{Field, Formula};

/// The law F(zx) = z^r F(x) for every s-th root z of 1. With s = 1 it says nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Homogeneity {
    pub(crate) r: u128,
    pub(crate) s: u128,
}

impl Homogeneity {
    pub(crate) const NONE: Self = Self { r: 1, s: 1 };

    /// The strongest law of a polynomial with these exponents, if there are any.
    pub(crate) fn of_exponents(field: &Field, all: impl Iterator<Item = u128>) -> Option<Self> {
        all.map(|r| Self { r, s: field.group_order() }).reduce(Self::of_sum)
    }

    /// The strongest law of a sum of (exponent, coefficient). The empty sum obeys every law, and is given
    /// that of x.
    pub(crate) fn of_terms(field: &Field, terms: &[(u128, u128)]) -> Self {
        let law = Self::of_exponents(field, terms.iter().map(|&(exponent, _)| exponent));
        law.unwrap_or(Self { r: 1, s: field.group_order() })
    }

    /// The law of the sum of some summands of a formula without open exponents; `None` if none is included.
    pub(crate) fn of_summands(
        formula: &Formula,
        is_included: impl Fn(NodeId) -> bool,
    ) -> Option<Self> {
        let mut analyst = Analyst::default();
        analyst.find_laws(formula, &[], false);
        let included = summands(formula).into_iter().filter(|&id| is_included(id));
        included.map(|id| analyst.laws[id]).reduce(Self::of_sum)
    }

    /// Whether some z != 1 has z^r = 1, so that F takes one value at z and at 1.
    pub(crate) fn forces_collision(self) -> bool {
        gcd(self.r, self.s) > 1
    }

    #[inline]
    fn of_sum(self, other: Self) -> Self {
        Self { r: self.r, s: gcd(self.common_s(other), self.r.abs_diff(other.r)) }
    }

    /// The largest s for which both laws hold. The two are mostly equal, and then need no gcd.
    #[inline]
    fn common_s(self, other: Self) -> u128 {
        if self.s == other.s { self.s } else { gcd(self.s, other.s) }
    }
}

impl Analyst {
    /// The law of the whole formula, with these values for its open exponents.
    pub(crate) fn homogeneity(&mut self, formula: &Formula, exponents: &[u128]) -> Homogeneity {
        self.find_laws(formula, exponents, true).unwrap_or(Homogeneity::NONE)
    }

    /// Fills in the law of each node, and returns the root's. If it `stops_early`, it gives `None` at the
    /// first node with s = 1, since the root then has s = 1 too.
    fn find_laws(
        &mut self,
        formula: &Formula,
        exponents: &[u128],
        stops_early: bool,
    ) -> Option<Homogeneity> {
        let arithmetic = formula.field().arithmetic();
        let order = formula.field().group_order();
        let of_power =
            |base: Homogeneity, e| Homogeneity { r: arithmetic.mul_exponents(base.r, e), ..base };
        propagate(formula, &mut self.laws, |node, laws| {
            let law = match node {
                Node::Constant(_) | Node::Parameter(_) => Homogeneity { r: 0, s: order },
                Node::Input(_) => Homogeneity { r: 1, s: order },
                Node::Add(a, b) => laws[a].of_sum(laws[b]),
                Node::Mul(a, b) => Homogeneity {
                    r: arithmetic.add_exponents(laws[a].r, laws[b].r),
                    s: laws[a].common_s(laws[b]),
                },
                Node::Pow(of, e) => of_power(laws[of], e),
                Node::OpenPow(of, index) => of_power(laws[of], exponents[index]),
                Node::Trace { of, onto, .. } => {
                    let r_of_conjugate = arithmetic.rotate_exponent(laws[of].r, onto);
                    laws[of].of_sum(Homogeneity { r: r_of_conjugate, s: order })
                }
            };
            (law.s > 1 || !stops_early).then_some(law)
        })
    }
}
