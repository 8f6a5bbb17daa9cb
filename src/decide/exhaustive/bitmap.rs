//! Bitmaps whose length is a power of two. Positions are taken modulo the number of bits.

use crate::Element;
use crate::backend::accelerated;

/// Positions are read in groups before any is marked. A CPU that does not let a load pass a store
/// to an address yet unknown, as under many hypervisors, would otherwise take them one at a time.
const GROUP_SIZE: usize = 8;

/// Sets bits in a bitmap that is in some level of the cache.
pub(super) fn set_all<T: Element>(bitmap: &mut [u32], positions: &[T]) {
    accelerated(
        #[inline(always)]
        move || {
            assert!(bitmap.len().is_power_of_two());
            let (groups, rest) = positions.as_chunks::<GROUP_SIZE>();
            for &group in groups {
                for position in group {
                    set(bitmap, position);
                }
            }
            for &position in rest {
                set(bitmap, position);
            }
        },
    );
}

/// Sets a bit, and tells whether it was set already.
pub(super) fn test_and_set(bitmap: &mut [u32], position: u64) -> bool {
    let was_set = bitmap[word(bitmap, position)] >> (position % 32) & 1 == 1;
    set(bitmap, position);
    was_set
}

/// The number of bits that are set.
pub(super) fn count(bitmap: &[u32]) -> u64 {
    accelerated(
        #[inline(always)]
        || {
            let (pairs, rest) = bitmap.as_chunks::<2>();
            let mut count = rest.first().map_or(0, |word| word.count_ones().into());
            for &pair in pairs {
                count += u64::from(bytemuck::cast::<_, u64>(pair).count_ones());
            }
            count
        },
    )
}

#[inline(always)]
fn word(bitmap: &[u32], position: impl Element) -> usize {
    (position.into() / 32) as usize & (bitmap.len() - 1)
}

#[inline(always)]
fn set(bitmap: &mut [u32], position: impl Element) {
    bitmap[word(bitmap, position)] |= 1 << (position.into() % 32);
}
