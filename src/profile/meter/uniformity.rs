//! The differential uniformity of a table, with an exit at a bound.
//!
//! The derivative f(x + a) + f(x) is the same at x and at x + a, so the uniformity is twice the most pairs
//! {x, x + a} that share a value. Each direction a takes three passes: write the derivative, tally its
//! values, and find the largest count while clearing them all. Only the second works on single values.

use crate::criteria::flats::write_derivative;
use crate::evaluator::lanes::Bits;
use crate::{Element, Result, memory};

/// With more output bits than this beyond the input bits, sorting a derivative beats clearing the counts.
const MOST_EXTRA_BITS_TALLIED: u32 = 4;

/// `V` holds both a value and a number of pairs.
#[derive(Clone)]
pub(super) struct Uniformity<V> {
    values: Vec<V>,
    derivative: Vec<V>,
    /// For each value of the derivative, its number of pairs. It is empty if derivatives are sorted.
    counts: Vec<V>,
}

impl<V: Bits> Uniformity<V> {
    pub(super) fn new(input_bits: u32, output_bits: u32) -> Result<Self> {
        let is_tallied = output_bits <= input_bits + MOST_EXTRA_BITS_TALLIED;
        Ok(Self {
            values: memory::zeroed(1 << input_bits)?,
            derivative: memory::zeroed(1 << (input_bits - 1))?,
            counts: memory::zeroed(if is_tallied { 1 << output_bits } else { 0 })?,
        })
    }

    /// `None` if it is above the bound. The table must have the length and the width that were given.
    #[inline(always)]
    pub(super) fn of<T: Element>(&mut self, table: &[T], bound: u32) -> Option<u32> {
        let Self { values, derivative, counts } = self;
        for (value, &given) in values.iter_mut().zip(table) {
            *value = V::from_low_bits(given.into());
        }
        let mut most_pairs = 0;
        for a in 1..values.len() {
            write_derivative(values, a, derivative);
            let pairs = match counts.is_empty() {
                true => longest_run(derivative),
                false => largest_count(derivative, counts),
            };
            most_pairs = most_pairs.max(pairs as u32);
            if 2 * most_pairs > bound {
                return None;
            }
        }
        Some(2 * most_pairs)
    }
}

/// How often the commonest value occurs. The `counts` are all 0, before and after.
#[inline(always)]
fn largest_count<V: Bits>(values: &[V], counts: &mut [V]) -> usize {
    // Their number is a power of two, and a mask is cheaper than a check of each index.
    let mask = counts.len() - 1;
    let mut tally = |value: &V| {
        let count = &mut counts[value.index() & mask];
        *count = *count + V::one();
    };
    let (blocks, rest) = values.as_chunks::<8>();
    blocks.iter().for_each(|block| block.iter().for_each(&mut tally));
    rest.iter().for_each(tally);
    let mut largest = V::zero();
    for count in counts {
        largest = largest.max(std::mem::take(count));
    }
    largest.index()
}

/// The same, by sorting.
fn longest_run<V: Bits>(values: &mut [V]) -> usize {
    values.sort_unstable();
    values.chunk_by(V::eq).map(<[V]>::len).max().unwrap_or(0)
}
