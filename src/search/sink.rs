//! The steps between a run and the user: a sorter of classes, a file, and at last a tally.

use std::ops::ControlFlow;

use super::file::Writer;
use super::sorter::Sorter;
use super::{Finding, Stage, Summary};
use crate::Result;
use crate::equivalence::Classification;

/// Receives the results of a run, in loop order.
pub(super) trait Sink {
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
pub(super) struct Sorted<'a, 'b>(
    pub(super) &'a mut Option<Sorter<'b>>,
    pub(super) &'a mut dyn Sink,
);

impl Sorted<'_, '_> {
    fn pass(&mut self, finding: Finding, class: Option<Classification>) -> Result<ControlFlow<()>> {
        let kept = match self.0 {
            Some(sorter) => sorter.sort(finding, class)?,
            None => Some(finding),
        };
        kept.map_or(Ok(ControlFlow::Continue(())), |finding| self.1.finding(finding))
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
        self.1.counts(counts)
    }

    fn begin(&mut self, stage: &Stage) -> ControlFlow<()> {
        self.1.begin(stage)
    }

    fn progress(&mut self, next: &[u128]) -> Result<()> {
        self.1.progress(next)
    }
}

/// Writes findings to a file on their way to another sink.
pub(super) struct Recorded<'a>(pub(super) &'a mut Writer, pub(super) &'a mut dyn Sink);

impl Sink for Recorded<'_> {
    fn finding(&mut self, finding: Finding) -> Result<ControlFlow<()>> {
        if self.0.finding(&finding)? {
            self.1.finding(finding)
        } else {
            Ok(ControlFlow::Continue(()))
        }
    }

    fn counts(&mut self, _: Summary) -> Result<ControlFlow<()>> {
        unreachable!("a run with a file describes its findings")
    }

    fn begin(&mut self, stage: &Stage) -> ControlFlow<()> {
        self.1.begin(stage)
    }

    fn progress(&mut self, next: &[u128]) -> Result<()> {
        self.0.progress(next)
    }
}
