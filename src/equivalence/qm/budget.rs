//! The limit on the search for a least reading. It counts steps, so it is the same on every machine.

use crate::Monitor;
use crate::equivalence::Stop;

/// A step is about a product in a small field. At n = 12, reading 4096 terms to the end by each
/// of the 1728 units takes about a fifth of these.
const MOST_STEPS: u64 = 1 << 28;

/// The steps between two looks at the monitor.
const STRETCH: u64 = 1 << 16;

pub(super) struct Budget<'a> {
    spent: u64,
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
        if before / STRETCH != self.spent / STRETCH {
            self.monitor.advance(((self.spent / STRETCH - before / STRETCH) * STRETCH) as f64)?;
        }
        Ok(())
    }
}
