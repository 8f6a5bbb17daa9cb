//! Splits a formula into simpler ones whose composition it is. It permutes exactly when they all do.
//!
//! Call a node of the formula's graph a *cut* if every path from x to the result passes through it. The
//! result is then a function of that node alone. Nodes come after their operands, so a node that depends
//! on x is a cut exactly when no earlier one that depends on x is used after it. The factors are the parts
//! of the graph between one cut and the next.
//!
//! A graph merges a power of a power, which hides the cut in h(x^e). But for any unit k modulo 2^n - 1,
//! f(x) = h(x^(1/k)), where h has the exponents of f times k. So a factor is split once more if some k
//! makes its exponents small.

use super::input_dependence;
use super::powers::{Residues, exponents_of_x, with_exponents};
use crate::Formula;
use crate::formula::{Graph, Node, NodeId};

/// Formulas in x whose composition is the given one, which has no parameter. The innermost is first.
pub(crate) fn factors(formula: &Formula) -> Vec<Formula> {
    let nodes = formula.nodes();
    let has_x = input_dependence(formula);
    let last_uses = last_uses(nodes);
    let mut factors = Vec::new();
    // The factor since the last cut, and where each node of the formula is in it.
    let mut graph = Graph::new(formula.field());
    let mut copies = vec![0; nodes.len()];
    // The last node that uses any of those copied so far.
    let mut needed_until = 0;
    for id in (0..nodes.len()).filter(|&id| has_x[id]) {
        if matches!(nodes[id], Node::Input(_)) {
            copies[id] = graph.input(0);
            needed_until = last_uses[id];
            continue;
        }
        for constant in nodes[id].operands().filter(|&operand| !has_x[operand]) {
            copies[constant] = graph.copy(nodes[constant]);
        }
        copies[id] = graph.copy(nodes[id].map_operands(|operand| copies[operand]));
        let is_cut = needed_until <= id;
        if is_cut {
            factors.extend(split_off_inner_power(graph.finish(copies[id])));
            graph = Graph::new(formula.field());
            copies[id] = graph.input(0);
        }
        needed_until = needed_until.max(last_uses[id]);
    }
    factors
}

/// For each node, the last that has it as an operand; or the node itself, if none has.
fn last_uses(nodes: &[Node]) -> Vec<NodeId> {
    let mut last_uses: Vec<NodeId> = (0..nodes.len()).collect();
    for (id, node) in nodes.iter().enumerate() {
        node.operands().for_each(|operand| last_uses[operand] = id);
    }
    last_uses
}

/// The factors x^(1/k) and h, if some k makes the exponents of h smaller; or else the formula alone.
fn split_off_inner_power(formula: Formula) -> Vec<Formula> {
    let field = formula.field();
    let exponents = exponents_of_x(&formula);
    if exponents.len() <= 1 {
        return vec![formula];
    }
    let residues = Residues(field.group_order());
    let Some(k) = residues.shrinking_unit(&exponents) else { return vec![formula] };
    let mut graph = Graph::new(field);
    let x = graph.input(0);
    let inner = graph.pow_reduced(x, residues.inverse(k).expect("k is a unit"));
    let outer = with_exponents(&formula, &mut graph, x, |e| field.arithmetic().mul_exponents(e, k));
    vec![graph.finish(inner), graph.finish(outer)]
}
