//! The planner: from a formula to the kernels that evaluate it.
//!
//! ```text
//! Formula -> Program -> Draft -> Routine
//! ```
//!
//! In characteristic 2, Frobenius powers, traces and products with a constant are GF(2)-linear, so
//! each stretch of them folds into one map. That gives a [`Program`], which does not depend on the
//! back end. A draft says how one back end would hold each value, and what that would cost. The
//! cheapest gets its tables, and so becomes a [`Routine`].

mod builder;
mod chain;
mod choice;
mod compiled;
mod draft;
mod form;
mod images;
mod linearized;
mod listing;
mod lower;
mod powers;
mod pricing;
pub(crate) mod routine;
mod schedule;

pub use compiled::Plan;

use self::builder::Builder;
use self::images::Map;
use self::linearized::Linearized;
use crate::backend::MAX_PAIRS;
use crate::formula::NodeId;
use crate::structure::input_dependence;
use crate::{Field, Formula};

/// Formulas with more nodes than this are planned for few distinct maps.
const FRUGAL_NODES: usize = 2000;

/// An input, or the result of the operation that many places after the inputs.
type Value = usize;

/// Operations that run in order. The last one gives the result.
pub(crate) struct Program {
    field: Field,
    inputs: usize,
    operations: Vec<Operation>,
    maps: Vec<Map>,
    /// For each value, the degree of a subfield that holds it.
    degrees: Vec<u32>,
    /// The nodes of the formula to evaluate, in order, when a parameter changes.
    pub(crate) scalar_nodes: Vec<NodeId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Operation {
    /// The same element at every point.
    Scalar(Scalar),
    /// One of the program's maps.
    Affine {
        map: usize,
        source: Value,
    },
    Sum([Value; 2]),
    /// A sum of up to [`MAX_PAIRS`] products.
    Products(Box<[[Value; 2]]>),
    /// 1/`source`, with 1/0 = 0, for a source in GF(2^`degree`).
    Inverse {
        source: Value,
        degree: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Scalar {
    Constant(u128),
    /// A node of the formula that depends on parameters but on no input.
    Node(NodeId),
}

impl Program {
    pub(crate) fn new(formula: &Formula) -> Self {
        let (field, nodes, varies) = (formula.field(), formula.nodes(), input_dependence(formula));
        let mut builder =
            Builder::new(field.arithmetic(), formula.inputs(), nodes.len() > FRUGAL_NODES);
        let result = lower::lower(formula, &varies, &mut builder);
        let has_parameters = !formula.parameters().is_empty();
        let scalar_nodes = (0..nodes.len()).filter(|&id| has_parameters && !varies[id]).collect();
        Self { scalar_nodes, ..Self::finish(field, field.degree(), builder, result) }
    }

    /// The inverse in GF(2^`degree`) as an addition chain.
    fn inverse_by_chain(field: &Field, degree: u32) -> Self {
        let mut builder = Builder::new(field.arithmetic(), 1, false);
        let result = powers::inverse_by_chain(&mut builder, 0, degree);
        Self::finish(field, degree, builder, result)
    }

    fn finish(field: &Field, input_degree: u32, mut builder: Builder, result: Value) -> Self {
        let (inputs, mut operations) = (builder.inputs, schedule::in_order(&mut builder, result));
        let mut degrees = vec![input_degree; inputs];
        let maps = images::find(field, &builder.maps.items, &mut operations, &mut degrees);
        Self { field: field.clone(), inputs, operations, maps, degrees, scalar_nodes: Vec::new() }
    }

    fn operation(&self, value: Value) -> Option<&Operation> {
        value.checked_sub(self.inputs).map(|index| &self.operations[index])
    }

    /// The maps and the products, with those of an addition chain for each inverse.
    fn counts(&self) -> (usize, usize) {
        self.operations.iter().fold((0, 0), |(maps, products), operation| match *operation {
            Operation::Scalar(_) | Operation::Sum(_) => (maps, products),
            Operation::Affine { .. } => (maps + 1, products),
            Operation::Products(ref pairs) => (maps, products + pairs.len()),
            Operation::Inverse { degree, .. } => {
                let links = chain::inverse_links(degree);
                (maps + links + 1, products + links)
            }
        })
    }
}

impl Operation {
    fn operands(&self) -> &[Value] {
        match self {
            Self::Scalar(_) => &[],
            Self::Affine { source, .. } | Self::Inverse { source, .. } => {
                std::slice::from_ref(source)
            }
            Self::Sum(operands) => operands,
            Self::Products(pairs) => pairs.as_flattened(),
        }
    }

    fn map_operands(&self, mut new: impl FnMut(Value) -> Value) -> Self {
        match *self {
            Self::Scalar(scalar) => Self::Scalar(scalar),
            Self::Affine { map, source } => Self::Affine { map, source: new(source) },
            Self::Sum(operands) => Self::Sum(operands.map(new)),
            Self::Products(ref pairs) => {
                Self::Products(pairs.iter().map(|pair| pair.map(&mut new)).collect())
            }
            Self::Inverse { source, degree } => Self::Inverse { source: new(source), degree },
        }
    }
}
