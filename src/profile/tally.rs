//! How often each value occurs in a difference, Walsh or boomerang table.

use std::collections::BTreeMap;

use crate::{Result, memory};

/// Neighbours are often equal, so they count in separate cells and need not wait for each other.
const WAYS: usize = 8;

/// What the tallies of all threads come to.
pub(super) struct Totals {
    /// Each value, ascending, with its count.
    pub(super) spectrum: Vec<(i64, u64)>,
    pub(super) bent_rows: u64,
}

impl Totals {
    /// The spectrum of a table that has no negative entry.
    pub(super) fn unsigned(self) -> Vec<(u64, u64)> {
        self.spectrum.into_iter().map(|(value, count)| (value as u64, count)).collect()
    }
}

/// Counts even values: those near zero in an array, and the few others in a map.
pub(super) struct Tally {
    /// At index i, the counts of the value 2 i - `reach`.
    near: Vec<[u64; WAYS]>,
    reach: i64,
    far: BTreeMap<i64, u64>,
    /// The rows of a Walsh table whose entries differ only in sign.
    pub(super) bent_rows: u64,
}

impl Tally {
    /// By Parseval's identity, fewer than 1 in 256 Walsh values lie beyond 2^(n/2 + 4).
    pub(super) fn new(degree: u32) -> Result<Self> {
        let reach = 1 << (degree.div_ceil(2) + 4).min(degree + 1);
        Ok(Self {
            near: memory::zeroed(reach as usize)?,
            reach,
            far: BTreeMap::new(),
            bent_rows: 0,
        })
    }

    pub(super) fn add(&mut self, value: i32, count: u64) {
        self.add_all(&[value], count);
    }

    /// Counts each of `values` as `weight` occurrences.
    pub(super) fn add_all<T: Copy + Into<i64>>(&mut self, values: &[T], weight: u64) {
        let (near, far, reach) = (&mut self.near[..], &mut self.far, self.reach);
        let mut add = |(way, &value): (usize, &T)| {
            let index = usize::try_from(value.into().wrapping_add(reach) as u64 / 2);
            match near.get_mut(index.unwrap_or(usize::MAX)) {
                Some(counts) => counts[way] += weight,
                None => add_far(far, value.into(), weight),
            }
        };
        let (groups, rest) = values.as_chunks::<WAYS>();
        groups.iter().for_each(|group| group.iter().enumerate().for_each(&mut add));
        rest.iter().enumerate().for_each(add);
    }

    pub(super) fn merge(tallies: impl Iterator<Item = Self>) -> Totals {
        let (mut total, mut all_bent_rows) = (BTreeMap::new(), 0);
        for Self { near, reach, far, bent_rows } in tallies {
            all_bent_rows += bent_rows;
            let values = (-reach..).step_by(2);
            let counts = values.zip(near.iter().map(|ways| ways.iter().sum())).chain(far);
            for (value, count) in counts.filter(|&(_, count)| count > 0) {
                add_far(&mut total, value, count);
            }
        }
        Totals { spectrum: total.into_iter().collect(), bent_rows: all_bent_rows }
    }
}

#[cold]
fn add_far(counts: &mut BTreeMap<i64, u64>, value: i64, count: u64) {
    *counts.entry(value).or_insert(0) += count;
}
