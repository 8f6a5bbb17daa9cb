//! Multiplying a formula out into a sum of terms.

use std::collections::btree_map::{BTreeMap, Entry};

use super::{Formula, Node, NodeId};
use crate::field::{Arithmetic, set_bits};
use crate::memory;

/// The terms that are added between two looks at the memory that is left.
const TERMS_BETWEEN_CHECKS: usize = 1 << 13;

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
    /// The terms added since the last look at the memory.
    unchecked: usize,
    /// For each node, how many times its value is still to be taken.
    uses: Vec<usize>,
    values: Vec<Terms<M>>,
}

impl<M: Monomial> Expansion<'_, M> {
    fn node(&mut self, id: NodeId, node: Node) -> Option<Terms<M>> {
        match node {
            Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => {
                Some(Terms::from([(M::variable(id, node)?, 1)]))
            }
            Node::Constant(0) => Some(Terms::new()),
            Node::Constant(value) => Some(Terms::from([(M::default(), value)])),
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
                let first = self.copy(&conjugate)?;
                (1..from / onto).try_fold(first, |sum, _| {
                    conjugate = self.frobenius(&conjugate, onto)?;
                    let copy = self.copy(&conjugate)?;
                    self.sum(sum, copy)
                })
            }
        }
    }

    /// Moves a value out at its last use, so that a long sum costs linear time.
    fn take(&mut self, id: NodeId) -> Option<Terms<M>> {
        self.uses[id] -= 1;
        let value = std::mem::take(&mut self.values[id]);
        if self.uses[id] > 0 {
            self.pay(value.len())?;
            self.values[id] = self.copy(&value)?;
        }
        Some(value)
    }

    fn copy(&mut self, terms: &Terms<M>) -> Option<Terms<M>> {
        if terms.len() <= TERMS_BETWEEN_CHECKS {
            return self.make_room(terms.len()).map(|()| terms.clone());
        }
        self.collect(terms.iter().map(|(e, &coefficient)| (e.clone(), coefficient)))
    }

    fn collect(&mut self, terms: impl Iterator<Item = (M, u128)>) -> Option<Terms<M>> {
        let mut sum = Terms::new();
        for (e, coefficient) in terms {
            self.add(&mut sum, e, coefficient)?;
        }
        Some(sum)
    }

    fn sum(&mut self, a: Terms<M>, b: Terms<M>) -> Option<Terms<M>> {
        let (short, mut long) = if a.len() < b.len() { (a, b) } else { (b, a) };
        self.pay(short.len())?;
        short.into_iter().try_for_each(|(e, coefficient)| self.add(&mut long, e, coefficient))?;
        (long.len() <= self.left.terms).then_some(long)
    }

    fn product(&mut self, a: &Terms<M>, b: &Terms<M>) -> Option<Terms<M>> {
        self.pay(a.len().checked_mul(b.len())?)?;
        let (arithmetic, mut product) = (self.arithmetic, Terms::new());
        for (d, &u) in a {
            for (e, &v) in b {
                self.add(&mut product, d.times(e, arithmetic), arithmetic.mul(u, v))?;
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
            return Some(Terms::from([(d.power(e, arithmetic), coefficient)]));
        }
        let mut squarings = 0;
        set_bits(e).try_fold(Terms::from([(M::default(), 1)]), |power: Terms<M>, k| {
            base = self.frobenius(&base, k - squarings)?;
            squarings = k;
            self.product(&power, &base)
        })
    }

    fn frobenius(&mut self, of: &Terms<M>, k: u32) -> Option<Terms<M>> {
        self.pay(of.values().map(|&c| if c == 1 { 1 } else { 1 + k as usize }).sum())?;
        let arithmetic = self.arithmetic;
        let conjugate = |c| if c == 1 { 1 } else { arithmetic.frobenius(c, k) };
        self.collect(of.iter().map(|(e, &c)| (e.power(1 << k, arithmetic), conjugate(c))))
    }

    fn pay(&mut self, work: usize) -> Option<()> {
        self.left.work = self.left.work.checked_sub(work)?;
        Some(())
    }

    fn add(&mut self, sum: &mut Terms<M>, e: M, coefficient: u128) -> Option<()> {
        self.make_room(1).map(|()| add_term(sum, e, coefficient))
    }

    /// A tree cannot fail to grow, so the memory is looked at before it does.
    fn make_room(&mut self, terms: usize) -> Option<()> {
        self.unchecked += terms;
        if self.unchecked >= TERMS_BETWEEN_CHECKS {
            self.unchecked = 0;
            memory::ensure(memory::ARENA).ok()?;
        }
        Some(())
    }
}
