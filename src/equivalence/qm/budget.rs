//! Limits the work of trying substitutions x -> x^d for a canonical form. Past the limit, the class is
//! undecided. It counts steps and not time, so that the answer is the same on every machine.

use crate::Monitor;
use crate::equivalence::Stop;

/// A step is about a product in a small field. At n = 12, going through 4096 terms for each of the 1728
/// possible d takes about a fifth of these.
const MOST_STEPS: u64 = 1 << 28;

/// The steps between two reports of progress.
const STEPS_PER_REPORT: u64 = 1 << 16;

pub(super) struct Budget<'a> {
    spent: u64,
    /// The number of terms of the polynomial, for the message.
    terms: usize,
    monitor: &'a Monitor,
}

impl<'a> Budget<'a> {
    /// What an extended Euclidean algorithm costs.
    pub(super) const EUCLID: usize = 64;

    pub(super) fn new(terms: usize, monitor: &'a Monitor) -> Self {
        monitor.begin("comparing substitutions", MOST_STEPS as f64);
        Self { spent: 0, terms, monitor }
    }

    /// Counts some steps, and stops the work if they pass the limit or if it is cancelled.
    pub(super) fn pay(&mut self, steps: usize) -> Result<(), Stop> {
        let before = self.spent;
        self.spent = before.saturating_add(steps as u64);
        if self.spent > MOST_STEPS {
            return Err(Stop::Limit(format!(
                "a polynomial of {} terms leaves too many d to compare in 2^{} steps",
                self.terms,
                MOST_STEPS.ilog2()
            )));
        }
        let reports_due = self.spent / STEPS_PER_REPORT - before / STEPS_PER_REPORT;
        if reports_due > 0 {
            self.monitor.advance((reports_due * STEPS_PER_REPORT) as f64)?;
        }
        Ok(())
    }
}
