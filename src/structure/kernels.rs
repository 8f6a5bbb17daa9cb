//! Subspaces on whose cosets a formula may be affine: the kernels of its affine parts. They are
//! guesses, and each is proved or dropped by its user.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::{degree_bounds, dependence};
use crate::field::{AffineMap, LinearMap, Subspace};
use crate::formula::{Node, NodeId};
use crate::{Field, Formula};

/// Past this many affine nodes, their matrices would take too long to compute.
const MOST_AFFINE_NODES: usize = 4096;

/// For each node, its map if it has degree 1 and nothing open; `None` if too many have.
pub(crate) fn affine_nodes(formula: &Formula) -> Option<Vec<Option<AffineMap>>> {
    let (field, degrees) = (formula.field(), degree_bounds(formula));
    let is_open =
        dependence(formula, |node| matches!(node, Node::Parameter(_) | Node::OpenPow(..)));
    let at_most_affine = || (0..degrees.len()).filter(|&id| degrees[id] <= 1 && !is_open[id]);
    let ids: Vec<NodeId> = at_most_affine().filter(|&id| degrees[id] == 1).collect();
    if ids.len() > MOST_AFFINE_NODES {
        return None;
    }
    let mut values = vec![0; degrees.len()];
    for id in at_most_affine() {
        values[id] = formula.nodes()[id].value(field.arithmetic(), &[0], &[], &values);
    }
    let constants = values.clone();
    let mut columns = vec![Vec::new(); ids.len()];
    for bit in 0..field.degree() {
        // A graph folds powers of x, so the operands of an affine node are affine or constant, and
        // the others need no update.
        for (&id, columns) in ids.iter().zip(&mut columns) {
            values[id] = formula.nodes()[id].value(field.arithmetic(), &[1 << bit], &[], &values);
            columns.push(values[id] ^ constants[id]);
        }
    }
    let mut affine = vec![None; degrees.len()];
    for (id, columns) in ids.into_iter().zip(columns) {
        let linear = LinearMap::from_columns(columns);
        affine[id] = Some(AffineMap { linear, constant: constants[id] });
    }
    Some(affine)
}

/// The kernels of the affine nodes, and intersections of those that enter non-linear operations.
pub(crate) fn of_nodes(formula: &Formula, affine: &[Option<AffineMap>]) -> Vec<Subspace> {
    let whole = Subspace::whole(formula.field().degree());
    let mut enters = vec![false; affine.len()];
    for (node, _) in formula.nodes().iter().zip(affine).filter(|(_, map)| map.is_none()) {
        node.operands().for_each(|operand| enters[operand] = true);
    }
    let (mut kernels, mut entering) = (Vec::new(), Vec::new());
    for (map, enters) in affine.iter().zip(enters) {
        let Some(AffineMap { linear, .. }) = map else { continue };
        let kernel = whole.kernel_of(|w| linear.apply(w));
        entering.extend(enters.then_some((kernel.dimension(), linear)));
        kernels.push(kernel);
    }
    entering.sort_by_key(|&(dimension, _)| Reverse(dimension));
    let intersections = entering.iter().scan(whole, |common, (_, linear)| {
        *common = common.kernel_of(|w| linear.apply(w));
        (common.dimension() > 0).then(|| common.clone())
    });
    let mut candidates: Vec<Subspace> = intersections.collect();
    candidates.append(&mut kernels);
    candidates
}

/// The kernels of the traces onto the proper subfields, which an expanded formula no longer names.
pub(crate) fn trace_kernels(field: &Field) -> impl Iterator<Item = Subspace> {
    let n = field.degree();
    (1..n).filter(move |&m| n.is_multiple_of(m)).map(move |m| {
        let trace = LinearMap::trace(field.arithmetic(), m, n);
        Subspace::whole(n).kernel_of(|w| trace.apply(w))
    })
}

/// The non-zero subspaces, each once, largest first.
pub(crate) fn in_order(mut candidates: Vec<Subspace>) -> Vec<Subspace> {
    let mut seen = HashSet::new();
    candidates.retain(|space| space.dimension() > 0 && seen.insert(space.clone()));
    candidates.sort_by_key(|space| Reverse(space.dimension()));
    candidates
}
