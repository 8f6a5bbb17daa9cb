//! A formula as a composition.
//!
//! If every path from x to the result passes through one node, then the result is a function of that
//! node alone. Nodes come after their operands, so it is such a *cut* exactly when no node before it
//! that depends on x is used after it.
//!
//! A graph merges a power of a power, which hides the cut in h(x^e). But for any unit k modulo
//! 2^n - 1, f(x) = h(x^(1/k)), where h has the exponents of f times k.

use super::input_dependence;
use super::powers::{Residues, exponents_of_x, with_exponents};
use crate::Formula;
use crate::formula::{Graph, Node};

/// Formulas in x whose composition is the given one, which has no parameter. The innermost is first.
pub(crate) fn factors(formula: &Formula) -> Vec<Formula> {
    let (nodes, varies) = (formula.nodes(), input_dependence(formula));
    let mut last_uses: Vec<usize> = (0..nodes.len()).collect();
    for (id, node) in nodes.iter().enumerate() {
        node.operands().for_each(|operand| last_uses[operand] = id);
    }
    let (mut factors, mut graph, mut reach) = (Vec::new(), Graph::new(formula.field()), 0);
    let mut copies = vec![0; nodes.len()];
    for id in (0..nodes.len()).filter(|&id| varies[id]) {
        if !matches!(nodes[id], Node::Input(_)) {
            for constant in nodes[id].operands().filter(|&operand| !varies[operand]) {
                copies[constant] = graph.copy(nodes[constant]);
            }
            copies[id] = graph.copy(nodes[id].map_operands(|operand| copies[operand]));
            if reach > id {
                reach = reach.max(last_uses[id]);
                continue;
            }
            factors.extend(without_inner_power(graph.finish(copies[id])));
            graph = Graph::new(formula.field());
        }
        (copies[id], reach) = (graph.input(0), last_uses[id]);
    }
    factors
}

fn without_inner_power(formula: Formula) -> Vec<Formula> {
    let (field, exponents) = (formula.field(), exponents_of_x(&formula));
    let residues = Residues(field.group_order());
    let unit = (exponents.len() > 1).then(|| residues.shrinking_unit(&exponents)).flatten();
    let Some((k, inverse)) = unit.and_then(|k| Some((k, residues.inverse(k)?))) else {
        return vec![formula];
    };
    let mut graph = Graph::new(field);
    let x = graph.input(0);
    let inner = graph.pow_reduced(x, inverse);
    let outer = with_exponents(&formula, &mut graph, x, |e| field.arithmetic().mul_exponents(e, k));
    vec![graph.finish(inner), graph.finish(outer)]
}
