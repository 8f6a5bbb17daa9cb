//! The differential uniformity of a table, with an exit at a bound.
//!
//! The derivative f(x + a) + f(x) is the same at x and at x + a, so the uniformity is twice the most pairs
//! {x, x + a} that share a value. Each direction a takes three passes: write the derivative, tally its
//! values in a *row* of counts, and find the largest count while clearing them all. Only the second works
//! on single values.

use crate::criteria::flats::write_derivative;
use crate::evaluator::lanes::Bits;
use crate::{Element, Monitor, Result, memory};

/// With more output bits than this beyond the input bits, sorting a derivative beats clearing a row.
const MOST_EXTRA_BITS_TALLIED: u32 = 4;

/// Reading a row stalls until its last counts are written. So short rows are tallied side by side, up to
/// 2^this counts in all, and then read together.
const FEWEST_COUNTS_BITS: u32 = 9;

/// `V` holds both a value and a number of pairs.
#[derive(Clone)]
pub(super) struct Uniformity<V> {
    output_bits: u32,
    values: Vec<V>,
    derivative: Vec<V>,
    /// Room for one row or more, which is all 0 between calls. It is empty if derivatives are sorted.
    counts: Vec<V>,
}

impl<V: Bits> Uniformity<V> {
    pub(super) fn new(input_bits: u32, output_bits: u32) -> Result<Self> {
        let is_tallied = output_bits <= input_bits + MOST_EXTRA_BITS_TALLIED;
        let counts = if is_tallied { 1 << output_bits.max(FEWEST_COUNTS_BITS) } else { 0 };
        Ok(Self {
            output_bits,
            values: memory::zeroed(1 << input_bits)?,
            derivative: memory::zeroed(1 << (input_bits - 1))?,
            counts: memory::zeroed(counts)?,
        })
    }

    /// `None` if it is above the bound. The table must have the length and the width that were given.
    #[inline(always)]
    pub(super) fn of<T: Element>(
        &mut self,
        table: &[T],
        bound: u32,
        monitor: &Monitor,
    ) -> Result<Option<u32>> {
        for (value, &given) in self.values.iter_mut().zip(table) {
            *value = V::from_low_bits(given.into());
        }
        let most_rows = (self.counts.len() as u64 >> self.output_bits).max(1) as usize;
        let (mut a, mut most_pairs) = (1, 0);
        while a < table.len() {
            monitor.fail_if_cancelled()?;
            // Most tables pass the bound early, so the groups start small. They double, and stay aligned.
            let rows = a.min(most_rows);
            most_pairs = most_pairs.max(self.most_pairs_along(a, rows) as u32);
            if 2 * most_pairs > bound {
                return Ok(None);
            }
            a += rows;
        }
        Ok(Some(2 * most_pairs))
    }

    /// The most pairs that share a value, in so many directions from the `first` on.
    #[inline(always)]
    fn most_pairs_along(&mut self, first: usize, rows: usize) -> usize {
        let Self { output_bits, values, derivative, counts } = self;
        if counts.is_empty() {
            write_derivative(values, first, derivative);
            derivative.sort_unstable();
            return derivative.chunk_by(V::eq).map(<[V]>::len).max().unwrap_or(0);
        }
        let counts = &mut counts[..rows << *output_bits];
        for row in 0..rows {
            write_derivative(values, first + row, derivative);
            tally(derivative, &mut counts[row << *output_bits..][..1 << *output_bits]);
        }
        let mut largest = V::zero();
        for count in counts {
            largest = largest.max(std::mem::take(count));
        }
        largest.index()
    }
}

#[inline(always)]
fn tally<V: Bits>(values: &[V], row: &mut [V]) {
    // The length is a power of two, and a mask is cheaper than a check of each index.
    let mask = row.len() - 1;
    let mut add = |value: &V| {
        let count = &mut row[value.index() & mask];
        *count = *count + V::one();
    };
    let (blocks, rest) = values.as_chunks::<8>();
    for block in blocks {
        block.iter().for_each(&mut add);
    }
    rest.iter().for_each(add);
}
