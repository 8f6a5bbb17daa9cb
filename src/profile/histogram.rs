//! Counts how often each value occurs in a difference, Walsh or boomerang table, which is its *spectrum*.
//! All the entries of these tables are even.

use std::collections::BTreeMap;

use crate::{Result, memory};

/// The counters that each value has. Neighbouring entries are often equal, and with a single counter each
/// increment would wait for the one before.
const COUNTERS_PER_VALUE: usize = 8;

/// What the histograms of all the threads come to.
pub(super) struct Totals {
    /// Each value, ascending, with its count.
    pub(super) spectrum: Vec<(i64, u64)>,
    pub(super) bent_components: u64,
}

impl Totals {
    /// The spectrum of a table that has no negative entry.
    pub(super) fn unsigned_spectrum(self) -> Vec<(u64, u64)> {
        self.spectrum.into_iter().map(|(value, count)| (value as u64, count)).collect()
    }
}

/// The counts of one thread: those of the values near zero in an array, and the few others in a map.
pub(super) struct Histogram {
    /// At index i, the counters of the value 2 i - `radius`.
    near: Vec<[u64; COUNTERS_PER_VALUE]>,
    radius: i64,
    far: BTreeMap<i64, u64>,
    /// The number of rows of a Walsh table whose entries differ only in sign.
    pub(super) bent_components: u64,
}

impl Histogram {
    pub(super) fn new(input_bits: u32) -> Result<Self> {
        // By Parseval's identity, fewer than 1 in 256 Walsh values lie beyond 2^(n/2 + 4).
        let radius = 1 << (input_bits.div_ceil(2) + 4).min(input_bits + 1);
        let near = memory::zeroed(radius as usize)?;
        Ok(Self { near, radius, far: BTreeMap::new(), bent_components: 0 })
    }

    pub(super) fn add(&mut self, value: i32, count: u64) {
        self.add_all(&[value], count);
    }

    /// Counts each of `values` as `weight` occurrences.
    pub(super) fn add_all<T: Copy + Into<i64>>(&mut self, values: &[T], weight: u64) {
        let near = &mut self.near[..];
        let far = &mut self.far;
        let radius = self.radius;
        let mut add = |(counter, &value): (usize, &T)| {
            // A value below -radius wraps around to a huge index, so one comparison checks both ends.
            let index = usize::try_from(value.into().wrapping_add(radius) as u64 / 2);
            match near.get_mut(index.unwrap_or(usize::MAX)) {
                Some(counters) => counters[counter] += weight,
                None => add_to_map(far, value.into(), weight),
            }
        };
        let (groups, rest) = values.as_chunks::<COUNTERS_PER_VALUE>();
        groups.iter().for_each(|group| group.iter().enumerate().for_each(&mut add));
        rest.iter().enumerate().for_each(add);
    }

    pub(super) fn merge(histograms: impl Iterator<Item = Self>) -> Totals {
        let mut spectrum = BTreeMap::new();
        let mut bent_components = 0;
        for histogram in histograms {
            bent_components += histogram.bent_components;
            let near_values = (-histogram.radius..).step_by(2);
            let near_counts = histogram.near.iter().map(|counters| counters.iter().sum());
            for (value, count) in near_values.zip(near_counts).chain(histogram.far) {
                if count > 0 {
                    add_to_map(&mut spectrum, value, count);
                }
            }
        }
        Totals { spectrum: spectrum.into_iter().collect(), bent_components }
    }
}

#[cold]
fn add_to_map(counts: &mut BTreeMap<i64, u64>, value: i64, count: u64) {
    *counts.entry(value).or_insert(0) += count;
}
