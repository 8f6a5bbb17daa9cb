//! The values of the summands that the innermost loop changes, kept for that loop's next pass.
//!
//! In x^i + x^j with j innermost, each x^j comes again for every i. Its values on the sample are a
//! *row*. The values of the varying slots, here just j, are the row's *label*.

use std::collections::HashMap;

use super::super::shape::{CacheTag, MapTemplate, Shape};
use crate::evaluator::lanes::{Bits, Lanes, Points, Workspace, room};
use crate::{Result, memory, parallel};

/// What the rows of all threads may take.
const CACHE_BYTES: usize = 256 << 20;

/// About what a row takes in `labels` and `numbers`.
const OVERHEAD_BYTES_PER_ROW: usize = 96;

#[derive(Clone, Default)]
pub(super) struct RowCache<T> {
    tag: CacheTag,
    /// Those of the rows that are kept, one after another.
    labels: Vec<u128>,
    /// The number of each row that is kept, by the hash of its label.
    numbers: HashMap<u128, usize>,
    /// The rows that are kept, and then any of the last fetch that there was no room to keep.
    pub(super) values: Vec<T>,
    /// How many of the values belong to rows that are kept.
    kept_values: usize,
    /// Where the row of each lane of the last fetch begins.
    pub(super) starts: Vec<usize>,
    /// The labels of the rows that a fetch must compute.
    missing: Vec<u128>,
}

impl<T: Bits> RowCache<T> {
    /// Forgets the rows unless they are those of this map and these slots. `sample` is any two numbers
    /// that identify the points.
    pub(super) fn switch_to(
        &mut self,
        shape: &Shape,
        map: &MapTemplate,
        sample: [u128; 2],
        slots: &[u128],
    ) {
        if self.tag.update(shape, map, sample, slots) {
            self.labels.clear();
            self.numbers.clear();
            self.kept_values = 0;
        }
    }

    pub(super) fn has_room(&self, more_values: usize) -> bool {
        let overhead = OVERHEAD_BYTES_PER_ROW * self.numbers.len();
        // Each thread has a cache for f and one for f + x, and a list that grows may double.
        (self.kept_values + more_values) * size_of::<T>() + overhead
            <= CACHE_BYTES / (4 * parallel::threads())
    }

    /// Makes `values` and `starts` give the row of each lane.
    pub(super) fn fetch(
        &mut self,
        workspace: &mut Workspace<T>,
        map: &MapTemplate,
        lanes: Lanes,
        points: &[u32],
    ) -> Result<()> {
        let (most_new_values, first_new) = (lanes.count() * points.len(), self.kept_values);
        let keeps = self.has_room(most_new_values);
        memory::reserve(&mut self.values, first_new + most_new_values)?;
        if keeps && self.numbers.len() + lanes.count() > self.numbers.capacity() {
            memory::ensure(2 * OVERHEAD_BYTES_PER_ROW * self.numbers.len())?;
        }
        let end = self.locate(lanes, points.len(), keeps);
        if end > first_new {
            let missing = Lanes { values: &self.missing, ..lanes };
            let new_rows = &mut room(&mut self.values, end)[first_new..];
            // After a failure, the labels promise rows that are not there.
            (workspace.run(&map.varying_part, missing, Points::Powers(points), new_rows))
                .inspect_err(|_| self.tag = CacheTag::default())?;
            self.kept_values = if keeps { end } else { first_new };
        }
        Ok(())
    }

    /// Fills `starts` and `missing`, with the missing rows placed after those that are kept. Returns
    /// where the last of them ends.
    fn locate(&mut self, lanes: Lanes, row_length: usize, keeps: bool) -> usize {
        let width = lanes.varying.len();
        let (mut rest, mut end) = (lanes.values, self.kept_values);
        self.starts.clear();
        self.missing.clear();
        while let Some(label) = rest.get(..width) {
            // A loop mostly takes its values in the order of its last pass, so one look-up finds a run.
            let row_count = self.labels.len() / width;
            let first = self.numbers.get(&hash(label)).copied().unwrap_or(row_count);
            let matching =
                self.labels[first * width..].iter().zip(rest).take_while(|(a, b)| a == b);
            let run = matching.count() / width;
            self.starts.extend((first..first + run).map(|number| number * row_length));
            rest = &rest[run.max(1) * width..];
            if run > 0 {
                continue;
            }
            if keeps {
                self.numbers.insert(hash(label), row_count);
                self.labels.extend_from_slice(label);
            }
            self.missing.extend_from_slice(label);
            self.starts.push(end);
            end += row_length;
        }
        end
    }
}

/// Two labels with one hash only cost a row that is computed again.
fn hash(label: &[u128]) -> u128 {
    label.iter().fold(0, |hash: u128, value| hash.rotate_left(43) ^ value)
}
