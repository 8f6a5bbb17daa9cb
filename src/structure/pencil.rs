//! The form h + a^m u, where neither h nor u mentions the parameter a.
//!
//! Multiples of a^m are closed under products and powers, which add and multiply their m. Sums keep
//! the form if their m agree, and so does a product with anything that does not mention a.

use super::{Analyst, propagate};
use crate::Formula;
use crate::formula::Node;

/// How a node depends on a.
#[derive(Clone, Copy, Default)]
pub(super) struct Role {
    /// 0 if it does not.
    m: u128,
    /// Whether h is there beside a^m u.
    has_both: bool,
}

impl Analyst {
    /// The m, from 1 to 2^n - 1, if the formula has that form in the parameter with this index.
    /// An exponent that is not given may be anything.
    pub(crate) fn pencil(
        &mut self,
        formula: &Formula,
        exponents: &[u128],
        a: usize,
    ) -> Option<u128> {
        let arithmetic = formula.field().arithmetic();
        let multiple = |m| Some(Role { m, has_both: false });
        let raised = |base: Role, e| {
            multiple(arithmetic.mul_exponents(base.m, e)).filter(|_| !base.has_both)
        };
        let root = propagate(formula, &mut self.roles, |node, roles| match node {
            Node::Parameter(index) if index == a => multiple(1),
            Node::Input(_) | Node::Parameter(_) | Node::Constant(_) => multiple(0),
            Node::Add(left, right) => match (roles[left], roles[right]) {
                (p, q) if p.m == q.m => Some(Role { m: p.m, has_both: p.has_both || q.has_both }),
                (Role { m: 0, .. }, Role { m, .. }) | (Role { m, .. }, Role { m: 0, .. }) => {
                    Some(Role { m, has_both: true })
                }
                _ => None,
            },
            Node::Mul(left, right) => match (roles[left], roles[right]) {
                (Role { m: 0, .. }, role) | (role, Role { m: 0, .. }) => Some(role),
                (p, q) if p.has_both || q.has_both => None,
                (p, q) => multiple(arithmetic.add_exponents(p.m, q.m)),
            },
            Node::Pow(of, e) => raised(roles[of], e),
            Node::OpenPow(of, _) if roles[of].m == 0 => multiple(0),
            Node::OpenPow(of, index) => raised(roles[of], *exponents.get(index)?),
            Node::Trace { of, .. } => multiple(0).filter(|_| roles[of].m == 0),
        });
        root.map(|role| role.m).filter(|&m| m != 0)
    }
}
