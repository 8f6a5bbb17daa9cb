//! A progress bar on standard error, for jobs that turn out to be long.

use std::io::{IsTerminal, stderr};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use gf2slice::{Monitor, Progress};
use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);
/// A job that ends sooner shows no bar.
const DELAY: Duration = Duration::from_millis(500);
const STEPS: u64 = 1000;

static SHOWN: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Runs the job, and draws its monitor meanwhile if standard error is a terminal.
pub fn watch<R>(job: impl FnOnce(&Monitor) -> R) -> R {
    let monitor = Monitor::new();
    let _drawing = Drawing::start(&monitor);
    job(&monitor)
}

/// The thread that draws a bar, until this is dropped.
struct Drawing {
    is_finished: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Drawing {
    /// Without a thread to draw it, the job runs without its bar.
    fn start(monitor: &Monitor) -> Self {
        let is_finished = Arc::new(AtomicBool::new(false));
        let (monitor, flag) = (monitor.clone(), is_finished.clone());
        let spawn = || thread::Builder::new().spawn(move || draw(&monitor, &flag)).ok();
        Self { is_finished, thread: stderr().is_terminal().then(spawn).flatten() }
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

/// Takes the bar off the screen while `print` runs.
pub fn suspend<R>(print: impl FnOnce() -> R) -> R {
    let shown = SHOWN.lock().unwrap_or_else(PoisonError::into_inner).clone();
    match shown {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

fn show(bar: Option<ProgressBar>) {
    *SHOWN.lock().unwrap_or_else(PoisonError::into_inner) = bar;
}

fn draw(monitor: &Monitor, is_finished: &AtomicBool) {
    let style = ProgressStyle::with_template("{prefix} [{wide_bar}] {percent:>3}% {msg}");
    let style = style.expect("the template is valid").progress_chars("=> ");
    let (bar, start) = (ProgressBar::new(STEPS).with_style(style), Instant::now());
    // The first sight of the stage. Rates count from there, since a resumed job starts part done.
    let mut first = (start, Progress::default());
    loop {
        thread::park_timeout(TICK);
        if is_finished.load(Relaxed) {
            break;
        }
        let now = monitor.progress();
        if (now.stage, now.total) != (first.1.stage, first.1.total) || now.done < first.1.done {
            first = (Instant::now(), now);
        }
        if start.elapsed() >= DELAY && now.total > 0.0 {
            show(Some(bar.clone()));
            let rate = (now.done - first.1.done) / first.0.elapsed().as_secs_f64();
            bar.set_position((now.done / now.total * STEPS as f64) as u64);
            bar.set_prefix(now.stage);
            bar.set_message(outlook(rate, now.total - now.done));
        }
    }
    bar.finish_and_clear();
    show(None);
}

/// The rate and the time left.
fn outlook(rate: f64, left: f64) -> String {
    const CENTURY: f64 = 100.0 * 365.25 * 86400.0;
    if !rate.is_normal() {
        return String::new();
    }
    let units = [(1e12, "T"), (1e9, "G"), (1e6, "M"), (1e3, "k")];
    let (unit, prefix) = units.into_iter().find(|unit| rate >= unit.0).unwrap_or((1.0, ""));
    let time = match left.max(0.0) / rate {
        seconds @ 0.0..CENTURY => HumanDuration(Duration::from_secs_f64(seconds)).to_string(),
        _ => "centuries".into(),
    };
    format!("{:.1}{prefix}/s, {time} left", rate / unit)
}

#[cfg(test)]
mod tests {
    use super::outlook;

    #[test]
    fn the_outlook_survives_any_rate_and_any_amount_of_work() {
        assert_eq!(outlook(2.5e6, 2.5e7), "2.5M/s, 10 seconds left");
        assert_eq!(outlook(1.0, 2f64.powi(128)), "1.0/s, centuries left");
        assert_eq!(outlook(0.0, 1.0), "");
        assert_eq!(outlook(f64::NAN, 1.0), "");
    }
}
