//! Two simple questions about a formula's graph: what its summands are, and which nodes depend on x or on
//! some other node.

use crate::Formula;
use crate::formula::{Node, NodeId};

/// The nodes that add up to the formula and are not sums themselves, last first. One that occurs an even
/// number of times cancels, and is left out.
pub(crate) fn summands(formula: &Formula) -> Vec<NodeId> {
    let mut occurs_oddly = vec![false; formula.nodes().len()];
    occurs_oddly[formula.root()] = true;
    let mut summands = Vec::new();
    for (id, &node) in formula.nodes().iter().enumerate().rev() {
        match node {
            _ if !occurs_oddly[id] => {}
            Node::Add(..) => node.operands().for_each(|operand| occurs_oddly[operand] ^= true),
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
