//! The parts of a formula: its summands, and the nodes that depend on something.

use crate::Formula;
use crate::formula::{Node, NodeId};

/// The nodes that are no sums and add up to the formula. One that occurs twice cancels.
pub(crate) fn summands(formula: &Formula) -> Vec<NodeId> {
    let mut is_odd = vec![false; formula.nodes().len()];
    is_odd[formula.root()] = true;
    let mut summands = Vec::new();
    for (id, &node) in formula.nodes().iter().enumerate().rev() {
        match node {
            _ if !is_odd[id] => {}
            Node::Add(..) => node.operands().for_each(|operand| is_odd[operand] ^= true),
            _ => summands.push(id),
        }
    }
    summands
}

/// For each node, whether it is a source or is computed from one.
pub(crate) fn dependence(formula: &Formula, is_source: impl Fn(Node) -> bool) -> Vec<bool> {
    let mut depends: Vec<bool> = Vec::with_capacity(formula.nodes().len());
    for &node in formula.nodes() {
        depends.push(is_source(node) || node.operands().any(|id| depends[id]));
    }
    depends
}

/// For each node, whether it depends on x, y or z.
pub(crate) fn input_dependence(formula: &Formula) -> Vec<bool> {
    dependence(formula, |node| matches!(node, Node::Input(_)))
}
