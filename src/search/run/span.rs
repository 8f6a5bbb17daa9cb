//! Runs of consecutive candidates, and their division into tasks.
//!
//! A position here is the index in the loop of each level, outermost first.

use super::route::Route;
use crate::search::cursor::Cursor;

/// The candidates from `start` on that agree with it outside the level `depth`, and whose index at
/// that level is at most `last`. Neither end need be a candidate.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Span {
    pub(super) start: Vec<u128>,
    pub(super) depth: usize,
    pub(super) last: u128,
}

impl Span {
    /// Everything from a position to the end of the job.
    pub(super) fn onwards(start: Vec<u128>) -> Self {
        Self { start, depth: 0, last: u128::MAX }
    }

    /// The span's last index at a level whose loop ends at `last`.
    pub(super) fn last_at(&self, level: usize, last: u128) -> u128 {
        match level.cmp(&self.depth) {
            std::cmp::Ordering::Less => self.start[level].min(last),
            std::cmp::Ordering::Equal => self.last.min(last),
            std::cmp::Ordering::Greater => last,
        }
    }

    /// The part of the span that starts at `index` under the indices `outer`.
    pub(super) fn rest(&self, outer: impl IntoIterator<Item = u128>, index: u128) -> Self {
        let mut start: Vec<u128> = outer.into_iter().chain([index]).collect();
        start.resize(self.start.len(), 0);
        Self { start, ..*self }
    }

    /// Cuts off roughly `size` candidates at the front. Returns them, and what remains.
    pub(super) fn split(
        self,
        size: f64,
        route: &Route,
        cursor: &mut Cursor,
    ) -> (Self, Option<Self>) {
        let (lasts, excluded_at) = self.loops_at_start(route, cursor);
        // There is no use in cutting below a value that a condition excludes.
        let deepest = excluded_at.or(lasts.len().checked_sub(1));
        let Some(deepest) = deepest.filter(|&level| level >= self.depth) else {
            return (self, None);
        };
        let (level, candidates_per_index) = self.level_to_cut(deepest, &lasts, size, route);

        // Loops that are settled by classes are cheap only as a whole.
        let starts_classes =
            level >= route.first_class_level && self.start[level..].iter().all(|&index| index == 0);
        let more_indices =
            if starts_classes { u128::MAX } else { (size / candidates_per_index - 1.0) as u128 };
        let last = self.start[level].saturating_add(more_indices).min(lasts[level]);

        // The rest begins at the next index of the deepest loop that has one.
        let reached = |at: usize| if at == level { last } else { self.start[at] };
        let unfinished = (self.depth..=level).rfind(|&at| reached(at) < lasts[at]);
        let rest =
            unfinished.map(|at| self.rest(self.start[..at].iter().copied(), reached(at) + 1));
        (Self { start: self.start, depth: level, last }, rest)
    }

    /// Moves the cursor to the start. Returns the span's last index at each level, down to where the start
    /// turns out not to exist, and the first level at which a condition excludes the start.
    fn loops_at_start(&self, route: &Route, cursor: &mut Cursor) -> (Vec<u128>, Option<usize>) {
        let (mut lasts, mut excluded_at) = (Vec::new(), None);
        for (level, (&k, &index)) in route.loops.iter().zip(&self.start).enumerate() {
            let Ok(Some(last)) = cursor.enter(k) else { break };
            if index > self.last_at(level, last) {
                break;
            }
            lasts.push(self.last_at(level, last));
            cursor.bind(k, index);
            let conditions = route.conditions[level].iter().copied();
            if excluded_at.is_none() && !cursor.satisfies(conditions).unwrap_or(false) {
                excluded_at = Some(level);
            }
        }
        (lasts, excluded_at)
    }

    /// Climbs from a level while the span begins with a whole loop that fits in `size` candidates. Returns
    /// the level reached, and about how many candidates lie under each of its indices.
    fn level_to_cut(
        &self,
        mut level: usize,
        lasts: &[u128],
        size: f64,
        route: &Route,
    ) -> (usize, f64) {
        let mut per_index = match lasts.len() == route.loops.len() {
            true => lasts[level + 1..].iter().map(|&last| last as f64 + 1.0).product(),
            false => f64::INFINITY,
        };
        while level > self.depth && self.start[level] == 0 {
            let whole_loop = per_index * (lasts[level] as f64 + 1.0);
            if whole_loop > size && level < route.first_class_level {
                break;
            }
            level -= 1;
            per_index = whole_loop;
        }
        (level, per_index)
    }
}
