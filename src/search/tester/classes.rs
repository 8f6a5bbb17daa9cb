//! Settles loops over whole fields by one test for each class.
//!
//! **Why it loses no hit.** [Scaling](crate::structure::Scaling) multiplies the first loop's value by
//! the powers of some w, and the inner loops' values by units of their own fields. Conjugation
//! raises them all to one power of 2. Each is a bijection of the loops' tuples that keeps the
//! property. So the hits under one value of the first loop map onto those under any other value of
//! its class. Zero is a class of its own, and the others are the orbits of the cosets of w's group.
//! The inner loops are then settled in the same way, with the first value as a constant.
//!
//! Conditions play no part in this. They are tested on the members that are listed.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::TesterOf;
use super::quotient::Leader;
use super::reduction::{Axis, Reduction, Test};
use super::screen::Candidates;
use super::seen::Key;
use super::shape::Shape;
use super::sieve::{Flags, Sieve};
use crate::evaluator::lanes::room;
use crate::field::{Arithmetic, low_bits};
use crate::search::{Outcome, SearchError};
use crate::structure::MOST_MOVERS;
use crate::{Error, Result, memory, parallel};

/// The most classes of hits that all threads keep for listing.
const MOST_KEPT: usize = 1 << 22;

/// The most members of those classes that a run puts in order at once, in a list that doubles.
const MOST_SORTED: u128 = 1 << 21;

/// Work of this many nanoseconds is shared among the threads, in chunks of about the second.
const WORTH_SHARING: f64 = 2e7;
const CHUNK: f64 = 1e6;

/// Loops to settle, and what is wanted of them.
pub(in crate::search) struct Request<'a> {
    pub(in crate::search) shape: &'a Shape,
    pub(in crate::search) axes: &'a [Axis],
    /// The most hits that are worth listing; `None` if they are only counted.
    pub(in crate::search) most_listed: Option<u128>,
    /// Is told each share of the work that is done, and fails if the search is cancelled.
    pub(in crate::search) advance: &'a (dyn Fn(f64) -> Result<()> + Sync),
}

/// The hits of some loops.
#[derive(Default)]
pub(in crate::search) struct Classes {
    pub(in crate::search) count: u128,
    /// What scaling multiplies each loop's value by, and after how many times the first comes back.
    factors: [u128; MOST_MOVERS],
    order: u128,
    /// The squarings in a conjugation.
    step: u32,
    hits: Vec<Class>,
    /// The number of classes here and in the inner loops.
    kept: usize,
}

struct Class {
    value: u128,
    conjugates: u32,
    /// The hits of the inner loops under this value, if there are such loops.
    inner: Option<Box<Classes>>,
}

/// Why loops were not settled.
pub(super) enum Halt {
    /// A class is undecided, or there is too much to list.
    GaveUp,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

#[derive(Clone, Default)]
pub(super) struct Scratch<T> {
    leaders: Vec<Leader>,
    logarithms: Vec<u32>,
    values: Vec<T>,
    batch: Candidates,
    slots: Vec<u128>,
}

impl Classes {
    /// Visits the values of the loops at each hit, in no useful order.
    pub(in crate::search) fn for_each(
        &self,
        arithmetic: &Arithmetic,
        visit: &mut dyn FnMut([u128; MOST_MOVERS]),
    ) {
        let times = |a, b| if a == 0 || b == 1 { a } else { arithmetic.mul(a, b) };
        for &Class { value, conjugates, ref inner } in &self.hits {
            let mut members = |[second, third, _]: [u128; MOST_MOVERS]| {
                let mut conjugate = [value, second, third];
                for _ in 0..conjugates {
                    let mut tuple = conjugate;
                    for _ in 0..if value == 0 { 1 } else { self.order } {
                        visit(tuple);
                        tuple = std::array::from_fn(|k| times(tuple[k], self.factors[k]));
                    }
                    conjugate = conjugate
                        .map(|a| if a > 1 { arithmetic.frobenius(a, self.step) } else { a });
                }
            };
            match inner {
                Some(inner) => inner.for_each(arithmetic, &mut members),
                None => members([0; _]),
            }
        }
    }

    /// Adds a class of `size` values.
    fn add(&mut self, request: &Request, class: Class, size: u128) -> Result<(), Halt> {
        let (each, kept) = class.inner.as_ref().map_or((1, 0), |inner| (inner.count, inner.kept));
        let hits = if each > 0 && request.most_listed.is_some() { vec![class] } else { Vec::new() };
        let count = size.checked_mul(each).ok_or_else(|| too_many(request))?;
        self.merge(request, Self { count, kept: kept + hits.len(), hits, ..Self::default() })
    }

    fn merge(&mut self, request: &Request, mut other: Self) -> Result<(), Halt> {
        self.count = self.count.checked_add(other.count).ok_or_else(|| too_many(request))?;
        self.kept += other.kept;
        let length = self.hits.len() + other.hits.len();
        memory::reserve(&mut self.hits, length)?;
        self.hits.append(&mut other.hits);
        let is_full =
            |most| self.count > most || self.kept > MOST_KEPT / parallel::threads().max(2);
        if request.most_listed.is_some_and(is_full) { Err(Halt::GaveUp) } else { Ok(()) }
    }
}

fn too_many(request: &Request) -> Halt {
    match request.most_listed {
        Some(_) => Halt::GaveUp,
        None => Halt::Failed(SearchError::TooManyHits.into()),
    }
}

impl<T: Key> TesterOf<T> {
    pub(super) fn settle_loops(
        &mut self,
        request: &Request,
        slots: &mut [u128],
        reduction: &Reduction,
    ) -> Result<Option<Classes>> {
        match self.classes(request, slots, reduction) {
            Ok(classes) => {
                if request.most_listed.is_some() {
                    let listed = classes.count.min(MOST_SORTED) as usize;
                    memory::ensure(2 * listed * size_of::<u128>())?;
                }
                Ok(Some(classes))
            }
            Err(Halt::GaveUp) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        }
    }

    fn classes(
        &mut self,
        request: &Request,
        slots: &mut [u128],
        reduction: &Reduction,
    ) -> Result<Classes, Halt> {
        let (axis, mut found) = (request.axes[0], Classes::default());
        let Reduction { classes, scaling, step, sieve, cost, .. } = *reduction;
        if reduction.test == Test::Exponents {
            return Ok(found);
        }
        if !cost.is_finite() {
            return Err(Halt::GaveUp);
        }
        if axis.has_zero {
            let zero = self.class_of(request, slots, 0, 1)?;
            zero.map_or(Ok(()), |class| found.add(request, class, 1))?;
        }
        let (classes, passes) = (classes as u64, sieve.map_or(1, |sieve| sieve.passes));
        let length = if cost > CHUNK { (CHUNK / cost * classes as f64) as u64 } else { classes };
        let length = length.clamp(1, 1 << 15);
        let chunks = classes.div_ceil(length);
        // Inner loops that are long enough share their own work.
        let shared = if request.axes.len() > 1 && cost > WORTH_SHARING * classes as f64 {
            0.0
        } else {
            cost
        };
        for pass in 0..passes {
            let flags = sieve.map(|sieve| {
                let listed = match sieve.lists_classes() {
                    true => self.class_keys(axis, reduction, sieve, 0..classes)?.to_vec(),
                    false => Vec::new(),
                };
                self.strike(request.shape, slots, (sieve, step, pass), request.advance, listed)
            });
            let (flags, slots) = (flags.transpose()?, &*slots);
            let (part, others) = self.in_chunks(chunks, shared, |tester, chunk, part| {
                let range = chunk * length..classes.min((chunk + 1) * length);
                tester.test_classes(request, slots, reduction, range, flags.as_deref(), part)?;
                let share = || 1.0 / (chunks as f64 * passes as f64);
                Ok(if cost > CHUNK { (request.advance)(share()) } else { Ok(()) }?)
            })?;
            if part.count > 0 {
                found.merge(request, part)?;
            }
            others.into_iter().try_for_each(|part| found.merge(request, part))?;
            self.sieve.flags = flags.or(self.sieve.flags.take());
        }
        if !found.hits.is_empty() {
            let (arithmetic, primitive) = (self.field.arithmetic(), self.field.primitive_element());
            found.factors = scaling.logarithms.map(|log| arithmetic.pow(primitive, log));
            (found.order, found.step) = (scaling.order, step);
        }
        Ok(found)
    }

    /// Leaves in the scratch the `m`-th powers of the leaders' elements. A leader's logarithm is to
    /// the base that generates the loop's units.
    fn raise_leaders(&mut self, axis: Axis, m: u128) -> Result<&mut [T]> {
        let e = self.field.arithmetic().mul_exponents(self.cosets(low_bits(axis.mover.degree)), m);
        let Scratch { leaders, logarithms, values, .. } = &mut self.chunk;
        logarithms.clear();
        logarithms.extend(leaders.iter().map(|leader| leader.logarithm));
        let values = room(values, leaders.len());
        self.workspace.powers(e, logarithms, values).map(|()| values)
    }

    /// Leaves the leaders of a range in the scratch, and gives the keys by which a sieve knows them.
    fn class_keys(
        &mut self,
        axis: Axis,
        reduction: &Reduction,
        sieve: Sieve,
        range: Range<u64>,
    ) -> Result<&[T]> {
        let quotient = self.quotients.get(self.cosets(reduction.classes), reduction.step);
        quotient.leaders(range, |_| true, &mut self.chunk.leaders);
        let count = self.raise_leaders(axis, sieve.m)?.len();
        let keys = &mut self.chunk.values[..count];
        self.quotients.get(sieve.s, reduction.step).keys(keys).map(|()| &*keys)
    }

    /// Leaves in the scratch the classes of a range that the flags spare, with their elements.
    fn load_classes(
        &mut self,
        axis: Axis,
        reduction: &Reduction,
        range: Range<u64>,
        flags: Option<&Flags<T>>,
    ) -> Result<()> {
        let is_plain = |sieve: Sieve| sieve.m == 1 && axis.mover.degree == self.field.degree();
        let (sieve, s) =
            (reduction.sieve.map(|sieve| (sieve, is_plain(sieve))), self.cosets(reduction.classes));
        let (quotient, Scratch { leaders, values, .. }) =
            (self.quotients.get(s, reduction.step), &mut self.chunk);
        match sieve.zip(flags) {
            None => quotient.leaders(range, |_| true, leaders),
            // The classes are the elements, in any order, and they are their own keys.
            Some(((sieve, true), flags)) if quotient.is_trivial() && !sieve.lists_classes() => {
                values.clear();
                let elements = range.start as usize + 1..range.end as usize + 1;
                flags.for_each_spared(elements, |a| values.push(T::from_low_bits(a as u128)));
                leaders.clear();
                leaders.resize(values.len(), Leader { logarithm: 0, conjugates: 1 });
                return Ok(());
            }
            Some(((_, true), flags)) if quotient.keys_are_leaders() => {
                let spares = flags.spares();
                quotient.leaders(range, |k| spares(k as usize), leaders);
            }
            Some(((sieve, _), flags)) => {
                self.class_keys(axis, reduction, sieve, range)?;
                let (mut keys, spares) = (self.chunk.values.iter(), flags.spares());
                self.chunk
                    .leaders
                    .retain(|_| keys.next().is_some_and(|&key| spares(flags.place(key))));
            }
        }
        if self.chunk.leaders.is_empty() { Ok(()) } else { self.raise_leaders(axis, 1).map(drop) }
    }

    /// Adds the hits among the classes in a range that the flags spare.
    fn test_classes(
        &mut self,
        request: &Request,
        slots: &[u128],
        reduction: &Reduction,
        range: Range<u64>,
        flags: Option<&Flags<T>>,
        found: &mut Classes,
    ) -> Result<(), Halt> {
        let (axis, shape) = (request.axes[0], request.shape);
        self.load_classes(axis, reduction, range, flags)?;
        if self.chunk.leaders.is_empty() {
            return Ok(());
        }
        // The inner loops need scratch of their own.
        let mut scratch = std::mem::take(&mut self.chunk);
        let Scratch { leaders, values, batch, slots: own, .. } = &mut scratch;
        own.clear();
        own.extend_from_slice(slots);
        for first in (0..leaders.len()).step_by(Candidates::MOST) {
            let numbers = first..leaders.len().min(first + Candidates::MOST);
            batch.clear();
            batch.values.extend(values[numbers.clone()].iter().map(|&value| value.into()));
            batch.indices.extend(numbers.map(|number| number as u128));
            let screens = shape.varying == [axis.mover.parameter];
            let is_proved = screens && self.screen_batch(shape, own, batch)?;
            for (&number, &value) in batch.indices.iter().zip(&batch.values) {
                let conjugates = leaders[number as usize].conjugates;
                let class = match is_proved {
                    true => Some(Class { value, conjugates, inner: None }),
                    false => self.class_of(request, own, value, conjugates)?,
                };
                let size = reduction.scaling.order * u128::from(conjugates);
                class.map_or(Ok(()), |class| found.add(request, class, size))?;
            }
        }
        self.chunk = scratch;
        Ok(())
    }

    /// The class of a value of the first loop, unless it is known to have no hits.
    fn class_of(
        &mut self,
        request: &Request,
        slots: &mut [u128],
        value: u128,
        conjugates: u32,
    ) -> Result<Option<Class>, Halt> {
        let (shape, axes) = (request.shape, &request.axes[1..]);
        slots[request.axes[0].mover.parameter] = value;
        if axes.is_empty() {
            return match self.test_one(shape, slots)? {
                Outcome::Holds => Ok(Some(Class { value, conjugates, inner: None })),
                Outcome::Fails => Ok(None),
                Outcome::Undecided => Err(Halt::GaveUp),
            };
        }
        let (reduction, advance) = (self.reduce(shape, slots, axes), |_| (request.advance)(0.0));
        let inner =
            self.classes(&Request { axes, advance: &advance, ..*request }, slots, &reduction)?;
        Ok((inner.count > 0).then(|| Class { value, conjugates, inner: Some(Box::new(inner)) }))
    }

    /// Runs a job on each chunk, and returns what has been gathered: in one part, or one for each thread.
    pub(super) fn in_chunks<Part: Default + Send>(
        &mut self,
        chunks: u64,
        cost: f64,
        job: impl Fn(&mut Self, u64, &mut Part) -> Result<(), Halt> + Sync,
    ) -> Result<(Part, Vec<Part>), Halt> {
        let mut own = Part::default();
        if cost < WORTH_SHARING || chunks < 2 {
            return (0..chunks)
                .try_for_each(|chunk| job(self, chunk, &mut own))
                .map(|()| (own, Vec::new()));
        }
        let next = AtomicU64::new(0);
        let mut helpers: Vec<Self> = (1..parallel::threads()).map(|_| self.helper()).collect();
        let parts = parallel::map([self].into_iter().chain(&mut helpers), |tester| {
            let mut part = Part::default();
            let mut taken =
                std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&k| k < chunks);
            let done = taken.try_for_each(|chunk| job(tester, chunk, &mut part));
            done.map(|()| part).inspect_err(|_| next.store(chunks, Relaxed))
        });
        Ok((own, parts.into_iter().collect::<Result<_, _>>()?))
    }
}
