//! Tests the candidate that the loops stand at, and says what kind of finding it is.

use super::instances::Instances;
use super::outbox::Event;
use super::route::Route;
use super::{Run, for_all, orbit};
use crate::Result;
use crate::search::calculator::Calculator;
use crate::search::cursor::Cursor;
use crate::search::tester::Tester;
use crate::search::{Candidate, Claim, Detail, Finding, Outcome, Summary};

/// One thread's place in the loops, with the means to test a candidate there.
pub(super) struct Examiner<'a> {
    pub(super) run: &'a Run<'a>,
    pub(super) route: &'a Route,
    pub(super) cursor: Cursor<'a>,
    pub(super) instances: Instances,
    /// `None` if there is no property to test.
    pub(super) tester: Option<Box<dyn Tester>>,
    /// Stands at a candidate's conjugates, when only one hit of each orbit is wanted.
    conjugate_cursor: Cursor<'a>,
}

/// What the caller has already found out about a candidate.
#[derive(Clone, Copy, Default)]
pub(super) struct Known {
    /// Whether it has the property, before any condition on its profile.
    pub(super) outcome: Option<Outcome>,
    pub(super) meets_claim: Option<bool>,
}

impl<'a> Examiner<'a> {
    pub(super) fn new(run: &'a Run, route: &'a Route) -> Self {
        let (space, search) = (run.space, run.search);
        let innermost =
            route.loops.iter().copied().chain(space.free..space.loops.len()).next_back();
        let innermost = space.loops[innermost.expect("there is a loop")].variable;
        let cursor =
            || Cursor::with(space, Calculator::new(&space.field, search.backend, &search.monitor));
        Self {
            run,
            route,
            cursor: cursor(),
            instances: Instances::new(search.job.property.unwrap_or_default(), innermost),
            tester: run.tester.clone(),
            conjugate_cursor: cursor(),
        }
    }

    /// What there is to report of the candidate at the cursor, if anything.
    #[inline]
    pub(super) fn examine(&mut self, known: Known) -> Result<Option<Event>> {
        let (search, space) = (self.run.search, self.run.space);
        if search.job.orbits && !self.is_first_of_orbit()? {
            return Ok(None);
        }
        let meets_claim = match (space.claim, known.meets_claim) {
            (Some((Claim::Iff, condition)), None) => self.cursor.satisfies([condition])?,
            (Some((Claim::Iff, _)), Some(meets)) => meets,
            // The condition of `if` has already left the others out.
            _ => true,
        };
        let (outcome, is_vacuous) = match known.outcome {
            Some(outcome) => (self.with_profile(outcome)?, false),
            None if space.free < space.loops.len() => for_all::test(self)?,
            None => (self.test()?, false),
        };

        let none = Summary::default();
        let (kind, counts): (fn(Candidate) -> Finding, _) = match (outcome, meets_claim) {
            (Outcome::Undecided, _) => return self.describe(Finding::Undecided, is_vacuous),
            (Outcome::Holds, true) => (Finding::Hit, Summary { hits: 1, ..none }),
            (Outcome::Holds, false) => {
                (Finding::OnlyProperty, Summary { only_property: 1, ..none })
            }
            (Outcome::Fails, true) if space.claim.is_some() => {
                (Finding::OnlyCondition, Summary { only_condition: 1, ..none })
            }
            (Outcome::Fails, _) => return Ok(None),
        };
        let is_wanted = match self.run.detail {
            Detail::All => true,
            Detail::Exceptions => counts.hits == 0,
            Detail::Counts => false,
        };
        if is_wanted || is_vacuous || search.predicate.is_some() {
            return self.describe(kind, is_vacuous);
        }
        Ok(Some(Event::Counts(counts)))
    }

    /// Tests the property and the profile, where every loop has a value.
    pub(super) fn test(&mut self) -> Result<Outcome> {
        let instance = self.instances.load(&self.cursor)?;
        let outcome = match &mut self.tester {
            Some(tester) => tester.test(&instance.shape, &instance.slots)?,
            None => Outcome::Holds,
        };
        self.with_profile(outcome)
    }

    /// The outcome of the test of the property, after the conditions on the profile too.
    #[inline]
    fn with_profile(&mut self, mut outcome: Outcome) -> Result<Outcome> {
        let conditions = &self.run.space.keeps;
        if conditions.is_empty() || outcome == Outcome::Fails {
            return Ok(outcome);
        }
        let formula = self.cursor.tuple(0)?.to_formula();
        for condition in conditions {
            match condition.test(&formula, &self.run.profiler, &mut self.cursor)? {
                Outcome::Holds => {}
                Outcome::Undecided => outcome = Outcome::Undecided,
                Outcome::Fails => return Ok(Outcome::Fails),
            }
        }
        Ok(outcome)
    }

    fn is_first_of_orbit(&mut self) -> Result<bool> {
        let step = self.instances.load(&self.cursor)?.constant_degree;
        Ok(orbit::is_first(&self.cursor, step, &mut self.conjugate_cursor))
    }

    /// The candidate at the cursor as a finding of some kind, unless the search's predicate refuses it.
    fn describe(
        &mut self,
        kind: fn(Candidate) -> Finding,
        is_vacuous: bool,
    ) -> Result<Option<Event>> {
        let space = self.run.space;
        let tuple = self.cursor.tuple(space.stage.open_names.len())?;
        let candidate = Candidate {
            position: self.run.whole_position(&self.cursor.position[..space.free]),
            parameters: self.cursor.bindings(0..space.free),
            formula: tuple.to_string(),
            known: None,
            is_vacuous,
            degree: space.stage.is_one_of_many().then(|| space.field.degree()),
        };
        let predicate = self.run.search.predicate.as_deref();
        if predicate.is_some_and(|accepts| !accepts(&candidate, &tuple.to_formula())) {
            return Ok(None);
        }
        let finding = kind(candidate);
        let class = match (&finding, &self.run.classifier) {
            (Finding::Hit(_), Some(classifier)) => {
                Some(Box::new(classifier.classify(&tuple.to_formula())?))
            }
            _ => None,
        };
        Ok(Some(Event::Finding(finding, class)))
    }
}
