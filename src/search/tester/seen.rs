//! The set of the values that a candidate has taken, in a hash table that is seldom cleared.
//!
//! Each use of the table has a number, its *stamp*, and an entry counts only if it bears the present
//! one. So a new set begins with an increment, and the table is cleared only when the stamps run out.

use bytemuck::{cast_slice, pod_read_unaligned};

use crate::backend::in_register;
use crate::evaluator::lanes::{Bits, room};
use crate::{Result, memory};

/// An integer type for elements, with the type of a table's entry: a value beside a stamp, so that one
/// comparison tests both.
pub(in crate::search) trait Key: Bits {
    type Entry: Copy + Default + Eq + Send + Sync;

    /// Whether every value has an entry of its own, which then holds only a short stamp.
    const IS_DIRECT: bool = false;

    fn entry(self, stamp: u16) -> Self::Entry;
    fn stamp(entry: Self::Entry) -> u16;
}

macro_rules! key {
    ($($key:ty => $entry:ty),*) => {$(
        impl Key for $key {
            type Entry = $entry;

            #[inline(always)]
            fn entry(self, stamp: u16) -> $entry {
                <$entry>::from(stamp) << <$key>::BITS | <$entry>::from(self)
            }

            #[inline(always)]
            fn stamp(entry: $entry) -> u16 {
                (entry >> <$key>::BITS) as u16
            }
        }
    )*};
}
key!(u32 => u64, u64 => u128);

impl Key for u16 {
    type Entry = u8;
    const IS_DIRECT: bool = true;

    #[inline(always)]
    fn entry(self, stamp: u16) -> u8 {
        stamp as u8
    }

    #[inline(always)]
    fn stamp(entry: u8) -> u16 {
        entry.into()
    }
}

impl Key for u128 {
    type Entry = (u64, u64, u16);

    fn entry(self, stamp: u16) -> Self::Entry {
        (self as u64, (self >> 64) as u64, stamp)
    }

    fn stamp(entry: Self::Entry) -> u16 {
        entry.2
    }
}

/// The table, from which one [`ValueSet`] after another is made.
#[derive(Clone, Default)]
pub(in crate::search) struct SeenValues<T: Key> {
    entries: Vec<T::Entry>,
    stamp: u16,
}

/// A set of values, which begins empty.
pub(in crate::search) struct ValueSet<'a, T: Key> {
    /// A power of two of them.
    entries: &'a mut [T::Entry],
    stamp: u16,
    /// The top bits of its product with a key are the key's place.
    multiplier: u64,
}

impl<T: Key> SeenValues<T> {
    /// A set in which [`ValueSet::has_repeat`] forgets few of `count` values of so many bits.
    #[inline]
    pub(in crate::search) fn lossy_set(&mut self, count: usize, bits: u32) -> ValueSet<'_, T> {
        self.begin(Self::lossy_index_bits(count, bits), bits)
    }

    /// A set in which [`ValueSet::insert`] keeps them all.
    pub(super) fn exact_set(&mut self, count: usize, bits: u32) -> ValueSet<'_, T> {
        self.begin(Self::exact_index_bits(count, bits), bits)
    }

    /// Allocates ahead of [`lossy_set`](Self::lossy_set), for a count that may be large.
    #[inline]
    pub(super) fn reserve_lossy(&mut self, count: usize, bits: u32) -> Result<()> {
        memory::reserve(&mut self.entries, 1 << Self::lossy_index_bits(count, bits))
    }

    /// The same for [`exact_set`](Self::exact_set).
    #[inline]
    pub(super) fn reserve_exact(&mut self, count: usize, bits: u32) -> Result<()> {
        memory::reserve(&mut self.entries, 1 << Self::exact_index_bits(count, bits))
    }

    #[inline]
    fn lossy_index_bits(count: usize, bits: u32) -> u32 {
        Self::index_bits((8 * count).max(4096), bits)
    }

    #[inline]
    fn exact_index_bits(count: usize, bits: u32) -> u32 {
        Self::index_bits(count + count / 2 + 1, bits)
    }

    /// The bits of a place in a table of about `length` entries.
    #[inline]
    fn index_bits(length: usize, bits: u32) -> u32 {
        if T::IS_DIRECT { T::BITS } else { length.next_power_of_two().ilog2().min(bits) }
    }

    #[inline]
    fn begin(&mut self, index_bits: u32, bits: u32) -> ValueSet<'_, T> {
        let last_stamp = T::stamp(T::zero().entry(u16::MAX));
        if self.stamp == last_stamp {
            let used = if T::IS_DIRECT { 1 << bits } else { self.entries.len() };
            self.entries[..used].fill(T::Entry::default());
            self.stamp = 0;
        }
        self.stamp += 1;
        // If each value can have a place of its own, the product is just a shift.
        let multiplier =
            if index_bits >= bits { 1 << (64 - index_bits) } else { 0x9e37_79b9_7f4a_7c15 };
        ValueSet {
            entries: room(&mut self.entries, 1 << index_bits),
            stamp: self.stamp,
            multiplier,
        }
    }
}

impl<T: Key> ValueSet<'_, T> {
    /// Whether a key comes twice, or has come before. Keys that share an entry push each other out,
    /// so a repeat may be missed, but none is ever imagined.
    #[inline(always)]
    pub(super) fn has_repeat(&mut self, keys: &[T]) -> bool {
        any_sum(keys, None, self.repeats())
    }

    /// The same for the sums of two lists.
    #[inline(always)]
    pub(super) fn has_repeated_sum(&mut self, left: &[T], right: &[T]) -> bool {
        any_sum(left, Some(right), self.repeats())
    }

    /// [`has_repeat`](Self::has_repeat) for one key after another. With `u16` keys it misses none.
    #[inline(always)]
    pub(in crate::search) fn repeats(&mut self) -> impl FnMut(T) -> bool {
        let mask = if T::IS_DIRECT { u16::MAX.into() } else { self.entries.len() - 1 };
        let (entries, stamp) = (&mut self.entries[..=mask], self.stamp);
        #[inline(always)]
        move |key| {
            let entry = &mut entries[key.index() & mask];
            *entry == key.entry(stamp) || {
                *entry = key.entry(stamp);
                false
            }
        }
    }

    /// Whether the key is new.
    #[inline]
    pub(super) fn insert(&mut self, key: T) -> bool {
        let (wide, length): (u128, _) = (key.into(), self.entries.len());
        let hash = (wide as u64 ^ (wide >> 64) as u64).wrapping_mul(self.multiplier);
        let mut place = (hash >> (64 - length.ilog2())) as usize;
        while T::stamp(self.entries[place]) == self.stamp {
            if self.entries[place] == key.entry(self.stamp) {
                return false;
            }
            place = (place + 1) & (length - 1);
        }
        self.entries[place] = key.entry(self.stamp);
        true
    }
}

/// Whether `stops` at any of the values, to which those of a second list may be added.
///
/// Narrow values are fetched 32 bytes ahead, into registers. Where a processor lets no load pass a
/// store to an unknown address, as under Spectre mitigations, it then waits once for each block
/// instead of once for each value.
#[inline(always)]
pub(super) fn any_sum<T: Bits>(
    left: &[T],
    right: Option<&[T]>,
    mut stops: impl FnMut(T) -> bool,
) -> bool {
    let (bits, mut done) = (T::BITS as usize, 0);
    if bits < 64 {
        let blocks = |values| cast_slice::<T, u8>(values).as_chunks::<32>().0;
        let (first, second) = (blocks(left), right.map(|right| blocks(&right[..left.len()])));
        for (number, block) in first.iter().enumerate() {
            let mut words: [u64; 4] = pod_read_unaligned(block);
            if let Some(second) = second {
                let addends: [u64; 4] = pod_read_unaligned(&second[number]);
                words.iter_mut().zip(addends).for_each(|(word, addend)| *word ^= addend);
            }
            let [a, b, c, d] = words;
            for word in [in_register(a), in_register(b), in_register(c), in_register(d)] {
                for k in 0..64 / bits {
                    if stops(T::from_low_bits((word >> (k * bits)).into())) {
                        return true;
                    }
                }
            }
        }
        done = first.len() * 256 / bits;
    }
    for k in done..left.len() {
        if stops(right.map_or(left[k], |right| left[k] ^ right[k])) {
            return true;
        }
    }
    false
}

#[cfg(test)]
mod tests {
    use super::SeenValues;

    #[test]
    fn no_set_remembers_an_earlier_one_when_the_stamps_run_out() {
        let mut seen = SeenValues::<u16>::default();
        for round in 0..600 {
            let mut set = seen.exact_set(3, 10);
            assert!(set.insert(round % 255) && set.insert(1000) && !set.insert(1000));
        }
        let mut seen = SeenValues::<u64>::default();
        assert!(seen.lossy_set(3, 40).has_repeat(&[1 << 39, 5, 1 << 39]));
        assert!(!seen.lossy_set(3, 40).has_repeat(&[1 << 39, 5, 1 << 38]));
    }
}
