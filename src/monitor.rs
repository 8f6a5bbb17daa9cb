//! Progress and cancellation of long jobs.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};

use crate::{Error, Result};

/// A handle through which another thread watches or stops a long job. Clones share one state.
///
/// ```
/// let monitor = gf2slice::Monitor::new();
/// let watcher = monitor.clone();
/// watcher.cancel();
/// assert!(monitor.is_cancelled());
/// ```
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    cancelled: Arc<AtomicBool>,
    progress: Arc<Mutex<Progress>>,
}

/// How far the current stage of a job has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What the job is doing, for display; empty before it starts.
    pub stage: &'static str,
    /// The units of work finished in this stage.
    pub done: f64,
    /// The units of work in this stage.
    pub total: f64,
}

impl Monitor {
    /// A monitor that no job has used yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the job to stop soon with [`Error::Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// The job's progress at this moment.
    pub fn progress(&self) -> Progress {
        *self.lock()
    }

    /// A monitor for a part of this job: it is cancelled with this one, but its progress is its own.
    pub(crate) fn silent(&self) -> Self {
        Self { cancelled: self.cancelled.clone(), progress: Arc::default() }
    }

    /// Starts a stage of `total` units.
    pub(crate) fn begin(&self, stage: &'static str, total: f64) {
        *self.lock() = Progress { stage, done: 0.0, total };
    }

    /// Records finished work, and fails if the job should stop.
    pub(crate) fn advance(&self, units: f64) -> Result<()> {
        self.lock().done += units;
        self.fail_if_cancelled()
    }

    #[inline]
    pub(crate) fn fail_if_cancelled(&self) -> Result<()> {
        if self.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    fn lock(&self) -> MutexGuard<'_, Progress> {
        crate::parallel::lock(&self.progress)
    }
}
