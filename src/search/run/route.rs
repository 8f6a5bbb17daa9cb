//! The order in which a run takes the loops, which may differ from the order of its report.

use crate::search::cursor::Cursor;
use crate::search::shard::Dealer;
use crate::search::space::Space;
use crate::structure::MOST_MOVERS;

/// The free loops by level, outermost first, and what happens at each level.
///
/// They are in the user's order, except that a loop over a whole field may be moved to the end.
pub(in crate::search) struct Route {
    pub(in crate::search) loops: Vec<usize>,
    /// For each level, and then for each loop that is not free, the conditions whose last variable it
    /// binds.
    pub(in crate::search) conditions: Vec<Vec<usize>>,
    moved: Option<usize>,
    /// The first level of the *tail*: the innermost loops over whole fields, which may be settled
    /// together by their classes.
    pub(in crate::search) tail: usize,
    /// The level at which a candidate's shard is known.
    pub(in crate::search) shard_level: Option<usize>,
    /// Whether it has no tail, and is followed only briefly.
    pub(super) is_glance: bool,
}

impl Route {
    pub(in crate::search) fn new(
        space: &Space,
        dealer: Option<&Dealer>,
        moved: Option<usize>,
    ) -> Self {
        let loops: Vec<usize> =
            (0..space.free).filter(|&k| Some(k) != moved).chain(moved).collect();
        let universal = space.free..space.loops.len();
        let conditions =
            space.conditions_by_level(&[loops.clone(), universal.clone().collect()].concat());
        let shard_level =
            dealer.and_then(|dealer| loops.iter().rposition(|k| dealer.key().contains(k)));
        // The indices of the tail must fit in one word.
        let most = MOST_MOVERS.min((u128::BITS / space.field.degree()) as usize);
        let most = if universal.is_empty() { most } else { 0 };
        let whole = loops.iter().rev().take_while(|&&k| space.loops[k].is_whole()).take(most);
        let tail = loops.len() - if moved.is_some() { 1 } else { whole.count() };
        Self { loops, conditions, moved, tail, shard_level, is_glance: false }
    }

    pub(super) fn for_a_glance(self) -> Self {
        Self { tail: self.loops.len(), is_glance: true, ..self }
    }

    /// The last of the longest loops over whole fields that could be moved, unless it is innermost.
    pub(in crate::search) fn movable(space: &Space) -> Option<usize> {
        let (loops, mut cursor) = (&space.loops, Cursor::new(space));
        let is_free = |k: usize| loops.iter().all(|other| other.uses & loops[k].bit() == 0);
        let degree = |&k: &usize| match (loops[k].uses == 0).then(|| cursor.axis(k)).flatten() {
            Some(axis) => axis.mover.degree,
            None => space.field.degree(),
        };
        let whole = (0..loops.len()).filter(|&k| loops[k].is_whole() && is_free(k));
        whole.max_by_key(degree).filter(|k| k + 1 < loops.len() && space.free == loops.len())
    }

    /// How many outer loops keep their place. Findings come out of order while those stand still.
    pub(in crate::search) fn in_order(&self) -> usize {
        self.moved.unwrap_or(self.loops.len())
    }

    pub(in crate::search) fn reorders(&self) -> bool {
        self.in_order() < self.loops.len()
    }

    /// The start of the stretch of candidates, around a position, that both orders pass together.
    /// It reads the same by loops as by levels.
    pub(in crate::search) fn stretch_start(&self, position: &[u128]) -> Vec<u128> {
        let mut start = position[..self.in_order()].to_vec();
        start.resize(position.len(), 0);
        start
    }
}
