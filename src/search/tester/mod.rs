//! Decides the candidates of a search: one at a time, a batch at once, or whole loops at once.
//!
//! A candidate is a [`Shape`], which is a template with open coefficients and exponents, together with
//! the values of those. They are its *slots*: first the coefficients, and then the exponents. A tester
//! keeps only scratch and caches, so its answers depend on these arguments alone.
//!
//! | Module | Takes | Falls back on |
//! | --- | --- | --- |
//! | [`loops`] | the innermost loops over coefficients, each of which runs over a whole field | `batch` |
//! | [`batch`] | some hundreds of candidates that differ only in the innermost loop | `single` |
//! | [`single`] | one candidate | a [`Check`] |
//!
//! Each has a list of *reductions*. A reduction is a type with its own scratch, which answers a problem
//! or makes it smaller. What they all share is in a [`Toolkit`].

mod batch;
#[cfg(test)]
mod fixture;
mod loops;
mod orbit_keys;
mod probe;
mod seen;
mod shape;
mod single;
mod toolkit;

use dyn_clone::DynClone;

pub(super) use batch::CandidateBatch;
pub(super) use loops::{CoefficientLoop, HitClasses, LoopPlan, Request, TypicalTest};
pub(super) use seen::{SeenValues, ValueSet};
pub(super) use shape::Shape;

use super::Outcome;
use crate::decide::Check;
use crate::{Backend, Field, Result};
use loops::LoopSettler;
use seen::Key;
use toolkit::Toolkit;

/// How much of a template's structure a tester uses. The answers are the same with any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shortcuts {
    None,
    /// Those that allocate nothing for a candidate.
    InPlace,
    All,
}

#[derive(Clone)]
pub(super) struct Options {
    pub(super) shortcuts: Shortcuts,
    pub(super) backend: Option<Backend>,
    /// For the candidates that no reduction settles.
    pub(super) check: Check,
}

impl Options {
    pub(super) fn configure_check(&mut self, change: impl FnOnce(Check) -> Check) {
        self.check = change(std::mem::take(&mut self.check));
    }
}

/// A tester, whatever integer type it keeps elements in.
pub(super) trait Tester: DynClone + Send + Sync {
    fn test(&mut self, shape: &Shape, slots: &[u128]) -> Result<Outcome>;

    /// Removes candidates that fail from a batch. Tells whether all that remain are proved to be hits.
    fn screen(&mut self, shape: &Shape, slots: &[u128], batch: &mut CandidateBatch)
    -> Result<bool>;

    /// How some loops can be settled, and at what cost. It changes the slots of those loops. With no
    /// loops, the cost is that of the candidate in the slots.
    fn plan(&mut self, shape: &Shape, slots: &mut [u128], loops: &[CoefficientLoop]) -> LoopPlan;

    /// The hits of those loops; `None` if they must be visited after all.
    fn settle(
        &mut self,
        request: &Request,
        slots: &mut [u128],
        plan: &LoopPlan,
    ) -> Result<Option<HitClasses>>;

    /// Allocates all that [`test`](Self::test) needs with [`Shortcuts::InPlace`].
    fn make_room(&mut self, shape: &Shape) -> Result<()>;

    fn options(&mut self) -> &mut Options;
}

dyn_clone::clone_trait_object!(Tester);

/// A tester that keeps elements in the narrowest type that holds the field.
pub(super) fn new(field: &Field, options: Options) -> Box<dyn Tester> {
    match field.degree() {
        ..=16 => Box::new(TesterOf::<u16>::new(field, options)),
        17..=32 => Box::new(TesterOf::<u32>::new(field, options)),
        33..=64 => Box::new(TesterOf::<u64>::new(field, options)),
        _ => Box::new(TesterOf::<u128>::new(field, options)),
    }
}

#[derive(Clone)]
struct TesterOf<T: Key> {
    kit: Toolkit<T>,
    /// It owns the tests of batches and of single candidates, on which it falls back.
    settler: LoopSettler<T>,
}

impl<T: Key> TesterOf<T> {
    fn new(field: &Field, options: Options) -> Self {
        let kit = Toolkit::new(field, options);
        Self { settler: LoopSettler::new(&kit), kit }
    }
}

impl<T: Key> Tester for TesterOf<T> {
    fn test(&mut self, shape: &Shape, slots: &[u128]) -> Result<Outcome> {
        self.settler.single.test(&mut self.kit, shape, slots)
    }

    fn screen(
        &mut self,
        shape: &Shape,
        slots: &[u128],
        batch: &mut CandidateBatch,
    ) -> Result<bool> {
        self.settler.screens.screen(&mut self.kit, shape, slots, batch)
    }

    fn plan(&mut self, shape: &Shape, slots: &mut [u128], loops: &[CoefficientLoop]) -> LoopPlan {
        self.settler.planner.plan(&mut self.kit, shape, slots, loops)
    }

    fn settle(
        &mut self,
        request: &Request,
        slots: &mut [u128],
        plan: &LoopPlan,
    ) -> Result<Option<HitClasses>> {
        self.settler.settle(&mut self.kit, request, slots, plan)
    }

    fn make_room(&mut self, shape: &Shape) -> Result<()> {
        self.settler.single.make_room(&mut self.kit, shape)
    }

    fn options(&mut self) -> &mut Options {
        &mut self.kit.options
    }
}
