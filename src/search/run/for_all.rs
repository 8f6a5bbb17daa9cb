//! Tests a candidate that must have the property at every value of some further loops.

use std::ops::RangeInclusive;

use num_bigint::BigInt;

use super::examiner::Examiner;
use crate::search::Outcome;
use crate::search::cursor::Cursor;
use crate::search::tester::Request;
use crate::search::walk::{Visitor, walk};
use crate::{Error, Result};

/// A candidate that passes this many values is likely to pass all, and classes may then be faster.
const VALUES_BEFORE_CLASSES: u128 = 16;

/// The outcome for the candidate at the cursor, and whether it is *vacuous*: with no value to be tested at.
///
/// It leaves the integers at the values of the first test, which are those that a finding shows.
pub(super) fn test(examiner: &mut Examiner) -> Result<(Outcome, bool)> {
    let first_level = examiner.run.space.free;
    let mut trial = Trial { examiner, outcome: Outcome::Holds, first_integers: None };
    let outcome = match walk(&mut trial, first_level) {
        Ok(()) => trial.outcome,
        Err(TrialEnd::Refuted) => Outcome::Fails,
        Err(TrialEnd::Failed(error)) => return Err(error),
    };
    let is_vacuous = trial.first_integers.is_none();
    if let Some(integers) = trial.first_integers {
        examiner.cursor.integers = integers;
    }
    Ok((outcome, is_vacuous))
}

/// The further loops come last in the job, so the level of each is its number.
struct Trial<'e, 'a> {
    examiner: &'e mut Examiner<'a>,
    /// So far.
    outcome: Outcome,
    first_integers: Option<Vec<BigInt>>,
}

enum TrialEnd {
    Refuted,
    Failed(Error),
}

impl From<Error> for TrialEnd {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl<'a> Visitor<'a> for Trial<'_, 'a> {
    type Stop = TrialEnd;

    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.examiner.cursor
    }

    fn loop_at(&self, level: usize) -> Option<usize> {
        (level < self.examiner.run.space.loops.len()).then_some(level)
    }

    fn next_index(
        &mut self,
        level: usize,
        remaining: RangeInclusive<u128>,
    ) -> Result<Option<u128>, TrialEnd> {
        let (next, last) = remaining.into_inner();
        if self.examiner.run.search.monitor.is_cancelled() {
            return Err(Error::Cancelled.into());
        }
        if next == VALUES_BEFORE_CLASSES
            && let Some(hits) = self.count_by_classes(level)?
        {
            return if hits.checked_sub(1) == Some(last) {
                Ok(None)
            } else {
                Err(TrialEnd::Refuted)
            };
        }
        Ok(Some(next))
    }

    fn admits(&mut self, level: usize) -> Result<bool> {
        let conditions = &self.examiner.route.conditions[level];
        self.examiner.cursor.satisfies(conditions.iter().copied())
    }

    fn visit(&mut self) -> Result<(), TrialEnd> {
        self.first_integers.get_or_insert_with(|| self.examiner.cursor.integers.clone());
        match self.examiner.test()? {
            Outcome::Holds => {}
            Outcome::Undecided => self.outcome = Outcome::Undecided,
            Outcome::Fails => return Err(TrialEnd::Refuted),
        }
        Ok(())
    }

    fn fail(&mut self, _: usize, error: Error) -> Result<(), TrialEnd> {
        Err(error.into())
    }
}

impl Trial<'_, '_> {
    /// How many values of loop `k` pass, if it is the innermost, and has few classes that are all decided.
    fn count_by_classes(&mut self, k: usize) -> Result<Option<u128>> {
        let Examiner { run, route, cursor, instances, tester, .. } = &mut *self.examiner;
        let applies = run.search.shortcuts
            && k + 1 == run.space.loops.len()
            && run.space.loops[k].is_whole()
            && route.conditions[k].is_empty()
            && run.space.keeps.is_empty();
        let this_loop = applies.then(|| cursor.coefficient_loop(k)).flatten();
        // A count of 2^128 would not fit.
        let this_loop =
            this_loop.filter(|this| !this.has_zero || this.coefficient.degree < u128::BITS);
        let (Some(this_loop), Some(tester)) = (this_loop, tester) else { return Ok(None) };

        let (instance, loops) = (instances.load(cursor)?, &[this_loop]);
        let plan = tester.plan(&instance.shape, &mut instance.slots, loops);
        if plan.cost > plan.plain_cost / 2.0 {
            return Ok(None);
        }
        let advance = &|_| run.search.monitor.advance(0.0);
        let request = Request { shape: &instance.shape, loops, most_listed: None, advance };
        Ok(tester.settle(&request, &mut instance.slots, &plan)?.map(|hits| hits.count))
    }
}
