//! What a worker makes of one candidate: a finding, a count or a failure.

use super::orbit;
use super::worker::{Stop, Worker};
use crate::search::{Candidate, Finding, Outcome, SearchError, Value};
use crate::{Error, Result};

pub(super) enum Event {
    Finding(Finding),
    /// Hits that are not described, from this event's position up to the next event or span.
    Hits(u128),
}

impl Worker<'_> {
    /// Reports the candidate at the cursor, after a test unless its outcome is `known`.
    #[inline]
    pub(super) fn visit(&mut self, known: Option<Outcome>) -> Result<(), Stop> {
        self.judge(known).map_err(|error| self.fail(self.route.loops.len(), error))
    }

    fn judge(&mut self, known: Option<Outcome>) -> Result<()> {
        let orbits = self.run.search.job.orbits;
        if let (Some(outcome), false) = (known, orbits) {
            return self.report(outcome);
        }
        let instance = self.instances.load(&self.cursor)?;
        if orbits && !orbit::is_first(&self.cursor, instance.constant_degree, &mut self.conjugate) {
            return Ok(());
        }
        let tester = self.tester.as_mut().filter(|_| known.is_none());
        match tester.map(|tester| tester.test(&instance.shape, &instance.slots)).transpose()? {
            Some(Outcome::Fails) => Ok(()),
            outcome => self.report(outcome.unwrap_or(Outcome::Holds)),
        }
    }

    fn report(&mut self, outcome: Outcome) -> Result<()> {
        let predicate = self.run.search.predicate.as_deref();
        if outcome == Outcome::Holds && !self.run.describes && predicate.is_none() {
            self.count(1);
            return Ok(());
        }
        let (position, formula) = (self.cursor.position.clone(), self.cursor.formula()?);
        let parameters = self.values(0..position.len());
        let candidate =
            Candidate { position: position.clone(), parameters, formula: formula.to_string() };
        if predicate.is_none_or(|accepts| accepts(&candidate, &formula)) {
            let finding = if outcome == Outcome::Holds { Finding::Hit } else { Finding::Undecided };
            self.events.push((position, Ok(Event::Finding(finding(candidate)))));
        }
        Ok(())
    }

    /// Adds hits from the cursor on. They join the last count if all of both are reported together.
    pub(super) fn count(&mut self, hits: u128) {
        let position = &self.cursor.position;
        let together = if self.route.reorders() { self.route.in_order() } else { 0 };
        if let Some((first, Ok(Event::Hits(count)))) = self.events[self.earlier_events..].last_mut()
            && first[..together] == position[..together]
            && let Some(sum) = count.checked_add(hits)
        {
            *count = sum;
        } else {
            self.events.push((position.clone(), Ok(Event::Hits(hits))));
        }
    }

    /// Records a failure that arose with the first `levels` loops bound.
    #[cold]
    pub(super) fn fail(&mut self, levels: usize, error: Error) -> Stop {
        let bound = &self.route.loops[..levels];
        let mut position = vec![0; self.route.loops.len()];
        bound.iter().for_each(|&k| position[k] = self.cursor.position[k]);
        let parameters = self.values(bound.iter().copied());
        let place = Candidate { position: Vec::new(), parameters, formula: String::new() };
        let error = match error {
            Error::Cancelled => error,
            _ if levels == 0 => error,
            _ => SearchError::within(|| format!("at {place}"))(error),
        };
        self.events.push((position, Err(error)));
        Stop::Failed
    }

    fn values(&self, loops: impl Iterator<Item = usize>) -> Vec<(String, Value)> {
        loops.map(|k| (self.cursor.space.loops[k].name.clone(), self.cursor.value(k))).collect()
    }
}
