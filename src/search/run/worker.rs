//! The nested loops themselves, as one thread runs them over a span.

use std::sync::Arc;
use std::time::Instant;

use num_bigint::BigInt;

use super::Run;
use super::listing::Window;
use super::report::Event;
use super::route::Route;
use super::slots::Instances;
use super::span::Span;
use super::tail::Settled;
use crate::Result;
use crate::search::calculator::Calculator;
use crate::search::cursor::Cursor;
use crate::search::shard::Dealer;
use crate::search::tester::{Candidates, Tester};

/// A worker pauses when it holds this many findings, so that they are reported and freed.
const MOST_EVENTS: usize = 1 << 14;

/// Why a worker left a span early.
pub(super) enum Stop {
    /// Time is up, and this part remains.
    Paused(Span),
    /// A failure has been recorded. Nothing after it will be reported.
    Failed,
}

pub(super) struct Worker<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) route: &'a Route,
    pub(super) cursor: Cursor<'a>,
    /// Scratch for the orbit of a candidate.
    pub(super) conjugate: Cursor<'a>,
    pub(super) instances: Instances,
    pub(super) tester: Option<Box<dyn Tester>>,
    /// For each level of the tail, what was last made of the loops from there on.
    pub(super) settled: Vec<Option<Arc<Settled>>>,
    pub(super) window: Option<(Arc<Settled>, Window)>,
    /// Under a claim, loops from this level on are walked although their hits are known.
    pub(super) oracle: Option<(usize, Arc<Settled>)>,
    /// The integers of a candidate's first test, where it has several.
    pub(super) first_tested: Option<Vec<BigInt>>,
    pub(super) batch: Candidates,
    /// Findings and failures, each with its position by loops.
    pub(super) events: Vec<(Vec<u128>, Result<Event>)>,
    /// How many of the events are from earlier spans.
    pub(super) earlier_events: usize,
    /// How many candidates to take at once.
    pub(super) budget: f64,
    deadline: Instant,
    /// Counts the passes through the tail that were too short to be worth a look at the clock each.
    pub(super) quick_passes: u64,
}

impl<'a> Worker<'a> {
    pub(super) fn new(run: &'a Run, route: &'a Route) -> Self {
        let (space, search) = (run.space, run.search);
        let last = route.loops.iter().copied().chain(space.free..space.loops.len()).next_back();
        let (innermost, property) =
            (space.loops[last.expect("there is a loop")].variable, search.job.property);
        let cursor =
            || Cursor::with(space, Calculator::new(&space.field, search.backend, &search.monitor));
        Self {
            run,
            route,
            cursor: cursor(),
            conjugate: cursor(),
            instances: Instances::new(property.unwrap_or_default(), innermost),
            tester: run.tester.clone(),
            settled: vec![None; route.loops.len()],
            window: None,
            oracle: None,
            first_tested: None,
            batch: Candidates::default(),
            events: Vec::new(),
            earlier_events: 0,
            budget: 1.0,
            deadline: Instant::now(),
            quick_passes: 0,
        }
    }

    /// Works through a span, and returns what is left of it soon after the deadline.
    pub(super) fn work(&mut self, span: &Span, deadline: Instant) -> Option<Span> {
        (self.deadline, self.earlier_events) = (deadline, self.events.len());
        let Err(Stop::Paused(rest)) = self.walk(span, 0, true) else { return None };
        self.hand_over();
        Some(rest)
    }

    /// Whether another task would be wasted, or would hold too much.
    pub(super) fn must_stop(&self) -> bool {
        self.events.last().is_some_and(|(_, event)| event.is_err())
            || self.events.len() >= MOST_EVENTS
            || self.run.search.monitor.is_cancelled()
    }

    /// Runs the loop of a level. `at_start` says that the outer ones stand at the span's start.
    pub(super) fn walk(&mut self, span: &Span, level: usize, at_start: bool) -> Result<(), Stop> {
        let (route, k) = (self.route, self.route.loops[level]);
        let Some(last) = self.cursor.enter(k).map_err(|error| self.fail(level, error))? else {
            return Ok(());
        };
        let (mut index, mut last) =
            (if at_start { span.start[level] } else { 0 }, span.last_at(level, last));
        let solution = self.cursor.solution(k, &route.conditions[level]);
        let solution = solution.filter(|_| self.run.search.shortcuts);
        match solution {
            Some(Some(only)) => (index, last) = (index.max(only), last.min(only)),
            Some(None) => return Ok(()),
            None => {}
        }
        if index > last
            || solution.is_none()
                && level >= route.tail
                && self.oracle.is_none()
                && self.walk_tail(span, level, at_start)?
        {
            return Ok(());
        }
        let is_innermost = level + 1 == route.loops.len();
        while let Some(next) = self.next_owned(level, index).filter(|&next| next <= last) {
            let quick_passes = self.quick_passes;
            let done = if is_innermost && let Some(done) = self.walk_batch(span, next, last)? {
                done
            } else {
                self.cursor.bind(k, next);
                match self.admits(level)? {
                    false => {}
                    true if is_innermost => self.visit(None, None)?,
                    true => self.walk(span, level + 1, at_start && next == span.start[level])?,
                }
                next
            };
            if done == last {
                break;
            }
            index = done + 1;
            if self.quick_passes != quick_passes + 1 || self.quick_passes.is_multiple_of(8) {
                self.pause_if_late(span, level, index)?;
            }
        }
        Ok(())
    }

    pub(super) fn dealer_at(&self, level: usize) -> Option<&'a Dealer> {
        self.run.dealer.as_ref().filter(|_| self.route.shard_level == Some(level))
    }

    fn next_owned(&self, level: usize, index: u128) -> Option<u128> {
        next_owned(self.dealer_at(level), self.route.loops[level], &self.cursor.position, index)
    }

    /// [`admits`] at a level, with any error recorded.
    pub(super) fn admits(&mut self, level: usize) -> Result<bool, Stop> {
        let admitted =
            admits(self.dealer_at(level), &self.route.conditions[level], &mut self.cursor);
        admitted.map_err(|error| self.fail(level + 1, error))
    }

    /// Stops before an index of a level, if it is time to.
    pub(super) fn pause_if_late(&self, span: &Span, level: usize, index: u128) -> Result<(), Stop> {
        if !self.is_late() {
            return Ok(());
        }
        let outer = self.route.loops[..level].iter().map(|&k| self.cursor.position[k]);
        Err(Stop::Paused(span.rest(outer, index)))
    }

    fn is_late(&self) -> bool {
        self.must_stop() || Instant::now() >= self.deadline
    }
}

/// Whether the shard and some conditions let the cursor's values pass.
#[inline]
pub(super) fn admits(
    dealer: Option<&Dealer>,
    conditions: &[usize],
    cursor: &mut Cursor,
) -> Result<bool> {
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
