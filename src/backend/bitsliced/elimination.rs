//! Gaussian elimination on many square matrices at once, with one in each lane.
//!
//! Lanes need different pivots, so none is chosen by a branch. Vector i gets bit i by taking in later
//! vectors, in the lanes that still lack it, and then clears that bit from the later vectors.

use bytemuck::bytes_of;

use crate::backend::word::Word;

/// The lanes in which `n` vectors of `n` bits are dependent. Each vector has `stride` planes.
#[inline(always)]
pub(super) fn singular_lanes<W: Word>(
    word: W,
    vectors: &mut [W::Vector],
    n: usize,
    stride: usize,
) -> W::Vector {
    let mut singular = word.splat(0);
    for i in 0..n {
        let (pivot, later) = vectors[i * stride..n * stride].split_at_mut(stride);
        let pivot = &mut pivot[i..n];
        let mut lacking = word.xor(pivot[0], word.splat(u64::MAX));
        for other in later.chunks_exact(stride) {
            // A lane that is singular already need not hold up the others.
            let waiting = word.xor(word.or(lacking, singular), singular);
            if bytes_of(&waiting).iter().fold(0, |any, byte| any | byte) == 0 {
                break;
            }
            for (plane, &addend) in pivot.iter_mut().zip(&other[i..n]) {
                *plane = word.add_product(*plane, lacking, addend);
            }
            lacking = word.xor(pivot[0], word.splat(u64::MAX));
        }
        singular = word.or(singular, lacking);
        for other in later.chunks_exact_mut(stride) {
            let has_bit = other[i];
            for (plane, &addend) in other[i..n].iter_mut().zip(&*pivot) {
                *plane = word.add_product(*plane, has_bit, addend);
            }
        }
    }
    singular
}
