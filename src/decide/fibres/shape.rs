//! Finds a subspace W on whose cosets a map of any degree is affine, from how each node of its
//! formula varies along W. The map must also send those cosets into the cosets of one subspace U.
//!
//! If the formula's [`Variation`] along W is at most affine, so is f on every coset. U is the image
//! of W on the coset of 0; that the other cosets have the same follows from the variation, or is
//! checked on each.

use super::ranks::{RankTest, Ranks};
use super::{Chain, Layer, range};
use crate::criteria::fibres::is_flat;
use crate::decide::function::Function;
use crate::decide::subject::Subject;
use crate::field::linear::ByteTables;
use crate::field::{LinearMap, Subspace};
use crate::random::Random;
use crate::structure::Variation;
use crate::structure::kernels::{affine_nodes, in_order, of_nodes};
use crate::{Formula, Result};

/// The random cosets that are tested before a subspace is taken up.
const SAMPLED_COSETS: usize = 8;

/// A chain from the largest candidate for W that has one, among those whose codimension it
/// `accepts`. `formula` computes the subject's map.
pub(super) fn chain(
    subject: &Subject,
    formula: &Formula,
    accepts: &dyn Fn(u32) -> bool,
) -> Result<Option<Chain>> {
    let Some(affine) = affine_nodes(formula) else { return Ok(None) };
    for domain in in_order(of_nodes(formula, &affine)) {
        if !accepts(subject.bits() - domain.dimension()) {
            continue;
        }
        let directions = domain.basis();
        let Some(variation) = Variation::along(formula, &affine, &directions) else { continue };
        if variation == Variation::Curved && !is_flat(&mut subject.source(), &directions)? {
            continue;
        }
        let Some(mut chain) = lowest_layer(subject, domain, variation)? else { continue };
        let has_equal_dimensions = chain.domain.dimension() == chain.image.dimension();
        if has_equal_dimensions && range::is_affine_modulo(formula, &affine, &chain.image) {
            add_affine_top(subject, &mut chain)?;
        }
        return Ok(Some(chain));
    }
    Ok(None)
}

/// The chain with the one layer W. `None` if a few cosets already show that the images are not
/// parallel.
fn lowest_layer(
    subject: &Subject,
    domain: Subspace,
    variation: Variation,
) -> Result<Option<Chain>> {
    let n = subject.bits();
    let directions = domain.basis();
    let image = Subspace::zero().with(subject.differences(0, &directions)?);
    let mut layer = Layer { directions, below: Subspace::zero(), ranks: Ranks::Full };
    if image.dimension() < domain.dimension() {
        layer.ranks = Ranks::Singular(0);
    } else if variation > Variation::Translated {
        // The linear part may differ from one coset to the next.
        let modulo_image = ByteTables::new(&LinearMap::from_fn(n, |value| image.reduce(value)));
        let mut random = Random::new(0);
        let sample = [(); SAMPLED_COSETS].map(|()| random.element(subject.field())).into_iter();
        layer.ranks = match layer.test_cosets(subject, sample, &modulo_image)? {
            Some(RankTest::Singular(x)) => Ranks::Singular(x),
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
    let mut layer = Layer { directions, below, ranks: Ranks::Full };
    if !layer.linear_part(subject, 0)?.echelon().kernel().is_empty() {
        layer.ranks = Ranks::Singular(0);
    }
    chain.layers.push(layer);
    chain.domain = whole;
    Ok(())
}
