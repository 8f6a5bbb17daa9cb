//! When the loops of a route's tail are settled by their classes, and how their hits are reported.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Instant;

use super::listing::{MOST_LISTED, Window, pack, unpack};
use super::span::Span;
use super::worker::{Stop, Worker};
use super::{Route, Run};
use crate::parallel::{self, lock};
use crate::random::Random;
use crate::search::cursor::Cursor;
use crate::search::tester::{Axis, Classes, Reduction, Request};
use crate::search::{Outcome, Summary};
use crate::structure::{MOST_MOVERS, Mover};

/// How many nanoseconds may pass with no hit reported and no progress saved: for one loop, where the
/// alternative is many times slower; for more; and when only the first hits are wanted.
const PATIENCE: f64 = 3.6e12;
const PATIENCE_FOR_SEVERAL: f64 = 1.2e11;
const PATIENCE_WITH_LIMIT: f64 = 1e9;

/// About how many nanoseconds a condition takes: alone, and for each candidate of a batch.
const CONDITION: f64 = 200.0;
const SIFTED: f64 = 20.0;

/// A pass through the tail that takes fewer is not worth a look at the clock.
const QUICK: f64 = 1e4;

/// What was made of the loops from a level on.
pub(super) struct Settled {
    /// The indices of the outer loops.
    row: Vec<u128>,
    /// The hits, with the first of them in order; `None` if the loops must be walked.
    hits: Option<(Classes, Window)>,
}

/// A random pass through the outer loops, and how a run would go on from it.
pub(in crate::search) struct Row {
    /// About how many passes it stands for.
    pub(in crate::search) weight: f64,
    /// The first loop that is settled by classes, if any is.
    pub(in crate::search) settled: Option<usize>,
    pub(in crate::search) reduction: Reduction,
}

impl Run<'_> {
    /// Moves a loop over a whole field inwards if its classes pay. That holds findings back until the
    /// loops that it passes are done, so those must be short.
    pub(in crate::search) fn best_route(&self) -> Route {
        let (given, space) = (self.route(None), self.space);
        let Some(k) = Route::movable(space) else { return given };
        let moved = self.route(Some(k));
        let [cost, given_cost] = [&moved, &given].map(|route| {
            self.draw_rows(route, 64).iter().map(|row| row.weight * row.reduction.cost).sum::<f64>()
        });
        let stretches = Cursor::new(space).estimate(&moved.loops[..k]).max(1.0);
        if cost < given_cost / 2.0 && cost / stretches <= self.patience(2) { moved } else { given }
    }

    /// A sample of the passes that meet their conditions. The weights add up to about their number.
    /// It has `count` draws, or fewer if the conditions are slow.
    pub(in crate::search) fn draw_rows(&self, route: &Route, count: usize) -> Vec<Row> {
        let (mut worker, mut random) = (Worker::new(self, route), Random::new(0));
        let deadline = Instant::now() + self.sampling_time;
        worker.cursor.give_up_at(deadline);
        let mut draw = || {
            let mut weight = 1.0 / f64::from(self.search.job.shard.count());
            for (level, &k) in route.loops.iter().enumerate() {
                if level >= route.tail
                    && let Some((axes, reduction)) = worker.reduction(level)
                    && !worker.prefers_sifting(level, axes[0], &reduction)
                {
                    return Some(Row {
                        weight: weight * worker.shards_inside(level),
                        settled: Some(k),
                        reduction,
                    });
                }
                weight *= worker.cursor.draw([k], &mut random)?;
                worker
                    .cursor
                    .satisfies(route.conditions[level].iter().copied())
                    .ok()?
                    .then_some(())?;
            }
            let instance = worker.instances.load(&worker.cursor).ok()?;
            let reduction =
                worker.tester.as_mut()?.reduction(&instance.shape, &mut instance.slots, &[]);
            Some(Row { weight, settled: None, reduction })
        };
        let (mut rows, mut draws) = (Vec::new(), 0);
        let is_late = || !self.space.conditions.is_empty() && Instant::now() >= deadline;
        while draws < count {
            let row = draw();
            // A draw that was cut short is rough, and serves only if there is no other.
            if draws > 0 && is_late() {
                break;
            }
            rows.extend(row);
            draws += 1;
        }
        rows.iter_mut().for_each(|row| row.weight /= draws as f64);
        rows
    }

    fn patience(&self, loops: usize) -> f64 {
        match loops {
            _ if self.search.limit.is_some() => PATIENCE_WITH_LIMIT,
            1 => PATIENCE,
            _ if self.describes() || self.space.claim.is_some() => PATIENCE_FOR_SEVERAL,
            _ => PATIENCE,
        }
    }
}

impl Worker<'_> {
    /// Reports the hits of the span in the loops from a level on, unless those must be walked.
    pub(super) fn walk_tail(
        &mut self,
        span: &Span,
        level: usize,
        at_start: bool,
    ) -> Result<bool, Stop> {
        let (loops, has_claim) = (&self.route.loops[level..], self.run.space.claim.is_some());
        let start = span.start[level..].iter().map(|&index| if at_start { index } else { 0 });
        let is_whole = start.clone().all(|index| index == 0)
            && (span.depth < level
                || span.depth == level
                    && Some(span.last) >= self.cursor.enter(loops[0]).ok().flatten());
        let settled = match (!is_whole).then(|| self.recall(level)).flatten() {
            Some(settled) => settled,
            None => {
                let counts = is_whole && self.counts_classes(level);
                let Some((axes, reduction)) = self.reduction(level) else { return Ok(false) };
                let classes = match self.prefers_sifting(level, axes[0], &reduction) {
                    true => None,
                    false => self.settle(level, &axes[..loops.len()], &reduction, counts)?,
                };
                self.quick_passes += u64::from(reduction.cost < QUICK && classes.is_some());
                match &classes {
                    Some(classes) if classes.count == 0 && is_whole && !has_claim => {
                        return Ok(true);
                    }
                    Some(classes) if counts => {
                        loops.iter().for_each(|&k| self.cursor.bind(k, 0));
                        self.count(Summary { hits: classes.count, ..Summary::default() });
                        return Ok(true);
                    }
                    _ => {}
                }
                let first =
                    classes.as_ref().map(|classes| Window::new(classes, &self.cursor, loops, 0));
                let row =
                    self.route.loops[..level].iter().map(|&k| self.cursor.position[k]).collect();
                Arc::new(Settled { row, hits: classes.zip(first) })
            }
        };
        self.settled[level] = Some(settled.clone());
        if has_claim && settled.hits.is_some() {
            self.oracle = Some((level, settled));
            let walked = self.walk(span, level, at_start);
            self.oracle = None;
            return walked.map(|()| true);
        }
        // An index past the end of its loop stands for the next pass.
        let order = self.cursor.space.field.group_order();
        let mut is_beyond = false;
        let from = pack(
            &self.cursor,
            start.map(|index| {
                is_beyond |= index > order;
                if is_beyond { order } else { index }
            }),
        );
        if let Some(from) = from.checked_add(is_beyond.into()) {
            self.list(span, level, &settled, from)?;
        }
        Ok(settled.hits.is_some())
    }

    /// Leaves what the tail's loops have come to where other workers find it.
    pub(super) fn hand_over(&self) {
        let mut unfinished = lock(&self.run.unfinished);
        for settled in self.settled.iter().flatten() {
            unfinished.retain(|known| !Arc::ptr_eq(known, settled));
            unfinished.push(settled.clone());
        }
        let surplus = unfinished.len().saturating_sub(MOST_MOVERS * parallel::threads());
        unfinished.drain(..surplus);
    }

    fn recall(&self, level: usize) -> Option<Arc<Settled>> {
        let row = self.route.loops[..level].iter().map(|&k| &self.cursor.position[k]);
        let is_here = |settled: &&Arc<Settled>| settled.row.iter().eq(row.clone());
        let own = self.settled[level].as_ref().filter(is_here).cloned();
        own.or_else(|| lock(&self.run.unfinished).iter().find(is_here).cloned())
    }

    /// Among how many shards the loops from a level on are divided.
    fn shards_inside(&self, level: usize) -> f64 {
        let is_inside = self.route.shard_level >= Some(level);
        if is_inside { self.run.search.job.shard.count().into() } else { 1.0 }
    }

    /// Whether nothing tells the hits in the loops from a level on apart.
    fn counts_classes(&self, level: usize) -> bool {
        let Run { search, space, .. } = self.run;
        !(self.run.describes() || search.predicate.is_some() || search.job.orbits)
            && space.claim.is_none()
            && space.keeps.is_empty()
            && self.route.shard_level < Some(level)
            && self.route.conditions[level..].iter().all(Vec::is_empty)
    }

    /// How to reduce the loops from a level on, if that pays. Whatever has no meaning is left for the
    /// walk to report in its place.
    fn reduction(&mut self, level: usize) -> Option<([Axis; MOST_MOVERS], Reduction)> {
        self.run.search.shortcuts.then_some(())?;
        let loops = &self.route.loops[level..];
        let mut axes = [Axis { mover: Mover { parameter: 0, degree: 0 }, has_zero: false }; _];
        for (axis, &k) in axes.iter_mut().zip(loops) {
            *axis = self.cursor.axis(k).filter(|axis| axis.mover.degree > 1)?;
            self.cursor.bind(k, 0);
        }
        for conditions in &self.route.conditions[level..] {
            conditions.iter().try_for_each(|&k| self.cursor.satisfies([k]).ok().map(drop))?;
        }
        let instance = self.instances.load(&self.cursor).ok()?;
        let reduction = self.tester.as_mut()?.reduction(
            &instance.shape,
            &mut instance.slots,
            &axes[..loops.len()],
        );
        let pays = reduction.cost < 0.7 * reduction.plain_cost / self.shards_inside(level);
        (pays && reduction.cost <= self.run.patience(loops.len())).then_some((axes, reduction))
    }

    /// Whether a sample shows the conditions to leave so little that a walk is cheaper after all.
    fn prefers_sifting(&mut self, level: usize, first: Axis, reduction: &Reduction) -> bool {
        let (loops, conditions) = (&self.route.loops[level..], &self.route.conditions[level..]);
        if conditions.iter().all(Vec::is_empty) {
            return false;
        }
        let most_draws = ((reduction.cost / CONDITION / 64.0) as u32).min(1 << 16);
        let (mut random, mut draws, mut admitted) = (Random::new(0), 0, 0);
        while draws < most_draws && !self.cursor.has_given_up() {
            draws += 1;
            self.cursor.draw(loops.iter().copied(), &mut random);
            let meets = self.cursor.satisfies(conditions.iter().flatten().copied());
            admitted += u32::from(meets.unwrap_or(true));
        }
        loops.iter().for_each(|&k| self.cursor.bind(k, 0));
        let share = f64::from(admitted + 1) / f64::from(draws + 1);
        let sifting = if loops.len() == 1 { SIFTED } else { CONDITION } * first.length()
            + share * reduction.plain_cost;
        sifting / self.shards_inside(level) < reduction.cost
    }

    fn settle(
        &mut self,
        level: usize,
        axes: &[Axis],
        reduction: &Reduction,
        counts: bool,
    ) -> Result<Option<Classes>, Stop> {
        let Run { search, credit, .. } = self.run;
        let advance = |share: f64| {
            let candidates =
                share * f64::from(axes.iter().map(|axis| axis.mover.degree).sum::<u32>()).exp2();
            *lock(credit) += candidates;
            search.monitor.advance(candidates / f64::from(search.job.shard.count()))
        };
        // With a limit, many hits are found sooner by looking.
        let most = if search.limit.is_some() { MOST_LISTED >> 5 } else { MOST_LISTED };
        let most_listed = (!counts || search.limit.is_some()).then_some(most);
        let Self { instances, tester, cursor, .. } = self;
        let settled = instances.load(cursor).and_then(|instance| {
            let request = Request { shape: &instance.shape, axes, most_listed, advance: &advance };
            tester
                .as_mut()
                .map_or(Ok(None), |tester| tester.settle(&request, &mut instance.slots, reduction))
        });
        settled.map_err(|error| self.fail(level, error))
    }

    /// Visits the hits from a position on, to the end of the span.
    fn list(
        &mut self,
        span: &Span,
        level: usize,
        settled: &Arc<Settled>,
        mut from: u128,
    ) -> Result<(), Stop> {
        let loops = &self.route.loops[level..];
        loops.iter().for_each(|&k| _ = self.cursor.enter(k));
        for step in 0u64.. {
            let Some(position) = self.next_hit(level, settled, from) else { break };
            for (depth, &k) in loops.iter().enumerate() {
                let index = unpack(&self.cursor, position, loops.len() - 1 - depth);
                if index > span.last_at(level + depth, u128::MAX) {
                    return Ok(());
                }
                self.cursor.bind(k, index);
            }
            let innermost = self.route.loops.len() - 1;
            if step % 16 == 15 {
                self.pause_if_late(span, innermost, self.cursor.position[loops[loops.len() - 1]])?;
            }
            if (level..=innermost).try_fold(true, |all, level| Ok(all && self.admits(level)?))? {
                self.visit(Some(Outcome::Holds), None)?;
            }
            let Some(next) = position.checked_add(1) else { break };
            from = next;
        }
        Ok(())
    }

    /// Adds the hits among some indices of the innermost loop, where the others stand at the cursor.
    /// It stops at `most` of them, and returns the last index that it covered.
    pub(super) fn list_known(
        &mut self,
        level: usize,
        settled: &Arc<Settled>,
        indices: RangeInclusive<u128>,
        most: usize,
        hits: &mut Vec<u128>,
    ) -> u128 {
        let outer = &self.route.loops[level..self.route.loops.len() - 1];
        let row = pack(&self.cursor, outer.iter().map(|&k| self.cursor.position[k]).chain([0]));
        let mut from = Some(row | indices.start());
        while let Some(hit) = from.and_then(|from| self.next_hit(level, settled, from))
            && hit <= row | indices.end()
        {
            hits.push(hit ^ row);
            if hits.len() == most {
                return hit ^ row;
            }
            from = hit.checked_add(1);
        }
        *indices.end()
    }

    /// The first hit of the loops from a level on, from a packed position on.
    fn next_hit(&mut self, level: usize, settled: &Arc<Settled>, from: u128) -> Option<u128> {
        let (classes, first) = settled.hits.as_ref()?;
        loop {
            let own = self.window.as_ref().filter(|(owner, _)| Arc::ptr_eq(owner, settled));
            if let Some(hits) = first.starting_at(from).or_else(|| own?.1.starting_at(from)) {
                return hits.first().copied();
            }
            let window = Window::new(classes, &self.cursor, &self.route.loops[level..], from);
            self.window = Some((settled.clone(), window));
        }
    }
}
