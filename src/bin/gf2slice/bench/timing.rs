//! Times formulas on several back ends and at several slice lengths.
//!
//! The rows take *turns*: each gives one sample before any gives its next, so that a busy spell of the
//! machine meets them alike. A turn makes its slices and plans anew. That times the planning too, and keeps
//! only one field's slices in memory.

use std::hint::black_box;
use std::time::{Duration, Instant};

use gf2slice::{Backend, Element, Error, Field, Formula, Plan};

use crate::progress::Counter;
use crate::status::{Failure, Result};

/// A sample is long enough for the clock, and short enough that most escape interruptions.
const SAMPLE: Duration = Duration::from_millis(1);
const TIME_FOR_A_ROW: Duration = Duration::from_millis(50);
const LEAST_TIME: Duration = Duration::from_millis(300);
/// With five samples, one outlier moves neither the median nor a quartile far.
const FEWEST_TURNS: usize = 5;

/// The figures of one row.
pub struct Timing {
    pub backend: Backend,
    pub points: usize,
    /// The median over the turns.
    pub ns_per_element: f64,
    /// The distance between the quartiles, divided by the median.
    pub spread: f64,
    /// The median time to make a plan and its evaluator.
    pub plan_ns: f64,
}

/// The samples of one formula on one back end.
struct Samples {
    /// `None` lets the planner choose, which is then part of its time.
    asked: Option<Backend>,
    /// The back end of the plans so far.
    used: Option<Backend>,
    plan_ns: Vec<f64>,
    /// For each length.
    ns_per_element: Vec<Vec<f64>>,
}

/// The bits of the narrowest element type that holds the field.
pub fn element_bits(field: &Field) -> u32 {
    field.degree().next_power_of_two().max(8)
}

/// The rows of each formula: for each length, one for each back end.
pub fn measure(
    formulas: &[&Formula],
    backends: &[Option<Backend>],
    lengths: &[usize],
) -> Result<Vec<Vec<Timing>>> {
    let no_samples = || Vec::from_iter(backends.iter().map(|&asked| Samples::new(asked, lengths)));
    let mut samples = Vec::from_iter(formulas.iter().map(|_| no_samples()));
    let rows = formulas.len() * backends.len() * lengths.len();
    let mut take_turns = |stage, turns: usize| -> Result<()> {
        let counter = Counter::start(stage, Some(turns as f64 * rows as f64));
        for _ in 0..turns {
            for (formula, samples) in formulas.iter().zip(&mut samples) {
                let take_turn = match element_bits(formula.field()) {
                    8 => take_turn::<u8>,
                    16 => take_turn::<u16>,
                    32 => take_turn::<u32>,
                    64 => take_turn::<u64>,
                    _ => take_turn::<u128>,
                };
                take_turn(formula, lengths, samples, &counter)?;
            }
        }
        Ok(())
    };

    // The first turn shows how many fit in the time.
    let start = Instant::now();
    take_turns("first samples", 1)?;
    let time = TIME_FOR_A_ROW.mul_f64(rows as f64).max(LEAST_TIME);
    let turns = time.div_duration_f64(start.elapsed().max(SAMPLE)) as usize;
    take_turns("timing", turns.max(FEWEST_TURNS) - 1)?;

    let rows_of = |samples: &Vec<Samples>| {
        let at_length =
            |(index, &points)| samples.iter().map(move |each| each.timing(index, points));
        lengths.iter().enumerate().flat_map(at_length).collect()
    };
    Ok(samples.iter().map(rows_of).collect())
}

impl Samples {
    fn new(asked: Option<Backend>, lengths: &[usize]) -> Self {
        let ns_per_element = vec![Vec::new(); lengths.len()];
        Self { asked, used: None, plan_ns: Vec::new(), ns_per_element }
    }

    /// The row of the length at this index.
    fn timing(&self, index: usize, points: usize) -> Timing {
        let [low, median, high] = quartiles(&self.ns_per_element[index]);
        let [_, plan_ns, _] = quartiles(&self.plan_ns);
        let backend = self.used.expect("there has been a turn");
        Timing { backend, points, ns_per_element: median, spread: (high - low) / median, plan_ns }
    }
}

/// Adds one sample to each row of a formula.
fn take_turn<T: Element>(
    formula: &Formula,
    lengths: &[usize],
    all_samples: &mut [Samples],
    counter: &Counter,
) -> Result<()> {
    let longest = lengths.iter().copied().max().unwrap_or(0);
    // The slice for the values is filled too, so that no sample pays for its pages.
    let mut slices = random_slices::<T>(formula.field(), formula.inputs() + 1, longest)?;
    let (values, inputs) = slices.split_at_mut(longest);
    for samples in all_samples {
        // One plan alone would be slow or fast by what the row before has left in the caches.
        let plan = || Ok(Plan::with_backend(formula, samples.asked)?.evaluator());
        let (plan_ns, mut evaluator) = sample(plan)?;
        samples.plan_ns.push(plan_ns);
        samples.used = Some(evaluator.plan().backend());
        for (&length, times) in lengths.iter().zip(&mut samples.ns_per_element) {
            let inputs = Vec::from_iter(inputs.chunks(longest).map(|input| &input[..length]));
            let values = &mut values[..length];
            let call = || evaluator.evaluate_many(black_box(&inputs), black_box(&mut *values));
            let (call_ns, ()) = sample(call)?;
            times.push(call_ns / length as f64);
            counter.step();
        }
    }
    Ok(())
}

/// The nanoseconds of a call, and the result of the last one.
///
/// The number of calls doubles until they last long enough. The shorter runs warm the caches.
fn sample<R>(mut call: impl FnMut() -> gf2slice::Result<R>) -> Result<(f64, R)> {
    let mut calls = 1u32;
    loop {
        let start = Instant::now();
        (1..calls).try_for_each(|_| call().map(drop))?;
        let result = call()?;
        let time = start.elapsed();
        if time >= SAMPLE {
            return Ok((time.as_nanos() as f64 / f64::from(calls), result));
        }
        calls *= 2;
    }
}

/// So many slices of random elements, end to end.
fn random_slices<T: Element>(field: &Field, count: usize, length: usize) -> Result<Vec<T>> {
    let (mut elements, total) = (Vec::new(), count.saturating_mul(length));
    elements.try_reserve_exact(total).map_err(|_| {
        let error = Error::OutOfMemory { bytes: total.saturating_mul(size_of::<T>()) };
        Failure::from(error).context(format_args!("--points {length}"))
    })?;
    // The high bits of a multiplicative congruential generator are random enough for a timing.
    let (mut state, unused_bits) = (1u128, 128 - field.degree());
    elements.extend((0..total).map(|_| {
        state = state.wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        T::try_from(state >> unused_bits).unwrap_or_default()
    }));
    Ok(elements)
}

fn quartiles(samples: &[f64]) -> [f64; 3] {
    let mut samples = samples.to_vec();
    samples.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| samples[quarter * samples.len() / 4])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_moves_no_figure() {
        let samples = Samples {
            asked: None,
            used: Some(Backend::widest_bitsliced()),
            plan_ns: vec![9000.0, 30.0, 10.0, 20.0, 40.0],
            ns_per_element: vec![vec![], vec![700.0, 5.0, 3.0, 4.0, 2.0]],
        };
        let timing = samples.timing(1, 64);
        assert_eq!([timing.ns_per_element, timing.spread, timing.plan_ns], [4.0, 0.5, 30.0]);
    }
}
