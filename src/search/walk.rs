//! The one walk through nested loops. Searching, listing, counting and estimating are its visitors.
//!
//! A *level* is the depth of a loop in the walk, from 0 for the outermost. A loop's values go by their
//! *indices*, from 0 to a last one, since a loop may have 2^128 values.

use std::ops::RangeInclusive;

use super::cursor::Cursor;
use crate::Error;

/// What a walk does. By default it goes through every value of every loop.
pub(super) trait Visitor<'space> {
    /// Why a walk ends early.
    type Stop;

    fn cursor(&mut self) -> &mut Cursor<'space>;

    /// The number of the loop at a level; `None` below the innermost.
    fn loop_at(&self, level: usize) -> Option<usize>;

    /// A loop begins. Returns the indices to go through; `None` if the visitor has dealt with them all.
    fn begin(
        &mut self,
        _level: usize,
        last: u128,
    ) -> Result<Option<RangeInclusive<u128>>, Self::Stop> {
        Ok(Some(0..=last))
    }

    /// The first of the remaining indices that the walk should move to. The visitor may pass over some,
    /// or deal with them itself.
    fn next_index(
        &mut self,
        _level: usize,
        remaining: RangeInclusive<u128>,
    ) -> Result<Option<u128>, Self::Stop> {
        Ok(Some(*remaining.start()))
    }

    /// A loop has been moved. Tells whether to go on to the loops inside it.
    fn admits(&mut self, _level: usize) -> crate::Result<bool> {
        Ok(true)
    }

    /// All loops have values.
    fn visit(&mut self) -> Result<(), Self::Stop>;

    /// A set or a condition has failed, while so many loops had values. Unless this stops the walk, it
    /// goes on with the next value of the last of them.
    fn fail(&mut self, levels: usize, error: Error) -> Result<(), Self::Stop>;

    /// One index of a loop is done with, and there is another.
    fn step(&mut self, _level: usize, _next: u128) -> Result<(), Self::Stop> {
        Ok(())
    }
}

/// Runs the loop of a level and all those inside it, in order.
pub(super) fn walk<'space, V: Visitor<'space>>(
    visitor: &mut V,
    level: usize,
) -> Result<(), V::Stop> {
    let Some(k) = visitor.loop_at(level) else { return visitor.visit() };
    let indices = match visitor.cursor().enter(k) {
        Ok(Some(last)) => visitor.begin(level, last)?,
        Ok(None) => None,
        Err(error) => return visitor.fail(level, error),
    };
    let Some(indices) = indices.filter(|indices| !indices.is_empty()) else { return Ok(()) };
    let (mut next, last) = indices.into_inner();
    while let Some(index) = visitor.next_index(level, next..=last)? {
        visitor.cursor().bind(k, index);
        match visitor.admits(level) {
            Ok(true) => walk(visitor, level + 1)?,
            Ok(false) => {}
            Err(error) => visitor.fail(level + 1, error)?,
        }
        if index == last {
            break;
        }
        next = index + 1;
        visitor.step(level, next)?;
    }
    Ok(())
}
