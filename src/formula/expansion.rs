//! Multiplying a formula out into a sum of terms.

use std::collections::btree_map::{BTreeMap, Entry};

use super::{Formula, Node, NodeId};
use crate::collections::tree;
use crate::field::{Arithmetic, set_bits};
use crate::memory;

/// About what a term takes in a tree.
pub(super) const BYTES_PER_TERM: usize = 72;

/// The operations between two looks at the memory that is left.
const WORK_BETWEEN_CHECKS: usize = 1 << 16;

/// When a symbolic expansion gives up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ExpansionCap {
    /// The most terms in the result, or in any part of it.
    pub(crate) terms: usize,
    /// The most operations on terms, each about one field product.
    pub(crate) work: usize,
}

/// A product of powers of variables. Exponents are reduced to 0..=2^n-1, and 1 is the default.
pub(crate) trait Monomial: Clone + Default + Ord {
    /// A node that is an input, a parameter or an open power; `None` if it cannot be a variable.
    fn variable(id: NodeId, node: Node) -> Option<Self>;
    fn times(&self, other: &Self, arithmetic: &Arithmetic) -> Self;
    /// `e` is not 0.
    fn power(&self, e: u128, arithmetic: &Arithmetic) -> Self;
}

/// The exponent of x.
impl Monomial for u128 {
    fn variable(_: NodeId, node: Node) -> Option<Self> {
        (node == Node::Input(0)).then_some(1)
    }

    fn times(&self, other: &Self, arithmetic: &Arithmetic) -> Self {
        arithmetic.add_exponents(*self, *other)
    }

    fn power(&self, e: u128, arithmetic: &Arithmetic) -> Self {
        arithmetic.mul_exponents(*self, e)
    }
}

/// Non-zero coefficients by monomial.
pub(crate) type Terms<M> = BTreeMap<M, u128>;

/// The terms of a formula, unless they pass the cap or do not fit in memory.
pub(crate) fn multiply_out<M: Monomial>(formula: &Formula, cap: ExpansionCap) -> Option<Terms<M>> {
    let (nodes, root) = (formula.nodes(), formula.root());
    let mut uses = vec![0usize; nodes.len()];
    uses[root] = 1;
    for (id, node) in nodes.iter().enumerate().rev() {
        if uses[id] > 0 && !matches!(node, Node::OpenPow(..)) {
            node.operands().for_each(|operand| uses[operand] += 1);
        }
    }
    let arithmetic = formula.field().arithmetic();
    let values = vec![Terms::new(); nodes.len()];
    let mut expansion = Expansion { arithmetic, left: cap, unchecked: 0, uses, values };
    for (id, &node) in nodes.iter().enumerate() {
        if expansion.uses[id] > 0 {
            expansion.values[id] = expansion.node(id, node)?;
        }
    }
    expansion.take(root)
}

pub(crate) fn add_term<M: Ord>(sum: &mut Terms<M>, e: M, coefficient: u128) {
    match sum.entry(e) {
        Entry::Occupied(term) if *term.get() == coefficient => _ = term.remove(),
        Entry::Occupied(mut term) => *term.get_mut() ^= coefficient,
        Entry::Vacant(term) if coefficient != 0 => _ = term.insert(coefficient),
        Entry::Vacant(_) => {}
    }
}

/// An expansion under way. Each step pays before it works, and gives `None` if it cannot.
struct Expansion<'a, M> {
    arithmetic: &'a Arithmetic,
    left: ExpansionCap,
    /// The work since the last look at the memory.
    unchecked: usize,
    /// For each node, how many times its value is still to be taken.
    uses: Vec<usize>,
    values: Vec<Terms<M>>,
}

impl<M: Monomial> Expansion<'_, M> {
    fn node(&mut self, id: NodeId, node: Node) -> Option<Terms<M>> {
        match node {
            Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => {
                Some(tree([(M::variable(id, node)?, 1)]))
            }
            Node::Constant(0) => Some(Terms::new()),
            Node::Constant(value) => Some(tree([(M::default(), value)])),
            Node::Add(a, b) => {
                let (a, b) = (self.take(a)?, self.take(b)?);
                self.sum(a, b)
            }
            Node::Mul(a, b) => {
                let (a, b) = (self.take(a)?, self.take(b)?);
                self.product(&a, &b)
            }
            Node::Pow(of, e) => self.take(of).and_then(|base| self.power(base, e)),
            Node::Trace { of, onto, from } => {
                let mut conjugate = self.take(of)?;
                (1..from / onto).try_fold(conjugate.clone(), |sum, _| {
                    conjugate = self.frobenius(&conjugate, onto)?;
                    self.sum(sum, conjugate.clone())
                })
            }
        }
    }

    /// Moves a value out at its last use, so that a long sum costs linear time.
    fn take(&mut self, id: NodeId) -> Option<Terms<M>> {
        self.uses[id] -= 1;
        if self.uses[id] == 0 {
            return Some(std::mem::take(&mut self.values[id]));
        }
        self.pay(self.values[id].len())?;
        Some(self.values[id].clone())
    }

    fn sum(&mut self, a: Terms<M>, b: Terms<M>) -> Option<Terms<M>> {
        let (short, mut long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        self.pay(short.len())?;
        short.into_iter().for_each(|(e, coefficient)| add_term(&mut long, e, coefficient));
        (long.len() <= self.left.terms).then_some(long)
    }

    fn product(&mut self, a: &Terms<M>, b: &Terms<M>) -> Option<Terms<M>> {
        self.pay(a.len().checked_mul(b.len())?)?;
        let (arithmetic, mut product) = (self.arithmetic, Terms::new());
        for (d, &u) in a {
            for (e, &v) in b {
                add_term(&mut product, d.times(e, arithmetic), arithmetic.mul(u, v));
            }
            if product.len() > self.left.terms {
                return None;
            }
        }
        Some(product)
    }

    /// The product of base^(2^k) over the ones of e, since squaring makes no new terms.
    fn power(&mut self, mut base: Terms<M>, e: u128) -> Option<Terms<M>> {
        if let (1, Some((d, &coefficient))) = (base.len(), base.first_key_value()) {
            let arithmetic = self.arithmetic;
            self.pay(if coefficient == 1 { 1 } else { 2 * arithmetic.degree() as usize })?;
            let coefficient = if coefficient == 1 { 1 } else { arithmetic.pow(coefficient, e) };
            return Some(tree([(d.power(e, arithmetic), coefficient)]));
        }
        let mut squarings = 0;
        set_bits(e).try_fold(tree([(M::default(), 1)]), |power: Terms<M>, k| {
            base = self.frobenius(&base, k - squarings)?;
            squarings = k;
            self.product(&power, &base)
        })
    }

    fn frobenius(&mut self, of: &Terms<M>, k: u32) -> Option<Terms<M>> {
        self.pay(of.values().map(|&c| if c == 1 { 1 } else { 1 + k as usize }).sum())?;
        let conjugate = |c| if c == 1 { 1 } else { self.arithmetic.frobenius(c, k) };
        let terms = of.iter().map(|(e, &c)| (e.power(1 << k, self.arithmetic), conjugate(c)));
        Some(tree(terms))
    }

    fn pay(&mut self, work: usize) -> Option<()> {
        self.left.work = self.left.work.checked_sub(work)?;
        self.unchecked += work;
        if self.unchecked >= WORK_BETWEEN_CHECKS {
            self.unchecked = 0;
            // A step makes at most one term for each operation, and stops soon after the cap.
            let terms = work.min(self.left.terms.saturating_mul(2)).max(WORK_BETWEEN_CHECKS);
            memory::ensure(terms * BYTES_PER_TERM).ok()?;
        }
        Some(())
    }
}
