//! Transposes, as permutations of index bits.
//!
//! A bit in a set of vectors has a vector index and a position in its vector. Slicing moves the
//! position bits that say "which bit of its element" into the vector index. The elements end up in
//! a scrambled order, which does no harm: every operation is lane-wise, and the way back undoes it.

use super::word::Word;

/// Exchanges the position bit worth `bits` with the vector index bit worth `stride`.
#[inline(always)]
fn swap_index_bits<W: Word, const N: usize>(
    word: W,
    vectors: &mut [W::Vector; N],
    stride: usize,
    bits: u32,
) {
    let lower_halves = word.splat(u64::MAX / ((1 << bits) + 1));
    for i in 0..N {
        if i & stride == 0 && i + stride < N {
            let (low, high) = (vectors[i], vectors[i + stride]);
            let difference = word.and(word.xor(word.shift_right(low, bits), high), lower_halves);
            vectors[i] = word.xor(low, word.shift_left(difference, bits));
            vectors[i + stride] = word.xor(high, difference);
        }
    }
}

/// Transposes the 8 x 8 bit matrix at each byte position. It is its own inverse.
#[inline(always)]
pub(super) fn transpose_bits<W: Word>(word: W, mut vectors: [W::Vector; 8]) -> [W::Vector; 8] {
    swap_index_bits(word, &mut vectors, 1, 1);
    swap_index_bits(word, &mut vectors, 2, 2);
    swap_index_bits(word, &mut vectors, 4, 4);
    vectors
}

/// Exchanges "which byte of its lane" with the vector index, as far as there are vectors.
#[inline(always)]
fn transpose_bytes<W: Word, const N: usize>(
    word: W,
    mut vectors: [W::Vector; N],
) -> [W::Vector; N] {
    swap_index_bits(word, &mut vectors, 1, 8);
    swap_index_bits(word, &mut vectors, 2, 16);
    swap_index_bits(word, &mut vectors, 4, 32);
    vectors
}

/// [`Word::split_bytes`] with shifts and masks. Elements of two lanes are first cut in half.
#[inline(always)]
pub(super) fn split_by_swaps<W: Word, const N: usize>(
    word: W,
    elements: [W::Vector; N],
) -> [W::Vector; N] {
    let mut lanes = elements;
    if N == 16 {
        for i in 0..N / 2 {
            [lanes[i], lanes[i + N / 2]] = word.pair_lanes(elements[2 * i], elements[2 * i + 1]);
        }
    }
    transpose_bytes(word, lanes)
}

#[inline(always)]
pub(super) fn join_by_swaps<W: Word, const N: usize>(
    word: W,
    bytes: [W::Vector; N],
) -> [W::Vector; N] {
    let lanes = transpose_bytes(word, bytes);
    let mut elements = lanes;
    if N == 16 {
        for i in 0..N / 2 {
            [elements[2 * i], elements[2 * i + 1]] = word.pair_lanes(lanes[i], lanes[i + N / 2]);
        }
    }
    elements
}

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub(super) use shuffles::{join_by_shuffles, split_by_shuffles};

/// With byte shuffles, write a byte's index as (vector, position among 16). A perfect shuffle of all
/// the vectors rotates that index left by one bit, for one instruction a vector. Joining rotates by
/// the bits of the vector index, and splitting by the other four.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod shuffles {
    use crate::backend::word::{Shuffle, unrolled};

    #[inline(always)]
    fn rotate<W: Shuffle, const N: usize>(
        word: W,
        mut vectors: [W::Vector; N],
        bits: u32,
    ) -> [W::Vector; N] {
        unrolled!(round < 4 => if round < bits as usize && N > 1 {
            let before = vectors;
            unrolled!(i < N / 2 => {
                [vectors[2 * i], vectors[2 * i + 1]] = word.zip_bytes(before[i], before[i + N / 2])
            }; 0 1 2 3 4 5 6 7);
        }; 0 1 2 3);
        vectors
    }

    #[inline(always)]
    pub(in crate::backend) fn split_by_shuffles<W: Shuffle, const N: usize>(
        word: W,
        mut vectors: [W::Vector; N],
    ) -> [W::Vector; N] {
        // Short elements take fewer instructions if each vector is first sorted by byte.
        const BY_TWOS: [u8; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];
        const BY_FOURS: [u8; 16] = [0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15];
        match &mut vectors[..] {
            [a, b] => {
                [*a, *b] = word.pair_lanes(word.reorder(*a, &BY_TWOS), word.reorder(*b, &BY_TWOS));
            }
            // For narrower vectors the compiler makes this as long as the rotations.
            [a, b, c, d] if W::BYTES == 64 => {
                let left = word.zip_quads(word.reorder(*a, &BY_FOURS), word.reorder(*b, &BY_FOURS));
                let right =
                    word.zip_quads(word.reorder(*c, &BY_FOURS), word.reorder(*d, &BY_FOURS));
                [*a, *b] = word.pair_lanes(left[0], right[0]);
                [*c, *d] = word.pair_lanes(left[1], right[1]);
            }
            _ => return rotate(word, vectors, 4),
        }
        vectors
    }

    #[inline(always)]
    pub(in crate::backend) fn join_by_shuffles<W: Shuffle, const N: usize>(
        word: W,
        bytes: [W::Vector; N],
    ) -> [W::Vector; N] {
        rotate(word, bytes, N.ilog2())
    }
}
