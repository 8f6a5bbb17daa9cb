//! Runs a search on all threads, and puts its findings back in loop order.
//!
//! Work goes in waves of about a tenth of a second. In a wave, each thread takes tasks from the
//! front of what remains. Between waves, everything before the first unfinished candidate is
//! reported. So little is held back, and no thread ever waits for a particular other one.

mod batch;
mod listing;
mod meter;
mod orbit;
mod report;
mod route;
mod slots;
mod span;
mod tail;
mod trial;
mod worker;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

pub(super) use route::Route;
pub(super) use tail::Row;

use super::shard::Dealer;
use super::sink::Sink;
use super::space::Space;
use super::tester::{Options, Shortcuts, Tester};
use super::{Detail, Search};
use crate::decide::{Check, Property};
use crate::equivalence::Classifier;
use crate::parallel::lock;
use crate::profile::Profiler;
use crate::{Result, parallel};
use meter::Meter;
use report::Event;
use span::Span;
use worker::Worker;

const FIRST_WAVE: Duration = Duration::from_millis(1);
const LAST_GLANCING_WAVE: Duration = Duration::from_millis(8);
const USUAL_WAVE: Duration = Duration::from_millis(100);
const LONGEST_WAVE: Duration = Duration::from_secs(30);
const USUAL_TASK: Duration = Duration::from_micros(500);
const SAMPLING_TIME: Duration = Duration::from_millis(200);

/// The most findings that reordered loops hold back, before the run falls back on the given order.
const MOST_HELD: usize = 1 << 18;

/// What the workers of a run in one field share.
pub(super) struct Run<'a> {
    pub(super) search: &'a Search,
    pub(super) space: &'a Space,
    dealer: Option<Dealer>,
    /// Each worker has a copy. `None` if there is no property to test.
    tester: Option<Box<dyn Tester>>,
    profiler: Profiler,
    pub(super) classifier: Option<Classifier>,
    detail: Detail,
    /// The tails that workers have left unfinished, for whoever takes them up.
    unfinished: Mutex<Vec<Arc<tail::Settled>>>,
    /// The candidates that long tails have told the monitor of, ahead of the meter.
    credit: Mutex<f64>,
    /// How long one sample of the loops may spend on their conditions.
    pub(super) sampling_time: Duration,
}

/// How a run along one route ended.
enum End {
    Finished,
    Stopped,
    /// The loops must go on by another route from this position.
    Abandoned(Vec<u128>),
}

impl<'a> Run<'a> {
    pub(super) fn new(search: &'a Search, space: &'a Space, detail: Detail) -> Self {
        let Search { job, backend, effort, shortcuts, monitor, .. } = search;
        let check = Check::new().effort(*effort).monitor(&monitor.silent()).backend(*backend);
        let tester = job.property.filter(|&property| property != Property::Any).map(|property| {
            let check = check.property(property).stop_at_collision(true);
            let shortcuts = if *shortcuts { Shortcuts::All } else { Shortcuts::None };
            <dyn Tester>::of(space.tested_field(), Options { shortcuts, backend: *backend, check })
        });
        let (dealer, (unfinished, credit)) = (Dealer::new(space, job.shard), Default::default());
        let profiler = Profiler::new().effort(*effort).backend(*backend).monitor(&monitor.silent());
        let profiler = profiler.output_bits(job.output_bits);
        let detail = if job.relation.is_some() { Detail::All } else { detail };
        Self {
            search,
            space,
            dealer,
            tester,
            profiler,
            classifier: None,
            detail,
            unfinished,
            credit,
            sampling_time: SAMPLING_TIME,
        }
    }

    /// Whether hits are reported one by one.
    fn describes(&self) -> bool {
        self.detail == Detail::All
    }

    /// From the indices of the free loops to the position of a candidate.
    fn whole_position(&self, indices: &[u128]) -> Vec<u128> {
        let all = self.space.stage.position.iter().chain(indices);
        all.copied().take(self.search.job.position_length()).collect()
    }

    /// Reports the findings from a position on, and tells whether it came to the end.
    pub(super) fn report(&self, mut start: Vec<u128>, sink: &mut dyn Sink) -> Result<bool> {
        // The first few of many hits are found sooner by a glance than by reducing a loop.
        let glances = self.describes() && self.search.limit.is_some();
        start.resize(self.space.free, 0);
        let mut route = if glances { self.route(None).for_a_glance() } else { self.best_route() };
        loop {
            start = match self.follow(&route, start, sink)? {
                End::Finished => return Ok(true),
                End::Stopped => return Ok(false),
                End::Abandoned(next) => next,
            };
            route = if route.is_glance { self.best_route() } else { self.route(None) };
            lock(&self.unfinished).clear();
        }
    }

    fn route(&self, moved: Option<usize>) -> Route {
        Route::new(self.space, self.dealer.as_ref(), moved)
    }

    /// Takes up to `most` of the credit.
    fn take_credit(&self, most: f64) -> f64 {
        let mut credit = lock(&self.credit);
        let taken = credit.min(most);
        *credit -= taken;
        taken
    }

    fn follow(&self, route: &Route, start: Vec<u128>, sink: &mut dyn Sink) -> Result<End> {
        let mut workers: Vec<Worker> =
            (0..parallel::threads()).map(|_| Worker::new(self, route)).collect();
        let first = route.stretch_start(&start);
        let mut meter = Meter::begin(self, route, &first);
        let mut pending: BTreeSet<Span> = BTreeSet::from([Span::onwards(first)]);
        let (mut held, mut reported, mut length) = (BTreeMap::new(), start, FIRST_WAVE);
        loop {
            crate::memory::ensure_headroom()?;
            let overrun = wave(route, &mut workers, &mut pending, length);
            // Threads idle while the slowest candidate of a wave ends, so keep that a small part.
            length = (2 * length).min(USUAL_WAVE).max(8 * overrun).min(LONGEST_WAVE);

            let mut has_failed = false;
            for (position, event) in workers.iter_mut().flat_map(|worker| worker.events.drain(..)) {
                has_failed |= event.is_err();
                // A failure may lie above a resumed position, in a loop that it was inside.
                if position >= reported || event.is_err() {
                    held.insert(position, event);
                }
            }
            // Which failure comes first, if any, is for the given order to say.
            if route.reorders() && (has_failed || held.len() > MOST_HELD) {
                return Ok(End::Abandoned(reported));
            }
            let next = pending.first().map(|span| route.stretch_start(&span.start));
            while let Some(event) = held.first_entry() {
                if next.as_ref().is_some_and(|next| event.key() >= next) {
                    break;
                }
                let flow = match event.remove()? {
                    Event::Finding(finding, None) => sink.finding(finding),
                    Event::Finding(finding, Some(class)) => sink.classified(finding, *class),
                    Event::Counts(counts) => sink.counts(counts),
                };
                if flow?.is_break() {
                    return Ok(End::Stopped);
                }
            }
            let (Some(next), Some(span)) = (next, pending.first()) else {
                meter.finish();
                return Ok(End::Finished);
            };
            reported = reported.max(next);
            sink.progress(&self.whole_position(&reported))?;
            meter.reach(&span.start)?;
            if route.is_glance && length > LAST_GLANCING_WAVE {
                return Ok(End::Abandoned(reported));
            }
        }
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
    let take = |worker: &mut Worker| {
        let mut pending = lock(&pending);
        let (task, rest) = pending.pop_first()?.split(worker.budget, route, &mut worker.cursor);
        pending.extend(rest);
        Some(task)
    };
    parallel::map(workers, |worker| {
        while let Some(task) = take(worker) {
            let began = Instant::now();
            let rest = worker.work(&task, deadline);
            let now = Instant::now();
            let ratio = USUAL_TASK.div_duration_f64(now - began);
            worker.budget = (worker.budget * ratio.min(2.0)).clamp(1.0, u128::MAX as f64);
            if rest.is_some() || now >= deadline || worker.must_stop() {
                worker.budget = 1.0;
                lock(&pending).extend(rest);
                break;
            }
        }
    });
    deadline.elapsed()
}
