//! The order in which a run takes the loops, which may differ from the order of its report.
//!
//! A loop goes by its *number* in the job, and by its *level* in the route, from 0 for the outermost. The
//! two agree, unless a loop over a whole field has been moved inside to be settled by its classes.

use crate::search::cursor::Cursor;
use crate::search::shard::Dealer;
use crate::search::space::Space;
use crate::structure::MOST_SCALED;

pub(in crate::search) struct Route {
    /// The number of the loop at each level. The loops of `--forall` are not among them.
    pub(super) loops: Vec<usize>,
    /// For each level, and then for each loop of `--forall`, the conditions whose last variable it binds.
    pub(super) conditions: Vec<Vec<usize>>,
    /// The number of the loop that has been moved to the innermost level.
    moved: Option<usize>,
    /// The loops from this level on run over whole fields, and may be settled together by their classes.
    pub(super) first_class_level: usize,
    /// The level at which a candidate's shard is known.
    pub(super) shard_level: Option<usize>,
    /// Whether it uses no classes, and is followed only briefly in the hope of a few early hits.
    pub(super) is_first_look: bool,
}

impl Route {
    pub(super) fn new(space: &Space, dealer: Option<&Dealer>, moved: Option<usize>) -> Self {
        let loops: Vec<usize> =
            (0..space.free).filter(|&k| Some(k) != moved).chain(moved).collect();
        let universal = space.free..space.loops.len();
        let conditions =
            space.conditions_by_level(&[loops.clone(), universal.clone().collect()].concat());
        let shard_level =
            dealer.and_then(|dealer| loops.iter().rposition(|k| dealer.key().contains(k)));
        let most_class_loops = match moved {
            _ if !universal.is_empty() => 0,
            Some(_) => 1,
            // Their indices must fit in one word.
            None => MOST_SCALED.min((u128::BITS / space.field.degree()) as usize),
        };
        let class_loops =
            loops.iter().rev().take_while(|&&k| space.loops[k].is_whole()).take(most_class_loops);
        let first_class_level = loops.len() - class_loops.count();
        Self { loops, conditions, moved, first_class_level, shard_level, is_first_look: false }
    }

    pub(super) fn without_classes(self) -> Self {
        Self { first_class_level: self.loops.len(), is_first_look: true, ..self }
    }

    /// The last of the longest loops over whole fields on which no set depends, unless it is innermost.
    pub(super) fn movable_loop(space: &Space) -> Option<usize> {
        let (loops, mut cursor) = (&space.loops, Cursor::new(space));
        let is_unused = |k: usize| loops.iter().all(|other| other.uses & loops[k].bit() == 0);
        let degree = |&k: &usize| {
            let fixed = (loops[k].uses == 0).then(|| cursor.coefficient_loop(k)).flatten();
            fixed.map_or(space.field.degree(), |this| this.coefficient.degree)
        };
        let movable = (0..loops.len()).filter(|&k| loops[k].is_whole() && is_unused(k));
        movable.max_by_key(degree).filter(|k| k + 1 < loops.len() && space.free == loops.len())
    }

    /// The last level.
    pub(super) fn innermost(&self) -> usize {
        self.loops.len() - 1
    }

    /// The indices at which the loops outside a level stand.
    pub(super) fn outer_indices(
        &self,
        cursor: &Cursor,
        level: usize,
    ) -> impl Iterator<Item = u128> {
        self.loops[..level].iter().map(|&k| cursor.position[k])
    }

    /// How many outer loops keep their place. Findings come out of order while those stand still.
    pub(super) fn loops_in_place(&self) -> usize {
        self.moved.unwrap_or(self.loops.len())
    }

    pub(super) fn reorders(&self) -> bool {
        self.moved.is_some()
    }

    /// The first position of a *stretch*: the candidates that agree with this position in the loops that
    /// keep their place. Both orders go through the stretches alike, and it reads the same in both.
    pub(super) fn stretch_start(&self, position: &[u128]) -> Vec<u128> {
        let mut start = position[..self.loops_in_place()].to_vec();
        start.resize(position.len(), 0);
        start
    }
}
