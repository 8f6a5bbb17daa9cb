//! Puts the members of classes of hits in loop order, a window at a time, so that memory is bounded.

use crate::Field;
use crate::search::cursor::Cursor;
use crate::search::tester::HitClasses;

/// How many hits a window keeps. It holds up to twice as many while it is being filled.
const WINDOW_SIZE: usize = 1 << 20;

/// Each window goes through all the hits, so with more than this, a test of each candidate is faster.
pub(super) const MOST_LISTED: u128 = 1 << 27;

/// Writes a position in a few loops over a field as one word, with n bits for each index and the
/// innermost lowest. Such words compare in loop order.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    bits: u32,
    largest_index: u128,
}

impl Packing {
    pub(super) fn new(field: &Field) -> Self {
        Self { bits: field.degree(), largest_index: field.group_order() }
    }

    pub(super) fn pack(self, indices: impl Iterator<Item = u128>) -> u128 {
        indices.fold(0, |word: u128, index| word.unbounded_shl(self.bits) | index)
    }

    /// The first position that is not before these indices, of which one may be past the end of its loop.
    pub(super) fn first_from(self, indices: &[u128]) -> Option<u128> {
        let in_range = indices.iter().take_while(|&&index| index <= self.largest_index).count();
        let clamped =
            |place: usize| if place < in_range { indices[place] } else { self.largest_index };
        self.pack((0..indices.len()).map(clamped)).checked_add((in_range < indices.len()).into())
    }

    /// The index of the loop that has `inner` loops inside it.
    pub(super) fn index(self, position: u128, inner: usize) -> u128 {
        position >> (self.bits as usize * inner) & self.largest_index
    }
}

/// The first hits from some packed position on.
pub(super) struct Window {
    from: u128,
    /// Ascending.
    hits: Vec<u128>,
    /// Whether no hit comes after them.
    is_last: bool,
}

impl Window {
    /// `loops` have been entered, and are those that the classes are of.
    pub(super) fn new(classes: &HitClasses, cursor: &Cursor, loops: &[usize], from: u128) -> Self {
        let (space, packing) = (cursor.space, Packing::new(&cursor.space.field));
        // A tuple is tested in a larger field than its loops run over.
        let in_own_field =
            |a| space.extension.as_ref().map_or(Some(a), |larger| larger.embedding.preimage(a));
        let index = |(&k, a)| {
            in_own_field(a)
                .and_then(|a| cursor.values(k).index_of(a))
                .expect("a class lies in its loop")
        };
        let (mut hits, mut first_left_out) = (Vec::new(), None);
        classes.for_each(space.tested_field().arithmetic(), &mut |values| {
            let position = packing.pack(loops.iter().zip(values).map(index));
            if position >= from && first_left_out.is_none_or(|end| position < end) {
                hits.push(position);
                if hits.len() == 2 * WINDOW_SIZE {
                    first_left_out = Some(*hits.select_nth_unstable(WINDOW_SIZE).1);
                    hits.truncate(WINDOW_SIZE);
                }
            }
        });
        hits.sort_unstable();
        Self { from, hits, is_last: first_left_out.is_none() }
    }

    /// The hits from a position on, as far as this window has them; `None` if that takes another window.
    pub(super) fn hits_from(&self, position: u128) -> Option<&[u128]> {
        let rest = &self.hits[self.hits.partition_point(|&hit| hit < position)..];
        (position >= self.from && (self.is_last || !rest.is_empty())).then_some(rest)
    }
}
