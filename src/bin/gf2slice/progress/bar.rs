//! The line that shows how far a job has come.

use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

const STEPS: u64 = 1000;

/// A job's progress at one moment.
#[derive(Clone, Copy)]
pub struct Reading {
    pub stage: &'static str,
    pub done: f64,
    pub total: Option<f64>,
}

pub struct Bar {
    /// `None` while nothing is on the screen.
    line: Option<ProgressBar>,
    /// How many writers need the screen for themselves.
    pauses: usize,
    /// The first sight of the stage. Rates count from there, since a resumed job starts part done.
    first: Option<(Reading, Instant)>,
}

impl Bar {
    pub const fn new() -> Self {
        Self { line: None, pauses: 0, first: None }
    }

    pub fn clear(&mut self) {
        if let Some(line) = self.line.take() {
            line.finish_and_clear();
        }
    }

    pub fn pause(&mut self) {
        self.pauses += 1;
        self.clear();
    }

    pub fn resume(&mut self) {
        self.pauses -= 1;
    }

    /// Draws the progress of a job that began at `start`.
    pub fn show(&mut self, now: Reading, start: Instant) {
        if self.pauses > 0 {
            return;
        }
        let is_same_stage = |(first, _): &(Reading, Instant)| {
            (first.stage, first.total) == (now.stage, now.total) && first.done <= now.done
        };
        let (first, since) = self.first.filter(is_same_stage).unwrap_or((now, Instant::now()));
        self.first = Some((first, since));

        let elapsed = HumanDuration(start.elapsed());
        let message = match now.total {
            Some(total) => {
                outlook((now.done - first.done) / since.elapsed().as_secs_f64(), total - now.done)
            }
            None if now.done > 0.0 => format!("{} in {elapsed}", HumanCount(now.done as u64)),
            None => elapsed.to_string(),
        };
        let position = now.total.map_or(0.0, |total| now.done / total * STEPS as f64);
        let line = self.line.take().unwrap_or_else(|| ProgressBar::new(STEPS));
        let line = line
            .with_style(style(now.total.is_some()))
            .with_prefix(if now.stage.is_empty() { "working" } else { now.stage })
            .with_position(position as u64)
            .with_message(message);
        line.tick();
        self.line = Some(line);
    }
}

fn style(has_total: bool) -> ProgressStyle {
    let template =
        if has_total { "{prefix} [{wide_bar}] {percent:>3}% {msg}" } else { "{prefix}: {msg}" };
    ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> ")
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
