//! The kernels that make masks, select by them, and count through bit patterns.
//!
//! A block is a run of groups, and plane i of a group is one vector that holds bit i of all its elements.
//! A mask has one vector for each group. The planes above the degree are zero in every block, so these
//! kernels neither read nor write them.

use crate::backend::engine::Storage;
use crate::backend::word::Word;

/// For each group, the sum of the planes whose bits are set in `chosen`.
pub(super) fn sum_planes<W: Word>(
    word: W,
    storage: Storage,
    chosen: u128,
    block: &[W::Vector],
    mask: &mut [W::Vector],
) {
    word.run(
        #[inline(always)]
        move || {
            for (group, marks) in block.chunks_exact(storage.vectors).zip(mask) {
                let (mut sum, mut rest) = (word.splat(0), chosen);
                while rest != 0 {
                    sum = word.xor(sum, group[rest.trailing_zeros() as usize]);
                    rest &= rest - 1;
                }
                *marks = sum;
            }
        },
    );
}

/// Marks the lanes in which the sum of the `addends` is zero. For two, those are the equal lanes.
pub(super) fn mark_zero_sums<W: Word, const N: usize>(
    word: W,
    storage: Storage,
    addends: [&[W::Vector]; N],
    mask: &mut [W::Vector],
) {
    word.run(
        #[inline(always)]
        move || {
            let bits = storage.bits as usize;
            for (index, marks) in mask.iter_mut().enumerate() {
                let mut groups = addends;
                for group in &mut groups {
                    *group = &group[index * storage.vectors..][..bits];
                }
                let mut union = word.splat(0);
                for i in 0..bits {
                    let mut sum = word.splat(0);
                    for group in groups {
                        sum = word.xor(sum, group[i]);
                    }
                    union = word.or(union, sum);
                }
                *marks = word.xor(union, word.splat(u64::MAX));
            }
        },
    );
}

/// Each plane is `if_clear` + `mask` (`if_set` + `if_clear`).
pub(super) fn select<W: Word>(
    word: W,
    storage: Storage,
    mask: &[W::Vector],
    [if_set, if_clear]: [&[W::Vector]; 2],
    target: &mut [W::Vector],
) {
    word.run(
        #[inline(always)]
        move || {
            let bits = storage.bits as usize;
            for (index, &marks) in mask.iter().enumerate() {
                let start = index * storage.vectors;
                let (if_set, if_clear) = (&if_set[start..][..bits], &if_clear[start..][..bits]);
                for (i, plane) in target[start..][..bits].iter_mut().enumerate() {
                    *plane = word.add_product(if_clear[i], marks, word.xor(if_set[i], if_clear[i]));
                }
            }
        },
    );
}

/// Fills a block with the integers from `first` up, modulo 2^bits. `offsets` has the planes of each
/// lane's position in its group, which a ripple-carry adder adds to the group's first integer.
pub(super) fn count_from<W: Word>(
    word: W,
    storage: Storage,
    first: u128,
    offsets: &[W::Vector],
    block: &mut [W::Vector],
) {
    word.run(
        #[inline(always)]
        move || {
            let mut first_of_group = first;
            for group in block.chunks_exact_mut(storage.vectors) {
                let (mut rest, mut carry) = (first_of_group, word.splat(0));
                for (i, plane) in group[..storage.bits as usize].iter_mut().enumerate() {
                    let left = word.splat((rest as u64 & 1).wrapping_neg());
                    let right = if i < offsets.len() { offsets[i] } else { word.splat(0) };
                    let half_sum = word.xor(left, right);
                    *plane = word.xor(half_sum, carry);
                    carry = word.or(word.and(left, right), word.and(carry, half_sum));
                    rest >>= 1;
                }
                first_of_group = first_of_group.wrapping_add(8 * W::BYTES as u128);
            }
        },
    );
}
