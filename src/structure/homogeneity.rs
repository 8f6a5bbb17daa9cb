//! The form x^r h(x^s): the law F(zx) = z^r F(x) for every s-th root of unity z.
//!
//! x obeys it with r = 1 and a constant with r = 0, for s = 2^n - 1. Products add their r and powers
//! multiply it. Two summands obey one law modulo any s that divides the difference of their r. A
//! trace is a sum of conjugates, and where z^r is its own first conjugate it is all the others too.

use super::{Analyst, propagate, summands};
use crate::field::gcd;
use crate::formula::{Graph, Node, NodeId};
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

/// The r and the h of a formula that is x^r h(x^s) at every x but 0, node by node as above. The
/// summands that do not `count` are left out. `None` if some sum has no such form.
pub(crate) fn dehomogenise(
    formula: &Formula,
    count: impl Fn(usize) -> bool,
    s: u128,
) -> Option<(u128, Formula)> {
    let (arithmetic, mut graph) = (formula.field().arithmetic(), Graph::new(formula.field()));
    let (one, y) = (graph.constant(1), graph.input(0));
    let add = |graph: &mut Graph, (r, a): (u128, NodeId), (other, b)| {
        let gap = arithmetic.sub_exponents(other, r);
        let shift = gap.is_multiple_of(s).then(|| graph.pow_reduced(y, gap / s))?;
        let shifted = graph.mul(b, shift);
        Some((r, graph.add(a, shifted)))
    };
    let raise =
        |graph: &mut Graph, (r, h), e| (arithmetic.mul_exponents(r, e), graph.pow_reduced(h, e));
    // The sums at the top may have no form, since they take in the summands that do not count.
    let mut forms: Vec<Option<(u128, NodeId)>> = Vec::new();
    for &node in formula.nodes() {
        let mut form = || match node {
            Node::Input(0) => Some((1, one)),
            Node::Constant(c) => Some((0, graph.constant(c))),
            Node::Add(a, b) => add(&mut graph, forms[a]?, forms[b]?),
            Node::Mul(a, b) => {
                let ((r, a), (other, b)) = (forms[a]?, forms[b]?);
                Some((arithmetic.add_exponents(r, other), graph.mul(a, b)))
            }
            Node::Pow(of, e) => Some(raise(&mut graph, forms[of]?, e)),
            Node::Trace { of, onto, from } => (1..from / onto).try_fold(forms[of]?, |sum, i| {
                let conjugate = raise(&mut graph, forms[of]?, 1 << (onto * i));
                add(&mut graph, sum, conjugate)
            }),
            Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => None,
        };
        let form = form();
        forms.push(form);
    }
    let mut counted = summands(formula).into_iter().filter(|&id| count(id));
    let first = forms[counted.next()?]?;
    let (r, h) = counted.try_fold(first, |sum, id| add(&mut graph, sum, forms[id]?))?;
    Some((r, graph.finish(h)))
}
