//! Goes through the innermost loop a batch of candidates at a time.
//!
//! The tester refutes most of a batch at once. Only the survivors are then examined, and under a claim
//! also the candidates that meet its condition, since those are reported even if they fail.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::examiner::{Examiner, Known};
use super::settled::Settled;
use super::window::Packing;
use super::worker::{Stop, Task, Worker, admits, next_owned};
use crate::search::tester::CandidateBatch;
use crate::search::walk::Visitor;
use crate::search::{Claim, Outcome};

impl Task<'_, '_> {
    /// Reports some candidates of the innermost loop from `first` on, and returns the last index that it
    /// covered. `None` if batches do not apply, or if the first candidate's lack of meaning is for a
    /// visit to report.
    pub(super) fn report_batch(&mut self, first: u128, last: u128) -> Result<Option<u128>, Stop> {
        if !self.uses_batches() || last - first < 3 {
            return Ok(None);
        }
        if let Some(done) = self.report_around_solution(first..=last)? {
            return Ok(Some(done));
        }
        let Some(done) = self.fill_batch(first, last) else { return Ok(None) };
        let Some(claimed) = self.batch_indices_that_meet_claim() else { return Ok(None) };
        let are_hits = self.screen_batch(first..=done)?;
        let survivors = std::mem::take(&mut self.worker.batch.indices);
        self.report_survivors(&survivors, are_hits, &claimed)?;
        self.worker.batch.indices = survivors;
        Ok(Some(done))
    }

    /// Whether the innermost loop's candidates all have one shape, and one test each.
    fn uses_batches(&self) -> bool {
        let space = self.run.space;
        let innermost = &space.loops[self.route.loops[self.route.innermost()]];
        let changes_shape = u128::from(space.shape_integers) << 64 & innermost.bit() != 0;
        self.run.search.shortcuts && space.free == space.loops.len() && !changes_shape
    }

    /// Takes the candidates that the shard and the conditions admit. Returns the last index passed.
    fn fill_batch(&mut self, first: u128, last: u128) -> Option<u128> {
        let level = self.route.innermost();
        let (k, dealer) = (self.route.loops[level], self.dealer_at(level));
        let Worker { examiner: Examiner { cursor, instances, .. }, batch, .. } = &mut *self.worker;
        // Conditions on an element are tested on the whole batch at once, and others on each candidate.
        let (on_each, on_all): (&[usize], &[usize]) = match cursor.space.loops[k].parameter() {
            Some(_) => (&[], &self.route.conditions[level]),
            None => (&self.route.conditions[level], &[]),
        };
        let takes_every_index = dealer.is_none() && on_each.is_empty();
        cursor.bind(k, first);
        let instance = instances.load(cursor).ok()?;
        batch.clear();

        let mut passed = 0;
        if takes_every_index {
            let count = (last - first).min(CandidateBatch::MOST as u128 - 1) as usize + 1;
            passed = instance.push_consecutive_lanes(cursor, k, first, count, &mut batch.values);
            batch.indices.extend((0..passed).map(|step| first + step as u128));
        }
        let mut done = batch.indices.last().copied();
        let mut next = first.checked_add(passed as u128);
        while let Some(index) = next.filter(|&index| index <= last && passed < CandidateBatch::MOST)
        {
            let is_admitted = takes_every_index || {
                cursor.bind(k, index);
                let Ok(is_admitted) = admits(dealer, on_each, cursor) else { break };
                is_admitted
            };
            if is_admitted {
                if !instance.push_lane(cursor, k, index, &mut batch.values) {
                    break;
                }
                batch.indices.push(index);
            }
            done = Some(index);
            passed += 1;
            next =
                index.checked_add(1).and_then(|next| next_owned(dealer, k, &cursor.position, next));
        }

        if !on_all.is_empty() {
            cursor.sift(k, on_all, &mut batch.indices).ok()?;
            batch.values.clear();
            for &index in &batch.indices {
                instance.push_lane(cursor, k, index, &mut batch.values);
            }
        }
        done
    }

    /// There are none without a claim. `None` if its condition has no meaning somewhere in the batch.
    fn batch_indices_that_meet_claim(&mut self) -> Option<Vec<u128>> {
        let Some((claim, condition)) = self.run.space.claim else { return Some(Vec::new()) };
        let (k, mut indices) =
            (self.route.loops[self.route.innermost()], self.worker.batch.indices.clone());
        // The condition of `if` has already left the others out of the batch.
        if claim == Claim::Iff {
            self.cursor().sift(k, &[condition], &mut indices).ok()?;
        }
        Some(indices)
    }

    /// Removes the candidates that fail from the indices of the batch, which lie in a range. Tells
    /// whether all that remain are hits.
    fn screen_batch(&mut self, range: RangeInclusive<u128>) -> Result<bool, Stop> {
        if let Some(settled) = self.hits_under_claim.clone() {
            let (mut hits, _) = self.known_hits(&settled, range, usize::MAX);
            hits.retain(|index| self.worker.batch.indices.binary_search(index).is_ok());
            self.worker.batch.indices = hits;
            return Ok(true);
        }
        let Worker { examiner, batch, .. } = &mut *self.worker;
        let Some(tester) = &mut examiner.tester else { return Ok(true) };
        let instance = examiner.instances.last_loaded();
        let screened = tester.screen(&instance.shape, &instance.slots, batch);
        screened.map_err(|error| self.record_failure(self.route.innermost(), error))
    }

    /// Reports the candidates in either of two ascending lists of indices, in order.
    fn report_survivors(
        &mut self,
        survivors: &[u128],
        are_hits: bool,
        claimed: &[u128],
    ) -> Result<(), Stop> {
        let level = self.route.innermost();
        let k = self.route.loops[level];
        let is_slow =
            !are_hits || !self.run.space.keeps.is_empty() || self.run.classifier.is_some();
        let (mut survivors, mut claimed) = (survivors.iter().peekable(), claimed.iter().peekable());
        // A task must get past its first candidate, however late it is.
        let mut is_first = true;
        while let Some(&&index) = survivors.peek().into_iter().chain(claimed.peek()).min() {
            let survives = survivors.next_if_eq(&&index).is_some();
            let meets_claim = claimed.next_if_eq(&&index).is_some();
            if !std::mem::take(&mut is_first) && is_slow && survives {
                self.pause_if_late(level, index)?;
            }
            self.cursor().bind(k, index);
            let outcome =
                if survives { are_hits.then_some(Outcome::Holds) } else { Some(Outcome::Fails) };
            self.report(Known { outcome, meets_claim: Some(meets_claim) })?;
        }
        Ok(())
    }

    /// If the hits are known and the condition of an `iff` demands `b == e` of the innermost variable b,
    /// then nothing but those hits and e can be a finding. Returns the last index that it covered.
    fn report_around_solution(
        &mut self,
        range: RangeInclusive<u128>,
    ) -> Result<Option<u128>, Stop> {
        let (Some(settled), Some((Claim::Iff, condition))) =
            (self.hits_under_claim.clone(), self.run.space.claim)
        else {
            return Ok(None);
        };
        let level = self.route.innermost();
        let k = self.route.loops[level];
        let Some(solution) = self.cursor().solution(k, &[condition]) else { return Ok(None) };
        let (mut indices, done) = self.known_hits(&settled, range.clone(), CandidateBatch::MOST);
        let failing_solution = solution
            .filter(|index| (*range.start()..=done).contains(index) && !indices.contains(index));
        indices.extend(failing_solution);
        indices.sort_unstable();
        for index in indices {
            self.cursor().bind(k, index);
            if self.admits_or_stops(level)? {
                let outcome = Some(Outcome::of(Some(index) != failing_solution));
                // At the solution, the rest of the condition is still to be tested.
                self.report(Known {
                    outcome,
                    meets_claim: (Some(index) != solution).then_some(false),
                })?;
            }
        }
        Ok(Some(done))
    }

    /// Up to `most` of the hits in a range of the innermost loop, where the other loops stand at the
    /// cursor; and the last index that this covers.
    fn known_hits(
        &mut self,
        settled: &Arc<Settled>,
        range: RangeInclusive<u128>,
        most: usize,
    ) -> (Vec<u128>, u128) {
        let Worker { examiner: Examiner { cursor, .. }, settled: cache, .. } = &mut *self.worker;
        let loops = &self.route.loops[settled.level()..];
        let outer_indices = loops[..loops.len() - 1].iter().map(|&k| cursor.position[k]);
        let start_of_loop = Packing::new(&cursor.space.field).pack(outer_indices.chain([0]));
        let (mut hits, mut from) = (Vec::new(), Some(start_of_loop | range.start()));
        while let Some(hit) = from.and_then(|from| cache.next_hit(settled, cursor, loops, from))
            && hit <= start_of_loop | range.end()
        {
            hits.push(hit - start_of_loop);
            if hits.len() == most {
                return (hits, hit - start_of_loop);
            }
            from = hit.checked_add(1);
        }
        (hits, *range.end())
    }
}
