//! Chooses how to go through the loops, from estimates of the time. No choice changes a hit.
//!
//! The innermost loops over coefficients need only one test for each symmetry class. This decides when
//! that beats visiting every value, and whether an outer loop should be moved inside to that end.

use std::time::Instant;

use super::Run;
use super::examiner::Examiner;
use super::route::Route;
use crate::random::Random;
use crate::search::cursor::Cursor;
use crate::search::tester::{CoefficientLoop, LoopPlan};
use crate::structure::{MOST_SCALED, ScaledCoefficient};

/// While loops are being settled, no hit is reported and no progress is saved. This bounds that time.
const MAX_NANOS_BETWEEN_SAVES: f64 = 3.6e12;
/// The bound for several loops whose findings are listed, since settling fewer of them is nearly as fast.
const MAX_NANOS_FOR_SEVERAL_LOOPS: f64 = 1.2e11;
/// The bound when only the first hits are wanted.
const MAX_NANOS_WITH_LIMIT: f64 = 1e9;

/// About what a condition takes for one candidate: alone, and in a batch.
const NANOS_PER_CONDITION: f64 = 200.0;
const NANOS_PER_CONDITION_IN_BATCH: f64 = 20.0;

/// Classes are used if they take at most this share of the time of a visit.
const WORTHWHILE_SHARE: f64 = 0.7;

/// The passes by which two orders of the loops are compared.
const PASSES_PER_ROUTE: usize = 64;

/// The loops from some level on, and how the tester would settle them by their classes.
pub(super) struct ClassPlan {
    /// The first `loop_count` are in use.
    loops: [CoefficientLoop; MOST_SCALED],
    loop_count: usize,
    pub(super) estimates: LoopPlan,
}

impl ClassPlan {
    /// It moves those loops. Whatever has no meaning is left for a visit to report in its place.
    pub(super) fn if_it_pays(examiner: &mut Examiner, level: usize) -> Option<Self> {
        let Examiner { run, route, cursor, instances, tester, .. } = examiner;
        run.search.shortcuts.then_some(())?;
        let unused = CoefficientLoop {
            coefficient: ScaledCoefficient { parameter: 0, degree: 0 },
            has_zero: false,
        };
        let (mut loops, loop_count) = ([unused; _], route.loops.len() - level);
        for (this, &k) in loops.iter_mut().zip(&route.loops[level..]) {
            *this = cursor.coefficient_loop(k).filter(|this| this.coefficient.degree > 1)?;
            cursor.bind(k, 0);
        }
        for &condition in route.conditions[level..].iter().flatten() {
            cursor.satisfies([condition]).ok()?;
        }
        let instance = instances.load(cursor).ok()?;
        let estimates =
            tester.as_mut()?.plan(&instance.shape, &mut instance.slots, &loops[..loop_count]);
        // A visit is shared among the shards, whereas each shard would have to test every class.
        let visit = estimates.plain_cost / run.shards_inside(route, level);
        let pays = estimates.cost < WORTHWHILE_SHARE * visit
            && estimates.cost <= run.max_nanos(loop_count);
        pays.then_some(Self { loops, loop_count, estimates })
    }

    pub(super) fn loops(&self) -> &[CoefficientLoop] {
        &self.loops[..self.loop_count]
    }

    /// Whether a sample shows the conditions to leave so few candidates that a visit is cheaper after all.
    pub(super) fn loses_to_conditions(&self, examiner: &mut Examiner, level: usize) -> bool {
        let Examiner { run, route, cursor, .. } = examiner;
        let (loops, conditions) = (&route.loops[level..], &route.conditions[level..]);
        if conditions.iter().all(Vec::is_empty) {
            return false;
        }
        // The sample takes a 64th of the time that is at stake.
        let most_draws = ((self.estimates.cost / NANOS_PER_CONDITION / 64.0) as u32).min(1 << 16);
        let (mut random, mut draws, mut admitted) = (Random::new(0), 0, 0);
        while draws < most_draws && !cursor.has_given_up() {
            cursor.draw(loops.iter().copied(), &mut random);
            admitted +=
                u32::from(cursor.satisfies(conditions.iter().flatten().copied()).unwrap_or(true));
            draws += 1;
        }
        loops.iter().for_each(|&k| cursor.bind(k, 0));

        let admitted_share = f64::from(admitted + 1) / f64::from(draws + 1);
        let per_value =
            if loops.len() == 1 { NANOS_PER_CONDITION_IN_BATCH } else { NANOS_PER_CONDITION };
        let visit = per_value * self.loops[0].length() + admitted_share * self.estimates.plain_cost;
        visit / run.shards_inside(route, level) < self.estimates.cost
    }
}

/// A random pass through the outer loops, and how a run would go on from it.
pub(in crate::search) struct SampledPass {
    /// About how many passes of the shard it stands for.
    pub(in crate::search) weight: f64,
    /// The number of the first loop that is settled by classes, if any is.
    pub(in crate::search) first_settled_loop: Option<usize>,
    pub(in crate::search) plan: LoopPlan,
}

impl Run<'_> {
    /// Moves a loop over a whole field inwards if its classes pay. That holds findings back until the
    /// loops that it passes are done, so those must be short.
    pub(in crate::search) fn best_route(&self) -> Route {
        let given = self.route(None);
        let Some(k) = Route::movable_loop(self.space) else { return given };
        let moved = self.route(Some(k));
        let [cost, given_cost] = [&moved, &given].map(|route| {
            let passes = self.sample_passes(route, PASSES_PER_ROUTE);
            passes.iter().map(|pass| pass.weight * pass.plan.cost).sum::<f64>()
        });
        let stretches = Cursor::new(self.space).estimate(&moved.loops[..k]).max(1.0);
        if cost < given_cost / 2.0 && cost / stretches <= self.max_nanos(2) { moved } else { given }
    }

    /// A sample of the passes that meet their conditions. The weights add up to about their number.
    /// It has `count` draws, or fewer if the conditions are slow.
    pub(in crate::search) fn sample_passes(&self, route: &Route, count: usize) -> Vec<SampledPass> {
        let (mut examiner, mut random) = (Examiner::new(self, route), Random::new(0));
        examiner.cursor.give_up_at(Instant::now() + self.sampling_time);
        let (mut passes, mut draws) = (Vec::new(), 0);
        while draws < count {
            let pass = draw_pass(&mut examiner, &mut random);
            // A draw that was cut short is rough, and serves only if there is no other.
            if draws > 0 && !self.space.conditions.is_empty() && examiner.cursor.has_given_up() {
                break;
            }
            passes.extend(pass);
            draws += 1;
        }
        passes.iter_mut().for_each(|pass| pass.weight /= draws as f64);
        passes
    }

    /// The most that settling so many loops at once may take.
    fn max_nanos(&self, loop_count: usize) -> f64 {
        let lists_findings = self.describes_hits() || self.space.claim.is_some();
        match self.search.limit {
            Some(_) => MAX_NANOS_WITH_LIMIT,
            None if loop_count > 1 && lists_findings => MAX_NANOS_FOR_SEVERAL_LOOPS,
            None => MAX_NANOS_BETWEEN_SAVES,
        }
    }

    /// Among how many shards the loops from a level on are divided.
    fn shards_inside(&self, route: &Route, level: usize) -> f64 {
        if route.shard_level >= Some(level) { self.shard_count() } else { 1.0 }
    }
}

/// Gives random values to the loops, down to where classes take over. `None` if a condition fails.
fn draw_pass(examiner: &mut Examiner, random: &mut Random) -> Option<SampledPass> {
    let (run, route) = (examiner.run, examiner.route);
    let mut weight = 1.0 / run.shard_count();
    for (level, &k) in route.loops.iter().enumerate() {
        if level >= route.first_class_level
            && let Some(plan) = ClassPlan::if_it_pays(examiner, level)
            && !plan.loses_to_conditions(examiner, level)
        {
            let weight = weight * run.shards_inside(route, level);
            return Some(SampledPass { weight, first_settled_loop: Some(k), plan: plan.estimates });
        }
        weight *= examiner.cursor.draw([k], random)?;
        examiner.cursor.satisfies(route.conditions[level].iter().copied()).ok()?.then_some(())?;
    }
    let plan = match &mut examiner.tester {
        Some(tester) => {
            let instance = examiner.instances.load(&examiner.cursor).ok()?;
            tester.plan(&instance.shape, &mut instance.slots, &[])
        }
        None => LoopPlan::without_property(run.space.tested_field()),
    };
    Some(SampledPass { weight, first_settled_loop: None, plan })
}
