//! The expression graph: a list of nodes, each after its operands, with no node twice.

use std::collections::HashMap;

use num_bigint::BigInt;

use super::Formula;
use crate::field::{Arithmetic, check_divides};
use crate::{Field, Result};

/// The position of a node in its graph.
pub(crate) type NodeId = usize;

/// One operation. Differences, quotients, roots and norms are all sums, products and powers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// 0 is x, 1 is y and 2 is z.
    Input(usize),
    /// An index into the formula's parameter names.
    Parameter(usize),
    Constant(u128),
    Add(NodeId, NodeId),
    Mul(NodeId, NodeId),
    /// The exponent lies in 2..=2^n-1.
    Pow(NodeId, u128),
    /// A power whose exponent is the one with this index in a list that is given later. Only the
    /// templates of searches have these; they are never planned, printed or handed to a user.
    OpenPow(NodeId, usize),
    /// The sum of of^(2^(onto i)) for i < from/onto, where onto < from and onto | from | n.
    Trace {
        of: NodeId,
        onto: u32,
        from: u32,
    },
}

impl Node {
    pub(crate) fn operands(self) -> impl Iterator<Item = NodeId> {
        let operands = match self {
            Node::Input(_) | Node::Parameter(_) | Node::Constant(_) => [None, None],
            Node::Add(a, b) | Node::Mul(a, b) => [Some(a), Some(b)],
            Node::Pow(of, _) | Node::OpenPow(of, _) | Node::Trace { of, .. } => [Some(of), None],
        };
        operands.into_iter().flatten()
    }

    pub(crate) fn map_operands(self, new: impl Fn(NodeId) -> NodeId) -> Self {
        match self {
            Node::Input(_) | Node::Parameter(_) | Node::Constant(_) => self,
            Node::Add(a, b) => Node::Add(new(a), new(b)),
            Node::Mul(a, b) => Node::Mul(new(a), new(b)),
            Node::Pow(of, e) => Node::Pow(new(of), e),
            Node::OpenPow(of, index) => Node::OpenPow(new(of), index),
            Node::Trace { of, onto, from } => Node::Trace { of: new(of), onto, from },
        }
    }

    /// The node's value by scalar arithmetic, given those of the nodes before it.
    pub(crate) fn value(
        self,
        arithmetic: &Arithmetic,
        inputs: &[u128],
        parameters: &[u128],
        earlier: &[u128],
    ) -> u128 {
        match self {
            Node::Input(index) => inputs[index],
            Node::Parameter(index) => parameters[index],
            Node::Constant(value) => value,
            Node::Add(a, b) => earlier[a] ^ earlier[b],
            Node::Mul(a, b) => arithmetic.mul(earlier[a], earlier[b]),
            Node::Pow(of, e) => arithmetic.pow(earlier[of], e),
            Node::OpenPow(..) => unreachable!("an open exponent has no value"),
            Node::Trace { of, onto, from } => arithmetic.trace(earlier[of], onto, from),
        }
    }
}

/// A graph under construction. It folds constants and trivial operations as they arrive.
#[derive(Clone)]
pub(crate) struct Graph {
    field: Field,
    nodes: Vec<Node>,
    known: HashMap<Node, NodeId>,
    inputs: usize,
    parameters: Vec<String>,
}

impl Graph {
    pub(crate) fn new(field: &Field) -> Self {
        let (nodes, known, parameters) = Default::default();
        Self { field: field.clone(), nodes, known, inputs: 1, parameters }
    }

    /// A graph that begins with the nodes of a formula, in their places.
    pub(crate) fn of(formula: &Formula) -> Self {
        Self {
            field: formula.field.clone(),
            nodes: formula.nodes.to_vec(),
            known: formula.nodes.iter().copied().zip(0..).collect(),
            inputs: formula.inputs,
            parameters: formula.parameters.to_vec(),
        }
    }

    /// The value of a node that depends on no input and no parameter.
    pub(crate) fn as_constant(&self, id: NodeId) -> Option<u128> {
        if let Node::Constant(value) = self.nodes[id] { Some(value) } else { None }
    }

    pub(crate) fn input(&mut self, index: usize) -> NodeId {
        self.inputs = self.inputs.max(index + 1);
        self.intern(Node::Input(index))
    }

    pub(crate) fn parameter(&mut self, name: &str) -> NodeId {
        let index = self.parameters.iter().position(|known| known == name).unwrap_or_else(|| {
            self.parameters.push(name.into());
            self.parameters.len() - 1
        });
        self.intern(Node::Parameter(index))
    }

    /// `value` must lie in the field.
    pub(crate) fn constant(&mut self, value: u128) -> NodeId {
        debug_assert!(self.field.contains(value));
        self.intern(Node::Constant(value))
    }

    pub(crate) fn add(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => self.constant(a ^ b),
            (Some(0), _) => b,
            (_, Some(0)) => a,
            _ if a == b => self.constant(0),
            _ => self.intern_commutative(Node::Add, a, b),
        }
    }

    pub(crate) fn mul(&mut self, a: NodeId, b: NodeId) -> NodeId {
        match (self.as_constant(a), self.as_constant(b)) {
            (Some(a), Some(b)) => self.constant(self.field.arithmetic().mul(a, b)),
            (Some(0), _) | (_, Some(1)) => a,
            (_, Some(0)) | (Some(1), _) => b,
            _ => {
                let ((left, d), (right, e)) = (self.as_power(a), self.as_power(b));
                if left == right {
                    return self.pow_reduced(left, self.field.arithmetic().add_exponents(d, e));
                }
                self.intern_commutative(Node::Mul, a, b)
            }
        }
    }

    pub(crate) fn div(&mut self, a: NodeId, b: NodeId) -> NodeId {
        let inverse = self.pow(b, &BigInt::from(-1));
        self.mul(a, inverse)
    }

    pub(crate) fn pow(&mut self, base: NodeId, e: &BigInt) -> NodeId {
        self.pow_reduced(base, self.field.arithmetic().reduce_exponent(e))
    }

    /// A power with an exponent in 0..=2^n-1.
    pub(crate) fn pow_reduced(&mut self, base: NodeId, e: u128) -> NodeId {
        let arithmetic = self.field.arithmetic();
        if let Some(value) = self.as_constant(base) {
            return self.constant(arithmetic.pow(value, e));
        }
        let (base, inner) = self.as_power(base);
        match arithmetic.mul_exponents(e, inner) {
            0 => self.constant(1),
            1 => base,
            e => self.intern(Node::Pow(base, e)),
        }
    }

    pub(crate) fn open_pow(&mut self, base: NodeId, index: usize) -> NodeId {
        self.intern(Node::OpenPow(base, index))
    }

    pub(crate) fn sum(&mut self, terms: impl IntoIterator<Item = NodeId>) -> NodeId {
        let zero = self.constant(0);
        terms.into_iter().fold(zero, |sum, term| self.add(sum, term))
    }

    /// of^(2^k).
    pub(crate) fn frobenius(&mut self, of: NodeId, k: u32) -> NodeId {
        self.pow_reduced(of, 1 << (k % self.field.degree()))
    }

    pub(crate) fn sqrt(&mut self, of: NodeId) -> NodeId {
        self.frobenius(of, self.field.degree() - 1)
    }

    /// The trace from GF(2^`from`) onto GF(2^`onto`).
    pub(crate) fn trace(&mut self, of: NodeId, onto: u32, from: u32) -> Result<NodeId> {
        self.field.check_subfield(from)?;
        check_divides(onto, from)?;
        Ok(self.checked_trace(of, onto, from))
    }

    pub(crate) fn norm(&mut self, of: NodeId, onto: u32) -> Result<NodeId> {
        self.field.check_subfield(onto)?;
        Ok(self.pow_reduced(of, self.field.arithmetic().norm_exponent(onto)))
    }

    /// Copies a formula of the same field into this graph. `replace` may give a node to stand for
    /// an input or a parameter; those that it leaves keep their meaning.
    pub(crate) fn import(
        &mut self,
        formula: &Formula,
        replace: impl FnMut(&mut Self, Node) -> Option<NodeId>,
    ) -> NodeId {
        self.import_template(formula, &[], replace)
    }

    /// [`import`](Self::import), with a value for each open exponent.
    pub(crate) fn import_template(
        &mut self,
        formula: &Formula,
        exponents: &[u128],
        mut replace: impl FnMut(&mut Self, Node) -> Option<NodeId>,
    ) -> NodeId {
        // Inputs and parameters that cancelled out still belong to the formula's signature.
        let inputs: Vec<NodeId> = (0..formula.inputs)
            .map(|i| replace(self, Node::Input(i)).unwrap_or_else(|| self.input(i)))
            .collect();
        let parameters: Vec<NodeId> = (formula.parameters.iter().enumerate())
            .map(|(i, name)| {
                replace(self, Node::Parameter(i)).unwrap_or_else(|| self.parameter(name))
            })
            .collect();
        let mut copies = Vec::with_capacity(formula.nodes.len());
        for node in formula.nodes() {
            let copy = match node.map_operands(|id| copies[id]) {
                Node::Input(index) => inputs[index],
                Node::Parameter(index) => parameters[index],
                Node::OpenPow(of, index) => self.pow_reduced(of, exponents[index]),
                node => self.copy(node),
            };
            copies.push(copy);
        }
        copies[formula.root()]
    }

    /// Adds a constant, or an operation whose operands are already nodes of this graph.
    pub(crate) fn copy(&mut self, node: Node) -> NodeId {
        match node {
            Node::Constant(value) => self.constant(value),
            Node::Add(a, b) => self.add(a, b),
            Node::Mul(a, b) => self.mul(a, b),
            Node::Pow(of, e) => self.pow_reduced(of, e),
            Node::Trace { of, onto, from } => self.checked_trace(of, onto, from),
            Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => {
                unreachable!("the caller says what these stand for")
            }
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The formula that computes `root`, without the nodes that it does not need.
    pub(crate) fn finish(&self, root: NodeId) -> Formula {
        let mut needed = vec![false; root + 1];
        needed[root] = true;
        for id in (0..=root).rev() {
            if needed[id] {
                self.nodes[id].operands().for_each(|operand| needed[operand] = true);
            }
        }
        let (mut nodes, mut new_ids) = (Vec::new(), vec![0; root + 1]);
        for id in (0..=root).filter(|&id| needed[id]) {
            new_ids[id] = nodes.len();
            nodes.push(self.nodes[id].map_operands(|operand| new_ids[operand]));
        }
        Formula {
            field: self.field.clone(),
            nodes: nodes.into(),
            inputs: self.inputs,
            parameters: self.parameters.as_slice().into(),
        }
    }

    fn checked_trace(&mut self, of: NodeId, onto: u32, from: u32) -> NodeId {
        match self.as_constant(of) {
            Some(value) => self.constant(self.field.arithmetic().trace(value, onto, from)),
            None if onto == from => of,
            None => self.intern(Node::Trace { of, onto, from }),
        }
    }

    fn as_power(&self, id: NodeId) -> (NodeId, u128) {
        if let Node::Pow(base, e) = self.nodes[id] { (base, e) } else { (id, 1) }
    }

    /// Keeps the operands in the order written, for printing, yet finds b + a when asked for a + b.
    fn intern_commutative(
        &mut self,
        make: fn(NodeId, NodeId) -> Node,
        a: NodeId,
        b: NodeId,
    ) -> NodeId {
        match self.known.get(&make(b, a)) {
            Some(&id) => id,
            None => self.intern(make(a, b)),
        }
    }

    fn intern(&mut self, node: Node) -> NodeId {
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() - 1
        })
    }
}
