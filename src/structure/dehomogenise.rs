//! Writes a formula as x^r h(x^s) for a given s, with h as a formula of its own.
//!
//! Put y = x^s. Each node is brought to the *form* x^r h(y), which has its value at every x but 0.
//! Products and powers act on r and h separately. A sum needs its two r to agree modulo s:
//!
//! ```text
//! x^r g(y) + x^(r + k s) h(y) = x^r (g(y) + y^k h(y)).
//! ```
//!
//! A trace is a sum of powers.

use super::summands;
use crate::Formula;
use crate::field::Arithmetic;
use crate::formula::{Graph, Node, NodeId};

/// The r and the h of the sum of some summands of a formula; `None` if a sum on the way has no such form.
pub(crate) fn dehomogenise(
    formula: &Formula,
    is_included: impl Fn(NodeId) -> bool,
    s: u128,
) -> Option<(u128, Formula)> {
    let mut builder = FormBuilder::new(formula, s);
    // A node without a form is no failure yet. It may be a summand that is left out, or a sum with one.
    let mut forms: Vec<Option<Form>> = Vec::new();
    for &node in formula.nodes() {
        forms.push(builder.of_node(node, &forms));
    }
    let mut included = summands(formula).into_iter().filter(|&id| is_included(id));
    let first = forms[included.next()?]?;
    let Form { r, h } = included.try_fold(first, |sum, id| builder.sum(sum, forms[id]?))?;
    Some((r, builder.graph.finish(h)))
}

/// x^r h(y).
#[derive(Clone, Copy)]
struct Form {
    r: u128,
    h: NodeId,
}

struct FormBuilder<'a> {
    arithmetic: &'a Arithmetic,
    s: u128,
    /// The graph of all the h, whose input is y.
    graph: Graph,
    one: NodeId,
    y: NodeId,
}

impl<'a> FormBuilder<'a> {
    fn new(formula: &'a Formula, s: u128) -> Self {
        let mut graph = Graph::new(formula.field());
        let one = graph.constant(1);
        let y = graph.input(0);
        Self { arithmetic: formula.field().arithmetic(), s, graph, one, y }
    }

    /// The form of a node, from those of the nodes before it.
    fn of_node(&mut self, node: Node, forms: &[Option<Form>]) -> Option<Form> {
        match node {
            Node::Input(0) => Some(Form { r: 1, h: self.one }),
            Node::Constant(c) => Some(Form { r: 0, h: self.graph.constant(c) }),
            Node::Add(a, b) => self.sum(forms[a]?, forms[b]?),
            Node::Mul(a, b) => Some(self.product(forms[a]?, forms[b]?)),
            Node::Pow(of, e) => Some(self.power(forms[of]?, e)),
            Node::Trace { of, onto, from } => self.trace(forms[of]?, onto, from),
            Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => None,
        }
    }

    fn sum(&mut self, a: Form, b: Form) -> Option<Form> {
        let gap = self.arithmetic.sub_exponents(b.r, a.r);
        if !gap.is_multiple_of(self.s) {
            return None;
        }
        let y_to_the_k = self.graph.pow_reduced(self.y, gap / self.s);
        let shifted = self.graph.mul(b.h, y_to_the_k);
        Some(Form { r: a.r, h: self.graph.add(a.h, shifted) })
    }

    fn product(&mut self, a: Form, b: Form) -> Form {
        Form { r: self.arithmetic.add_exponents(a.r, b.r), h: self.graph.mul(a.h, b.h) }
    }

    fn power(&mut self, base: Form, e: u128) -> Form {
        Form { r: self.arithmetic.mul_exponents(base.r, e), h: self.graph.pow_reduced(base.h, e) }
    }

    fn trace(&mut self, of: Form, onto: u32, from: u32) -> Option<Form> {
        (1..from / onto).try_fold(of, |sum, i| {
            let conjugate = self.power(of, 1 << (onto * i));
            self.sum(sum, conjugate)
        })
    }
}
