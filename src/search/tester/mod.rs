//! Decides candidates: one at a time, a batch in lanes, or whole loops by their classes.
//!
//! A tester keeps only scratch and caches, so its answers depend on its arguments alone. Those are
//! a [`Shape`] and the values of its *slots*: the parameters, and then the open exponents.

mod classes;
mod probe;
mod quotient;
mod ranks;
mod reduction;
mod row_cache;
mod rows;
mod screen;
mod seen;
mod shape;
mod sieve;
mod single;

use std::sync::Arc;

pub(super) use classes::{Classes, Request};
pub(super) use reduction::{Axis, Reduction, Test};
pub(super) use screen::Candidates;
pub(super) use shape::Shape;

use super::Outcome;
use crate::decide::Check;
use crate::evaluator::lanes::{PowerTables, SlicedRanks, Workspace};
use crate::structure::Analyst;
use crate::{Backend, Field, Result};
use quotient::Quotients;
use seen::{Key, Seen};

/// Up to this degree, testing a candidate or sieving a loop takes less time than reading exponents.
const TINY_DEGREE: u32 = 9;

/// How much of a template's structure a tester uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shortcuts {
    None,
    /// Those that need no new memory for a candidate.
    InPlace,
    All,
}

#[derive(Clone)]
pub(super) struct Options {
    pub(super) shortcuts: Shortcuts,
    pub(super) backend: Option<Backend>,
    /// For the candidates that are left open.
    pub(super) check: Check,
}

/// A [`TesterOf`] the narrowest type that holds the field.
pub(super) trait Tester: Send + Sync {
    fn test(&mut self, shape: &Shape, slots: &[u128]) -> Result<Outcome>;

    /// Removes candidates that fail. Tells whether all that remain are proved to be hits.
    fn screen(&mut self, shape: &Shape, slots: &[u128], batch: &mut Candidates) -> Result<bool>;

    /// How loops over whole fields can be reduced, and at what cost. It changes their slots.
    fn reduction(&mut self, shape: &Shape, slots: &mut [u128], axes: &[Axis]) -> Reduction;

    /// The hits of those loops; `None` if they must be visited after all.
    fn settle(
        &mut self,
        request: &Request,
        slots: &mut [u128],
        reduction: &Reduction,
    ) -> Result<Option<Classes>>;

    /// Makes the room that [`test`](Self::test) needs with [`Shortcuts::InPlace`].
    fn warm_up(&mut self, shape: &Shape) -> Result<()>;

    fn options(&mut self) -> &mut Options;

    fn duplicate(&self) -> Box<dyn Tester>;
}

impl dyn Tester {
    pub(super) fn of(field: &Field, options: Options) -> Box<Self> {
        match field.degree() {
            ..=16 => Box::new(TesterOf::<u16>::new(field, options)),
            17..=32 => Box::new(TesterOf::<u32>::new(field, options)),
            33..=64 => Box::new(TesterOf::<u64>::new(field, options)),
            _ => Box::new(TesterOf::<u128>::new(field, options)),
        }
    }
}

impl Clone for Box<dyn Tester> {
    fn clone(&self) -> Self {
        self.duplicate()
    }
}

#[derive(Clone)]
struct TesterOf<T: Key> {
    field: Field,
    options: Options,
    tables: Arc<PowerTables<T>>,
    analyst: Analyst,
    workspace: Workspace<T>,
    quotients: Quotients<T>,
    estimates: Vec<(reduction::Kind, Reduction)>,
    seen: Seen<T>,
    sliced_ranks: Option<SlicedRanks>,
    /// For f and for f + x.
    rows: [row_cache::RowCache<T>; 2],
    sieve: sieve::Scratch<T>,
    chunk: classes::Scratch<T>,
    probe: probe::Scratch<T>,
    values: Vec<T>,
    points: Vec<T>,
    logarithms: Vec<u32>,
    slots: Vec<u128>,
}

impl<T: Key> TesterOf<T> {
    fn new(field: &Field, options: Options) -> Self {
        let tables = Arc::new(PowerTables::new(field));
        let quotients = Quotients::new(field, tables.clone(), options.backend);
        Self::sharing(field, options, tables, quotients)
    }

    /// A tester for another thread, without a copy of the scratch.
    fn helper(&self) -> Self {
        Self::sharing(
            &self.field,
            self.options.clone(),
            self.tables.clone(),
            self.quotients.clone(),
        )
    }

    fn sharing(
        field: &Field,
        options: Options,
        tables: Arc<PowerTables<T>>,
        quotients: Quotients<T>,
    ) -> Self {
        Self {
            field: field.clone(),
            workspace: Workspace::new(field, tables.clone(), options.backend),
            quotients,
            options,
            tables,
            analyst: Analyst::default(),
            estimates: Vec::new(),
            seen: Seen::default(),
            sliced_ranks: None,
            rows: Default::default(),
            sieve: Default::default(),
            chunk: Default::default(),
            probe: Default::default(),
            values: Vec::new(),
            points: Vec::new(),
            logarithms: Vec::new(),
            slots: Vec::new(),
        }
    }

    /// The least k for which GF(2^k) holds a form's constants and those of its parameters that are
    /// `fixed`. It is n if conjugates are not to be used.
    fn conjugation_step(
        &self,
        form: &shape::Form,
        slots: &[u128],
        fixed: impl Fn(usize) -> bool,
    ) -> u32 {
        if self.options.shortcuts != Shortcuts::All {
            return self.field.degree();
        }
        let parameters = form.parameters.iter().filter(|&&slot| fixed(slot));
        parameters.fold(form.constant_degree, |step, &slot| self.degree_with(step, slots[slot]))
    }

    /// [`Field::degree_with`], by a rotation of the logarithm where there is one.
    fn degree_with(&self, degree: u32, a: u128) -> u32 {
        let (n, Some(tables)) = (self.field.degree(), self.tables.whole()) else {
            return self.field.degree_with(degree, a);
        };
        let log = tables.log(T::from_low_bits(a));
        let is_fixed = |&k: &u32| (log << k | log >> (n - k)) & ((1 << n) - 1) == log;
        (degree..n).step_by(degree as usize).find(is_fixed).unwrap_or(n)
    }
}

impl<T: Key> Tester for TesterOf<T> {
    fn test(&mut self, shape: &Shape, slots: &[u128]) -> Result<Outcome> {
        self.test_one(shape, slots)
    }

    fn screen(&mut self, shape: &Shape, slots: &[u128], batch: &mut Candidates) -> Result<bool> {
        self.screen_batch(shape, slots, batch)
    }

    fn reduction(&mut self, shape: &Shape, slots: &mut [u128], axes: &[Axis]) -> Reduction {
        self.reduce(shape, slots, axes)
    }

    fn settle(
        &mut self,
        request: &Request,
        slots: &mut [u128],
        reduction: &Reduction,
    ) -> Result<Option<Classes>> {
        self.settle_loops(request, slots, reduction)
    }

    fn warm_up(&mut self, shape: &Shape) -> Result<()> {
        self.make_room(shape)
    }

    fn options(&mut self) -> &mut Options {
        &mut self.options
    }

    fn duplicate(&self) -> Box<dyn Tester> {
        Box::new(self.clone())
    }
}
