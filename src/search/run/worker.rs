//! One thread's walk through a span of candidates.
//!
//! At each loop it takes the largest step that pays. The innermost loops over coefficients may be
//! settled whole, by their [classes](super::classes). Failing that, the innermost loop goes by
//! [batches](super::batch). Failing that, its candidates are examined one by one.
//!
//! A *span* is a run of consecutive candidates, and a *level* is the depth of a loop, from 0 for the
//! outermost. A *pass* is one value of a loop, with all that happens inside it. A *claim* is a condition
//! that the user says selects the hits, so to test one, the candidates that fail must be looked at too.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use super::Run;
use super::examiner::{Examiner, Known};
use super::outbox::{Event, Outbox};
use super::route::Route;
use super::settled::{Settled, SettledCache};
use super::span::Span;
use crate::Error;
use crate::search::SearchError;
use crate::search::cursor::Cursor;
use crate::search::shard::Dealer;
use crate::search::tester::CandidateBatch;
use crate::search::walk::{Visitor, walk};

/// Where passes take less time than a look at the clock, only one in this many is followed by one.
const QUICK_PASSES_PER_LOOK: u64 = 8;

/// What a thread keeps from one task to the next.
pub(super) struct Worker<'a> {
    pub(super) examiner: Examiner<'a>,
    pub(super) outbox: Outbox,
    pub(super) settled: SettledCache,
    pub(super) batch: CandidateBatch,
    /// About how many candidates to take at once.
    pub(super) task_size: f64,
}

impl<'a> Worker<'a> {
    pub(super) fn new(run: &'a Run, route: &'a Route) -> Self {
        Self {
            examiner: Examiner::new(run, route),
            outbox: Outbox::default(),
            settled: SettledCache::new(route),
            batch: CandidateBatch::default(),
            task_size: 1.0,
        }
    }

    /// Works through a span, and returns what is left of it soon after the deadline. Nothing is left if it
    /// came to the end, or to a failure, which is then in the outbox.
    pub(super) fn work(&mut self, span: &Span, deadline: Instant) -> Option<Span> {
        self.outbox.begin_task();
        let Examiner { run, route, .. } = self.examiner;
        let clock = Clock { deadline, quick_passes_since_look: 0, was_last_pass_quick: false };
        let mut task = Task { run, route, worker: self, span, clock, hits_under_claim: None };
        let Err(Stop::Paused(rest)) = walk(&mut task, 0) else { return None };
        // Whoever takes the rest should not have to settle the same loops again.
        self.settled.hand_over(run);
        Some(rest)
    }

    /// Whether another task would be wasted, or would add to an outbox that is full.
    pub(super) fn must_stop(&self) -> bool {
        self.outbox.is_closed() || self.examiner.run.search.monitor.is_cancelled()
    }
}

/// Why a worker left a span early.
pub(super) enum Stop {
    /// Time is up, and this part remains.
    Paused(Span),
    /// A failure has been recorded. Nothing after it will be reported.
    Failed,
}

/// A worker's walk through one span.
pub(super) struct Task<'t, 'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) route: &'a Route,
    pub(super) worker: &'t mut Worker<'a>,
    pub(super) span: &'t Span,
    pub(super) clock: Clock,
    /// Under a claim, loops are walked even if classes have settled them. Their hits are kept here
    /// meanwhile, so that no candidate is tested again.
    pub(super) hits_under_claim: Option<Arc<Settled>>,
}

pub(super) struct Clock {
    deadline: Instant,
    quick_passes_since_look: u64,
    was_last_pass_quick: bool,
}

impl Clock {
    pub(super) fn note_quick_pass(&mut self) {
        self.quick_passes_since_look += 1;
        self.was_last_pass_quick = true;
    }

    fn is_worth_a_look(&mut self) -> bool {
        let is_due = !std::mem::take(&mut self.was_last_pass_quick)
            || self.quick_passes_since_look >= QUICK_PASSES_PER_LOOK;
        if is_due {
            self.quick_passes_since_look = 0;
        }
        is_due
    }
}

impl<'a> Visitor<'a> for Task<'_, 'a> {
    type Stop = Stop;

    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.worker.examiner.cursor
    }

    fn loop_at(&self, level: usize) -> Option<usize> {
        self.route.loops.get(level).copied()
    }

    fn begin(&mut self, level: usize, last: u128) -> Result<Option<RangeInclusive<u128>>, Stop> {
        // Hits that were found under other values of the outer loops no longer count.
        self.hits_under_claim.take_if(|settled| settled.level() >= level);
        let first = if self.is_at_start_of_span(level) { self.span.start[level] } else { 0 };
        let last = self.span.last_at(level, last);

        let (k, conditions) = (self.route.loops[level], &self.route.conditions[level]);
        // A condition such as `b == a^3` leaves this loop one index, or none.
        if self.run.search.shortcuts
            && let Some(solution) = self.cursor().solution(k, conditions)
        {
            return Ok(solution.map(|only| first.max(only)..=last.min(only)));
        }
        let may_use_classes = first <= last
            && level >= self.route.first_class_level
            && self.hits_under_claim.is_none();
        if may_use_classes && self.report_by_classes(level)? {
            return Ok(None);
        }
        Ok(Some(first..=last))
    }

    fn next_index(
        &mut self,
        level: usize,
        remaining: RangeInclusive<u128>,
    ) -> Result<Option<u128>, Stop> {
        let (mut from, last) = remaining.into_inner();
        let (k, dealer) = (self.route.loops[level], self.dealer_at(level));
        loop {
            let next = next_owned(dealer, k, &self.cursor().position, from);
            let Some(next) = next.filter(|&next| next <= last) else { return Ok(None) };
            let last_of_batch =
                if level == self.route.innermost() { self.report_batch(next, last)? } else { None };
            match last_of_batch {
                None => return Ok(Some(next)),
                Some(done) if done == last => return Ok(None),
                Some(done) => from = done + 1,
            }
            self.pause_if_late(level, from)?;
        }
    }

    fn admits(&mut self, level: usize) -> crate::Result<bool> {
        let (dealer, conditions) = (self.dealer_at(level), &self.route.conditions[level]);
        admits(dealer, conditions, self.cursor())
    }

    fn visit(&mut self) -> Result<(), Stop> {
        self.report(Known::default())
    }

    fn fail(&mut self, levels: usize, error: Error) -> Result<(), Stop> {
        Err(self.record_failure(levels, error))
    }

    fn step(&mut self, level: usize, next: u128) -> Result<(), Stop> {
        if self.clock.is_worth_a_look() { self.pause_if_late(level, next) } else { Ok(()) }
    }
}

impl<'a> Task<'_, 'a> {
    /// Whether the loops outside a level stand where the span begins.
    pub(super) fn is_at_start_of_span(&self, level: usize) -> bool {
        self.route
            .outer_indices(&self.worker.examiner.cursor, level)
            .eq(self.span.start[..level].iter().copied())
    }

    /// The dealer, if the job is a shard and this is the level at which a candidate's shard is known.
    pub(super) fn dealer_at(&self, level: usize) -> Option<&'a Dealer> {
        self.run.dealer.as_ref().filter(|_| self.route.shard_level == Some(level))
    }

    /// [`admits`](Visitor::admits), for a caller that moves the loop itself.
    pub(super) fn admits_or_stops(&mut self, level: usize) -> Result<bool, Stop> {
        self.admits(level).map_err(|error| self.record_failure(level + 1, error))
    }

    /// Examines the candidate at the cursor, and keeps what there is to report.
    #[inline]
    pub(super) fn report(&mut self, known: Known) -> Result<(), Stop> {
        match self.worker.examiner.examine(known) {
            Ok(event) => event.into_iter().for_each(|event| self.record(event)),
            Err(error) => return Err(self.record_failure(self.route.loops.len(), error)),
        }
        Ok(())
    }

    /// Keeps an event at the cursor's position.
    pub(super) fn record(&mut self, event: Event) {
        let Worker { examiner, outbox, .. } = &mut *self.worker;
        let position = &examiner.cursor.position[..self.run.space.free];
        match event {
            Event::Counts(counts) => {
                // If loops are reordered, findings are sorted back and reported for each value of the outer
                // loops that kept their place. So counts from two such values must not be added up.
                let shared_loops =
                    if self.route.reorders() { self.route.loops_in_place() } else { 0 };
                outbox.count(position, shared_loops, counts);
            }
            finding => outbox.push(position.to_vec(), Ok(finding)),
        }
    }

    /// Keeps a failure that arose while so many levels had values, and names those in its message.
    #[cold]
    pub(super) fn record_failure(&mut self, levels: usize, error: Error) -> Stop {
        let (cursor, bound) = (&self.worker.examiner.cursor, &self.route.loops[..levels]);
        let mut position = vec![0; self.route.loops.len()];
        bound.iter().for_each(|&k| position[k] = cursor.position[k]);
        let bindings = cursor.bindings(bound.iter().copied());
        let place = || {
            let bindings = bindings.iter().map(|(name, value)| format!(" {name}={value}"));
            format!("at{}", bindings.collect::<String>())
        };
        let has_place = !bindings.is_empty() && !matches!(error, Error::Cancelled);
        let error = if has_place { SearchError::within(place)(error) } else { error };
        self.worker.outbox.push(position, Err(error));
        Stop::Failed
    }

    /// Stops before an index of a level, if it is time to.
    pub(super) fn pause_if_late(&self, level: usize, index: u128) -> Result<(), Stop> {
        if !self.worker.must_stop() && Instant::now() < self.clock.deadline {
            return Ok(());
        }
        let outer = self.route.outer_indices(&self.worker.examiner.cursor, level);
        Err(Stop::Paused(self.span.rest(outer, index)))
    }
}

/// Whether the shard and some conditions let the cursor's values pass.
#[inline]
pub(super) fn admits(
    dealer: Option<&Dealer>,
    conditions: &[usize],
    cursor: &mut Cursor,
) -> crate::Result<bool> {
    Ok(dealer.is_none_or(|dealer| dealer.owns(&cursor.position))
        && cursor.satisfies(conditions.iter().copied())?)
}

/// The first index of loop `k`, from `index` on, that the shard may own.
#[inline]
pub(super) fn next_owned(
    dealer: Option<&Dealer>,
    k: usize,
    position: &[u128],
    index: u128,
) -> Option<u128> {
    match dealer {
        Some(dealer) if dealer.dealt() == k => dealer.next_owned(position, index),
        _ => Some(index),
    }
}
