//! What a syntax tree can be lowered into.

use crate::field::Arithmetic;
use crate::formula::{Graph, NodeId};

/// A receiver of field operations. Quotients, roots and norms arrive as powers.
pub(super) trait Target {
    type Value: Clone;

    fn input(&mut self, index: usize) -> Self::Value;
    /// `index` counts the scope's parameters in the order of their declaration.
    fn parameter(&mut self, index: usize, name: &str) -> Self::Value;
    fn constant(&mut self, value: u128) -> Self::Value;
    fn add(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn mul(&mut self, a: Self::Value, b: Self::Value) -> Self::Value;
    /// `e` lies in 0..=2^n-1.
    fn pow(&mut self, base: Self::Value, e: u128) -> Self::Value;
    /// `onto` divides `from`, which divides n.
    fn trace(&mut self, of: Self::Value, onto: u32, from: u32) -> Self::Value;

    /// The element that a quantifier binds.
    fn bound(&mut self, _level: usize) -> Self::Value {
        unreachable!("only conditions have quantifiers")
    }

    /// A power with the open exponent of this index, if the target can keep one open.
    fn open_power(&mut self, _base: &Self::Value, _index: usize) -> Option<Self::Value> {
        None
    }

    /// The element that a value is, if this target computes elements.
    fn known(_value: &Self::Value) -> Option<u128> {
        None
    }
}

impl Target for Graph {
    type Value = NodeId;

    fn input(&mut self, index: usize) -> NodeId {
        Graph::input(self, index)
    }

    fn parameter(&mut self, _: usize, name: &str) -> NodeId {
        Graph::parameter(self, name)
    }

    fn constant(&mut self, value: u128) -> NodeId {
        Graph::constant(self, value)
    }

    fn add(&mut self, a: NodeId, b: NodeId) -> NodeId {
        Graph::add(self, a, b)
    }

    fn mul(&mut self, a: NodeId, b: NodeId) -> NodeId {
        Graph::mul(self, a, b)
    }

    fn pow(&mut self, base: NodeId, e: u128) -> NodeId {
        self.pow_reduced(base, e)
    }

    fn trace(&mut self, of: NodeId, onto: u32, from: u32) -> NodeId {
        Graph::trace(self, of, onto, from).expect("the lowering has checked the degrees")
    }

    fn open_power(&mut self, base: &NodeId, index: usize) -> Option<NodeId> {
        Some(self.open_pow(*base, index))
    }
}

/// Computes the value of an expression at one point.
pub(super) struct Scalar<'a> {
    pub(super) arithmetic: &'a Arithmetic,
    pub(super) inputs: &'a [u128],
    pub(super) parameters: &'a [u128],
}

impl Target for Scalar<'_> {
    type Value = u128;

    fn input(&mut self, index: usize) -> u128 {
        self.inputs[index]
    }

    fn parameter(&mut self, index: usize, _: &str) -> u128 {
        self.parameters[index]
    }

    fn constant(&mut self, value: u128) -> u128 {
        value
    }

    fn add(&mut self, a: u128, b: u128) -> u128 {
        a ^ b
    }

    fn mul(&mut self, a: u128, b: u128) -> u128 {
        self.arithmetic.mul(a, b)
    }

    fn pow(&mut self, base: u128, e: u128) -> u128 {
        self.arithmetic.pow(base, e)
    }

    fn trace(&mut self, of: u128, onto: u32, from: u32) -> u128 {
        self.arithmetic.trace(of, onto, from)
    }

    fn known(value: &u128) -> Option<u128> {
        Some(*value)
    }
}

/// Drops every operation, which leaves the integer arithmetic and the checks.
pub(super) struct Discard;

impl Target for Discard {
    type Value = ();

    fn input(&mut self, _: usize) {}
    fn parameter(&mut self, _: usize, _: &str) {}
    fn constant(&mut self, _: u128) {}
    fn add(&mut self, (): (), (): ()) {}
    fn mul(&mut self, (): (), (): ()) {}
    fn pow(&mut self, (): (), _: u128) {}
    fn trace(&mut self, (): (), _: u32, _: u32) {}
}
