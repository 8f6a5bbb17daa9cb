//! The table of a function, and what a pass or two over it tells.

use std::collections::{BTreeMap, HashSet};

use crate::{Monitor, Plan, Result, parallel};

/// The points between two reports of progress.
const CHUNK: usize = 1 << 12;

/// Every value of a plan in x, for n <= 28.
pub(super) fn tabulate(plan: &Plan, monitor: &Monitor) -> Result<Vec<u32>> {
    let mut values = vec![0; 1 << plan.field().degree()];
    monitor.begin("evaluating", values.len() as f64);
    let share = values.len().div_ceil(parallel::threads()).next_multiple_of(CHUNK);
    let jobs = parallel::map(values.chunks_mut(share).enumerate(), |(index, values)| {
        let mut evaluator = plan.evaluator();
        for (first, chunk) in (index * share..).step_by(CHUNK).zip(values.chunks_mut(CHUNK)) {
            evaluator.sweep(first as u128, chunk)?;
            monitor.advance(chunk.len() as f64)?;
        }
        Ok(())
    });
    jobs.into_iter().collect::<Result<()>>()?;
    Ok(values)
}

/// The largest monomial in the algebraic normal form of any output bit (Möbius transform).
pub(super) fn algebraic_degree(values: &[u32]) -> u32 {
    let mut form = values.to_vec();
    for bit in 0..values.len().ilog2() {
        for pair in form.chunks_exact_mut(2 << bit) {
            let (without, with) = pair.split_at_mut(1 << bit);
            with.iter_mut().zip(without).for_each(|(sum, term)| *sum ^= *term);
        }
    }
    let monomials = form.iter().enumerate().filter(|&(_, &outputs)| outputs != 0);
    monomials.map(|(inputs, _)| inputs.count_ones()).max().unwrap_or(0)
}

pub(super) fn fixed_points(values: &[u32]) -> u64 {
    values.iter().zip(0..).filter(|&(&value, point)| value == point).count() as u64
}

pub(super) fn image_size(values: &[u32], output_bits: u32) -> u64 {
    if output_bits > values.len().ilog2() {
        return values.iter().collect::<HashSet<_>>().len() as u64;
    }
    let mut seen = Marks::new(values.len());
    values.iter().filter(|&&value| seen.insert(value)).count() as u64
}

/// The (length, count) of the cycles of a permutation, shortest first.
pub(super) fn cycle_type(values: &[u32], monitor: &Monitor) -> Result<Vec<(u64, u64)>> {
    monitor.begin("following cycles", values.len() as f64);
    let (mut seen, mut counts, mut steps) = (Marks::new(values.len()), BTreeMap::new(), 0);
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
    fn new(size: usize) -> Self {
        Self(vec![0; size.div_ceil(64)])
    }

    /// Whether the element is new.
    fn insert(&mut self, element: u32) -> bool {
        let (word, bit) = (&mut self.0[element as usize / 64], 1 << (element % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }
}
