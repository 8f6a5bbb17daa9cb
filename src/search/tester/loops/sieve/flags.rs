//! Which keys one pass of a sieve has struck.
//!
//! A key's *place* is the key itself, unless the keys of interest are few and scattered. Then they are
//! listed, and the place is the index in that list. A pass has a flag for each of a range of places.

use std::ops::Range;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::super::super::orbit_keys::OrbitKeys;
use super::super::super::seen::{Key, any_sum};
use super::Pass;
use crate::backend::in_register;
use crate::{Result, memory};

#[derive(Default)]
pub(in super::super) struct Flags<T> {
    /// Threads only ever set them, so their order does not matter. The first `length` are in use.
    is_struck: Vec<AtomicU8>,
    length: usize,
    first_place: usize,
    /// Whether every key has a flag. There is then room for a power of two, to spare a check.
    covers_all_keys: bool,
    /// If not empty, the keys that have flags, ascending.
    listed_keys: Vec<T>,
}

impl<T> Clone for Flags<T> {
    /// Each pass sets them up afresh, so there is nothing to copy.
    fn clone(&self) -> Self {
        let (is_struck, listed_keys) = (Vec::new(), Vec::new());
        Self { is_struck, length: 0, first_place: 0, covers_all_keys: false, listed_keys }
    }
}

impl<T: Key> Flags<T> {
    /// Makes them those of a pass, with none struck.
    pub(super) fn reset(&mut self, pass: Pass<T>) -> Result<()> {
        self.listed_keys = pass.class_keys;
        self.listed_keys.sort_unstable();
        self.listed_keys.dedup();
        self.length = pass.size.keys_per_pass.unwrap_or(self.listed_keys.len());
        self.first_place = pass.number * self.length;
        self.covers_all_keys = pass.size.keys_per_pass.is_some() && pass.size.passes == 1;
        let room = if self.covers_all_keys { self.length.next_power_of_two() } else { self.length };
        memory::reserve(&mut self.is_struck, room)?;
        self.is_struck.resize_with(self.is_struck.len().max(room), AtomicU8::default);
        self.is_struck[..self.length].iter_mut().for_each(|flag| *flag.get_mut() = 0);
        Ok(())
    }

    #[inline]
    pub(in super::super) fn place(&self, key: T) -> usize {
        match self.listed_keys[..] {
            [] => key.index(),
            _ => self.listed_keys.binary_search(&key).unwrap_or(usize::MAX),
        }
    }

    /// A test of whether a place belongs to this pass and has not been struck.
    #[inline]
    pub(in super::super) fn spares(&self) -> impl Fn(usize) -> bool + Copy {
        let (is_struck, first) = (&self.is_struck[..self.length], self.first_place);
        #[inline(always)]
        move |place| {
            is_struck.get(place.wrapping_sub(first)).is_some_and(|flag| flag.load(Relaxed) == 0)
        }
    }

    /// Visits the places in a range that it [spares](Self::spares). Those are few, so it passes over
    /// 16 flags at a time.
    pub(in super::super) fn for_each_spared(
        &self,
        places: Range<usize>,
        mut visit: impl FnMut(usize),
    ) {
        let [start, end] = [places.start, places.end]
            .map(|place| place.saturating_sub(self.first_place).min(self.length));
        let (blocks, spares) = (self.is_struck[start..end].as_chunks::<16>().0, self.spares());
        let mut search =
            |places: Range<usize>| places.filter(|&place| spares(place)).for_each(&mut visit);
        let mut place = self.first_place + start;
        for block in blocks {
            if block.iter().fold(1, |all, flag| all & flag.load(Relaxed)) == 0 {
                search(place..place + block.len());
            }
            place += block.len();
        }
        search(place..self.first_place + end);
    }

    /// Strikes the keys of some slopes, which it may overwrite.
    #[inline(never)]
    pub(super) fn strike(&self, keys: &mut OrbitKeys<T>, slopes: &mut [T]) -> Result<()> {
        if self.covers_all_keys {
            return self.strike_unchecked(keys, slopes);
        }
        keys.replace_with_keys(slopes)?;
        let is_struck = &self.is_struck[..self.length];
        let flag_of = |&key: &T| is_struck.get(self.place(key).wrapping_sub(self.first_place));
        slopes.iter().filter_map(flag_of).for_each(|flag| flag.store(1, Relaxed));
        Ok(())
    }

    /// The same where every key has a flag. Keys are fetched into registers ahead of the stores, for the
    /// reason that [`any_sum`] gives.
    #[inline(always)]
    fn strike_unchecked(&self, keys: &mut OrbitKeys<T>, slopes: &mut [T]) -> Result<()> {
        let mask = self.length.next_power_of_two() - 1;
        let is_struck = &self.is_struck[..=mask];
        let strike = |key: usize| is_struck[key & mask].store(1, Relaxed);
        if let (Some(table), (blocks, [])) = (keys.key_table(slopes.len()), slopes.as_chunks::<8>())
        {
            let last = table.len() - 1;
            for block in blocks {
                let key_at = |k: usize| in_register(table[..=last][block[k].index() & last].into());
                std::array::from_fn::<_, 8, _>(key_at)
                    .into_iter()
                    .for_each(|key| strike(key as usize));
            }
            return Ok(());
        }
        keys.replace_with_keys(slopes)?;
        any_sum(
            slopes,
            None,
            #[inline(always)]
            |key| {
                strike(key.index());
                false
            },
        );
        Ok(())
    }
}
