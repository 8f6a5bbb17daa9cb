//! The planner: from a formula to a straight-line program of affine maps, sums and products.
//!
//! In characteristic 2, Frobenius powers, traces and products with a constant are GF(2)-linear, so
//! each stretch of them folds into one map. The program does not depend on the back end.

mod builder;
mod chain;
mod compiled;
mod form;
mod linearized;
mod listing;
mod lower;
mod powers;
mod schedule;

pub use compiled::Plan;
use linearized::Linearized;

use crate::Formula;
use crate::backend::{MAX_PAIRS, Workload};
use crate::formula::NodeId;
use crate::structure::input_dependence;

/// Formulas with more nodes than this are planned for few distinct maps.
const FRUGAL_NODES: usize = 2000;

/// Steps that run in order on a block of points. The last one writes the result.
#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) steps: Vec<Step>,
    pub(crate) maps: Vec<AffineMap>,
    pub(crate) slots: usize,
    /// The nodes of the formula to evaluate, in order, when a parameter changes.
    pub(crate) scalar_nodes: Vec<NodeId>,
}

#[derive(Debug)]
pub(crate) struct Step {
    /// The slot written, or `None` for the result.
    pub(crate) target: Option<usize>,
    pub(crate) operation: Operation<Place>,
}

/// Where a step finds an operand.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Place {
    Input(usize),
    Slot(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation<Operand> {
    /// The same element at every point.
    Scalar(Scalar),
    /// One of the program's maps.
    Affine {
        map: usize,
        source: Operand,
    },
    Sum([Operand; 2]),
    /// A sum of up to [`MAX_PAIRS`] products.
    Products(Box<[[Operand; 2]]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Constant(u128),
    /// A node of the formula that depends on parameters but on no input.
    Node(NodeId),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AffineMap {
    pub(crate) linear: Linearized,
    pub(crate) constant: u128,
}

impl Program {
    pub(crate) fn new(formula: &Formula) -> Self {
        let nodes = formula.nodes();
        let varies = input_dependence(formula);
        let (arithmetic, frugal) = (formula.field().arithmetic(), nodes.len() > FRUGAL_NODES);
        let mut builder = builder::Builder::new(arithmetic, formula.inputs(), frugal);
        let result = lower::lower(formula, &varies, &mut builder);
        let (steps, maps, slots) = schedule::schedule(builder, result);
        let has_parameters = !formula.parameters().is_empty();
        let scalar_nodes = (0..nodes.len()).filter(|&id| has_parameters && !varies[id]).collect();
        Self { steps, maps, slots, scalar_nodes }
    }

    pub(crate) fn workload(&self, inputs: usize) -> Workload {
        let mut workload = Workload { inputs, ..Workload::default() };
        for step in &self.steps {
            match &step.operation {
                Operation::Scalar(_) => workload.scalars += 1,
                Operation::Affine { .. } => workload.maps += 1,
                Operation::Sum(_) => workload.sums += 1,
                Operation::Products(pairs) => {
                    workload.products += pairs.len();
                    workload.reductions += 1;
                }
            }
        }
        workload
    }
}

impl<Operand: Copy> Operation<Operand> {
    fn operands(&self) -> &[Operand] {
        match self {
            Self::Scalar(_) => &[],
            Self::Affine { source, .. } => std::slice::from_ref(source),
            Self::Sum(operands) => operands,
            Self::Products(pairs) => pairs.as_flattened(),
        }
    }

    fn map_operands<New>(&self, mut new: impl FnMut(Operand) -> New) -> Operation<New> {
        match *self {
            Self::Scalar(scalar) => Operation::Scalar(scalar),
            Self::Affine { map, source } => Operation::Affine { map, source: new(source) },
            Self::Sum(operands) => Operation::Sum(operands.map(new)),
            Self::Products(ref pairs) => {
                Operation::Products(pairs.iter().map(|pair| pair.map(&mut new)).collect())
            }
        }
    }
}
