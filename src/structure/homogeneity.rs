//! The form x^r h(x^s): the law F(zx) = z^r F(x) for every s-th root of unity z.
//!
//! x obeys it with r = 1 and a constant with r = 0, for s = 2^n - 1. Products add their r and powers
//! multiply it. Two summands obey one law modulo any s that divides the difference of their r. A
//! trace is a sum of conjugates, and where z^r is its own first conjugate it is all the others too.

use super::{Analyst, propagate, summands};
use crate::field::gcd;
use crate::formula::Node;
use crate::{Field, Formula};

/// A law. s divides 2^n - 1, and s = 1 says nothing.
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

    /// The law of the summands that `count`, in a formula without open exponents.
    pub(crate) fn of_summands(formula: &Formula, count: impl Fn(usize) -> bool) -> Option<Self> {
        let mut analyst = Analyst::default();
        analyst.laws(formula, &[], false);
        let summands = summands(formula).into_iter().filter(|&id| count(id));
        summands.map(|id| analyst.laws[id]).reduce(Self::of_sum)
    }

    /// Whether some z != 1 has z^r = 1, so that F takes one value at z and at 1.
    pub(crate) fn forces_collision(self) -> bool {
        gcd(self.r, self.s) > 1
    }

    #[inline]
    fn of_sum(self, other: Self) -> Self {
        Self { r: self.r, s: gcd(common(self.s, other.s), self.r.abs_diff(other.r)) }
    }
}

#[inline]
fn common(s: u128, t: u128) -> u128 {
    if s == t { s } else { gcd(s, t) }
}

impl Analyst {
    /// The law of the whole formula.
    pub(crate) fn homogeneity(&mut self, formula: &Formula, exponents: &[u128]) -> Homogeneity {
        self.laws(formula, exponents, true).unwrap_or(Homogeneity::NONE)
    }

    /// If it `gives_up`, it stops at a node with no law, since the root then has none.
    fn laws(
        &mut self,
        formula: &Formula,
        exponents: &[u128],
        gives_up: bool,
    ) -> Option<Homogeneity> {
        let (arithmetic, s) = (formula.field().arithmetic(), formula.field().group_order());
        let raised =
            |law: Homogeneity, e| Homogeneity { r: arithmetic.mul_exponents(law.r, e), ..law };
        propagate(formula, &mut self.laws, |node, laws| {
            let law = match node {
                Node::Constant(_) | Node::Parameter(_) => Homogeneity { r: 0, s },
                Node::Input(_) => Homogeneity { r: 1, s },
                Node::Add(a, b) => laws[a].of_sum(laws[b]),
                Node::Mul(a, b) => Homogeneity {
                    r: arithmetic.add_exponents(laws[a].r, laws[b].r),
                    s: common(laws[a].s, laws[b].s),
                },
                Node::Pow(of, e) => raised(laws[of], e),
                Node::OpenPow(of, index) => raised(laws[of], exponents[index]),
                Node::Trace { of, onto, .. } => laws[of]
                    .of_sum(Homogeneity { r: arithmetic.rotate_exponent(laws[of].r, onto), s }),
            };
            (law.s > 1 || !gives_up).then_some(law)
        })
    }
}
