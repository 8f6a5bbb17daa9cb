//! Reports the hits of the innermost loops over coefficients from their symmetry classes.
//!
//! The tester finds those hits with one test for each class. They are then counted at once, or listed
//! in loop order. Conditions and shards play no part in finding them, and are applied to that list.

use std::sync::Arc;

use super::examiner::{Examiner, Known};
use super::outbox::Event;
use super::settled::Settled;
use super::strategy::ClassPlan;
use super::window::{MOST_LISTED, Packing};
use super::worker::{Stop, Task};
use crate::parallel::lock;
use crate::search::tester::{HitClasses, Request};
use crate::search::walk::Visitor;
use crate::search::{Outcome, Summary};

/// Loops that are settled in fewer nanoseconds are not worth a look at the clock each.
const QUICK_NANOS: f64 = 1e4;

/// How many hits are listed between looks at the clock.
const HITS_PER_LOOK: u64 = 16;

/// What an attempt to settle loops has come to.
enum Attempt {
    /// Classes do not apply, or would not pay.
    Declined,
    /// The hits have been counted, or there are none.
    Reported,
    /// The hits are still to be reported.
    Settled(Arc<Settled>),
}

impl Task<'_, '_> {
    /// Reports the span's hits in the loops from a level on. Returns false if those must be walked.
    pub(super) fn report_by_classes(&mut self, level: usize) -> Result<bool, Stop> {
        let is_whole = self.spans_whole_loops(level);
        // An earlier task may have left off inside these loops.
        let recalled = match is_whole {
            true => None,
            false => self.worker.settled.recall(
                self.run,
                self.route,
                &self.worker.examiner.cursor,
                level,
            ),
        };
        let settled = match recalled
            .map_or_else(|| self.settle(level, is_whole), |known| Ok(Attempt::Settled(known)))?
        {
            Attempt::Declined => return Ok(false),
            Attempt::Reported => return Ok(true),
            Attempt::Settled(settled) => settled,
        };
        self.worker.settled.remember(settled.clone());
        if !settled.has_hit_list() {
            return Ok(false);
        }
        if self.run.space.claim.is_some() {
            self.hits_under_claim = Some(settled);
            return Ok(false);
        }
        self.list(&settled).map(|()| true)
    }

    /// Whether the span has every candidate of the loops from a level on.
    fn spans_whole_loops(&mut self, level: usize) -> bool {
        let (span, k) = (self.span, self.route.loops[level]);
        let has_start =
            !self.is_at_start_of_span(level) || span.start[level..].iter().all(|&index| index == 0);
        has_start
            && (span.depth < level
                || span.depth == level && Some(span.last) >= self.cursor().enter(k).ok().flatten())
    }

    fn settle(&mut self, level: usize, is_whole: bool) -> Result<Attempt, Stop> {
        let only_counts = is_whole && self.hits_are_alike(level);
        let examiner = &mut self.worker.examiner;
        let Some(plan) = ClassPlan::if_it_pays(examiner, level) else {
            return Ok(Attempt::Declined);
        };
        let hits = match plan.loses_to_conditions(examiner, level) {
            true => None,
            false => find_hits(examiner, &plan, only_counts)
                .map_err(|error| self.record_failure(level, error))?,
        };
        if let Some(hits) = &hits {
            if plan.estimates.cost < QUICK_NANOS {
                self.clock.note_quick_pass();
            }
            if hits.count == 0 && is_whole && self.run.space.claim.is_none() {
                return Ok(Attempt::Reported);
            }
            if only_counts {
                for &k in &self.route.loops[level..] {
                    self.cursor().bind(k, 0);
                }
                self.record(Event::Counts(Summary { hits: hits.count, ..Summary::default() }));
                return Ok(Attempt::Reported);
            }
        }
        Ok(Attempt::Settled(Arc::new(Settled::new(
            self.route,
            &self.worker.examiner.cursor,
            level,
            hits,
        ))))
    }

    /// Whether nothing tells the hits in the loops from a level on apart, so that their number will do.
    fn hits_are_alike(&self, level: usize) -> bool {
        let (search, space) = (self.run.search, self.run.space);
        !(self.run.describes_hits() || search.predicate.is_some() || search.job.orbits)
            && space.claim.is_none()
            && space.keeps.is_empty()
            && self.route.shard_level < Some(level)
            && self.route.conditions[level..].iter().all(Vec::is_empty)
    }

    /// Reports the span's hits in loops that are settled.
    fn list(&mut self, settled: &Arc<Settled>) -> Result<(), Stop> {
        let (route, level) = (self.route, settled.level());
        let (loops, packing) = (&route.loops[level..], Packing::new(&self.run.space.field));
        let mut from = match self.is_at_start_of_span(level) {
            true => packing.first_from(&self.span.start[level..]),
            false => Some(0),
        };
        loops.iter().for_each(|&k| _ = self.cursor().enter(k));
        for listed in 1u64.. {
            let cursor = &self.worker.examiner.cursor;
            let Some(hit) =
                from.and_then(|from| self.worker.settled.next_hit(settled, cursor, loops, from))
            else {
                break;
            };
            for (depth, &k) in loops.iter().enumerate() {
                let index = packing.index(hit, loops.len() - 1 - depth);
                if index > self.span.last_at(level + depth, u128::MAX) {
                    return Ok(());
                }
                self.cursor().bind(k, index);
            }
            if listed % HITS_PER_LOOK == 0 {
                self.pause_if_late(route.innermost(), packing.index(hit, 0))?;
            }
            if self.admits_from(level)? {
                self.report(Known { outcome: Some(Outcome::Holds), meets_claim: None })?;
            }
            from = hit.checked_add(1);
        }
        Ok(())
    }

    /// Whether the shard and the conditions of all levels from this one on let the cursor's values pass.
    fn admits_from(&mut self, first_level: usize) -> Result<bool, Stop> {
        for level in first_level..self.route.loops.len() {
            if !self.admits_or_stops(level)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Asks the tester for the hits; `None` if it gives up.
fn find_hits(
    examiner: &mut Examiner,
    plan: &ClassPlan,
    only_counts: bool,
) -> crate::Result<Option<HitClasses>> {
    let Examiner { run, cursor, instances, tester, .. } = examiner;
    let (search, loops) = (run.search, plan.loops());
    let advance = |share: f64| {
        let bits: u32 = loops.iter().map(|this| this.coefficient.degree).sum();
        let candidates = share * f64::from(bits).exp2();
        *lock(&run.progress_told_early) += candidates;
        search.monitor.advance(candidates / run.shard_count())
    };
    let most_listed = match search.limit {
        // Where hits are that many, the first few are found sooner by looking.
        Some(_) => Some(MOST_LISTED / 32),
        None => (!only_counts).then_some(MOST_LISTED),
    };
    let instance = instances.load(cursor)?;
    let request = Request { shape: &instance.shape, loops, most_listed, advance: &advance };
    tester
        .as_mut()
        .map_or(Ok(None), |tester| tester.settle(&request, &mut instance.slots, &plan.estimates))
}
