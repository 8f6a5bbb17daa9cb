//! Whether any candidate of a job has a meaning in a field.
//!
//! `x^(1/3)` has none where 3 divides 2^n - 1, and such a field is passed over. A meaning depends on
//! the integers alone, so the loops over elements stand at their first values.

use std::ops::RangeInclusive;

use super::cursor::Cursor;
use super::walk::{Visitor, walk};
use crate::{Error, Result};

/// After this many passes it is left to the search itself to fail.
const MOST_PASSES: u32 = 1 << 12;

impl Cursor<'_> {
    /// Fails as the first candidate does, if all that the conditions on integers leave do. It moves
    /// the loops.
    pub(super) fn check_meaning(&mut self) -> Result<()> {
        let space = self.space;
        let mut conditions = space.conditions_by_level(&Vec::from_iter(0..space.loops.len()));
        for level in &mut conditions {
            level.retain(|&k| !space.conditions[k].has_elements());
        }
        let mut seeker = MeaningSeeker { cursor: self, conditions, passes: 0, first_error: None };
        match (walk(&mut seeker, 0), seeker.first_error) {
            (Ok(()), Some(error)) => Err(error),
            _ => Ok(()),
        }
    }
}

struct MeaningSeeker<'a, 'space> {
    cursor: &'a mut Cursor<'space>,
    /// By loop, the conditions on integers alone.
    conditions: Vec<Vec<usize>>,
    passes: u32,
    first_error: Option<Error>,
}

/// Some candidate has a meaning, or there are too many to tell.
struct MayHaveMeaning;

impl<'space> Visitor<'space> for MeaningSeeker<'_, 'space> {
    type Stop = MayHaveMeaning;

    fn cursor(&mut self) -> &mut Cursor<'space> {
        self.cursor
    }

    fn loop_at(&self, level: usize) -> Option<usize> {
        (level < self.cursor.space.loops.len()).then_some(level)
    }

    fn begin(
        &mut self,
        level: usize,
        last: u128,
    ) -> Result<Option<RangeInclusive<u128>>, MayHaveMeaning> {
        let is_over_elements = self.cursor.space.loops[level].parameter().is_some();
        Ok(Some(0..=if is_over_elements { 0 } else { last }))
    }

    fn next_index(
        &mut self,
        _: usize,
        remaining: RangeInclusive<u128>,
    ) -> Result<Option<u128>, MayHaveMeaning> {
        self.passes += 1;
        if self.passes > MOST_PASSES { Err(MayHaveMeaning) } else { Ok(Some(*remaining.start())) }
    }

    fn admits(&mut self, level: usize) -> Result<bool> {
        self.cursor.satisfies(self.conditions[level].iter().copied())
    }

    fn visit(&mut self) -> Result<(), MayHaveMeaning> {
        let (space, integers) = (self.cursor.space, &self.cursor.integers);
        match space.template.tuple(integers).and(space.domain(integers)) {
            Ok(_) => Err(MayHaveMeaning),
            Err(error) => self.fail(space.loops.len(), error),
        }
    }

    fn fail(&mut self, _: usize, error: Error) -> Result<(), MayHaveMeaning> {
        self.first_error.get_or_insert(error);
        Ok(())
    }
}
