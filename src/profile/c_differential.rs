//! The c-differential uniformity: the most solutions x of f(x + a) + c f(x) = b, over all c != 1, a and b.
//! Call c the *multiplier* and a the *shift*.
//!
//! If c = 0 or a = 0, the left side is f(x + a) or (1 + c) f(x), so the most solutions are those of the
//! largest preimage of f. For any other (c, a), one pass over the field counts the solutions for every b.
//! Multipliers and shifts that a symmetry of f makes alike need only one such pass.

use super::rows::{RowCost, Rows};
use super::symmetry::Symmetry;
use super::values;
use crate::field::LinearMap;
use crate::field::linear::ByteTables;
use crate::{Field, Monitor, Polynomial, Result, memory};

/// The steps between two looks for a cancellation.
const STEPS_BETWEEN_POLLS: usize = 1 << 20;

/// The (c, a) that need a pass: each of these multipliers with each of these shifts.
pub(super) struct CDifferences<'a> {
    field: &'a Field,
    multipliers: Rows,
    shifts: Rows,
}

impl<'a> CDifferences<'a> {
    pub(super) fn new(field: &'a Field, polynomial: Option<&Polynomial>) -> Self {
        let (multipliers, shifts) = Symmetry::of_multipliers_and_shifts(field, polynomial);
        Self {
            field,
            multipliers: Rows::new(field.degree(), Some(multipliers)),
            shifts: Rows::new(field.degree(), Some(shifts)),
        }
    }

    /// About how many steps [`uniformity`](Self::uniformity) takes.
    pub(super) fn steps(&self) -> u128 {
        self.multipliers.steps(self.cost_of_a_multiplier())
    }

    pub(super) fn uniformity(&self, values: &[u32], monitor: &Monitor) -> Result<u64> {
        let preimages = values::preimage_counts(values, self.field.degree(), monitor)?;
        let largest_preimage = preimages.last().map_or(0, |&(size, _)| size);
        let shifts = self.shifts.representatives()?;
        let count_multiplier = |counter: &mut SolutionCounter, c: u32, _weight| {
            if c == 1 {
                return Ok(());
            }
            counter.set_multiplier(self.field, values, c);
            for chunk in shifts.chunks(STEPS_BETWEEN_POLLS.div_ceil(values.len())) {
                chunk.iter().for_each(|&a| counter.count_shift(values, a as usize));
                monitor.advance(0.0)?;
            }
            Ok(())
        };
        let counters = self.multipliers.fold(
            "counting c-differences",
            monitor,
            self.cost_of_a_multiplier(),
            || SolutionCounter::new(values.len()),
            count_multiplier,
        )?;
        Ok(counters.iter().map(|counter| counter.most as u64).fold(largest_preimage, u64::max))
    }

    fn cost_of_a_multiplier(&self) -> RowCost {
        let pass = RowCost::of_pass(self.field.degree());
        RowCost { steps: self.shifts.steps(pass) as u64, words: 2 * pass.words }
    }
}

/// The state of one thread.
struct SolutionCounter {
    /// c f(x) for each x.
    multiples: Vec<u32>,
    /// Room to count the solutions for each b. It is all zeros between passes.
    solutions: Vec<i32>,
    /// The most solutions for any (c, a, b) so far.
    most: i32,
}

impl SolutionCounter {
    fn new(points: usize) -> Result<Self> {
        Ok(Self { multiples: memory::zeroed(points)?, solutions: memory::zeroed(points)?, most: 0 })
    }

    fn set_multiplier(&mut self, field: &Field, values: &[u32], c: u32) {
        let times_c = ByteTables::new(&LinearMap::scaling(field.modulus(), c.into()));
        for (multiple, &value) in self.multiples.iter_mut().zip(values) {
            *multiple = times_c.apply(value.into()) as u32;
        }
    }

    fn count_shift(&mut self, values: &[u32], a: usize) {
        let solutions = &mut self.solutions[..values.len()];
        // Masking changes no index, but lets the compiler drop the checks of the bounds.
        let mask = values.len() - 1;
        for (x, &multiple) in self.multiples.iter().enumerate() {
            solutions[(values[(x ^ a) & mask] ^ multiple) as usize & mask] += 1;
        }
        // SSE2 can compare 32-bit lanes but has no maximum of them, and a new record is rare.
        if solutions.iter().fold(false, |is_record, &count| is_record | (count > self.most)) {
            self.most = solutions.iter().copied().fold(0, i32::max);
        }
        solutions.fill(0);
    }
}
