//! Maps of GF(2^n)^2 and GF(2^n)^3.

use std::sync::Arc;

use super::{Formula, Graph, Node, NodeId};
use crate::field::{Extension, low_bits};
use crate::{Error, Field, Result};

/// A map of GF(2^n)^k, as k formulas in x, y and z. For k = 1 it is just a formula.
///
/// GF(2^n)^k is also the field GF(2^(kn)), and [`to_formula`](Self::to_formula) is the same map there.
/// So every check and profile applies to it, within 128 bits.
///
/// ```
/// use gf2slice::decide::{Check, Property};
/// use gf2slice::{Field, Scope};
///
/// let feistel = Scope::new(&Field::new(40)?).parse_tuple("(y, x + y^3)")?;
/// assert_eq!(feistel.value_at(&[1, 2])?, [2, 9]);
/// let check = Check::new().property(Property::Permutation);
/// assert_eq!(check.run_tuple(&feistel)?.holds(), Some(true));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Tuple {
    components: Vec<Formula>,
    /// `None` for a single formula.
    extension: Option<Arc<Extension>>,
}

impl Tuple {
    /// Takes one to three formulas over one field. Two may name x and y, and three z as well.
    pub fn new(components: &[Formula]) -> Result<Self> {
        let [first, ..] = components else { return Err(Error::TupleShape { arity: 0, inputs: 0 }) };
        let mut graph = Graph::new(first.field());
        let mut import = |formula: &Formula| {
            first.field().check_same(formula.field()).map(|()| graph.import(formula, |_, _| None))
        };
        let roots = components.iter().map(&mut import).collect::<Result<Vec<_>>>()?;
        Self::of(&graph, &roots)
    }

    pub(crate) fn of(graph: &Graph, roots: &[NodeId]) -> Result<Self> {
        let mut components: Vec<Formula> = roots.iter().map(|&root| graph.finish(root)).collect();
        let (arity, inputs) = (components.len(), components[0].inputs);
        if arity == 1 {
            return Ok(Self { components, extension: None });
        }
        if inputs > arity || arity > 3 {
            return Err(Error::TupleShape { arity, inputs });
        }
        components.iter_mut().for_each(|component| component.inputs = arity);
        Ok(Self { extension: Some(components[0].field().extension(arity)?), components })
    }

    /// GF(2^n).
    pub fn field(&self) -> &Field {
        self.components[0].field()
    }

    /// The formulas. Two or three of them have that many inputs each.
    pub fn components(&self) -> &[Formula] {
        &self.components
    }

    /// The value at one point, by the scalar reference.
    pub fn value_at(&self, point: &[u128]) -> Result<Vec<u128>> {
        self.components.iter().map(|component| component.value_at(point)).collect()
    }

    /// The map as a formula in x over GF(2^(kn)) with its default modulus. There (x, y, z) is
    /// x + y g + z g^2, and GF(2^n) is [embedded](Field::embed), as a parameter's value must be.
    pub fn to_formula(&self) -> Formula {
        let Some(extension) = &self.extension else { return self.components[0].clone() };
        let (n, mut graph) = (self.field().degree(), Graph::new(&extension.large));
        let names = self.components[0].parameters();
        let parameters: Vec<NodeId> = names.iter().map(|name| graph.parameter(name)).collect();
        let times = |graph: &mut Graph, c: u128, of: NodeId| {
            let c = graph.constant(c);
            graph.mul(c, of)
        };
        let coordinate = |&b: &u128| {
            let x = graph.input(0);
            let scaled = times(&mut graph, b, x);
            graph.copy(Node::Trace { of: scaled, onto: n, from: extension.large.degree() })
        };
        let inputs: Vec<NodeId> = extension.dual.iter().map(coordinate).collect();
        let mut terms = Vec::new();
        for (component, &w) in self.components.iter().zip(&extension.basis) {
            // Every node lies in GF(2^n), where powers and traces mean the same in both fields.
            let mut copies = Vec::new();
            for node in component.nodes() {
                copies.push(match node.map_operands(|id| copies[id]) {
                    Node::Input(index) => inputs[index],
                    Node::Parameter(index) => parameters[index],
                    Node::Constant(c) => graph.constant(extension.lift(c)),
                    Node::OpenPow(of, index) => graph.open_pow(of, index),
                    node => graph.copy(node),
                });
            }
            terms.push(times(&mut graph, w, copies[component.root()]));
        }
        let root = graph.sum(terms);
        graph.finish(root)
    }

    /// The point of GF(2^n)^k that an element of [that field](Self::to_formula) stands for.
    pub fn coordinates(&self, element: u128) -> Result<Vec<u128>> {
        let Some(extension) = &self.extension else {
            return Ok(vec![self.field().check(element)?]);
        };
        let packed = extension.split.apply(extension.large.check(element)?);
        Ok(unpack(packed, self.field().degree(), self.components.len()))
    }

    /// The tuple with a value in place of each parameter for which `value` has one.
    pub(crate) fn bound(&self, value: impl Fn(&str) -> Option<u128>) -> Result<Self> {
        let mut graph = Graph::new(self.field());
        let mut import = |formula: &Formula| {
            graph.import(formula, |graph, leaf| {
                let Node::Parameter(index) = leaf else { return None };
                value(&formula.parameters()[index]).map(|value| graph.constant(value))
            })
        };
        let roots: Vec<NodeId> = self.components.iter().map(&mut import).collect();
        Self::of(&graph, &roots)
    }

    pub(crate) fn extension(&self) -> Option<&Arc<Extension>> {
        self.extension.as_ref()
    }
}

impl From<Formula> for Tuple {
    fn from(formula: Formula) -> Self {
        Self { components: vec![formula], extension: None }
    }
}

/// Coordinates of `bits` bits that stand side by side, the first one highest.
pub(crate) fn unpack(packed: u128, bits: u32, arity: usize) -> Vec<u128> {
    (0..arity as u32).rev().map(|place| packed >> (place * bits) & low_bits(bits)).collect()
}
