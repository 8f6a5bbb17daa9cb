//! Whether a field has any candidate with a meaning.
//!
//! That depends on the integer loops alone, so the others stand at their first values.

use std::ops::ControlFlow::{self, Break, Continue};

use super::cursor::Cursor;
use crate::{Error, Result};

/// After this many passes it is left to the search to fail.
const MOST_PASSES: u32 = 1 << 12;

struct Walk<'a, 'space> {
    cursor: &'a mut Cursor<'space>,
    /// By loop, the conditions on integers alone.
    conditions: Vec<Vec<usize>>,
    passes: u32,
    first_error: Option<Error>,
}

impl Cursor<'_> {
    /// Fails as the first candidate does, if all that the conditions on integers leave do. It moves
    /// the loops.
    pub(super) fn check_meaning(&mut self) -> Result<()> {
        let space = self.space;
        let mut conditions = space.conditions_by_level(&Vec::from_iter(0..space.loops.len()));
        for level in &mut conditions {
            level.retain(|&k| !space.conditions[k].has_elements());
        }
        let mut walk = Walk { cursor: self, conditions, passes: 0, first_error: None };
        match (walk.visit(0), walk.first_error) {
            (Continue(()), Some(error)) => Err(error),
            _ => Ok(()),
        }
    }
}

impl Walk<'_, '_> {
    /// Breaks where some candidate has a meaning, or may have.
    fn visit(&mut self, k: usize) -> ControlFlow<()> {
        let (space, integers) = (self.cursor.space, &self.cursor.integers);
        if k == space.loops.len() {
            return self.note(space.template.tuple(integers).and(space.domain(integers)).err());
        }
        let last = match self.cursor.enter(k) {
            Ok(last) => last.map(|last| space.loops[k].parameter().map_or(last, |_| 0)),
            Err(error) => return self.note(Some(error)),
        };
        for index in last.into_iter().flat_map(|last| 0..=last) {
            self.passes += 1;
            if self.passes > MOST_PASSES {
                return Break(());
            }
            self.cursor.bind(k, index);
            match self.cursor.satisfies(self.conditions[k].iter().copied()) {
                Ok(true) => self.visit(k + 1)?,
                Ok(false) => {}
                Err(error) => self.note(Some(error))?,
            }
        }
        Continue(())
    }

    fn note(&mut self, error: Option<Error>) -> ControlFlow<()> {
        let Some(error) = error else { return Break(()) };
        self.first_error.get_or_insert(error);
        Continue(())
    }
}
