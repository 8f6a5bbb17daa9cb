//! The options of a check.

use super::{DecideError, Map, Method, Property, Ruling, Verdict, exhaustive, schedule};
use crate::input::Table;
use crate::{Backend, Field, Formula, Monitor, Plan, Result};

/// The options of a check. It runs on rayon's current pool.
///
/// ```
/// use gf2slice::decide::{Check, Method, Property};
/// use gf2slice::{Expr, Field, Formula, input::Table};
///
/// let inverse = Formula::new(&Field::new(16)?, &Expr::x().pow(-1))?;
/// let check = Check::new().property(Property::Permutation).method(Method::Exhaustive);
/// assert_eq!(check.run(&inverse)?.holds(), Some(true));
/// let table = Table::new(vec![0, 2, 2, 1])?;
/// assert_eq!(check.run_table(&Field::new(2)?, &table)?.holds(), Some(false));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Check {
    pub(super) property: Property,
    pub(super) method: Method,
    pub(super) backend: Option<Backend>,
    pub(super) effort: Option<u32>,
    pub(super) memory_limit: Option<u64>,
    pub(super) stop_at_collision: bool,
    pub(super) monitor: Monitor,
}

impl Check {
    /// Asks for [`Property::Complete`] by [`Method::Auto`].
    pub fn new() -> Self {
        Self::default()
    }

    /// The property to decide.
    pub fn property(self, property: Property) -> Self {
        Self { property, ..self }
    }

    /// The only method to use. Where it does not apply, the verdict is undecided.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The back end for bulk evaluation; `None` is the fastest.
    pub fn backend(self, backend: impl Into<Option<Backend>>) -> Self {
        Self { backend: backend.into(), ..self }
    }

    /// Lets a collision search evaluate each map at about 2^`bits` points. A random map collides
    /// after about 2^(n/2). `None` chooses from the field and the cost of the formula, so that the
    /// search ends in seconds.
    pub fn effort(self, bits: impl Into<Option<u32>>) -> Self {
        Self { effort: bits.into(), ..self }
    }

    /// The most bytes that the check may use for bitmaps and lists of values. It never takes more
    /// than the system has available.
    pub fn memory_limit(self, bytes: impl Into<Option<u64>>) -> Self {
        Self { memory_limit: bytes.into(), ..self }
    }

    /// Whether to stop as soon as f + x collides. By default the check goes on to settle f where
    /// that is affordable, which is wasted on a caller that reads only [`Verdict::holds`].
    pub fn stop_at_collision(self, stop: bool) -> Self {
        Self { stop_at_collision: stop, ..self }
    }

    /// The handle through which the check is watched or cancelled.
    pub fn monitor(self, monitor: &Monitor) -> Self {
        Self { monitor: monitor.clone(), ..self }
    }

    /// Decides a formula in x alone, with every parameter bound.
    ///
    /// An undecided verdict is no error. [`Method::Exhaustive`] fails with
    /// [`DecideError::TooLarge`] before it starts if its bitmaps do not fit in memory.
    pub fn run(&self, formula: &Formula) -> Result<Verdict> {
        formula.check_closed(1)?;
        schedule::decide(self, &Plan::with_backend(formula, self.backend)?)
    }

    /// Decides a table, which must have a value for each element of `field`.
    pub fn run_table(&self, field: &Field, table: &Table) -> Result<Verdict> {
        if !matches!(self.method, Method::Auto | Method::Exhaustive) {
            return Err(DecideError::NeedsFormula { method: self.method }.into());
        }
        table.check_field(field)?;
        let (degree, values) = (field.degree(), table.values());
        let mut verdict = Verdict::new(self.property);
        while self.sweep(&mut verdict, &values, degree, |x| Ok(values[x as usize].into()))? {}
        Ok(verdict)
    }

    /// The maps on which more work could change the verdict.
    pub(super) fn open_maps(&self, verdict: &Verdict) -> Vec<Map> {
        let is_final = |map| map == Map::F || self.stop_at_collision;
        if verdict.collision().is_some_and(|collision| is_final(collision.map())) {
            return Vec::new();
        }
        self.property.maps().iter().copied().filter(|&map| !verdict.is_settled(map)).collect()
    }

    /// Visits the field once, which refutes one open map or proves them all. Returns false, having
    /// done nothing, if no map is open.
    pub(super) fn sweep(
        &self,
        verdict: &mut Verdict,
        source: &impl exhaustive::Source,
        degree: u32,
        reference: impl Fn(u128) -> Result<u128>,
    ) -> Result<bool> {
        let maps = self.open_maps(verdict);
        if maps.is_empty() {
            return Ok(false);
        }
        let mut record = |map, ruling| verdict.record(map, Method::Exhaustive, ruling, &reference);
        let proof = || Ruling::Permutes(format!("all 2^{degree} values differ"));
        match exhaustive::first_collision(self, source, degree, &maps)? {
            Some((map, pair)) => record(map, Ruling::Collides(pair))?,
            None => maps.into_iter().try_for_each(|map| record(map, proof()))?,
        }
        Ok(true)
    }
}
