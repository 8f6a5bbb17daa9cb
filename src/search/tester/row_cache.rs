//! What the innermost loop adds to a candidate, kept for the loop's next pass.

use std::collections::HashMap;

use super::shape::{Context, Form, Shape};
use crate::evaluator::lanes::{Bits, Lanes, Points, Workspace, room};
use crate::{Result, memory, parallel};

/// What the rows of all threads may take.
const CACHE_BYTES: usize = 256 << 20;

/// About what a row takes in `tags` and `numbers`.
const BYTES_PER_ROW: usize = 96;

/// The values of the varying summands on a sample, for each value of the varying slots.
#[derive(Clone, Default)]
pub(super) struct RowCache<T> {
    context: Context,
    /// For each row that is kept, the values of the varying slots.
    tags: Vec<u128>,
    /// The rows that are kept, by a hash of their tag.
    numbers: HashMap<u128, usize>,
    /// The rows that are kept, and then any that there was no room to keep.
    pub(super) values: Vec<T>,
    kept_values: usize,
    /// Where the row of each lane begins, after a fetch.
    pub(super) starts: Vec<usize>,
    missing: Vec<u128>,
}

impl<T: Bits> RowCache<T> {
    /// Forgets the rows unless they are those of this form, sample and context.
    pub(super) fn follow(&mut self, shape: &Shape, form: &Form, sample: [u128; 2], slots: &[u128]) {
        if self.context.change(shape, form, sample, slots) {
            self.tags.clear();
            self.numbers.clear();
            self.kept_values = 0;
        }
    }

    pub(super) fn has_room(&self, values: usize) -> bool {
        // A short row takes less than its entries in `tags` and `numbers`.
        let bytes =
            (self.kept_values + values) * size_of::<T>() + BYTES_PER_ROW * self.numbers.len();
        bytes <= CACHE_BYTES / (4 * parallel::threads())
    }

    pub(super) fn fetch(
        &mut self,
        workspace: &mut Workspace<T>,
        form: &Form,
        lanes: Lanes,
        points: &[u32],
    ) -> Result<()> {
        let (width, length) = (lanes.varying.len(), points.len());
        let (keeps, first_new) = (self.has_room(lanes.count() * length), self.kept_values);
        let (mut rest, mut end) = (lanes.values, first_new);
        memory::reserve(&mut self.values, first_new + lanes.count() * length)?;
        if keeps && self.numbers.len() + lanes.count() > self.numbers.capacity() {
            memory::ensure(2 * BYTES_PER_ROW * self.numbers.len())?;
        }
        self.starts.clear();
        self.missing.clear();
        while let Some(tag) = rest.get(..width) {
            // A loop mostly takes its values in the order of its last pass.
            let number =
                self.numbers.get(&name(tag)).map_or(self.tags.len() / width, |&number| number);
            let known =
                self.tags[number * width..].iter().zip(rest).take_while(|(a, b)| a == b).count()
                    / width;
            self.starts.extend((number..number + known).map(|number| number * length));
            rest = &rest[known.max(1) * width..];
            if known > 0 {
                continue;
            }
            if keeps {
                self.numbers.insert(name(tag), self.tags.len() / width);
                self.tags.extend_from_slice(tag);
            }
            self.missing.extend_from_slice(tag);
            self.starts.push(end);
            end += length;
        }
        if end > first_new {
            let (lanes, out) = (
                Lanes { values: &self.missing, ..lanes },
                &mut room(&mut self.values, end)[first_new..],
            );
            workspace
                .run(&form.varying, lanes, Points::Powers(points), out)
                .inspect_err(|_| self.context = Context::default())?;
            self.kept_values = if keeps { end } else { first_new };
        }
        Ok(())
    }
}

fn name(tag: &[u128]) -> u128 {
    tag.iter().fold(0, |hash: u128, value| hash.rotate_left(43) ^ value)
}
