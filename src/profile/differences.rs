//! Rows of the difference table: how many x have f(x + a) + f(x) = b, for each b.

use super::rows::RowCounter;
use super::tally::Tally;
use crate::{Result, memory};

pub(super) struct Differences<'a> {
    values: &'a [u32],
    output_bits: u32,
    /// The counts; or if the outputs are wide and most counts are 0, the values of b.
    row: Vec<i32>,
}

impl<'a> Differences<'a> {
    pub(super) fn new(values: &'a [u32], output_bits: u32) -> Result<Self> {
        let is_wide = output_bits > values.len().ilog2();
        let row = memory::zeroed(if is_wide { values.len() / 2 } else { 1 << output_bits })?;
        Ok(Self { values, output_bits, row })
    }
}

impl RowCounter for Differences<'_> {
    fn count(&mut self, difference: u32, weight: u64, tally: &mut Tally) -> Result<()> {
        let row = &mut self.row;
        if self.output_bits <= self.values.len().ilog2() {
            count_differences(self.values, difference, row);
            tally.add_all(row, weight);
            row.fill(0);
            return Ok(());
        }
        row.clear();
        for_each_couple(self.values, difference, |_, b| row.push(b as i32));
        row.sort_unstable();
        let mut zeros = 1 << self.output_bits;
        for run in row.chunk_by(i32::eq) {
            tally.add(2 * run.len() as i32, weight);
            zeros -= 1;
        }
        tally.add(0, weight * zeros);
        Ok(())
    }
}

/// Adds the row of a non-zero difference to `row`.
pub(super) fn count_differences(values: &[u32], difference: u32, row: &mut [i32]) {
    for_each_couple(values, difference, |_, b| row[b as usize] += 2);
}

/// Gives f(x) and f(x + a) + f(x) once for x and x + a: at the x that lack the top bit of a.
#[inline]
pub(super) fn for_each_couple(values: &[u32], difference: u32, mut visit: impl FnMut(u32, u32)) {
    let half = 1 << difference.ilog2();
    let rest = difference as usize - half;
    for block in values.chunks_exact(2 * half) {
        let (low, high) = block.split_at(half);
        for (x, &value) in low.iter().enumerate() {
            visit(value, value ^ high[x ^ rest]);
        }
    }
}
