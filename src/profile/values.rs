//! The table of a function, and what a pass or two over it tells.

use std::collections::BTreeMap;

use crate::field::low_bits;
use crate::{Monitor, Plan, Result, memory, parallel};

/// The points between two reports of progress.
pub(super) const CHUNK: usize = 1 << 12;

/// Every value of a plan in x, for n <= 28.
pub(super) fn tabulate(plan: &Plan, monitor: &Monitor) -> Result<Vec<u32>> {
    let mut values = memory::zeroed(1 << plan.field().degree())?;
    fill(&mut values, CHUNK, ("evaluating", monitor), || {
        let mut evaluator = plan.evaluator();
        Ok(move |index, chunk: &mut [u32]| evaluator.sweep((index * CHUNK) as u128, chunk))
    })?;
    Ok(values)
}

/// Every value of a plan with several inputs, at x + 2^n y + 2^(2n) z, for 28 bits in all.
pub(super) fn tabulate_points(plan: &Plan, inputs: usize, monitor: &Monitor) -> Result<Vec<u32>> {
    let n = plan.field().degree() as usize;
    let mask = low_bits(n as u32) as u32;
    let mut values = memory::zeroed(1 << (n * inputs))?;
    fill(&mut values, CHUNK, ("evaluating", monitor), || {
        let mut evaluator = plan.evaluator();
        let mut columns = vec![Vec::new(); inputs];
        Ok(move |index, chunk: &mut [u32]| {
            let points = (index * CHUNK..).take(chunk.len());
            for (input, column) in columns.iter_mut().enumerate() {
                column.clear();
                column.extend(points.clone().map(|point| (point >> (n * input)) as u32 & mask));
            }
            evaluator.evaluate_many(&Vec::from_iter(columns.iter().map(Vec::as_slice)), chunk)
        })
    })?;
    Ok(values)
}

/// Fills a slice on all threads. Each makes its own `writer`, and gives it a run of the chunks with
/// their indices.
pub(super) fn fill<T: Send, W: FnMut(usize, &mut [T]) -> Result<()>>(
    slice: &mut [T],
    chunk: usize,
    (stage, monitor): (&'static str, &Monitor),
    writer: impl Fn() -> Result<W> + Sync,
) -> Result<()> {
    monitor.begin(stage, slice.len() as f64);
    let share = slice.len().div_ceil(chunk).div_ceil(parallel::threads());
    let jobs = parallel::map(slice.chunks_mut(share * chunk).enumerate(), |(thread, run)| {
        let mut write = writer()?;
        (thread * share..).zip(run.chunks_mut(chunk)).try_for_each(|(index, chunk)| {
            write(index, chunk)?;
            monitor.advance(chunk.len() as f64)
        })
    });
    jobs.into_iter().collect()
}

/// The largest monomial in the algebraic normal form of any output bit (Möbius transform).
pub(super) fn algebraic_degree(values: &[u32], monitor: &Monitor) -> Result<u32> {
    monitor.begin("algebraic normal form", values.len().ilog2().into());
    let mut form = memory::copy(values)?;
    for bit in 0..values.len().ilog2() {
        for pair in form.chunks_exact_mut(2 << bit) {
            let (without, with) = pair.split_at_mut(1 << bit);
            with.iter_mut().zip(without).for_each(|(sum, term)| *sum ^= *term);
        }
        monitor.advance(1.0)?;
    }
    let monomials = form.iter().enumerate().filter(|&(_, &outputs)| outputs != 0);
    Ok(monomials.map(|(inputs, _)| inputs.count_ones()).max().unwrap_or(0))
}

pub(super) fn fixed_points(values: &[u32]) -> u64 {
    values.iter().zip(0..).filter(|&(&value, point)| value == point).count() as u64
}

pub(super) fn image_size(values: &[u32], output_bits: u32) -> Result<u64> {
    if output_bits > values.len().ilog2() {
        return Ok(sorted(values)?.chunk_by(u32::eq).count() as u64);
    }
    let mut seen = Marks::new(values.len())?;
    Ok(values.iter().filter(|&&value| seen.insert(value)).count() as u64)
}

/// For outputs that are too wide to index an array.
fn sorted(values: &[u32]) -> Result<Vec<u32>> {
    let mut sorted = memory::copy(values)?;
    sorted.sort_unstable();
    Ok(sorted)
}

/// The (size, count) of the preimages of all outputs, smallest first.
pub(super) fn preimage_counts(
    values: &[u32],
    output_bits: u32,
    monitor: &Monitor,
) -> Result<Vec<(u64, u64)>> {
    monitor.begin("counting preimages", values.len() as f64);
    let (mut counts, mut missed) = (BTreeMap::new(), 1 << output_bits);
    let mut count = |size: u64| {
        *counts.entry(size).or_insert(0) += 1;
        missed -= 1;
    };
    if output_bits > values.len().ilog2() {
        sorted(values)?.chunk_by(u32::eq).for_each(|run| count(run.len() as u64));
    } else {
        let mut sizes = memory::zeroed::<u32>(1 << output_bits)?;
        for chunk in values.chunks(CHUNK) {
            chunk.iter().for_each(|&value| sizes[value as usize] += 1);
            monitor.advance(chunk.len() as f64)?;
        }
        sizes.into_iter().filter(|&size| size > 0).for_each(|size| count(size.into()));
    }
    Ok((missed > 0).then_some((0, missed)).into_iter().chain(counts).collect())
}

/// The (length, count) of the cycles of a permutation, shortest first.
pub(super) fn cycle_type(values: &[u32], monitor: &Monitor) -> Result<Vec<(u64, u64)>> {
    monitor.begin("following cycles", values.len() as f64);
    let (mut seen, mut counts, mut steps) = (Marks::new(values.len())?, BTreeMap::new(), 0);
    for mut point in 0..values.len() as u32 {
        let start = steps;
        while seen.insert(point) {
            point = values[point as usize];
            steps += 1;
            if steps % CHUNK == 0 {
                monitor.advance(CHUNK as f64)?;
            }
        }
        if steps > start {
            *counts.entry((steps - start) as u64).or_insert(0) += 1;
        }
    }
    Ok(counts.into_iter().collect())
}

struct Marks(Vec<u64>);

impl Marks {
    fn new(size: usize) -> Result<Self> {
        memory::zeroed(size.div_ceil(64)).map(Self)
    }

    /// Whether the element is new.
    fn insert(&mut self, element: u32) -> bool {
        let (word, bit) = (&mut self.0[element as usize / 64], 1 << (element % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }
}
