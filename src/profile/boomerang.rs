//! Rows of the boomerang table. The row of a has, for each b, the number of solutions (x, y) of
//!
//! ```text
//! f(x) + f(y) = b    and    f(x + a) + f(y + a) = b.
//! ```
//!
//! If f is a permutation, then y = f^-1(f(x) + b), and this is the boomerang connectivity table (BCT).
//!
//! Adding the equations shows that x and y have the same *derivative* d = f(x + a) + f(x). Conversely,
//! any x and y with one derivative are a solution for b = f(x) + f(y). So the *pairs* {x, x + a} are put
//! into *buckets* by their derivative. On a pair in the bucket of d, f takes some values v and v + d.
//!
//! - With x and y in one pair, there are 2 solutions for b = 0 and 2 for b = d.
//! - With x and y in two pairs of a bucket, whose values are v, v + d and w, w + d, there are 4
//!   solutions for b = v + w and 4 for b = v + w + d.
//!
//! A bucket of k pairs thus takes about k^2 steps. A large one has a quicker way. What it adds to the row
//! is the autocorrelation of its 2k values, whose Walsh transform is the square of theirs. That takes
//! n 2^n steps for any k.

use std::borrow::Cow;
use std::iter::successors;

use super::differences::for_each_pair;
use super::histogram::Histogram;
use super::rows::{RowCost, RowCounter};
use crate::{Element, Monitor, Result, memory};

/// A bucket of this many pairs takes long enough to look for a cancellation after it.
const PAIRS_IN_A_SLOW_BUCKET: u32 = 64;

/// The cost of a row whose buckets are all small.
pub(super) fn least_row_cost(n: u32) -> RowCost {
    RowCost { steps: 1 << n, words: 8 << n }
}

/// The cost of the worst row. Each of its 2^(n-1) pairs costs the most in a bucket on which the two ways
/// take equally long.
pub(super) fn most_row_cost(n: u32) -> RowCost {
    let steps_per_pair = transform_steps(n).isqrt() + 1;
    RowCost { steps: steps_per_pair << (n - 1), ..least_row_cost(n) }
}

/// The cost of the buckets of an average row. An entry 2k of the difference table is a bucket of k pairs.
pub(super) fn mean_row_cost(n: u32, differential_spectrum: &[(u64, u64)]) -> RowCost {
    let steps = differential_spectrum.iter().map(|&(entry, buckets)| {
        let steps_per_bucket = (entry / 2).pow(2).min(transform_steps(n));
        u128::from(steps_per_bucket) * u128::from(buckets)
    });
    let rows = (1 << n) - 1;
    RowCost { steps: (steps.sum::<u128>() / rows) as u64, ..least_row_cost(n) }
}

fn transform_steps(n: u32) -> u64 {
    u64::from(n) << n
}

/// A linked list of the pairs that have one derivative.
#[derive(Clone, Copy, Default)]
struct Bucket {
    size: u32,
    /// The index of the pair that was added last.
    last: u32,
}

#[derive(Clone, Copy, Default)]
struct Pair {
    /// f at one of its two points.
    value: u32,
    /// The index of the pair before it in its bucket, if there is one.
    previous: u32,
}

/// The scratch with which one thread computes rows.
#[derive(Clone)]
pub(super) struct BoomerangRows<'a> {
    values: Cow<'a, [u32]>,
    pub(super) monitor: Monitor,
    /// The bucket of each derivative.
    buckets: Vec<Bucket>,
    pairs: Vec<Pair>,
    /// Room for the derivatives of the *crowded* buckets, which have several pairs, and for one more.
    crowded: Vec<u32>,
    /// Room for a value from each pair of one bucket.
    bucket_values: Vec<u32>,
    /// Room for the transform of a large bucket, once there has been one.
    transform: Vec<i64>,
    /// Unless f is a permutation, an entry may be as large as 4^n.
    row: Vec<i64>,
}

impl<'a> BoomerangRows<'a> {
    /// The function must have as many output bits as input bits.
    pub(super) fn new(values: impl Into<Cow<'a, [u32]>>, monitor: &Monitor) -> Result<Self> {
        let values = values.into();
        let size = values.len();
        Ok(Self {
            values,
            monitor: monitor.clone(),
            buckets: memory::filled(Bucket::default(), size)?,
            pairs: memory::filled(Pair::default(), size / 2)?,
            crowded: memory::zeroed(size / 4 + 1)?,
            bucket_values: memory::zeroed(size / 2)?,
            transform: Vec::new(),
            row: memory::zeroed(size)?,
        })
    }

    /// For functions of one size that are [loaded](Self::load) in turn. It allocates nothing later.
    pub(super) fn owning(size: usize) -> Result<Self> {
        let rows = Self::new(memory::zeroed(size)?, &Monitor::new())?;
        Ok(Self { transform: memory::zeroed(size)?, ..rows })
    }

    pub(super) fn load<T: Element>(&mut self, table: &[T]) {
        for (value, &given) in self.values.to_mut().iter_mut().zip(table) {
            *value = given.into() as u32;
        }
    }

    /// The row of a non-zero difference a.
    pub(super) fn row(&mut self, a: u32) -> Result<&[i64]> {
        let crowded_count = self.fill_buckets(a);
        self.start_row_with_single_pairs();
        for index in 0..crowded_count {
            self.add_crowded_bucket(self.crowded[index])?;
        }
        Ok(&self.row)
    }

    /// Puts the pairs into their buckets. Lists the crowded ones, and returns their number.
    fn fill_buckets(&mut self, a: u32) -> usize {
        let buckets = &mut self.buckets[..];
        let pairs = &mut self.pairs[..];
        let crowded = &mut self.crowded[..];
        let mut pair_count = 0;
        let mut crowded_count = 0;
        buckets.fill(Bucket::default());
        for_each_pair(&self.values, a, |value, derivative| {
            let bucket = &mut buckets[derivative as usize];
            pairs[pair_count] = Pair { value, previous: bucket.last };
            *bucket = Bucket { size: bucket.size + 1, last: pair_count as u32 };
            pair_count += 1;
            // A branch here would often be mispredicted. So the derivative is always written, and it is
            // overwritten unless its bucket has just become crowded.
            crowded[crowded_count] = derivative;
            crowded_count += usize::from(bucket.size == 2);
        });
        crowded_count
    }

    /// Sets the row to the solutions with x and y in one pair.
    fn start_row_with_single_pairs(&mut self) {
        for (entry, bucket) in self.row.iter_mut().zip(&self.buckets) {
            *entry = 2 * i64::from(bucket.size);
        }
        self.row[0] += self.values.len() as i64;
    }

    /// Adds the solutions with x and y in two different pairs of one bucket.
    #[inline]
    fn add_crowded_bucket(&mut self, derivative: u32) -> Result<()> {
        let Self { buckets, pairs, bucket_values, transform, row, .. } = self;
        let Bucket { size, last } = buckets[derivative as usize];
        let list =
            successors(Some(pairs[last as usize]), |pair| Some(pairs[pair.previous as usize]));
        let bucket_values = &mut bucket_values[..size as usize];
        bucket_values.iter_mut().zip(list).for_each(|(value, pair)| *value = pair.value);
        if u64::from(size).pow(2) <= transform_steps(row.len().ilog2()) {
            add_directly(row, bucket_values, derivative);
        } else {
            transform.clear();
            memory::reserve(transform, row.len())?;
            transform.resize(row.len(), 0);
            add_by_transform(row, bucket_values, derivative, transform);
        }
        if size >= PAIRS_IN_A_SLOW_BUCKET {
            self.monitor.advance(0.0)?;
        }
        Ok(())
    }
}

impl RowCounter for BoomerangRows<'_> {
    fn count(&mut self, a: u32, weight: u64, histogram: &mut Histogram) -> Result<()> {
        // The boomerang spectrum leaves out b = 0.
        histogram.add_all(&self.row(a)?[1..], weight);
        Ok(())
    }
}

fn add_directly(row: &mut [i64], bucket_values: &[u32], derivative: u32) {
    for (index, v) in bucket_values.iter().enumerate().skip(1) {
        for w in &bucket_values[..index] {
            row[(v ^ w) as usize] += 4;
            row[(v ^ w ^ derivative) as usize] += 4;
        }
    }
}

/// `counts` is scratch as long as the row, and must be all 0.
fn add_by_transform(row: &mut [i64], bucket_values: &[u32], derivative: u32, counts: &mut [i64]) {
    for value in bucket_values.iter().flat_map(|&v| [v, v ^ derivative]) {
        counts[value as usize] += 1;
    }
    autocorrelate(counts);
    row.iter_mut().zip(counts).for_each(|(entry, solutions)| *entry += *solutions);
    // The autocorrelation includes the solutions within one pair, which the row had already.
    for b in [0, derivative] {
        row[b as usize] -= 2 * bucket_values.len() as i64;
    }
}

/// Replaces the entry at each b with the sum over v of `counts[v] * counts[v ^ b]`.
fn autocorrelate(counts: &mut [i64]) {
    apply_butterflies(counts, |a, b| (a + b, a - b));
    counts.iter_mut().for_each(|sum| *sum *= *sum);
    // Each level undoes one level of the transform of a list of integers, so it halves exactly. Halving
    // only at the end could overflow.
    apply_butterflies(counts, |a, b| ((a + b) >> 1, (a - b) >> 1));
}

/// For each bit in turn, applies `butterfly` to every two entries whose indices differ in that bit alone.
fn apply_butterflies(entries: &mut [i64], butterfly: impl Fn(i64, i64) -> (i64, i64)) {
    for bit in 0..entries.len().ilog2() {
        for block in entries.chunks_exact_mut(2 << bit) {
            let (low, high) = block.split_at_mut(1 << bit);
            low.iter_mut().zip(high).for_each(|(a, b)| (*a, *b) = butterfly(*a, *b));
        }
    }
}
