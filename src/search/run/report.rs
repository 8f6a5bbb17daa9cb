//! What a worker makes of one candidate: a finding, a count or a failure.

use super::orbit;
use super::worker::{Stop, Worker};
use crate::equivalence::Classification;
use crate::search::{Candidate, Claim, Detail, Finding, Outcome, SearchError, Summary};
use crate::{Error, Result};

pub(super) enum Event {
    /// With its class, if classes are asked for.
    Finding(Finding, Option<Box<Classification>>),
    /// Findings that are not described, from this event's position up to the next event or span.
    Counts(Summary),
}

impl Worker<'_> {
    /// Reports the candidate at the cursor. It may be known whether that has the property, and whether
    /// it meets the condition of a claim.
    #[inline]
    pub(super) fn visit(
        &mut self,
        known: Option<Outcome>,
        meets: Option<bool>,
    ) -> Result<(), Stop> {
        self.judge(known, meets).map_err(|error| self.fail(self.route.loops.len(), error))
    }

    fn judge(&mut self, known: Option<Outcome>, meets: Option<bool>) -> Result<()> {
        let space = self.cursor.space;
        if self.run.search.job.orbits {
            let step = self.instances.load(&self.cursor)?.constant_degree;
            if !orbit::is_first(&self.cursor, step, &mut self.conjugate) {
                return Ok(());
            }
        }
        let meets = match (space.claim, meets) {
            (Some((Claim::Iff, condition)), None) => self.cursor.satisfies([condition])?,
            (Some((Claim::Iff, _)), Some(meets)) => meets,
            _ => true,
        };
        self.first_tested = None;
        let outcome = match known {
            Some(outcome) => self.kept(outcome)?,
            None => self.test_from(space.free)?,
        };
        let (none, detail) = (Summary::default(), self.run.detail);
        let (finding, counts): (fn(_) -> _, _) = match (outcome, meets) {
            (Outcome::Fails, _) if space.claim.is_none() || !meets => return Ok(()),
            (Outcome::Undecided, _) => return self.describe(Finding::Undecided),
            (Outcome::Holds, true) => (Finding::Hit, Summary { hits: 1, ..none }),
            (Outcome::Holds, false) => {
                (Finding::OnlyProperty, Summary { only_property: 1, ..none })
            }
            (Outcome::Fails, _) => (Finding::OnlyCondition, Summary { only_condition: 1, ..none }),
        };
        let is_wanted = detail == Detail::All || detail == Detail::Exceptions && counts.hits == 0;
        if is_wanted || self.run.search.predicate.is_some() || self.is_vacuous() {
            return self.describe(finding);
        }
        self.count(counts);
        Ok(())
    }

    /// Whether the last candidate had no value to be tested at.
    fn is_vacuous(&self) -> bool {
        self.cursor.space.free < self.cursor.space.loops.len() && self.first_tested.is_none()
    }

    fn describe(&mut self, finding: fn(Candidate) -> Finding) -> Result<()> {
        let (space, is_vacuous) = (self.cursor.space, self.is_vacuous());
        if let Some(integers) = self.first_tested.take() {
            self.cursor.integers = integers;
        }
        let (position, tuple) = (
            self.cursor.position[..space.free].to_vec(),
            self.cursor.tuple(space.stage.open_names.len())?,
        );
        let candidate = Candidate {
            position: self.run.whole_position(&position),
            parameters: self.cursor.bindings(0..space.free),
            formula: tuple.to_string(),
            known: None,
            is_vacuous,
            degree: space.stage.is_one_of_many().then(|| space.field.degree()),
        };
        let predicate = self.run.search.predicate.as_deref();
        if predicate.is_none_or(|accepts| accepts(&candidate, &tuple.to_formula())) {
            let finding = finding(candidate);
            let classifier =
                self.run.classifier.as_ref().filter(|_| matches!(finding, Finding::Hit(_)));
            let class = classifier.map(|sorts| sorts.classify(&tuple.to_formula())).transpose()?;
            self.events.push((position, Ok(Event::Finding(finding, class.map(Box::new)))));
        }
        Ok(())
    }

    /// Adds findings from the cursor on. They join the last counts if all of both are reported together.
    pub(super) fn count(&mut self, counts: Summary) {
        let position = &self.cursor.position[..self.cursor.space.free];
        let together = if self.route.reorders() { self.route.in_order() } else { 0 };
        if let Some((first, Ok(Event::Counts(last)))) =
            self.events[self.earlier_events..].last_mut()
            && first[..together] == position[..together]
            && let Some(sum) = last.plus(counts)
        {
            *last = sum;
        } else {
            self.events.push((position.to_vec(), Ok(Event::Counts(counts))));
        }
    }

    /// Records a failure that arose with the first `levels` loops bound.
    #[cold]
    pub(super) fn fail(&mut self, levels: usize, error: Error) -> Stop {
        let bound = &self.route.loops[..levels];
        let mut position = vec![0; self.route.loops.len()];
        bound.iter().for_each(|&k| position[k] = self.cursor.position[k]);
        let bindings = self.cursor.bindings(bound.iter().copied());
        let place = || {
            let bindings = bindings.iter().map(|(name, value)| format!(" {name}={value}"));
            format!("at{}", bindings.collect::<String>())
        };
        let error = match error {
            Error::Cancelled => error,
            _ if bindings.is_empty() => error,
            _ => SearchError::within(place)(error),
        };
        self.events.push((position, Err(error)));
        Stop::Failed
    }
}
