//! The steps that the findings of a search pass through, in loop order, on their way to the user.
//!
//! Each step is a [`Sink`] that feeds the next: [`Sorted`] keeps one hit of each class of equivalent
//! functions, [`Recorded`] writes to the result file, and the tally counts and calls the user.

use std::ops::ControlFlow;

use super::file::Writer;
use super::sorter::Sorter;
use super::{Finding, Stage, Summary};
use crate::Result;
use crate::equivalence::Classification;

/// Receives the results of a run, in loop order. `Break` asks the run to stop.
pub(super) trait Sink {
    /// A hit, a counterexample or an undecided candidate.
    fn finding(&mut self, finding: Finding) -> Result<ControlFlow<()>>;

    /// The same for a hit that a worker has classified.
    fn classified(&mut self, finding: Finding, _: Classification) -> Result<ControlFlow<()>> {
        self.finding(finding)
    }

    /// So many findings, from a run that does not describe them.
    fn counts(&mut self, counts: Summary) -> Result<ControlFlow<()>>;

    /// What follows belongs to this field.
    fn begin(&mut self, stage: &Stage) -> ControlFlow<()>;

    /// Every finding before the position `next` has been passed on.
    fn progress(&mut self, _next: &[u128]) -> Result<()> {
        Ok(())
    }
}

/// Drops the later hits of each class, if there is a sorter, on their way to another sink.
pub(super) struct Sorted<'a, 'b> {
    pub(super) sorter: &'a mut Option<Sorter<'b>>,
    pub(super) next: &'a mut dyn Sink,
}

impl Sorted<'_, '_> {
    fn pass(&mut self, finding: Finding, class: Option<Classification>) -> Result<ControlFlow<()>> {
        let kept = match self.sorter {
            Some(sorter) => sorter.sort(finding, class)?,
            None => Some(finding),
        };
        kept.map_or(Ok(ControlFlow::Continue(())), |finding| self.next.finding(finding))
    }
}

impl Sink for Sorted<'_, '_> {
    fn finding(&mut self, finding: Finding) -> Result<ControlFlow<()>> {
        self.pass(finding, None)
    }

    fn classified(&mut self, finding: Finding, class: Classification) -> Result<ControlFlow<()>> {
        self.pass(finding, Some(class))
    }

    fn counts(&mut self, counts: Summary) -> Result<ControlFlow<()>> {
        self.next.counts(counts)
    }

    fn begin(&mut self, stage: &Stage) -> ControlFlow<()> {
        self.next.begin(stage)
    }

    fn progress(&mut self, next: &[u128]) -> Result<()> {
        self.next.progress(next)
    }
}

/// Writes findings to a file on their way to another sink.
pub(super) struct Recorded<'a> {
    pub(super) writer: &'a mut Writer,
    pub(super) next: &'a mut dyn Sink,
}

impl Sink for Recorded<'_> {
    fn finding(&mut self, finding: Finding) -> Result<ControlFlow<()>> {
        // A finding that the file had already was passed on when the file was read.
        let is_new = self.writer.finding(&finding)?;
        if is_new { self.next.finding(finding) } else { Ok(ControlFlow::Continue(())) }
    }

    fn counts(&mut self, _: Summary) -> Result<ControlFlow<()>> {
        unreachable!("a run with a file describes its findings")
    }

    fn begin(&mut self, stage: &Stage) -> ControlFlow<()> {
        self.next.begin(stage)
    }

    fn progress(&mut self, next: &[u128]) -> Result<()> {
        self.writer.progress(next)
    }
}
