//! Progress on standard error, for jobs that turn out to be long.
//!
//! Jobs nest, as the check of one function does in a loop over many. One line shows the innermost
//! job that has lasted long enough.

mod bar;

use std::io::{IsTerminal, stderr};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use gf2slice::Monitor;

use self::bar::{Bar, Reading};

const TICK: Duration = Duration::from_millis(100);
/// A job that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);

/// The running jobs, outermost first.
static JOBS: Mutex<Vec<Job>> = Mutex::new(Vec::new());
static BAR: Mutex<Bar> = Mutex::new(Bar::new());

struct Job {
    start: Instant,
    read: Box<dyn Fn() -> Reading + Send>,
}

/// Runs a job of the library, and draws its monitor meanwhile if standard error is a terminal.
pub fn watch<R>(job: impl FnOnce(&Monitor) -> R) -> R {
    let monitor = Monitor::new();
    let watched = monitor.clone();
    let _running = Running::start(move || {
        let progress = watched.progress();
        let total = (progress.total > 0.0).then_some(progress.total);
        Reading { stage: progress.stage, done: progress.done, total }
    });
    job(&monitor)
}

/// The progress of one of the command's own loops, shown until this is dropped.
pub struct Counter {
    steps: Arc<AtomicU64>,
    _running: Running,
}

impl Counter {
    /// The number of steps may be unknown.
    pub fn start(stage: &'static str, total: Option<f64>) -> Self {
        let steps = Arc::new(AtomicU64::new(0));
        let watched = steps.clone();
        let read = move || Reading { stage, done: watched.load(Relaxed) as f64, total };
        Self { steps, _running: Running::start(read) }
    }

    pub fn step(&self) {
        self.steps(1);
    }

    pub fn steps(&self, count: u64) {
        self.steps.fetch_add(count, Relaxed);
    }
}

/// Counts the functions of a file as they are dealt with. Those from standard input or a pipe may be
/// slow only because someone is typing them, and get no count.
pub fn count_input<T>(path: &Path, results: impl Iterator<Item = T>) -> impl Iterator<Item = T> {
    let counter = path.is_file().then(|| Counter::start("functions", None));
    results.inspect(move |_| counter.iter().for_each(Counter::step))
}

/// Keeps the bar off the screen until this is dropped.
pub struct Pause(());

impl Pause {
    pub fn start() -> Self {
        lock(&BAR).pause();
        Self(())
    }
}

impl Drop for Pause {
    fn drop(&mut self) {
        lock(&BAR).resume();
    }
}

/// Takes the bar off the screen while `print` runs.
pub fn suspend<R>(print: impl FnOnce() -> R) -> R {
    let _pause = Pause::start();
    print()
}

/// A place among the `JOBS`, until this is dropped.
struct Running {
    /// The outermost job has one.
    _drawing: Option<Drawing>,
}

impl Running {
    fn start(read: impl Fn() -> Reading + Send + 'static) -> Self {
        let mut jobs = lock(&JOBS);
        jobs.push(Job { start: Instant::now(), read: Box::new(read) });
        let draws = jobs.len() == 1 && stderr().is_terminal();
        Self { _drawing: draws.then(Drawing::start) }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        lock(&JOBS).pop();
    }
}

/// The thread that draws, until this is dropped.
struct Drawing {
    is_finished: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Drawing {
    /// Without a thread to draw it, the job runs without its bar.
    fn start() -> Self {
        let is_finished = Arc::new(AtomicBool::new(false));
        let flag = is_finished.clone();
        Self { is_finished, thread: thread::Builder::new().spawn(move || draw(&flag)).ok() }
    }
}

impl Drop for Drawing {
    fn drop(&mut self) {
        self.is_finished.store(true, Relaxed);
        if let Some(thread) = self.thread.take() {
            thread.thread().unpark();
            let _ = thread.join();
        }
    }
}

fn draw(is_finished: &AtomicBool) {
    loop {
        thread::park_timeout(TICK);
        if is_finished.load(Relaxed) {
            break;
        }
        let long = |job: &Job| (job.start.elapsed() >= DELAY).then(|| ((job.read)(), job.start));
        let innermost = lock(&JOBS).iter().rev().find_map(long);
        if let Some((reading, start)) = innermost {
            lock(&BAR).show(reading, start);
        }
    }
    lock(&BAR).clear();
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
