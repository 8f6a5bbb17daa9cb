//! The chain of a map of any degree, from how each node of its formula varies along W.
//!
//! If the formula's [`Variation`] along W is at most affine, so is f on every coset. U is the image
//! of W on the coset of 0; that the other cosets have the same follows from the variation, or is
//! checked on each.

use super::ranks::{Ranks, Survey};
use super::{Chain, Layer, range};
use crate::criteria::fibres::is_flat;
use crate::decide::subject::{Function, Subject};
use crate::field::linear::ByteTables;
use crate::field::{LinearMap, Subspace};
use crate::random::Random;
use crate::structure::Variation;
use crate::structure::kernels::{affine_nodes, in_order, of_nodes};
use crate::{Formula, Result};

/// A chain from the largest candidate that has one, among those whose cosets have a number of bits
/// that `suits`. `formula` computes the subject's map.
pub(super) fn chain(
    subject: &Subject,
    formula: &Formula,
    suits: &dyn Fn(u32) -> bool,
) -> Result<Option<Chain>> {
    let Some(affine) = affine_nodes(formula) else { return Ok(None) };
    for domain in in_order(of_nodes(formula, &affine)) {
        if !suits(subject.bits() - domain.dimension()) {
            continue;
        }
        let directions = domain.basis();
        let Some(variation) = Variation::along(formula, &affine, &directions) else { continue };
        if variation == Variation::Curved && !is_flat(&mut subject.source(), &directions)? {
            continue;
        }
        let Some(mut chain) = lowest_layer(subject, domain, variation)? else { continue };
        let is_open = chain.domain.dimension() == chain.image.dimension();
        if is_open && range::is_affine_modulo(formula, &affine, &chain.image) {
            add_affine_top(subject, &mut chain)?;
        }
        return Ok(Some(chain));
    }
    Ok(None)
}

/// `None` if a few cosets already show that the images are not parallel.
fn lowest_layer(
    subject: &Subject,
    domain: Subspace,
    variation: Variation,
) -> Result<Option<Chain>> {
    let (n, directions) = (subject.bits(), domain.basis());
    let image = Subspace::zero().with(subject.differences(0, &directions)?);
    let mut layer = Layer { directions, below: Subspace::zero(), ranks: Ranks::Known(None) };
    if image.dimension() < domain.dimension() {
        layer.ranks = Ranks::Known(Some(0));
    } else if variation > Variation::Translated {
        let modulo_image = ByteTables::new(&LinearMap::from_fn(n, |value| image.reduce(value)));
        let mut random = Random::new(0);
        let few = [(); 8].map(|()| random.element(subject.field())).into_iter();
        layer.ranks = match layer.check_cosets(subject, few, &modulo_image)? {
            Some(Survey::Singular(x)) => Ranks::Known(Some(x)),
            Some(_) => return Ok(None),
            None => Ranks::EachCoset { cosets: domain.coset_representatives(n), modulo_image },
        };
    }
    Ok(Some(Chain { layers: vec![layer], domain, image }))
}

/// Completes the chain of a map that is affine modulo its image subspace.
fn add_affine_top(subject: &Subject, chain: &mut Chain) -> Result<()> {
    let whole = Subspace::whole(subject.bits());
    let directions = chain.domain.coset_representatives(subject.bits()).columns().to_vec();
    if directions.is_empty() {
        return Ok(());
    }
    let below = std::mem::replace(&mut chain.image, whole.clone());
    let mut layer = Layer { directions, below, ranks: Ranks::Known(None) };
    if !layer.linear_part(subject, 0)?.echelon().kernel().is_empty() {
        layer.ranks = Ranks::Known(Some(0));
    }
    chain.layers.push(layer);
    chain.domain = whole;
    Ok(())
}
