//! The innermost loop, a batch of candidates at a time.

use super::span::Span;
use super::worker::{Stop, Worker, admits, next_owned};
use crate::search::tester::Candidates;
use crate::search::{Claim, Outcome};

impl Worker<'_> {
    /// Screens a batch, and visits what is left of it. Returns the last index that it covered; `None`
    /// if batches do not apply, or if some candidate's lack of meaning is for a visit to report.
    pub(super) fn walk_batch(
        &mut self,
        span: &Span,
        first: u128,
        last: u128,
    ) -> Result<Option<u128>, Stop> {
        let (space, level) = (self.cursor.space, self.route.loops.len() - 1);
        let k = self.route.loops[level];
        let applies = self.run.search.shortcuts
            && last - first > 2
            && space.free == space.loops.len()
            && u128::from(space.shape_integers) << 64 & space.loops[k].bit() == 0;
        if applies && let Some(done) = self.walk_known(first, last)? {
            return Ok(Some(done));
        }
        let Some(done) = applies.then(|| self.fill_batch(first, last)).flatten() else {
            return Ok(None);
        };
        // A candidate that meets a claim's condition is reported even if it fails.
        let (mut claimed, mut open) = (Vec::new(), Vec::new());
        if let Some((claim, condition)) = space.claim {
            claimed.clone_from(&self.batch.indices);
            if claim == Claim::Iff && self.cursor.sift(k, &[condition], &mut claimed).is_err() {
                return Ok(None);
            }
        }
        let is_proved = match self.oracle.clone() {
            Some((level, settled)) => {
                self.list_known(level, &settled, first..=done, usize::MAX, &mut open);
                open.retain(|index| self.batch.indices.binary_search(index).is_ok());
                true
            }
            None => {
                let is_proved = self.screen().map_err(|error| self.fail(level, error))?;
                open = std::mem::take(&mut self.batch.indices);
                is_proved
            }
        };

        let (mut left, mut right) = (open.iter().peekable(), claimed.iter().peekable());
        let is_slow = !is_proved || !space.keeps.is_empty() || self.run.classifier.is_some();
        let mut is_first = true;
        while let Some(&&index) = left.peek().into_iter().chain(right.peek()).min() {
            let (is_open, meets) = (left.next_if_eq(&&index), right.next_if_eq(&&index));
            if !std::mem::take(&mut is_first) && is_slow && is_open.is_some() {
                self.pause_if_late(span, level, index)?;
            }
            self.cursor.bind(k, index);
            let known =
                is_open.map_or(Some(Outcome::Fails), |_| is_proved.then_some(Outcome::Holds));
            self.visit(known, Some(meets.is_some()))?;
        }
        self.batch.indices = open;
        Ok(Some(done))
    }

    /// Where the hits are known and a claim's condition is an equation, only they and its solution count.
    fn walk_known(&mut self, first: u128, last: u128) -> Result<Option<u128>, Stop> {
        let (Some((tail, settled)), Some((Claim::Iff, condition))) =
            (self.oracle.clone(), self.cursor.space.claim)
        else {
            return Ok(None);
        };
        let (level, mut hits) = (self.route.loops.len() - 1, Vec::new());
        let k = self.route.loops[level];
        let Some(solution) = self.cursor.solution(k, &[condition]) else { return Ok(None) };
        let done = self.list_known(tail, &settled, first..=last, Candidates::MOST, &mut hits);
        let miss = solution.filter(|index| (first..=done).contains(index) && !hits.contains(index));
        hits.extend(miss);
        hits.sort_unstable();
        for index in hits {
            self.cursor.bind(k, index);
            if self.admits(level)? {
                let meets = (Some(index) != solution).then_some(false);
                self.visit(Some(Outcome::of(Some(index) != miss)), meets)?;
            }
        }
        Ok(Some(done))
    }

    fn screen(&mut self) -> crate::Result<bool> {
        let Some(tester) = &mut self.tester else { return Ok(true) };
        let instance = self.instances.last();
        tester.screen(&instance.shape, &instance.slots, &mut self.batch)
    }

    /// Takes the candidates that the shard and the conditions admit. Returns the last index passed.
    fn fill_batch(&mut self, first: u128, last: u128) -> Option<u128> {
        let level = self.route.loops.len() - 1;
        let (k, dealer) = (self.route.loops[level], self.dealer_at(level));
        let Self { cursor, instances, batch, route, .. } = self;
        // Conditions on an element are tested on the whole batch at once.
        let (each, together): (&[usize], &[usize]) = match cursor.space.loops[k].parameter() {
            Some(_) => (&[], &route.conditions[level]),
            None => (&route.conditions[level], &[]),
        };
        cursor.bind(k, first);
        let instance = instances.load(cursor).ok()?;
        batch.clear();
        let (mut upcoming, mut done, mut steps) = (Some(first), None, 0);
        if dealer.is_none() && each.is_empty() {
            let count = (last - first).min(Candidates::MOST as u128 - 1) as usize + 1;
            steps = instance.push_run(cursor, k, first, count, &mut batch.values);
            batch.indices.extend((0..steps).map(|step| first + step as u128));
            (done, upcoming) = (batch.indices.last().copied(), first.checked_add(steps as u128));
        }
        while let Some(index) = upcoming.filter(|&index| index <= last && steps < Candidates::MOST)
        {
            let mut is_admitted = true;
            if dealer.is_some() || !each.is_empty() {
                cursor.bind(k, index);
                let Ok(admitted) = admits(dealer, each, cursor) else { break };
                is_admitted = admitted;
            }
            if is_admitted {
                if !instance.push_lane(cursor, k, index, &mut batch.values) {
                    break;
                }
                batch.indices.push(index);
            }
            (done, steps) = (Some(index), steps + 1);
            upcoming =
                index.checked_add(1).and_then(|next| next_owned(dealer, k, &cursor.position, next));
        }
        if !together.is_empty() {
            cursor.sift(k, together, &mut batch.indices).ok()?;
            batch.values.clear();
            for &index in &batch.indices {
                instance.push_lane(cursor, k, index, &mut batch.values);
            }
        }
        done
    }
}
