//! Finds subspaces on whose cosets a quadratic map is affine, from its [bilinear
//! form](crate::criteria::quadratic) B.
//!
//! The result is a [`Chain`] of subspaces Wi and Ui, where f sends each coset of Wi into a coset of
//! Ui. Since f(x + w) + f(x) = B(w, x) + f(w) + f(0), the map is affine modulo U(i-1) on every
//! coset of Wi exactly when B(Wi, Wi) lies in U(i-1). The smallest Ui is then spanned by U(i-1),
//! the f(w) + f(0) and the B(w, x), for w in a basis of Wi and x in a basis of the field. Both are
//! finite computations on bases, and neither depends on how the formula is written.

use super::ranks::{Pencil, Ranks};
use super::{Chain, Layer, factored};
use crate::criteria::quadratic::Quadratic;
use crate::decide::function::Function;
use crate::decide::subject::Subject;
use crate::field::{LinearMap, Subspace};
use crate::structure::kernels::{affine_nodes, in_order, of_nodes, trace_kernels};

/// Takes the largest candidate that gives a layer, until none does. `None` if there is no layer.
pub(super) fn chain(subject: &Subject, quadratic: &Quadratic) -> Option<Chain> {
    let mut candidates = derived_series(quadratic);
    candidates.push(radical(quadratic));
    candidates.extend(trace_kernels(subject.field()));
    if let Some(affine) = affine_nodes(&subject.formula) {
        candidates.extend(of_nodes(&subject.formula, &affine));
    }
    let candidates = in_order(candidates);

    let mut chain = Chain { layers: Vec::new(), domain: Subspace::zero(), image: Subspace::zero() };
    while candidates.iter().any(|candidate| try_extend(&mut chain, subject, quadratic, candidate)) {
        if chain.is_singular() {
            break;
        }
    }
    (!chain.layers.is_empty()).then_some(chain)
}

/// Adds the layer that the candidate spans above the chain, if that is one.
fn try_extend(
    chain: &mut Chain,
    subject: &Subject,
    quadratic: &Quadratic,
    candidate: &Subspace,
) -> bool {
    let mut domain = chain.domain.clone();
    let mut directions = candidate.basis();
    directions.retain(|&w| domain.insert(w));
    if directions.is_empty() {
        return false;
    }
    // B(W(i-1), x) lies in U(i-1) already, so only the new directions need a look.
    let below = &chain.image;
    let mut image = chain.image.clone();
    // For each direction w, these are f(w) + f(0) and x -> B(w, x), both modulo U(i-1).
    let mut steps = Vec::new();
    let mut polars = Vec::new();
    for (j, &w) in directions.iter().enumerate() {
        let polar = quadratic.polar(w);
        let polar =
            LinearMap::from_columns(polar.columns().iter().map(|&c| below.reduce(c)).collect());
        let step = below.reduce(quadratic.step(w));
        image = image.with(polar.columns().iter().copied().chain([step]));
        let is_affine = directions[..j].iter().all(|&other| polar.apply(other) == 0);
        if !is_affine || image.dimension() > domain.dimension() {
            return false;
        }
        steps.push(step);
        polars.push(polar);
    }

    let ranks = ranks(subject, &domain, steps, &polars, chain.layers.is_empty());
    let below = std::mem::replace(&mut chain.image, image);
    chain.layers.push(Layer { directions, below, ranks });
    chain.domain = domain;
    true
}

/// What is known of the ranks of a layer whose matrix on the coset of x has the columns
/// `steps[j]` + `polars[j]`(x).
fn ranks(
    subject: &Subject,
    domain: &Subspace,
    steps: Vec<u128>,
    polars: &[LinearMap],
    is_lowest: bool,
) -> Ranks {
    // This is the coset of 0. An image of smaller dimension than the domain makes it singular too.
    if (Subspace::zero().with(steps.clone()).dimension() as usize) < steps.len() {
        return Ranks::Singular(0);
    }
    let cosets = domain.coset_representatives(subject.bits());
    if is_lowest && let Some(ranks) = factored::solve(subject.field(), &cosets, &steps, polars) {
        return ranks;
    }
    Ranks::Pencil(Pencil::new(&cosets, steps, polars))
}

/// The field, and then after each W the subspace that f sends into the span of B(W, W). Modulo that
/// span f is affine on W, so this peels off the components of f that are affine, again and again.
fn derived_series(quadratic: &Quadratic) -> Vec<Subspace> {
    let next = |space: &Subspace| {
        let basis = space.basis();
        let mut span = Subspace::zero();
        for (j, &w) in basis.iter().enumerate() {
            let polar = quadratic.polar(w);
            span = span.with(basis[..j].iter().map(|&other| polar.apply(other)));
            if span.dimension() >= space.dimension() {
                return None;
            }
        }
        let smaller = space.kernel_of(|w| span.reduce(quadratic.step(w)));
        (smaller.dimension() < space.dimension()).then_some(smaller)
    };
    std::iter::successors(Some(Subspace::whole(quadratic.bits())), next).collect()
}

/// The w with B(w, x) = 0 for every x.
fn radical(quadratic: &Quadratic) -> Subspace {
    let polars = (0..quadratic.bits()).map(|bit| quadratic.polar_of_bit(bit));
    polars
        .fold(Subspace::whole(quadratic.bits()), |space, polar| space.kernel_of(|w| polar.apply(w)))
}
