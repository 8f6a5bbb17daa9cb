//! Tells the monitor how far a run has come, from estimates of the loops' sizes.

use super::Run;
use super::route::Route;
use crate::Result;
use crate::parallel::lock;
use crate::search::cursor::Cursor;

/// Tells the monitor about how many of the shard's candidates are done.
pub(super) struct Meter<'a> {
    run: &'a Run<'a>,
    route: &'a Route,
    cursor: Cursor<'a>,
    /// In candidates of the whole job.
    done: f64,
    total: f64,
}

impl<'a> Meter<'a> {
    pub(super) fn begin(run: &'a Run, route: &'a Route, start: &[u128]) -> Self {
        let mut cursor = Cursor::new(run.space);
        let done = cursor.estimate_before(&route.loops, start);
        let total = cursor.estimate(&route.loops).max(done);
        let meter = Self { run, route, cursor, done, total };
        *lock(&run.progress_told_early) = 0.0;
        run.search.monitor.begin("searching", meter.share(total - done));
        meter
    }

    /// Fails if the search has been cancelled.
    pub(super) fn reach(&mut self, position: &[u128]) -> Result<()> {
        let done = self.cursor.estimate_before(&self.route.loops, position);
        self.advance_to(done.min(self.total))
    }

    pub(super) fn finish(&mut self) {
        // It is too late to cancel.
        let _ = self.advance_to(self.total);
    }

    fn advance_to(&mut self, done: f64) -> Result<()> {
        let step = (done - self.done).max(0.0);
        self.done += step;
        let mut told_early = lock(&self.run.progress_told_early);
        let already_told = told_early.min(step);
        *told_early -= already_told;
        self.run.search.monitor.advance(self.share(step - already_told))
    }

    /// The part of so many candidates that falls to the shard.
    fn share(&self, candidates: f64) -> f64 {
        candidates / self.run.shard_count()
    }
}
