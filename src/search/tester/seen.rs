//! The values that a candidate has taken, in a table that is not cleared between candidates.

use bytemuck::{cast_slice, pod_read_unaligned};

use crate::backend::in_register;
use crate::evaluator::lanes::{Bits, room};
use crate::{Result, memory};

/// A value that can be stored with the stamp of its candidate, and compared in one step.
pub(super) trait Key: Bits {
    type Entry: Copy + Default + Eq + Send + Sync;

    /// Whether every key has an entry of its own, which then needs only a short stamp.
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

#[derive(Clone, Default)]
pub(super) struct Seen<T: Key> {
    entries: Vec<T::Entry>,
    stamp: u16,
}

/// An empty set of keys to begin with.
pub(super) struct Marks<'a, T: Key> {
    /// A power of two of them.
    entries: &'a mut [T::Entry],
    stamp: u16,
    /// The top bits of its product with a key are the key's place.
    multiplier: u64,
}

impl<T: Key> Seen<T> {
    /// Room for [`Marks::has_repeat`] to forget few of `count` keys of `bits` bits.
    #[inline]
    pub(super) fn for_sample(&mut self, count: usize, bits: u32) -> Marks<'_, T> {
        self.begin(Self::sample_size(count, bits), bits)
    }

    /// Room for [`Marks::insert`] to keep them all.
    pub(super) fn for_all(&mut self, count: usize, bits: u32) -> Marks<'_, T> {
        self.begin(Self::whole_size(count, bits), bits)
    }

    /// Allocates ahead of [`for_sample`](Self::for_sample), for a count that may be large.
    #[inline]
    pub(super) fn reserve_sample(&mut self, count: usize, bits: u32) -> Result<()> {
        memory::reserve(&mut self.entries, 1 << Self::sample_size(count, bits))
    }

    /// The same for [`for_all`](Self::for_all).
    #[inline]
    pub(super) fn reserve_all(&mut self, count: usize, bits: u32) -> Result<()> {
        memory::reserve(&mut self.entries, 1 << Self::whole_size(count, bits))
    }

    #[inline]
    fn sample_size(count: usize, bits: u32) -> u32 {
        Self::size((8 * count).max(4096), bits)
    }

    #[inline]
    fn whole_size(count: usize, bits: u32) -> u32 {
        Self::size(count + count / 2 + 1, bits)
    }

    /// The bits of a place in a table of about `length` entries.
    #[inline]
    fn size(length: usize, bits: u32) -> u32 {
        if T::IS_DIRECT { T::BITS } else { length.next_power_of_two().ilog2().min(bits) }
    }

    #[inline]
    fn begin(&mut self, size: u32, bits: u32) -> Marks<'_, T> {
        if self.stamp == T::stamp(T::zero().entry(u16::MAX)) {
            let used = if T::IS_DIRECT { 1 << bits } else { self.entries.len() };
            self.entries[..used].fill(T::Entry::default());
            self.stamp = 0;
        }
        self.stamp += 1;
        let multiplier = if size >= bits { 1 << (64 - size) } else { 0x9e37_79b9_7f4a_7c15 };
        Marks { entries: room(&mut self.entries, 1 << size), stamp: self.stamp, multiplier }
    }
}

impl<T: Key> Marks<'_, T> {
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

    #[inline(always)]
    fn repeats(&mut self) -> impl FnMut(T) -> bool {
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
