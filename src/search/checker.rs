//! A reusable test for tools that bring their own loop.

use std::fmt;
use std::sync::Arc;

use super::tester::{self, Options, Shape, Shortcuts, Tester};
use crate::decide::{Check, Property, Verdict};
use crate::{Backend, Error, Formula, Monitor, Result};

/// Whether a candidate has the property.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// It has, and that is proved.
    Holds,
    /// It has not: there is a witness, such as two points that collide.
    Fails,
    /// The field is too large to visit, and no other method settled it.
    Undecided,
}

impl Outcome {
    pub(super) fn of(holds: bool) -> Self {
        if holds { Self::Holds } else { Self::Fails }
    }

    pub(super) fn of_verdict(verdict: &Verdict) -> Self {
        verdict.holds().map_or(Self::Undecided, Self::of)
    }
}

/// Tests one formula for many values of its parameters.
///
/// For a permutation or a complete one up to n = 21, [`set`](Self::set) and [`check`](Self::check)
/// neither plan nor allocate. Up to n = 32 that holds for each candidate that collides on a sample, as
/// nearly all that fail do. Any other candidate may go to a [`Check`], which does both.
///
/// If the exponents change too, use a [`TermChecker`](super::TermChecker).
///
/// A clone shares the field's tables and has its own parameter values: make one for each thread.
///
/// ```
/// use gf2slice::decide::Property;
/// use gf2slice::search::{Checker, Outcome};
/// use gf2slice::{Expr, Field, Formula};
///
/// let field = Field::new(8)?;
/// let monomial = Formula::new(&field, &(Expr::parameter("a") * Expr::x().pow(86)))?;
/// let mut checker = Checker::new(&monomial, Property::Complete)?;
/// let mut count = 0;
/// for a in 1..=field.group_order() {
///     checker.set("a", a)?;
///     count += u32::from(checker.check()? == Outcome::Holds);
/// }
/// assert_eq!(count, 48);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone)]
pub struct Checker {
    formula: Formula,
    shape: Arc<Shape>,
    tester: Box<dyn Tester>,
    values: Vec<u128>,
    is_set: Vec<bool>,
}

impl Checker {
    /// A checker for a formula in x, with no parameter set yet.
    pub fn new(formula: &Formula, property: Property) -> Result<Self> {
        formula.check_inputs(1)?;
        let check = Check::new().property(property).stop_at_collision(true);
        let options = Options { shortcuts: Shortcuts::InPlace, backend: None, check };
        let shape = Arc::new(Shape::new(formula.clone(), property, None, Vec::new()));
        let tester = Self::tester(formula, &shape, options)?;
        let count = formula.parameters().len();
        Ok(Self {
            formula: formula.clone(),
            shape,
            tester,
            values: vec![0; count],
            is_set: vec![false; count],
        })
    }

    /// The handle through which a [`Check`] of one candidate is watched or cancelled.
    #[must_use]
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.tester.options().configure_check(|check| check.monitor(monitor));
        self
    }

    /// The [effort](Check::effort) of a collision search on one candidate.
    #[must_use]
    pub fn effort(mut self, bits: impl Into<Option<u32>>) -> Self {
        self.tester.options().configure_check(|check| check.effort(bits));
        self
    }

    /// Plans again for a back end; `None` is the fastest. Up to n = 20, powers use tables.
    pub fn backend(mut self, backend: impl Into<Option<Backend>>) -> Result<Self> {
        let backend = backend.into();
        let options = self.tester.options().clone();
        let options = Options { backend, check: options.check.backend(backend), ..options };
        Ok(Self { tester: Self::tester(&self.formula, &self.shape, options)?, ..self })
    }

    /// The formula, with its parameters open.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// Sets one parameter. The others keep their values.
    pub fn set(&mut self, name: &str, value: u128) -> Result<()> {
        self.set_at(self.formula.parameter_index(name)?, value)
    }

    /// [`set`](Self::set) for the parameter at an index of [`Formula::parameters`], with no look-up.
    #[inline]
    pub fn set_at(&mut self, index: usize, value: u128) -> Result<()> {
        if index >= self.values.len() {
            return Err(Error::ParameterIndex { index, count: self.values.len() });
        }
        self.values[index] = self.formula.field().check(value)?;
        self.is_set[index] = true;
        Ok(())
    }

    /// Sets every parameter, in the order of [`Formula::parameters`].
    pub fn set_all(&mut self, values: &[u128]) -> Result<()> {
        if values.len() != self.values.len() {
            return Err(Error::LengthMismatch { left: values.len(), right: self.values.len() });
        }
        values.iter().try_for_each(|&value| self.formula.field().check(value).map(drop))?;
        self.values.copy_from_slice(values);
        self.is_set.fill(true);
        Ok(())
    }

    /// Tests the formula with the current values.
    pub fn check(&mut self) -> Result<Outcome> {
        self.check_all_set()?;
        self.tester.test(&self.shape, &self.values)
    }

    /// The formula with the current values in place. A [`Check`] of it gives the colliding pair.
    pub fn candidate(&self) -> Result<Formula> {
        self.check_all_set().map(|()| self.shape.candidate(&self.values))
    }

    fn tester(formula: &Formula, shape: &Shape, options: Options) -> Result<Box<dyn Tester>> {
        let mut tester = tester::new(formula.field(), options);
        tester.make_room(shape).map(|()| tester)
    }

    fn check_all_set(&self) -> Result<()> {
        let unset =
            self.formula.parameters().iter().zip(&self.is_set).find(|(_, is_set)| !**is_set);
        unset.map_or(Ok(()), |(name, _)| Err(Error::UnsetParameter { name: name.clone() }))
    }
}

impl fmt::Debug for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("Checker").field("formula", &self.formula).field("values", &self.values))
            .finish_non_exhaustive()
    }
}
