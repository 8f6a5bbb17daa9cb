//! Shares the rows of a difference, Walsh or boomerang table among the threads.
//!
//! Row 0 is trivial and is left out. Where a symmetry gives several rows the same entries, only one of
//! them is visited, and its *weight* is the number of rows that it stands for.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use super::histogram::{Histogram, Totals};
use super::symmetry::Symmetry;
use crate::{Monitor, Result, memory, parallel};

/// A thread takes about this much work at a time, and then reports its progress.
const STEPS_IN_A_JOB: u64 = 1 << 20;

/// Fewer threads work if their scratch would come to more than about this many words.
const MOST_SCRATCH_WORDS: u64 = 1 << 29;

/// Computes rows of a table. Each thread has its own.
pub(super) trait RowCounter {
    /// Adds each entry of a row to the histogram, `weight` times. The row is a non-zero input difference
    /// or output mask.
    fn count(&mut self, row: u32, weight: u64, histogram: &mut Histogram) -> Result<()>;
}

/// About what one row takes.
#[derive(Clone, Copy)]
pub(super) struct RowCost {
    /// The time, where a step is about one entry of a table.
    pub(super) steps: u64,
    /// The scratch memory of a thread, in 32-bit words.
    pub(super) words: u64,
}

impl RowCost {
    /// The cost of one pass over all the values of a function.
    pub(super) fn of_pass(input_bits: u32) -> Self {
        Self { steps: 1 << input_bits, words: 1 << input_bits }
    }
}

/// The non-zero rows of a table, as one from each class.
pub(super) struct Rows {
    input_bits: u32,
    /// The bits in the number of a row.
    row_bits: u32,
    symmetry: Option<Symmetry>,
}

impl Rows {
    /// A row for each non-zero pattern of the input bits.
    pub(super) fn new(input_bits: u32, symmetry: Option<Symmetry>) -> Self {
        let symmetry = symmetry.filter(|symmetry| !symmetry.classes.is_trivial());
        Self { input_bits, row_bits: input_bits, symmetry }
    }

    /// A row for each non-zero mask of the output bits, with no symmetry.
    pub(super) fn of_output_masks(input_bits: u32, output_bits: u32) -> Self {
        Self { input_bits, row_bits: output_bits, symmetry: None }
    }

    /// About how many steps all the rows take.
    pub(super) fn steps(&self, cost: RowCost) -> u128 {
        let conjugates = match &self.symmetry {
            Some(symmetry) => self.input_bits / symmetry.classes.step,
            None => 1,
        };
        let classes = self.index_count().div_ceil(conjugates.into());
        u128::from(classes) * u128::from(cost.steps)
    }

    /// A row from each class.
    pub(super) fn representatives(&self) -> Result<Vec<u32>> {
        let mut rows = Vec::new();
        self.visit(0..self.index_count(), |row, _| memory::push(&mut rows, row))?;
        Ok(rows)
    }

    /// Counts the entries of all the rows. `stage` names the work in reports of progress.
    pub(super) fn count<C: RowCounter + Send>(
        &self,
        stage: &'static str,
        monitor: &Monitor,
        cost: RowCost,
        new_counter: impl Fn() -> Result<C> + Sync,
    ) -> Result<Totals> {
        let new_state = || Ok((new_counter()?, Histogram::new(self.input_bits)?));
        let states =
            self.fold(stage, monitor, cost, new_state, |(counter, histogram), row, weight| {
                counter.count(row, weight, histogram)
            })?;
        Ok(Histogram::merge(states.into_iter().map(|(_, histogram)| histogram)))
    }

    /// Calls `visit` on a row from each class, with its weight and the state of the thread that took it.
    /// Returns the last states of the threads.
    pub(super) fn fold<State: Send>(
        &self,
        stage: &'static str,
        monitor: &Monitor,
        cost: RowCost,
        new_state: impl Fn() -> Result<State> + Sync,
        visit: impl Fn(&mut State, u32, u64) -> Result<()> + Sync,
    ) -> Result<Vec<State>> {
        let total = self.index_count();
        let job_size = STEPS_IN_A_JOB.div_ceil(cost.steps);
        let threads = (parallel::threads() as u64)
            .min(total.div_ceil(job_size))
            .min(MOST_SCRATCH_WORDS.div_ceil(cost.words));
        let next_index = AtomicU64::new(0);
        monitor.begin(stage, total as f64);
        let states = parallel::map(0..threads, |_| {
            // The other threads stop too, if this one gets no memory.
            let mut state =
                new_state().inspect_err(|_| next_index.store(total, Ordering::Relaxed))?;
            loop {
                let start = next_index.fetch_add(job_size, Ordering::Relaxed);
                if start >= total {
                    return Ok(state);
                }
                let end = total.min(start + job_size);
                self.visit(start..end, |row, weight| visit(&mut state, row, weight))?;
                monitor.advance((end - start) as f64)?;
            }
        });
        states.into_iter().collect()
    }

    /// Work is shared out by *index*. Without a symmetry, index i is row i + 1. With one, it is a
    /// logarithm, which gives a row only if it is the least in its class.
    fn index_count(&self) -> u64 {
        match &self.symmetry {
            None => (1 << self.row_bits) - 1,
            Some(symmetry) => symmetry.classes.leader_bound() as u64,
        }
    }

    /// Calls `visit` on the row and the weight of each index that gives a row.
    fn visit(
        &self,
        mut indices: Range<u64>,
        mut visit: impl FnMut(u32, u64) -> Result<()>,
    ) -> Result<()> {
        let Some(Symmetry { field, classes, row_of_unit }) = &self.symmetry else {
            return indices.try_for_each(|index| visit(index as u32 + 1, 1));
        };
        let coset_size = (field.group_order() / classes.cosets) as u64;
        let logarithms = indices.start.into()..indices.end.into();
        classes.representatives(field, logarithms).try_for_each(|(unit, cosets)| {
            visit(row_of_unit.apply(unit) as u32, coset_size * u64::from(cosets))
        })
    }
}
