//! The c-differential uniformity: the most x with f(x + a) + c f(x) = b, over all c != 1, a and b.
//!
//! If c = 0 or a = 0, the left side is f(x + a) or (1 + c) f(x), so the most is the size of the
//! largest preimage of f. The other pairs (c, a) are counted, up to the symmetries of `rows.rs`.

use super::rows::{Cost, Rows};
use super::values;
use crate::field::LinearMap;
use crate::field::linear::ByteTables;
use crate::{Field, Monitor, Polynomial, Result, memory};

/// The pairs (c, a) that must be counted: every multiplier with every shift.
pub(super) struct Cases<'a> {
    field: &'a Field,
    multipliers: Rows,
    shifts: Rows,
}

/// What a thread keeps from one multiplier to the next.
struct Counter {
    /// c f(x).
    multiples: Vec<u32>,
    /// The solutions for each b.
    solutions: Vec<i32>,
    most: i32,
}

impl<'a> Cases<'a> {
    pub(super) fn new(field: &'a Field, polynomial: Option<&Polynomial>) -> Self {
        let (multipliers, shifts) = Rows::multipliers_and_shifts(field, polynomial);
        Self { field, multipliers, shifts }
    }

    pub(super) fn steps(&self) -> u128 {
        self.multipliers.steps(self.multiplier_cost())
    }

    fn multiplier_cost(&self) -> Cost {
        let pass = Cost::of_pass(self.field.degree());
        Cost { steps: self.shifts.steps(pass) as u64, words: 2 * pass.words }
    }

    pub(super) fn uniformity(&self, values: &[u32], monitor: &Monitor) -> Result<u64> {
        let preimages = values::preimage_counts(values, self.field.degree(), monitor)?;
        let (shifts, size) = (self.shifts.representatives()?, values.len());
        let start = || {
            Ok(Counter {
                multiples: memory::zeroed(size)?,
                solutions: memory::zeroed(size)?,
                most: 0,
            })
        };
        let count = |counter: &mut Counter, c: u32, _| {
            if c != 1 {
                let times_c = ByteTables::new(&LinearMap::scaling(self.field.modulus(), c.into()));
                for (multiple, &value) in counter.multiples.iter_mut().zip(values) {
                    *multiple = times_c.apply(value.into()) as u32;
                }
                for some in shifts.chunks(STEPS_BETWEEN_POLLS.div_ceil(size)) {
                    some.iter().for_each(|&shift| counter.count(values, shift as usize));
                    monitor.advance(0.0)?;
                }
            }
            Ok(())
        };
        let stage = ("counting c-differences", monitor);
        let counters = self.multipliers.fold(stage, self.multiplier_cost(), start, count)?;
        let most = counters.iter().map(|counter| counter.most as u64);
        Ok(most.chain(preimages.iter().map(|&(size, _)| size)).fold(0, u64::max))
    }
}

const STEPS_BETWEEN_POLLS: usize = 1 << 20;

impl Counter {
    fn count(&mut self, values: &[u32], shift: usize) {
        let (solutions, mask) = (&mut self.solutions[..values.len()], values.len() - 1);
        for (x, &multiple) in self.multiples.iter().enumerate() {
            // The masks change nothing, but spare the checks of the bounds.
            solutions[(values[(x ^ shift) & mask] ^ multiple) as usize & mask] += 1;
        }
        // A comparison is cheaper than a maximum on the oldest vectors, and a record is rare.
        if solutions.iter().fold(false, |is_record, &count| is_record | (count > self.most)) {
            self.most = solutions.iter().copied().fold(0, i32::max);
        }
        solutions.fill(0);
    }
}
