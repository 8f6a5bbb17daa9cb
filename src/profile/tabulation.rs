//! Fills tables on all threads, and above all the table of a formula's values.

use crate::field::low_bits;
use crate::{Monitor, Plan, Result, memory, parallel};

/// The points between two reports of progress.
pub(super) const POINTS_PER_CHUNK: usize = 1 << 12;

/// Every value of a planned formula, whose inputs have at most 28 bits in all. The value at (x, y, z)
/// has the index x + 2^n y + 2^(2n) z.
pub(super) fn tabulate(plan: &Plan, inputs: usize, monitor: &Monitor) -> Result<Vec<u32>> {
    let mut values = memory::zeroed(1 << (plan.field().degree() as usize * inputs))?;
    if inputs == 1 {
        fill_for_one_input(&mut values, plan, monitor)?;
    } else {
        fill_for_several_inputs(&mut values, plan, inputs, monitor)?;
    }
    Ok(values)
}

fn fill_for_one_input(values: &mut [u32], plan: &Plan, monitor: &Monitor) -> Result<()> {
    fill_in_parallel(values, POINTS_PER_CHUNK, "evaluating", monitor, || {
        let mut evaluator = plan.evaluator();
        Ok(move |index, chunk: &mut [u32]| {
            evaluator.sweep((index * POINTS_PER_CHUNK) as u128, chunk)
        })
    })
}

fn fill_for_several_inputs(
    values: &mut [u32],
    plan: &Plan,
    inputs: usize,
    monitor: &Monitor,
) -> Result<()> {
    let n = plan.field().degree() as usize;
    let mask = low_bits(n as u32) as u32;
    fill_in_parallel(values, POINTS_PER_CHUNK, "evaluating", monitor, || {
        let mut evaluator = plan.evaluator();
        let mut columns = vec![Vec::new(); inputs];
        Ok(move |index, chunk: &mut [u32]| {
            let points = (index * POINTS_PER_CHUNK..).take(chunk.len());
            for (input, column) in columns.iter_mut().enumerate() {
                column.clear();
                column.extend(points.clone().map(|point| (point >> (n * input)) as u32 & mask));
            }
            evaluator.evaluate_many(&Vec::from_iter(columns.iter().map(Vec::as_slice)), chunk)
        })
    })
}

/// Fills a slice in chunks of `chunk_size`. Each thread makes one writer, and calls it on consecutive
/// chunks with their indices. `stage` names the work in reports of progress.
pub(super) fn fill_in_parallel<T: Send, Writer: FnMut(usize, &mut [T]) -> Result<()>>(
    slice: &mut [T],
    chunk_size: usize,
    stage: &'static str,
    monitor: &Monitor,
    new_writer: impl Fn() -> Result<Writer> + Sync,
) -> Result<()> {
    monitor.begin(stage, slice.len() as f64);
    let chunks_per_thread = slice.len().div_ceil(chunk_size).div_ceil(parallel::threads());
    let shares = slice.chunks_mut(chunks_per_thread * chunk_size).enumerate();
    let results = parallel::map(shares, |(thread, share)| {
        let mut write = new_writer()?;
        for (index, chunk) in (thread * chunks_per_thread..).zip(share.chunks_mut(chunk_size)) {
            write(index, chunk)?;
            monitor.advance(chunk.len() as f64)?;
        }
        Ok(())
    });
    results.into_iter().collect()
}
