//! Shares a run's candidates among the threads, and reports their findings in loop order.
//!
//! Work goes in *waves* of about a tenth of a second. In a wave, each thread takes tasks from the
//! front of what remains. Between waves, everything before the first unfinished candidate is
//! reported. So little is held back, and no thread ever waits for a particular other one.
//!
//! A *position* has an index for each loop, in the user's order, and each event has a position of its own.
//! A *route* may take the loops in another order. The candidates that share the loops outside the moved one
//! are then a *stretch*. Stretches follow each other in both orders, so each is reported once it is whole.
//! On a route that moves no loop, each candidate is a stretch.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::Run;
use super::meter::Meter;
use super::outbox::Event;
use super::route::Route;
use super::span::Span;
use super::worker::Worker;
use crate::parallel::{self, lock};
use crate::search::sink::Sink;
use crate::{Result, memory};

/// Waves begin short, so that the first hits come at once, and double up to the usual length.
const FIRST_WAVE: Duration = Duration::from_millis(1);
const USUAL_WAVE: Duration = Duration::from_millis(100);
const LONGEST_WAVE: Duration = Duration::from_secs(30);

/// A search that wants only a few hits begins with a *first look*, which uses no symmetry. That ends once the waves are longer than this.
const LAST_WAVE_OF_FIRST_LOOK: Duration = Duration::from_millis(8);

/// Each worker adjusts the size of its tasks to take about this long.
const USUAL_TASK: Duration = Duration::from_micros(500);

/// The most findings that reordered loops hold back, before the run falls back on the given order.
const MOST_HELD_BACK: usize = 1 << 18;

/// How a run along one route ended.
pub(super) enum End {
    Finished,
    /// The sink wants no more.
    Stopped,
    /// The loops must go on by another route from this position.
    Abandoned(Vec<u128>),
}

/// Reports the findings from a position on.
pub(super) fn follow(
    run: &Run,
    route: &Route,
    start: Vec<u128>,
    sink: &mut dyn Sink,
) -> Result<End> {
    let mut workers: Vec<Worker> =
        (0..parallel::threads()).map(|_| Worker::new(run, route)).collect();
    let first = route.stretch_start(&start);
    let mut meter = Meter::begin(run, route, &first);
    // Spans are ordered by their starts.
    let mut pending = BTreeSet::from([Span::onwards(first)]);
    let mut backlog = Backlog { events: BTreeMap::new(), reported: start };
    let mut length = FIRST_WAVE;
    loop {
        memory::ensure_headroom()?;
        let overrun = wave(route, &mut workers, &mut pending, length);
        // Threads idle while the slowest candidate of a wave ends, so keep that a small part.
        length = (2 * length).min(USUAL_WAVE).max(8 * overrun).min(LONGEST_WAVE);

        let has_failed = backlog.collect(&mut workers);
        // Which failure comes first, if any, is for the given order to say.
        if route.reorders() && (has_failed || backlog.events.len() > MOST_HELD_BACK) {
            return Ok(End::Abandoned(backlog.reported));
        }
        let first_unfinished = pending.first().map(|span| &span.start);
        let safe_end = first_unfinished.map(|position| route.stretch_start(position));
        if backlog.report_before(safe_end, sink)?.is_break() {
            return Ok(End::Stopped);
        }
        let Some(first_unfinished) = first_unfinished else {
            meter.finish();
            return Ok(End::Finished);
        };
        sink.progress(&run.whole_position(&backlog.reported))?;
        meter.reach(first_unfinished)?;
        if route.is_first_look && length > LAST_WAVE_OF_FIRST_LOOK {
            return Ok(End::Abandoned(backlog.reported));
        }
    }
}

/// The events that wait for earlier candidates to be finished.
struct Backlog {
    /// By position.
    events: BTreeMap<Vec<u128>, Result<Event>>,
    /// Everything before this position has been reported.
    reported: Vec<u128>,
}

impl Backlog {
    /// Takes the workers' events, and tells whether any is a failure.
    fn collect(&mut self, workers: &mut [Worker]) -> bool {
        let mut has_failed = false;
        for (position, event) in workers.iter_mut().flat_map(|worker| worker.outbox.drain()) {
            has_failed |= event.is_err();
            // A resumed run repeats the start of its stretch, whose findings are dropped here. The failure of
            // an outer loop has zeros for the inner ones, and so may seem to lie there too.
            if position >= self.reported || event.is_err() {
                self.events.insert(position, event);
            }
        }
        has_failed
    }

    /// Passes on the events before a position, or all of them. It fails at the first that is a failure.
    fn report_before(
        &mut self,
        end: Option<Vec<u128>>,
        sink: &mut dyn Sink,
    ) -> Result<ControlFlow<()>> {
        while let Some(event) = self.events.first_entry() {
            if end.as_ref().is_some_and(|end| event.key() >= end) {
                break;
            }
            let flow = match event.remove()? {
                Event::Finding(finding, None) => sink.finding(finding),
                Event::Finding(finding, Some(class)) => sink.classified(finding, *class),
                Event::Counts(counts) => sink.counts(counts),
            };
            if flow?.is_break() {
                return Ok(ControlFlow::Break(()));
            }
        }
        if let Some(end) = end.filter(|end| *end > self.reported) {
            self.reported = end;
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// Lets the workers take tasks for some time. Returns by how much they overran it.
fn wave(
    route: &Route,
    workers: &mut [Worker],
    pending: &mut BTreeSet<Span>,
    length: Duration,
) -> Duration {
    let deadline = Instant::now() + length;
    let pending = Mutex::new(pending);
    let take_task = |worker: &mut Worker| {
        let mut pending = lock(&pending);
        let (task, rest) =
            pending.pop_first()?.split(worker.task_size, route, &mut worker.examiner.cursor);
        pending.extend(rest);
        Some(task)
    };
    parallel::map(workers, |worker| {
        while let Some(task) = take_task(worker) {
            let began = Instant::now();
            let rest = worker.work(&task, deadline);
            let now = Instant::now();
            let growth = USUAL_TASK.div_duration_f64(now - began).min(2.0);
            worker.task_size = (worker.task_size * growth).clamp(1.0, u128::MAX as f64);
            if rest.is_some() || now >= deadline || worker.must_stop() {
                // The next wave begins at the front again, where the work may be of another kind.
                worker.task_size = 1.0;
                lock(&pending).extend(rest);
                break;
            }
        }
    });
    deadline.elapsed()
}
