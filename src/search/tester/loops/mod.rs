//! Settles loops over whole fields by one test for each symmetry class of their values.
//!
//! **Why it loses no hit.** A [scaling](crate::structure::Scaling) multiplies the first loop's value by
//! the powers of some w, and the inner loops' values by units of their own fields. Conjugation
//! raises them all to one power of 2. Each is a bijection of the loops' tuples that keeps the
//! property. So the hits under one value of the first loop map onto those under any other value of
//! its class. Zero is a class of its own. The inner loops are then settled in the same way, with the
//! first value as a constant.
//!
//! In the innermost loop, a [sieve] may refute most classes before any is tested.
//!
//! Conditions play no part in this. The caller tests them on the hits that it lists.

mod chunks;
mod hits;
mod plan;
mod representatives;
mod sieve;

use std::ops::Range;

pub(in crate::search) use hits::HitClasses;
pub(in crate::search) use plan::{CoefficientLoop, LoopPlan, TypicalTest};

use super::batch::{CandidateBatch, Screens};
use super::seen::Key;
use super::shape::Shape;
use super::single::SingleTest;
use super::toolkit::Toolkit;
use crate::search::Outcome;
use crate::{Error, Result, memory};
use chunks::{NANOS_WORTH_SHARING, in_chunks};
use hits::HitClass;
use plan::Planner;
use representatives::Representatives;
use sieve::{Flags, Pass, SlopeSieve};

/// The most hits that the caller puts in order at once, in a list that may double.
const MOST_SORTED_HITS: u128 = 1 << 21;

/// The classes are tested in chunks of about this much work, and of at most this many.
const NANOS_PER_CHUNK: f64 = 1e6;
const MOST_CLASSES_PER_CHUNK: u64 = 1 << 15;

/// Loops to settle, and what is wanted of them.
pub(in crate::search) struct Request<'a> {
    pub(in crate::search) shape: &'a Shape,
    /// Outermost first.
    pub(in crate::search) loops: &'a [CoefficientLoop],
    /// The most hits that are worth listing; `None` if they are only counted.
    pub(in crate::search) most_listed: Option<u128>,
    /// Is told each share of the work that is done, and fails if the search is cancelled.
    pub(in crate::search) advance: &'a (dyn Fn(f64) -> Result<()> + Sync),
}

/// Why loops were not settled.
enum Halt {
    /// A class is undecided, or there is too much to list.
    GaveUp,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

#[derive(Clone)]
pub(super) struct LoopSettler<T: Key> {
    pub(super) planner: Planner,
    pub(super) screens: Screens<T>,
    pub(super) single: SingleTest<T>,
    sieve: SlopeSieve<T>,
    chunk: ChunkScratch<T>,
}

/// For the classes of one chunk.
#[derive(Clone, Default)]
struct ChunkScratch<T> {
    representatives: Representatives<T>,
    batch: CandidateBatch,
    slots: Vec<u128>,
}

/// The first of a request's loops, in one pass of the sieve if there is any.
struct FirstLoop<'a, T> {
    request: &'a Request<'a>,
    plan: &'a LoopPlan,
    slots: &'a [u128],
    flags: Option<&'a Flags<T>>,
}

impl<T: Key> LoopSettler<T> {
    pub(super) fn new(kit: &Toolkit<T>) -> Self {
        Self {
            planner: Planner::default(),
            screens: Screens::new(),
            single: SingleTest::new(kit),
            sieve: SlopeSieve::default(),
            chunk: ChunkScratch::default(),
        }
    }

    /// The hits of the loops; `None` if they must be visited one by one after all.
    pub(super) fn settle(
        &mut self,
        kit: &mut Toolkit<T>,
        request: &Request,
        slots: &mut [u128],
        plan: &LoopPlan,
    ) -> Result<Option<HitClasses>> {
        let hits = match self.hits_of_loops(kit, request, slots, plan) {
            Ok(hits) => hits,
            Err(Halt::GaveUp) => return Ok(None),
            Err(Halt::Failed(error)) => return Err(error),
        };
        if request.most_listed.is_some() {
            memory::ensure(2 * hits.count.min(MOST_SORTED_HITS) as usize * size_of::<u128>())?;
        }
        Ok(Some(hits))
    }

    fn hits_of_loops(
        &mut self,
        kit: &mut Toolkit<T>,
        request: &Request,
        slots: &mut [u128],
        plan: &LoopPlan,
    ) -> Result<HitClasses, Halt> {
        let mut hits = HitClasses::default();
        if plan.test == TypicalTest::Exponents {
            return Ok(hits);
        }
        if !plan.cost.is_finite() {
            return Err(Halt::GaveUp);
        }
        if request.loops[0].has_zero
            && let Some(zero) = self.test_class(kit, request, slots, 0, 1)?
        {
            hits.add(request, zero, 1)?;
        }
        for pass in 0..plan.sieve.map_or(1, |sieve| sieve.passes) {
            let flags = self.run_sieve(kit, request, slots, plan, pass)?;
            let first_loop = FirstLoop { request, plan, slots, flags: flags.as_deref() };
            self.test_units(kit, &first_loop, &mut hits)?;
            self.sieve.recycle(flags);
        }
        hits.set_symmetries(&kit.field, plan);
        Ok(hits)
    }

    /// One pass of the plan's sieve, if it has one.
    fn run_sieve(
        &mut self,
        kit: &mut Toolkit<T>,
        request: &Request,
        slots: &[u128],
        plan: &LoopPlan,
        number: usize,
    ) -> Result<Option<Box<Flags<T>>>, Halt> {
        let Some(size) = plan.sieve else { return Ok(None) };
        let mut class_keys = Vec::new();
        if size.has_flag_per_class() {
            let all = 0..plan.classes as u64;
            class_keys.extend(self.chunk.representatives.sieve_keys(
                kit,
                request.loops[0],
                plan,
                all,
            )?);
        }
        let pass = Pass { size, step: plan.step, number, class_keys };
        self.sieve.strike(kit, request, slots, pass).map(Some)
    }

    /// Adds the hits under the non-zero values of the first loop, on all threads if that pays.
    fn test_units(
        &mut self,
        kit: &mut Toolkit<T>,
        first_loop: &FirstLoop<T>,
        hits: &mut HitClasses,
    ) -> Result<(), Halt> {
        let FirstLoop { request, plan, .. } = *first_loop;
        let (classes, is_long) = (plan.classes as u64, plan.cost > NANOS_PER_CHUNK);
        let chunk_length =
            if is_long { (NANOS_PER_CHUNK / plan.cost * classes as f64) as u64 } else { classes };
        let chunk_length = chunk_length.clamp(1, MOST_CLASSES_PER_CHUNK);
        let chunks = classes.div_ceil(chunk_length);
        let inner_loops_use_threads =
            request.loops.len() > 1 && plan.cost > NANOS_WORTH_SHARING * classes as f64;
        let shared_cost = if inner_loops_use_threads { 0.0 } else { plan.cost };

        let test_chunk = |kit: &mut _, settler: &mut Self, chunk: u64, hits: &mut HitClasses| {
            let leaders = chunk * chunk_length..classes.min((chunk + 1) * chunk_length);
            settler.test_chunk(kit, first_loop, leaders, hits)?;
            if is_long {
                let passes = plan.sieve.map_or(1, |sieve| sieve.passes);
                (request.advance)(1.0 / (chunks as f64 * passes as f64))?;
            }
            Ok(())
        };
        let parts = in_chunks(kit, self, Self::new, chunks, shared_cost, test_chunk)?;
        parts.filter(|part| part.count > 0).try_for_each(|part| hits.merge(request, part))
    }

    /// Adds the hits among the classes whose leaders lie in a range, and that the sieve has spared.
    fn test_chunk(
        &mut self,
        kit: &mut Toolkit<T>,
        first_loop: &FirstLoop<T>,
        leaders: Range<u64>,
        hits: &mut HitClasses,
    ) -> Result<(), Halt> {
        let FirstLoop { request, plan, flags, .. } = *first_loop;
        let (this_loop, shape) = (request.loops[0], request.shape);
        let count = self.chunk.representatives.load(kit, this_loop, plan, leaders, flags)?;
        if count == 0 {
            return Ok(());
        }
        // The inner loops need scratch of their own.
        let mut chunk = std::mem::take(&mut self.chunk);
        let ChunkScratch { representatives, batch, slots } = &mut chunk;
        first_loop.slots.clone_into(slots);
        let is_innermost = shape.varying_slots == [this_loop.coefficient.parameter];
        for first in (0..count).step_by(CandidateBatch::MOST) {
            representatives.fill_batch(first..count.min(first + CandidateBatch::MOST), batch);
            let is_proved = is_innermost && self.screens.screen(kit, shape, slots, batch)?;
            for (&index, &value) in batch.indices.iter().zip(&batch.values) {
                let conjugates = representatives.conjugates(index as usize);
                let class = match is_proved {
                    true => Some(HitClass { value, conjugates, inner: None }),
                    false => self.test_class(kit, request, slots, value, conjugates)?,
                };
                if let Some(class) = class {
                    hits.add(request, class, plan.scaling.order * u128::from(conjugates))?;
                }
            }
        }
        self.chunk = chunk;
        Ok(())
    }

    /// The class of one value of the first loop, unless it has no hits.
    fn test_class(
        &mut self,
        kit: &mut Toolkit<T>,
        request: &Request,
        slots: &mut [u128],
        value: u128,
        conjugates: u32,
    ) -> Result<Option<HitClass>, Halt> {
        let (shape, inner_loops) = (request.shape, &request.loops[1..]);
        slots[request.loops[0].coefficient.parameter] = value;
        if inner_loops.is_empty() {
            return match self.single.test(kit, shape, slots)? {
                Outcome::Holds => Ok(Some(HitClass { value, conjugates, inner: None })),
                Outcome::Fails => Ok(None),
                Outcome::Undecided => Err(Halt::GaveUp),
            };
        }
        let plan = self.planner.plan(kit, shape, slots, inner_loops);
        // The outer loop reports the progress, so the inner ones only look for a cancellation.
        let advance = |_| (request.advance)(0.0);
        let inner_request = Request { loops: inner_loops, advance: &advance, ..*request };
        let inner = self.hits_of_loops(kit, &inner_request, slots, &plan)?;
        Ok((inner.count > 0).then(|| HitClass { value, conjugates, inner: Some(Box::new(inner)) }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{permutes, setup};
    use super::*;
    use crate::decide::Property;
    use crate::structure::ScaledCoefficient;

    #[test]
    fn the_classes_hold_just_the_hits() {
        // With scaling; with conjugation and a sieve; with neither symmetry.
        for template in ["x^94 + a*x", "x^7 + x^5 + a*x", "x^32 + g*x^2 + a*x + x^4"] {
            let (mut kit, shape) = setup(10, template, Property::Permutation);
            let coefficient = ScaledCoefficient { parameter: 0, degree: 10 };
            let loops = [CoefficientLoop { coefficient, has_zero: true }];
            let (mut settler, mut slots) = (LoopSettler::new(&kit), [0]);
            let plan = settler.planner.plan(&mut kit, &shape, &mut slots, &loops);
            let request = Request {
                shape: &shape,
                loops: &loops,
                most_listed: Some(1024),
                advance: &|_| Ok(()),
            };
            let hits = settler.settle(&mut kit, &request, &mut slots, &plan).unwrap().unwrap();
            let mut found = Vec::new();
            hits.for_each(kit.field.arithmetic(), &mut |values| found.push(values[0]));
            found.sort_unstable();
            assert_eq!(
                found,
                Vec::from_iter((0..1024).filter(|&a| permutes(&shape, a))),
                "{template}"
            );
            assert_eq!(hits.count, found.len() as u128);
        }
    }
}
