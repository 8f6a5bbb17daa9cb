//! Runs a search in one field on all threads, and puts its findings back in loop order.
//!
//! | File | Job |
//! | --- | --- |
//! | [`route`] | The order in which the loops are taken |
//! | [`waves`] | Hands out [spans](span) of candidates, and reports what is found in order |
//! | [`worker`] | One thread's walk through a span: by [`classes`], by [batches](batch) or one by one |
//! | [`examiner`] | From the loops' values to the tester, and from its answer to a finding |
//! | [`strategy`] | Estimates of which way is the fastest |
//!
//! There is no mathematics here; that is the [tester's](super::tester).

mod batch;
mod classes;
mod examiner;
mod exponent;
mod for_all;
mod instances;
mod meter;
mod orbit;
mod outbox;
mod route;
mod settled;
mod span;
mod strategy;
mod waves;
mod window;
mod worker;

use std::sync::{Arc, Mutex};
use std::time::Duration;

pub(super) use strategy::SampledPass;

use super::shard::Dealer;
use super::sink::Sink;
use super::space::Space;
use super::tester::{self, Options, Shortcuts, Tester};
use super::{Detail, Search};
use crate::Result;
use crate::decide::{Check, Property};
use crate::equivalence::Classifier;
use crate::parallel::lock;
use crate::profile::Profiler;
use route::Route;
use settled::Settled;
use waves::End;

const SAMPLING_TIME: Duration = Duration::from_millis(200);

/// What the workers of a run in one field share.
pub(super) struct Run<'a> {
    pub(super) search: &'a Search,
    pub(super) space: &'a Space,
    /// `None` unless the job is a shard.
    dealer: Option<Dealer>,
    /// Each worker has a copy. `None` if there is no property to test.
    tester: Option<Box<dyn Tester>>,
    profiler: Profiler,
    pub(super) classifier: Option<Classifier>,
    detail: Detail,
    /// Loops that a worker has settled but not yet listed to their end, for whoever goes on there.
    handed_over: Mutex<Vec<Arc<Settled>>>,
    /// The candidates that workers have told the monitor of from inside long loops, ahead of the meter.
    progress_told_early: Mutex<f64>,
    /// How long one sample of the loops may spend on their conditions.
    pub(super) sampling_time: Duration,
}

impl<'a> Run<'a> {
    pub(super) fn new(search: &'a Search, space: &'a Space, detail: Detail) -> Self {
        let Search { job, backend, effort, shortcuts, monitor, .. } = search;
        let new_tester = |property| {
            let check = Check::new().effort(*effort).monitor(&monitor.silent()).backend(*backend);
            let check = check.property(property).stop_at_collision(true);
            let shortcuts = if *shortcuts { Shortcuts::All } else { Shortcuts::None };
            tester::new(space.tested_field(), Options { shortcuts, backend: *backend, check })
        };
        let profiler = Profiler::new().effort(*effort).backend(*backend).monitor(&monitor.silent());
        Self {
            search,
            space,
            dealer: Dealer::new(space, job.shard),
            tester: job.property.filter(|&property| property != Property::Any).map(new_tester),
            profiler: profiler.output_bits(job.output_bits),
            classifier: None,
            // Hits must be described to be sorted into classes.
            detail: if job.relation.is_some() { Detail::All } else { detail },
            handed_over: Mutex::default(),
            progress_told_early: Mutex::default(),
            sampling_time: SAMPLING_TIME,
        }
    }

    /// Reports the findings from a position on, and tells whether it came to the end.
    pub(super) fn report(&self, mut start: Vec<u128>, sink: &mut dyn Sink) -> Result<bool> {
        start.resize(self.space.free, 0);
        // The first few of many hits are found sooner by looking than by reducing a whole loop.
        let mut route = match self.describes_hits() && self.search.limit.is_some() {
            true => self.route(None).without_classes(),
            false => self.best_route(),
        };
        loop {
            start = match waves::follow(self, &route, start, sink)? {
                End::Finished => return Ok(true),
                End::Stopped => return Ok(false),
                End::Abandoned(next) => next,
            };
            route = if route.is_first_look { self.best_route() } else { self.route(None) };
            lock(&self.handed_over).clear();
        }
    }

    /// Whether hits are reported one by one, and not just counted.
    fn describes_hits(&self) -> bool {
        self.detail == Detail::All
    }

    /// From the indices of the free loops to the position of a candidate in the whole job.
    fn whole_position(&self, indices: &[u128]) -> Vec<u128> {
        let all = self.space.stage.position.iter().chain(indices);
        all.copied().take(self.search.job.position_length()).collect()
    }

    /// The loops in the user's order, but for one that is `moved` to the inside.
    fn route(&self, moved: Option<usize>) -> Route {
        Route::new(self.space, self.dealer.as_ref(), moved)
    }

    fn shard_count(&self) -> f64 {
        self.search.job.shard.count().into()
    }
}
