//! The whole test of one candidate: its property and its profile, at every value of the loops that
//! are not free.

use super::worker::Worker;
use crate::search::Outcome;
use crate::search::tester::Request;
use crate::{Error, Result};

/// A candidate that passes this many values is likely to pass all, and classes may then be faster.
const PROMISING: u128 = 16;

impl Worker<'_> {
    /// Tests the candidate at the cursor, for all values of the loops from `k` on.
    pub(super) fn test_from(&mut self, k: usize) -> Result<Outcome> {
        let (space, conditions) = (self.cursor.space, &self.route.conditions);
        if k == space.loops.len() {
            if space.free < k && self.first_tested.is_none() {
                self.first_tested = Some(self.cursor.integers.clone());
            }
            let instance = self.instances.load(&self.cursor)?;
            let test =
                |tester: &mut Box<dyn super::Tester>| tester.test(&instance.shape, &instance.slots);
            let outcome = self.tester.as_mut().map_or(Ok(Outcome::Holds), test)?;
            return self.kept(outcome);
        }
        let (Some(last), mut outcome) = (self.cursor.enter(k)?, Outcome::Holds) else {
            return Ok(Outcome::Holds);
        };
        for index in 0..=last {
            if self.run.search.monitor.is_cancelled() {
                return Err(Error::Cancelled);
            }
            if index == PROMISING
                && k + 1 == space.loops.len()
                && conditions[k].is_empty()
                && space.keeps.is_empty()
                && let Some(hits) = self.count_by_classes(k)?
            {
                return Ok(Outcome::of(hits.checked_sub(1) == Some(last)));
            }
            self.cursor.bind(k, index);
            if self.cursor.satisfies(conditions[k].iter().copied())? {
                match self.test_from(k + 1)? {
                    Outcome::Holds => {}
                    Outcome::Undecided => outcome = Outcome::Undecided,
                    Outcome::Fails => return Ok(Outcome::Fails),
                }
            }
        }
        Ok(outcome)
    }

    /// The outcome of the test of a property, after the conditions on the profile too.
    #[inline]
    pub(super) fn kept(&mut self, mut outcome: Outcome) -> Result<Outcome> {
        let keeps = &self.cursor.space.keeps;
        if keeps.is_empty() || outcome == Outcome::Fails {
            return Ok(outcome);
        }
        let formula = self.cursor.tuple(0)?.to_formula();
        for keep in keeps {
            match keep.test(&formula, &self.run.profiler, &mut self.cursor)? {
                Outcome::Holds => {}
                Outcome::Undecided => outcome = Outcome::Undecided,
                Outcome::Fails => return Ok(Outcome::Fails),
            }
        }
        Ok(outcome)
    }

    /// The hits of the innermost loop, if it has few classes and they are all decided.
    fn count_by_classes(&mut self, k: usize) -> Result<Option<u128>> {
        let (search, is_whole) = (self.run.search, self.cursor.space.loops[k].is_whole());
        let axis = (search.shortcuts && is_whole).then(|| self.cursor.axis(k)).flatten();
        // A count of 2^128 would not fit.
        let axis = axis.filter(|axis| !axis.has_zero || axis.mover.degree < u128::BITS);
        let (Some(axis), Some(tester)) = (axis, &mut self.tester) else { return Ok(None) };
        let (instance, axes) = (self.instances.load(&self.cursor)?, &[axis]);
        let reduction = tester.reduction(&instance.shape, &mut instance.slots, axes);
        if reduction.cost > reduction.plain_cost / 2.0 {
            return Ok(None);
        }
        let advance = &|_| search.monitor.advance(0.0);
        let request = Request { shape: &instance.shape, axes, most_listed: None, advance };
        Ok(tester.settle(&request, &mut instance.slots, &reduction)?.map(|classes| classes.count))
    }
}
