//! Stretches of consecutive candidates, and their division into tasks.

use super::route::Route;
use crate::search::cursor::Cursor;

/// The candidates from `start` on that agree with it above the level `depth`, and whose index at
/// that level is at most `last`. Positions are by level, and need not exist.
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

    /// Cuts off roughly `budget` candidates at the front. Returns them, and what remains.
    pub(super) fn split(
        self,
        budget: f64,
        route: &Route,
        cursor: &mut Cursor,
    ) -> (Self, Option<Self>) {
        // The last index at each level, down to where the start turns out not to exist.
        let (mut lasts, mut excluded) = (Vec::new(), None);
        for (level, (&k, &index)) in route.loops.iter().zip(&self.start).enumerate() {
            let Ok(Some(last)) = cursor.enter(k) else { break };
            if index > self.last_at(level, last) {
                break;
            }
            lasts.push(self.last_at(level, last));
            cursor.bind(k, index);
            let conditions = route.conditions[level].iter().copied();
            if excluded.is_none() && !cursor.satisfies(conditions).unwrap_or(false) {
                excluded = Some(level);
            }
        }
        // There is no use in cutting below a value that a condition excludes.
        let deepest = excluded.or(lasts.len().checked_sub(1));
        let Some(mut level) = deepest.filter(|&level| level >= self.depth) else {
            return (self, None);
        };
        let mut size = if lasts.len() == route.loops.len() {
            lasts[level + 1..].iter().map(|&last| last as f64 + 1.0).product()
        } else {
            f64::INFINITY
        };

        // Climb while a whole loop fits in the budget. The tail is cheap only as a whole.
        while level > self.depth && self.start[level] == 0 {
            let whole = size * (lasts[level] as f64 + 1.0);
            if whole > budget && level < route.tail {
                break;
            }
            (level, size) = (level - 1, whole);
        }
        let is_whole_tail =
            level >= route.tail && self.start[level..].iter().all(|&index| index == 0);
        let more = if is_whole_tail { u128::MAX } else { (budget / size - 1.0) as u128 };
        let last = self.start[level].saturating_add(more).min(lasts[level]);

        let reached = |at: usize| if at == level { last } else { self.start[at] };
        let open = (self.depth..=level).rfind(|&at| reached(at) < lasts[at]);
        let rest = open.map(|at| self.rest(self.start[..at].iter().copied(), reached(at) + 1));
        (Self { start: self.start, depth: level, last }, rest)
    }
}
