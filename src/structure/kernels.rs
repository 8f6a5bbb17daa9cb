//! Proposes subspaces W on whose cosets a formula may be affine over GF(2). The criterion of Akbary,
//! Ghioca and Wang (AGW) needs such a W.
//!
//! An affine part of the formula is constant on each coset of its kernel. So x Tr(x), for example, is
//! affine on the cosets of the kernel of Tr. The proposals are those kernels and their intersections.
//! They are only guesses, and the caller must prove or drop each.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::{degree_bounds, dependence};
use crate::field::{AffineMap, LinearMap, Subspace};
use crate::formula::{Node, NodeId};
use crate::{Field, Formula};

/// Past this many affine nodes, their matrices would take too long to compute.
const MOST_AFFINE_NODES: usize = 4096;

/// For each node, its map if it has degree 1 and depends on no parameter or open exponent. `None` if there
/// are too many such nodes.
pub(crate) fn affine_nodes(formula: &Formula) -> Option<Vec<Option<AffineMap>>> {
    let field = formula.field();
    let nodes = formula.nodes();
    let degrees = degree_bounds(formula);
    let is_open =
        dependence(formula, |node| matches!(node, Node::Parameter(_) | Node::OpenPow(..)));
    let at_most_affine = || (0..nodes.len()).filter(|&id| degrees[id] <= 1 && !is_open[id]);
    let affine_ids: Vec<NodeId> = at_most_affine().filter(|&id| degrees[id] == 1).collect();
    if affine_ids.len() > MOST_AFFINE_NODES {
        return None;
    }

    let mut at_zero = vec![0; nodes.len()];
    for id in at_most_affine() {
        at_zero[id] = nodes[id].value(field.arithmetic(), &[0], &[], &at_zero);
    }

    // Column i of a node's matrix is its value at the single bit i, plus its value at 0. A graph merges
    // the powers of x, so the operands of an affine node are affine or constant, and no other node is
    // needed.
    let mut values = at_zero.clone();
    let mut matrices = vec![Vec::new(); affine_ids.len()];
    for bit in 0..field.degree() {
        for (&id, columns) in affine_ids.iter().zip(&mut matrices) {
            values[id] = nodes[id].value(field.arithmetic(), &[1 << bit], &[], &values);
            columns.push(values[id] ^ at_zero[id]);
        }
    }

    let mut maps = vec![None; nodes.len()];
    for (id, columns) in affine_ids.into_iter().zip(matrices) {
        let linear = LinearMap::from_columns(columns);
        maps[id] = Some(AffineMap { linear, constant: at_zero[id] });
    }
    Some(maps)
}

/// The proposals, given the formula's [`affine_nodes`]: intersections of the kernels of those that are
/// operands of a node that is not affine, and then the kernel of each.
pub(crate) fn of_nodes(formula: &Formula, affine: &[Option<AffineMap>]) -> Vec<Subspace> {
    let whole = Subspace::whole(formula.field().degree());
    let mut feeds_non_affine = vec![false; affine.len()];
    for (node, _) in formula.nodes().iter().zip(affine).filter(|(_, map)| map.is_none()) {
        node.operands().for_each(|operand| feeds_non_affine[operand] = true);
    }
    let mut kernels = Vec::new();
    let mut to_intersect = Vec::new();
    for (id, map) in affine.iter().enumerate() {
        let Some(AffineMap { linear, .. }) = map else { continue };
        let kernel = whole.kernel_of(|w| linear.apply(w));
        if feeds_non_affine[id] {
            to_intersect.push((kernel.dimension(), linear));
        }
        kernels.push(kernel);
    }
    // The largest kernels go first, so that the intersections stay large for as long as they can.
    to_intersect.sort_by_key(|&(dimension, _)| Reverse(dimension));
    let mut proposals = common_kernels(whole, to_intersect.into_iter().map(|(_, linear)| linear));
    proposals.append(&mut kernels);
    proposals
}

/// The kernel of the first map, the common kernel of the first two, and so on until only 0 is left.
fn common_kernels<'a>(whole: Subspace, maps: impl Iterator<Item = &'a LinearMap>) -> Vec<Subspace> {
    let intersections = maps.scan(whole, |common, map| {
        *common = common.kernel_of(|w| map.apply(w));
        (common.dimension() > 0).then(|| common.clone())
    });
    intersections.collect()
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
