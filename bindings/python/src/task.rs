//! Long jobs. They run on a pool while the calling thread, without the GIL, waits for their
//! results and wakes now and then to answer Ctrl-C and to report progress.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use gf2slice::Monitor;
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::convert::Result;
use crate::pool::{Pool, Threads};

const TICK: Duration = Duration::from_millis(100);

/// How far a job may run ahead of its reader.
const MOST_UNREAD: usize = 1024;

/// The threads of a job, and a callable to take its stage, the work done and the total.
#[derive(Default, FromPyObject)]
pub struct Options(Threads, Option<Py<PyAny>>);

type Message<T> = thread::Result<gf2slice::Result<T>>;

/// A running job that gives values of type `T`. Dropping it cancels the job.
pub struct Task<T> {
    messages: Receiver<Message<T>>,
    monitor: Monitor,
    /// `None` once the job has ended.
    pool: Option<Pool>,
    progress: Option<Py<PyAny>>,
    reported: Instant,
}

/// Runs a job that has one result.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    options: Options,
    job: impl FnOnce(&Monitor) -> gf2slice::Result<T> + Send + 'static,
) -> Result<T> {
    let mut task = Task::start(options, 1, |monitor, give| job(monitor).map(give).map(drop))?;
    let result = task.next(py);
    task.close(py)?;
    Ok(result?.expect("a job gives a result or an error"))
}

/// Starts a job that passes results to a function, which says whether more are wanted.
pub fn stream<T: Send + 'static>(
    options: Options,
    job: impl FnOnce(&Monitor, &dyn Fn(T) -> bool) -> gf2slice::Result<()> + Send + 'static,
) -> Result<Task<T>> {
    Task::start(options, MOST_UNREAD, job)
}

impl<T: Send + 'static> Task<T> {
    fn start(
        Options(threads, progress): Options,
        most_unread: usize,
        job: impl FnOnce(&Monitor, &dyn Fn(T) -> bool) -> gf2slice::Result<()> + Send + 'static,
    ) -> Result<Self> {
        let (pool, monitor) = (Pool::acquire(threads)?, Monitor::new());
        let (sender, messages) = sync_channel(most_unread);
        let watched = monitor.clone();
        pool.workers().spawn(move || {
            let give = |value| sender.send(Ok(Ok(value))).is_ok() && !watched.is_cancelled();
            let last = match catch_unwind(AssertUnwindSafe(|| job(&watched, &give))) {
                Ok(Ok(())) => return,
                Ok(Err(error)) => Ok(Err(error)),
                Err(panic) => Err(panic),
            };
            // It fails only if nobody is left to tell.
            sender.send(last).ok();
        });
        Ok(Self { messages, monitor, pool: Some(pool), progress, reported: Instant::now() })
    }

    /// The next result, or `None` at the end.
    pub fn next(&mut self, py: Python<'_>) -> Result<Option<T>> {
        let message = self.receive(py)?;
        Ok(message
            .map(|message| message.unwrap_or_else(|panic| resume_unwind(panic)))
            .transpose()?)
    }

    /// Cancels the job and waits for it, so that its file is closed. Ctrl-C ends the wait.
    pub fn close(&mut self, py: Python<'_>) -> Result {
        self.monitor.cancel();
        self.progress = None;
        while self.pool.as_ref().is_some_and(Pool::is_alive) {
            self.receive(py)?;
        }
        Ok(())
    }

    fn receive(&mut self, py: Python<'_>) -> Result<Option<Message<T>>> {
        while let Some(pool) = &self.pool {
            if let Some(callback) = &self.progress
                && self.reported.elapsed() >= TICK
            {
                let progress = self.monitor.progress();
                callback.call1(py, (progress.stage, progress.done, progress.total))?;
                self.reported = Instant::now();
            }
            if let Ok(message) = self.messages.try_recv() {
                return Ok(Some(message));
            }
            if !pool.is_alive() {
                return Err(PyRuntimeError::new_err("this job runs in the parent process").into());
            }
            let messages = &mut self.messages;
            match py.detach(move || messages.recv_timeout(TICK)) {
                Ok(message) => return Ok(Some(message)),
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => {
                    self.pool.take().into_iter().for_each(Pool::release);
                }
            }
        }
        Ok(None)
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.monitor.cancel();
    }
}
