//! Rows of the difference distribution table (DDT). The row of a has, for each b, the number of x with
//! f(x + a) + f(x) = b.
//!
//! The *derivative* f(x + a) + f(x) is the same at x and at x + a. So each pair {x, x + a} is visited
//! once, and counts as two solutions.

use super::histogram::Histogram;
use super::rows::RowCounter;
use super::values::has_wide_outputs;
use crate::{Result, memory};

pub(super) struct DifferenceRows<'a> {
    values: &'a [u32],
    output_bits: u32,
    /// Room for a row; or with more output bits than input bits, for the derivative on each pair.
    scratch: Vec<i32>,
}

impl<'a> DifferenceRows<'a> {
    pub(super) fn new(values: &'a [u32], output_bits: u32) -> Result<Self> {
        let is_wide = has_wide_outputs(values, output_bits);
        let scratch = memory::zeroed(if is_wide { values.len() / 2 } else { 1 << output_bits })?;
        Ok(Self { values, output_bits, scratch })
    }

    fn count_in_array(&mut self, a: u32, weight: u64, histogram: &mut Histogram) {
        let row = &mut self.scratch;
        add_difference_row(self.values, a, row);
        histogram.add_all(row, weight);
        row.fill(0);
    }

    /// With wide outputs most entries are 0, and the others are the runs of the sorted derivative.
    fn count_by_sorting(&mut self, a: u32, weight: u64, histogram: &mut Histogram) {
        let derivatives = &mut self.scratch;
        derivatives.clear();
        for_each_pair(self.values, a, |_, b| derivatives.push(b as i32));
        derivatives.sort_unstable();
        let mut zeros = 1 << self.output_bits;
        for run in derivatives.chunk_by(i32::eq) {
            histogram.add(2 * run.len() as i32, weight);
            zeros -= 1;
        }
        histogram.add(0, weight * zeros);
    }
}

impl RowCounter for DifferenceRows<'_> {
    fn count(&mut self, a: u32, weight: u64, histogram: &mut Histogram) -> Result<()> {
        if has_wide_outputs(self.values, self.output_bits) {
            self.count_by_sorting(a, weight, histogram);
        } else {
            self.count_in_array(a, weight, histogram);
        }
        Ok(())
    }
}

/// Adds the row of a non-zero difference a to `row`.
pub(super) fn add_difference_row(values: &[u32], a: u32, row: &mut [i32]) {
    for_each_pair(values, a, |_, b| row[b as usize] += 2);
}

/// Calls `visit` with f(x) and the derivative for each pair {x, x + a}, where x lacks the top bit of a.
///
/// A profile always visits every pair, and for that these nested loops are faster than the iterator of
/// [`flats`](crate::criteria::flats), which is made to stop early.
#[inline]
pub(super) fn for_each_pair(values: &[u32], a: u32, mut visit: impl FnMut(u32, u32)) {
    let top_bit = 1 << a.ilog2();
    let lower_bits = a as usize - top_bit;
    for block in values.chunks_exact(2 * top_bit) {
        let (without_bit, with_bit) = block.split_at(top_bit);
        for (x, &value) in without_bit.iter().enumerate() {
            visit(value, value ^ with_bit[x ^ lower_bits]);
        }
    }
}
