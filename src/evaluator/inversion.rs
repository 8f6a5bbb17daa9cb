//! Montgomery's trick: 1/a = b/(ab) and 1/b = a/(ab).
//!
//! The two halves of a block are multiplied, again and again, until one group is left for an addition
//! chain. That takes three products for each element in all, and each is a call on whole groups.
//! A zero would spoil the others in its lane, so it goes through as 1.

use super::machine::{Context, scratch_bytes};
use crate::plan::routine::Inversion;

/// The blocks of the work area: one for the inverses, and two for all the halves and theirs.
pub(super) const BLOCKS: usize = 3;

/// For up to `groups` groups, a power of two.
pub(super) fn work_bytes(inversion: &Inversion, groups: usize) -> usize {
    let kernels = inversion.product.work_bytes.max(scratch_bytes(&inversion.chain, 1));
    BLOCKS * groups * inversion.group_bytes + kernels
}

pub(super) fn invert(
    context: Context,
    inversion: &Inversion,
    source: &[u8],
    target: &mut [u8],
    work: &mut [u8],
) {
    if source.len() == inversion.group_bytes {
        return fold(context, inversion, source, target, work);
    }
    let (inverses, work) = work.split_at_mut(source.len());
    context.engine.flip_at_zeros(inversion.storage, source, source, target);
    fold(context, inversion, target, inverses, work);
    context.engine.flip_at_zeros(inversion.storage, source, inverses, target);
}

/// Inverts values of which none is zero, unless they are a single group.
fn fold(
    context: Context,
    inversion: &Inversion,
    values: &[u8],
    inverses: &mut [u8],
    work: &mut [u8],
) {
    let half = values.len() / inversion.group_bytes / 2 * inversion.group_bytes;
    if half == 0 {
        return context.run(&inversion.chain, 1, &[values], inverses, work);
    }
    // Of an odd number of groups, the middle one has no partner.
    let (multiply, kept) = (&inversion.product.run, values.len() - half);
    let (low, middle, high) = (&values[..half], &values[half..kept], &values[kept..]);
    let (products, work) = work.split_at_mut(kept);
    let (reciprocals, work) = work.split_at_mut(kept);
    multiply(&[low, high], &mut products[..half], work);
    products[half..].copy_from_slice(middle);
    fold(context, inversion, products, reciprocals, work);
    multiply(&[&reciprocals[..half], high], &mut inverses[..half], work);
    inverses[half..kept].copy_from_slice(&reciprocals[half..]);
    multiply(&[&reciprocals[..half], low], &mut inverses[kept..], work);
}
