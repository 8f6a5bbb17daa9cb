//! Recognises a formula that is h + a^m u in one parameter a, where neither h nor u mentions a.
//!
//! As a varies, such functions form a *pencil*. Two points x and y then collide for just one value of a^m,
//! unless u(x) = u(y), so a search can rule out values of a without trying each.
//!
//! Each node is brought to that form from its operands:
//!
//! - A sum keeps it if the two m agree, or if one summand does not mention a.
//! - A product with something that does not mention a keeps it.
//! - Any other product or power keeps it if there is no h. Then the m are added or multiplied.
//! - A trace keeps it only if it does not mention a.

use super::{Analyst, propagate};
use crate::Formula;
use crate::formula::Node;

/// What is known of a node that is h + a^m u.
#[derive(Clone, Copy, Default)]
pub(super) struct PencilForm {
    /// 0 if the node does not mention a.
    m: u128,
    /// Whether there is an h beside a^m u. A node that does not mention a counts as a^0 u, with no h.
    has_h: bool,
}

impl PencilForm {
    const WITHOUT_A: Self = Self::multiple(0);

    /// a^m u.
    const fn multiple(m: u128) -> Self {
        Self { m, has_h: false }
    }

    fn mentions_a(self) -> bool {
        self.m != 0
    }
}

impl Analyst {
    /// The m, from 1 to 2^n - 1, if the formula has that form in the parameter with the index `a`.
    /// An open exponent that is not among `exponents` may be anything.
    pub(crate) fn pencil(
        &mut self,
        formula: &Formula,
        exponents: &[u128],
        a: usize,
    ) -> Option<u128> {
        let arithmetic = formula.field().arithmetic();
        let of_sum = |p: PencilForm, q: PencilForm| match (p.m, q.m) {
            _ if p.m == q.m => Some(PencilForm { m: p.m, has_h: p.has_h || q.has_h }),
            (0, m) | (m, 0) => Some(PencilForm { m, has_h: true }),
            _ => None,
        };
        let of_product = |p: PencilForm, q: PencilForm| match (p.m, q.m) {
            (0, _) => Some(q),
            (_, 0) => Some(p),
            _ if p.has_h || q.has_h => None,
            _ => Some(PencilForm::multiple(arithmetic.add_exponents(p.m, q.m))),
        };
        let of_power = |base: PencilForm, e| {
            (!base.has_h).then(|| PencilForm::multiple(arithmetic.mul_exponents(base.m, e)))
        };
        let root = propagate(formula, &mut self.pencil_forms, |node, forms| match node {
            Node::Parameter(index) if index == a => Some(PencilForm::multiple(1)),
            Node::Input(_) | Node::Parameter(_) | Node::Constant(_) => Some(PencilForm::WITHOUT_A),
            Node::Add(left, right) => of_sum(forms[left], forms[right]),
            Node::Mul(left, right) => of_product(forms[left], forms[right]),
            Node::Pow(of, e) => of_power(forms[of], e),
            Node::OpenPow(of, _) | Node::Trace { of, .. } if !forms[of].mentions_a() => {
                Some(PencilForm::WITHOUT_A)
            }
            Node::OpenPow(of, index) => of_power(forms[of], *exponents.get(index)?),
            Node::Trace { .. } => None,
        })?;
        root.mentions_a().then_some(root.m)
    }
}
