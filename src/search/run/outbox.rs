//! What a worker has found in a wave and not yet handed over.

use crate::Result;
use crate::equivalence::Classification;
use crate::search::{Finding, Summary};

/// A worker pauses when it holds this many events, so that they are reported and freed.
const MOST_EVENTS: usize = 1 << 14;

pub(super) enum Event {
    /// With its class, if classes are asked for.
    Finding(Finding, Option<Box<Classification>>),
    /// Findings that are not described, from this event's position up to the next event or task.
    Counts(Summary),
}

#[derive(Default)]
pub(super) struct Outbox {
    /// Events and failures. Each has its position: the index in each loop, in the user's order.
    events: Vec<(Vec<u128>, Result<Event>)>,
    /// How many are from earlier tasks. Another worker's candidates may lie between those and the rest.
    from_earlier_tasks: usize,
}

impl Outbox {
    pub(super) fn begin_task(&mut self) {
        self.from_earlier_tasks = self.events.len();
    }

    pub(super) fn push(&mut self, position: Vec<u128>, event: Result<Event>) {
        self.events.push((position, event));
    }

    /// Adds counts to the last event, if that has counts of this task whose position agrees in the
    /// first `shared_loops` loops. Otherwise they are an event of their own.
    #[inline]
    pub(super) fn count(&mut self, position: &[u128], shared_loops: usize, counts: Summary) {
        if let Some((earlier, Ok(Event::Counts(last)))) =
            self.events[self.from_earlier_tasks..].last_mut()
            && earlier[..shared_loops] == position[..shared_loops]
            && let Some(sum) = last.plus(counts)
        {
            *last = sum;
        } else {
            self.push(position.to_vec(), Ok(Event::Counts(counts)));
        }
    }

    /// Whether more work would hold too much, or would be wasted since it comes after a failure.
    pub(super) fn is_closed(&self) -> bool {
        self.events.len() >= MOST_EVENTS
            || self.events.last().is_some_and(|(_, event)| event.is_err())
    }

    pub(super) fn drain(&mut self) -> impl Iterator<Item = (Vec<u128>, Result<Event>)> {
        self.events.drain(..)
    }
}
