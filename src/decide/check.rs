//! The options of a check.

use super::properties::domain::{self, Outcome};
use super::{
    DecideError, Domain, Map, Method, Property, Reference, Ruling, Verdict, exhaustive, properties,
    schedule,
};
use crate::formula::unpack;
use crate::input::Table;
use crate::{Backend, Field, Formula, Monitor, Plan, Result, Tuple, memory};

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
    pub(super) domain: Option<Domain>,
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

    /// Confines the map to a part of its field, which it must then send to itself. On a group of
    /// roots of 1 the property may be a permutation or an involution.
    pub fn on(self, domain: impl Into<Option<Domain>>) -> Self {
        Self { domain: domain.into(), ..self }
    }

    /// The only method to use. Where it does not apply, the verdict is undecided. With a domain, or for
    /// a property other than permuting, only [`Method::Exhaustive`] can be forced.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The back end for bulk evaluation; `None` is the fastest.
    pub fn backend(self, backend: impl Into<Option<Backend>>) -> Self {
        Self { backend: backend.into(), ..self }
    }

    /// Lets a collision search evaluate each map at about 2^`bits` points. A random map collides
    /// after about 2^(n/2). `None` chooses from the field and the cost of the formula, so that the
    /// search ends in seconds. For the properties other than permuting, a proof may take 2^34 steps,
    /// or 2^`bits` if that is more.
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
        let (field, value) = (formula.field(), |x| formula.value_at(&[x]));
        let reference = Reference::new(field, &value);
        self.validate(field, 1)?;
        match (self.property, self.domain) {
            (Property::Any, _) => Ok(Verdict::trivial()),
            (_, Some(domain)) => {
                self.confined(reference, |check| domain::of_formula(check, formula, domain))
            }
            (Property::Permutation | Property::Complete, None) => {
                schedule::decide(self, &Plan::with_backend(formula, self.backend)?)
            }
            _ => Verdict::of(self.property, properties::of_formula(self, formula)?, reference),
        }
    }

    /// Decides a map of GF(2^n)^2 or GF(2^n)^3, as its [formula](Tuple::to_formula) on a larger field.
    /// The points of the verdict are coordinates side by side, confirmed by the tuple itself.
    pub fn run_tuple(&self, tuple: &Tuple) -> Result<Verdict> {
        let (n, arity) = (tuple.field().degree(), tuple.components().len());
        self.validate(tuple.field(), arity)?;
        let verdict = self.run(&tuple.to_formula())?;
        let Some(extension) = tuple.extension() else { return Ok(verdict) };
        let value = |packed| {
            let values = tuple.value_at(&unpack(packed, n, arity))?;
            Ok(values.into_iter().fold(0, |packed, value| packed << n | value))
        };
        let reference = Reference { arity, ..Reference::new(&extension.large, &value) };
        verdict.carried(&extension.split, reference)
    }

    /// Decides a table, which must have a value for each element of `field`.
    pub fn run_table(&self, field: &Field, table: &Table) -> Result<Verdict> {
        if !matches!(self.method, Method::Auto | Method::Exhaustive) {
            return Err(DecideError::NeedsFormula { method: self.method }.into());
        }
        table.check_field(field)?;
        self.validate(field, 1)?;
        let values = table.values();
        let value = |x: u128| Ok(values[x as usize].into());
        let reference = Reference::new(field, &value);
        match (self.property, self.domain) {
            (Property::Any, _) => Ok(Verdict::trivial()),
            (_, Some(domain)) => self.confined(reference, |check| {
                let values_at = |points: &[u128]| {
                    memory::collect(points.len(), points.iter().map(|&x| values[x as usize].into()))
                };
                domain::by_points(check, field, domain, &values_at)
            }),
            (Property::Permutation | Property::Complete, None) => {
                let mut verdict = Verdict::new(self.property);
                while self.sweep(&mut verdict, &values, reference)? {}
                Ok(verdict)
            }
            _ => Verdict::of(self.property, properties::of_table(self, field, values)?, reference),
        }
    }

    /// Fails if the options contradict each other, or do not suit a map of this many coordinates.
    pub(crate) fn validate(&self, field: &Field, arity: usize) -> Result<()> {
        let Self { property, method, domain, .. } = *self;
        domain.map(|domain| domain.check(field)).transpose()?;
        let suits_a_group =
            matches!(property, Property::Permutation | Property::Involution | Property::Any);
        let refusal = match domain {
            Some(_) if arity > 1 => "a tuple cannot be confined to a subfield or a group".into(),
            Some(Domain::Roots(_)) if !suits_a_group => format!(
                "a group of roots of 1 has no sums, so it takes the property permutation or \
                 involution, not {property}"
            ),
            None if arity > 1 && property == Property::OPolynomial => {
                "an o-polynomial is a map of a field, and a tuple is not".into()
            }
            _ if matches!(method, Method::Auto | Method::Exhaustive) => return Ok(()),
            None if !property.maps().is_empty() && method != Method::Algebra => return Ok(()),
            _ => format!(
                "the method `{method}` decides whether a map permutes a whole field; for this \
                 question, choose auto or exhaustive"
            ),
        };
        Err(DecideError::Contradiction { refusal }.into())
    }

    fn confined(
        &self,
        reference: Reference,
        decide: impl FnOnce(&Self) -> Result<Outcome>,
    ) -> Result<Verdict> {
        let reference = Reference { domain: self.domain, ..reference };
        match decide(&self.clone().on(None))? {
            Outcome::Answer(answer) => Verdict::of(self.property, answer, reference),
            Outcome::Restricted(verdict, copy) => verdict.carried(&copy.decode, reference),
        }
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
        reference: Reference,
    ) -> Result<bool> {
        let (maps, degree) = (self.open_maps(verdict), reference.field.degree());
        if maps.is_empty() {
            return Ok(false);
        }
        let mut record = |map, ruling| verdict.record(map, Method::Exhaustive, ruling, reference);
        let proof = || Ruling::Permutes(format!("all 2^{degree} values differ"));
        match exhaustive::first_collision(self, source, degree, &maps)? {
            Some((map, pair)) => record(map, Ruling::Collides(pair))?,
            None => maps.into_iter().try_for_each(|map| record(map, proof()))?,
        }
        Ok(true)
    }
}
