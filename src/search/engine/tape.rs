//! A template as a list of steps in which exponents may still be open.

use std::collections::HashMap;

use crate::formula::Node;
use crate::notation::{OpenExponent, Target};
use crate::{Field, Formula};

/// A set of the values that change between candidates: bit i stands for parameter i, and bit
/// 64 + i for the exponents that mention integer i.
pub(in crate::search) type Changes = u128;

/// Parameters past the 64th share a bit, which only costs some needless work.
pub(in crate::search) fn parameter_bit(index: usize) -> Changes {
    1 << index.min(63)
}

pub(in crate::search) fn integer_bits(mask: u64) -> Changes {
    Changes::from(mask) << 64
}

/// An operation on earlier steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Step {
    Node(Node),
    /// A step raised to one of the tape's open exponents.
    OpenPower(usize, usize),
}

impl Step {
    pub(super) fn operands(self) -> impl Iterator<Item = usize> {
        match self {
            Step::Node(node) => node.operands(),
            Step::OpenPower(base, _) => Node::Pow(base, 0).operands(),
        }
    }
}

/// Steps, each after its operands.
#[derive(Clone)]
pub(in crate::search) struct Tape {
    field: Field,
    pub(super) steps: Vec<Step>,
    /// For each step, what its value depends on.
    pub(super) depends: Vec<Changes>,
    pub(in crate::search) exponents: Vec<OpenExponent>,
    pub(super) root: usize,
    known: HashMap<Step, usize>,
}

impl Tape {
    /// The tape that `write` fills; it returns the root.
    pub(in crate::search) fn new<E>(
        field: &Field,
        write: impl FnOnce(&mut Self) -> Result<usize, E>,
    ) -> Result<Self, E> {
        let (steps, depends, exponents, known) = Default::default();
        let mut tape = Self { field: field.clone(), steps, depends, exponents, root: 0, known };
        tape.root = write(&mut tape)?;
        Ok(tape)
    }

    pub(in crate::search) fn of_formula(formula: &Formula) -> Self {
        let Ok(tape) = Self::new(formula.field(), |tape| {
            let mut copies = Vec::new();
            for node in formula.nodes() {
                copies.push(tape.node(node.map_operands(|id| copies[id])));
            }
            Ok::<_, std::convert::Infallible>(copies[formula.root()])
        });
        tape
    }

    /// For each step, whether one of `roots` needs it.
    pub(super) fn needed_by(&self, roots: impl IntoIterator<Item = usize>) -> Vec<bool> {
        let mut needed = vec![false; self.steps.len()];
        roots.into_iter().for_each(|root| needed[root] = true);
        for (id, step) in self.steps.iter().enumerate().rev() {
            if needed[id] {
                step.operands().for_each(|operand| needed[operand] = true);
            }
        }
        needed
    }

    /// The number of inputs: more than one if y or z occurs.
    pub(in crate::search) fn inputs(&self) -> usize {
        let count = |step: &Step| match step {
            Step::Node(Node::Input(index)) => index + 1,
            _ => 1,
        };
        self.steps.iter().map(count).max().unwrap_or(1)
    }

    /// The degree of the least subfield that holds every constant.
    pub(in crate::search) fn constant_degree(&self) -> u32 {
        let needed = self.needed_by([self.root]);
        let lies_in = |k: u32, id: usize| {
            self.as_constant(id).is_none_or(|c| self.field.arithmetic().frobenius(c, k) == c)
        };
        let n = self.field.degree();
        let holds_all = |&k: &u32| (0..needed.len()).all(|id| !needed[id] || lies_in(k, id));
        (1..n).filter(|&k| n.is_multiple_of(k)).find(holds_all).unwrap_or(n)
    }

    /// Whether the root is h + a u for this parameter a, where h and u do not mention it.
    pub(in crate::search) fn is_affine_in(&self, parameter: usize) -> bool {
        let mentions = |id: usize| self.depends[id] & parameter_bit(parameter) != 0;
        let needed = self.needed_by([self.root]);
        let keeps_affine = |id: usize| match self.steps[id] {
            Step::Node(Node::Parameter(_) | Node::Add(..)) => true,
            Step::Node(Node::Mul(a, b)) => !(mentions(a) && mentions(b)),
            _ => false,
        };
        mentions(self.root)
            && (0..needed.len()).filter(|&id| needed[id] && mentions(id)).all(keeps_affine)
    }

    /// The steps, none of them a sum, whose sum is the root.
    pub(super) fn summands(&self) -> Vec<usize> {
        let mut odd = vec![false; self.steps.len()];
        odd[self.root] = true;
        for id in (0..=self.root).rev() {
            if let (true, Step::Node(Node::Add(a, b))) = (odd[id], self.steps[id]) {
                odd[id] = false;
                odd[a] ^= true;
                odd[b] ^= true;
            }
        }
        (0..odd.len()).filter(|&id| odd[id]).collect()
    }

    fn as_constant(&self, id: usize) -> Option<u128> {
        if let Step::Node(Node::Constant(value)) = self.steps[id] { Some(value) } else { None }
    }

    /// Adds a node, or its value if its operands are constants.
    fn node(&mut self, node: Node) -> usize {
        let values: Option<Vec<u128>> = node.operands().map(|id| self.as_constant(id)).collect();
        let folded = values.filter(|values| !values.is_empty()).map(|values| {
            let first = node.operands().next();
            let local = node.map_operands(|id| usize::from(Some(id) != first));
            Node::Constant(local.value(self.field.arithmetic(), &[], &[], &values))
        });
        self.push(Step::Node(folded.unwrap_or(node)))
    }

    fn push(&mut self, step: Step) -> usize {
        *self.known.entry(step).or_insert_with(|| {
            let own = match step {
                Step::Node(Node::Parameter(index)) => parameter_bit(index),
                Step::OpenPower(_, index) => integer_bits(self.exponents[index].open_integers()),
                Step::Node(_) => 0,
            };
            self.depends.push(step.operands().fold(own, |all, id| all | self.depends[id]));
            self.steps.push(step);
            self.steps.len() - 1
        })
    }
}

impl Target for Tape {
    type Value = usize;

    fn input(&mut self, index: usize) -> usize {
        self.node(Node::Input(index))
    }

    fn parameter(&mut self, index: usize, _name: &str) -> usize {
        self.node(Node::Parameter(index))
    }

    fn constant(&mut self, value: u128) -> usize {
        self.node(Node::Constant(value))
    }

    fn add(&mut self, a: usize, b: usize) -> usize {
        self.node(Node::Add(a, b))
    }

    fn mul(&mut self, a: usize, b: usize) -> usize {
        self.node(Node::Mul(a, b))
    }

    fn pow(&mut self, base: usize, e: u128) -> usize {
        match e {
            0 => self.constant(1),
            1 => base,
            _ => self.node(Node::Pow(base, e)),
        }
    }

    fn trace(&mut self, of: usize, onto: u32, from: u32) -> usize {
        if onto == from { of } else { self.node(Node::Trace { of, onto, from }) }
    }

    fn open_power(&mut self, base: &usize, exponent: OpenExponent) -> Option<usize> {
        self.exponents.push(exponent);
        Some(self.push(Step::OpenPower(*base, self.exponents.len() - 1)))
    }
}
