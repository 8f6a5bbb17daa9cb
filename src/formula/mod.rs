//! Formulas: the expression graph, and its evaluation one point at a time.

pub(crate) mod expansion;
mod graph;
mod polynomial;
mod tuple;

use std::sync::Arc;

pub(crate) use graph::{Graph, Node, NodeId};
pub use polynomial::Polynomial;
pub use tuple::Tuple;
pub(crate) use tuple::unpack;

use crate::{Error, Field, Result};

/// A function on a field, with up to three inputs (x, y, z) and any number of named parameters.
///
/// It comes from text ([`Formula::parse`]) or from operators ([`Expr`](crate::Expr)), and prints as text that
/// parses back to the same function. A [`Plan`](crate::Plan) evaluates it in bulk. Clones are cheap.
///
/// ```
/// use gf2slice::{Expr, Field, Formula};
///
/// let field = Field::new(8)?;
/// let family = Formula::new(&field, &(Expr::parameter("a") * Expr::x().pow(3)))?;
/// let cube = family.bind("a", 1)?;
/// assert_eq!(cube.value_at(&[0x2])?, 0x8);
/// assert_eq!(cube.compose(&cube)?.value_at(&[0x2])?, field.pow(0x2, 9)?);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Formula {
    field: Field,
    nodes: Arc<[Node]>,
    inputs: usize,
    parameters: Arc<[String]>,
}

impl Formula {
    /// The field.
    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The number of inputs: 3 if the formula names z, else 2 if it names y, else 1.
    pub fn inputs(&self) -> usize {
        self.inputs
    }

    /// The names of the parameters.
    pub fn parameters(&self) -> &[String] {
        &self.parameters
    }

    /// The formula with a value in place of one parameter.
    pub fn bind(&self, name: &str, value: u128) -> Result<Self> {
        let parameter = Node::Parameter(self.parameter_index(name)?);
        self.field.check(value)?;
        let mut graph = Graph::new(&self.field);
        let root =
            graph.import(self, |graph, leaf| (leaf == parameter).then(|| graph.constant(value)));
        Ok(graph.finish(root))
    }

    /// The composition x -> self(inner(x)).
    pub fn compose(&self, inner: &Formula) -> Result<Self> {
        self.field.check_same(&inner.field)?;
        let mut graph = Graph::new(&self.field);
        let value = graph.import(inner, |_, _| None);
        let root = graph.import(self, |_, leaf| (leaf == Node::Input(0)).then_some(value));
        Ok(graph.finish(root))
    }

    /// The formula with each of its constants squared.
    pub(crate) fn conjugate(&self) -> Self {
        let square = |&node: &Node| match node {
            Node::Constant(c) => Node::Constant(self.field.arithmetic().mul(c, c)),
            _ => node,
        };
        Self { nodes: self.nodes.iter().map(square).collect(), ..self.clone() }
    }

    /// The sum with a formula over the same field.
    pub(crate) fn plus(&self, other: &Formula) -> Self {
        self.combined(other, Graph::add)
    }

    /// The product with a formula over the same field.
    pub(crate) fn times(&self, other: &Formula) -> Self {
        self.combined(other, Graph::mul)
    }

    fn combined(&self, other: &Formula, combine: fn(&mut Graph, NodeId, NodeId) -> NodeId) -> Self {
        let mut graph = Graph::of(self);
        let other = graph.import(other, |_, _| None);
        let root = combine(&mut graph, self.root(), other);
        graph.finish(root)
    }

    /// The value at one point, which has an element for each input.
    ///
    /// This is the scalar reference: it follows the formula as written, with no plan and no back
    /// end. Every parameter must have been [bound](Self::bind).
    pub fn value_at(&self, point: &[u128]) -> Result<u128> {
        self.check_closed(point.len())?;
        point.iter().try_for_each(|&a| self.field.check(a).map(drop))?;
        Ok(self.value_with(point, &[], &mut Vec::new()))
    }

    /// [`value_at`](Self::value_at) without checks. `values` is scratch, left with each node's value.
    pub(crate) fn value_with(
        &self,
        point: &[u128],
        parameters: &[u128],
        values: &mut Vec<u128>,
    ) -> u128 {
        values.clear();
        for node in self.nodes() {
            values.push(node.value(self.field.arithmetic(), point, parameters, values));
        }
        values[self.root()]
    }

    /// Fails unless the formula has this many inputs and no parameter.
    pub(crate) fn check_closed(&self, inputs: usize) -> Result<()> {
        self.check_inputs(inputs)?;
        match self.parameters.first() {
            Some(name) => Err(Error::UnsetParameter { name: name.clone() }),
            None => Ok(()),
        }
    }

    pub(crate) fn check_inputs(&self, given: usize) -> Result<()> {
        let expected = self.inputs;
        if given == expected { Ok(()) } else { Err(Error::InputCount { expected, given }) }
    }

    pub(crate) fn parameter_index(&self, name: &str) -> Result<usize> {
        let index = self.parameters.iter().position(|known| known == name);
        index.ok_or_else(|| Error::UnknownParameter { name: name.into() })
    }

    /// Each node comes after its operands, and the root needs them all.
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub(crate) fn root(&self) -> NodeId {
        self.nodes.len() - 1
    }

    /// For each node, how many times later nodes use it.
    pub(crate) fn use_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.nodes.len()];
        self.nodes.iter().flat_map(|node| node.operands()).for_each(|id| counts[id] += 1);
        counts
    }
}
