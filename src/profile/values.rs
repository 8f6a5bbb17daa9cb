//! The figures that take only a pass or a few over a function's values: the algebraic degree, the fixed
//! points, the image, the preimages and the cycles.
//!
//! In each function here, `values[x]` is f(x).

use std::collections::BTreeMap;

use super::tabulation::POINTS_PER_CHUNK;
use crate::memory::BitSet;
use crate::{Monitor, Result, memory};

/// The largest degree in the algebraic normal form of any output bit.
pub(super) fn algebraic_degree(values: &[u32], monitor: &Monitor) -> Result<u32> {
    let input_bits = values.len().ilog2();
    monitor.begin("algebraic normal form", input_bits.into());
    // The Möbius transform leaves, at each index, the output bits that have that monomial.
    let mut coefficients = memory::copy(values)?;
    for bit in 0..input_bits {
        for block in coefficients.chunks_exact_mut(2 << bit) {
            let (without_bit, with_bit) = block.split_at_mut(1 << bit);
            with_bit.iter_mut().zip(without_bit).for_each(|(sum, term)| *sum ^= *term);
        }
        monitor.advance(1.0)?;
    }
    let terms = coefficients.iter().enumerate().filter(|&(_, &outputs)| outputs != 0);
    Ok(terms.map(|(monomial, _)| monomial.count_ones()).max().unwrap_or(0))
}

pub(super) fn fixed_points(values: &[u32]) -> u64 {
    values.iter().zip(0..).filter(|&(&value, point)| value == point).count() as u64
}

pub(super) fn image_size(values: &[u32], output_bits: u32) -> Result<u64> {
    if has_wide_outputs(values, output_bits) {
        return Ok(sorted(values)?.chunk_by(u32::eq).count() as u64);
    }
    let mut seen = BitSet::new(values.len())?;
    Ok(values.iter().filter(|&&value| seen.insert(value)).count() as u64)
}

/// Each size that the preimage of an output has, ascending, with how many outputs have it.
pub(super) fn preimage_counts(
    values: &[u32],
    output_bits: u32,
    monitor: &Monitor,
) -> Result<Vec<(u64, u64)>> {
    monitor.begin("counting preimages", values.len() as f64);
    let mut counts = BTreeMap::new();
    let mut count_size = |size: u64| *counts.entry(size).or_insert(0) += 1;
    if has_wide_outputs(values, output_bits) {
        sorted(values)?.chunk_by(u32::eq).for_each(|run| count_size(run.len() as u64));
    } else {
        let mut sizes = memory::zeroed::<u32>(1 << output_bits)?;
        for chunk in values.chunks(POINTS_PER_CHUNK) {
            chunk.iter().for_each(|&value| sizes[value as usize] += 1);
            monitor.advance(chunk.len() as f64)?;
        }
        sizes.into_iter().filter(|&size| size > 0).for_each(|size| count_size(size.into()));
    }
    let outputs_missed = (1 << output_bits) - counts.values().sum::<u64>();
    if outputs_missed > 0 {
        counts.insert(0, outputs_missed);
    }
    Ok(counts.into_iter().collect())
}

/// Each length that a cycle of a permutation has, ascending, with how many cycles have it.
pub(super) fn cycle_type(values: &[u32], monitor: &Monitor) -> Result<Vec<(u64, u64)>> {
    monitor.begin("following cycles", values.len() as f64);
    let mut seen = BitSet::new(values.len())?;
    let mut counts = BTreeMap::new();
    let mut visited = 0;
    for mut point in 0..values.len() as u32 {
        let visited_before = visited;
        while seen.insert(point) {
            point = values[point as usize];
            visited += 1;
            if visited % POINTS_PER_CHUNK == 0 {
                monitor.advance(POINTS_PER_CHUNK as f64)?;
            }
        }
        let length = (visited - visited_before) as u64;
        if length > 0 {
            *counts.entry(length).or_insert(0) += 1;
        }
    }
    Ok(counts.into_iter().collect())
}

/// Whether there are more output bits than input bits. An array with a place for each output could then
/// be far larger than the table, so equal outputs are found by sorting.
pub(super) fn has_wide_outputs(values: &[u32], output_bits: u32) -> bool {
    output_bits > values.len().ilog2()
}

fn sorted(values: &[u32]) -> Result<Vec<u32>> {
    let mut sorted = memory::copy(values)?;
    sorted.sort_unstable();
    Ok(sorted)
}
