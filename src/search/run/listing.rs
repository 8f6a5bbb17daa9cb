//! The members of classes of hits in loop order, a window at a time, so that memory is bounded.

use crate::search::cursor::Cursor;
use crate::search::tester::Classes;

/// The most positions of a window.
const WIDTH: usize = 1 << 20;

/// Each window goes through all the members, so with more a test of each would be faster.
pub(super) const MOST_LISTED: u128 = 1 << 27;

/// The first hits from some position on. A position is the indices of the loops, packed in a word.
pub(super) struct Window {
    from: u128,
    positions: Vec<u128>,
    is_last: bool,
}

impl Window {
    pub(super) fn new(classes: &Classes, cursor: &Cursor, loops: &[usize], from: u128) -> Self {
        let (mut positions, mut end) = (Vec::new(), None);
        let trim = |positions: &mut Vec<u128>| {
            let first_left_out = *positions.select_nth_unstable(WIDTH).1;
            positions.truncate(WIDTH);
            first_left_out
        };
        let extension = cursor.space.extension.as_ref();
        let lowered = |a| extension.map_or(Some(a), |extension| extension.embedding.preimage(a));
        classes.for_each(cursor.space.tested_field().arithmetic(), &mut |values| {
            let index = |(&k, a)| {
                lowered(a)
                    .and_then(|a| cursor.index_of_element(k, a))
                    .expect("a class lies in its loop")
            };
            let position = pack(cursor, loops.iter().zip(values).map(index));
            if position >= from && end.is_none_or(|end| position < end) {
                positions.push(position);
                if positions.len() == 2 * WIDTH {
                    end = Some(trim(&mut positions));
                }
            }
        });
        positions.sort_unstable();
        Self { from, positions, is_last: end.is_none() }
    }

    /// The hits from a position on, as far as this window has them; `None` if it has no word of it.
    pub(super) fn starting_at(&self, position: u128) -> Option<&[u128]> {
        let rest = &self.positions[self.positions.partition_point(|&known| known < position)..];
        (position >= self.from && (self.is_last || !rest.is_empty())).then_some(rest)
    }
}

pub(super) fn pack(cursor: &Cursor, indices: impl Iterator<Item = u128>) -> u128 {
    indices.fold(0, |word: u128, index| word.unbounded_shl(cursor.space.field.degree()) | index)
}

/// The index of the loop that has `inner` loops inside it.
pub(super) fn unpack(cursor: &Cursor, position: u128, inner: usize) -> u128 {
    let field = &cursor.space.field;
    position >> (field.degree() as usize * inner) & field.group_order()
}
