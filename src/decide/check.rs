//! The options of a check, and its entry points for a formula, a tuple and a table.

use super::domain::OnDomain;
use super::witness::Reference;
use super::{DecideError, Domain, Method, Property, Verdict};
use crate::formula::unpack;
use crate::input::Table;
use crate::{Backend, Field, Formula, Monitor, Result, Tuple, memory};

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

    /// The only method to use. Where it does not apply, the verdict is undecided. With a domain, or
    /// for a property other than permuting, only [`Method::Exhaustive`] can be forced.
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The back end for bulk evaluation; `None` is the fastest.
    pub fn backend(self, backend: impl Into<Option<Backend>>) -> Self {
        Self { backend: backend.into(), ..self }
    }

    /// Lets a collision search evaluate each map at about 2^`bits` points. A random map collides
    /// after about 2^(n/2). `None` chooses from the field and the cost of the formula, so that the
    /// search ends in seconds. For the properties other than permuting, a proof may take 2^34 steps
    /// of about a nanosecond each, or 2^`bits` if that is more.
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
        self.validate(formula.field(), 1)?;
        let value = |x| formula.value_at(&[x]);
        let reference = Reference::new(formula.field(), &value);
        if let Some(domain) = self.domain_that_matters() {
            return OnDomain::new(self, domain, reference).decide_formula(formula);
        }
        let findings = (self.property.definition().of_formula)(self, formula)?;
        Verdict::new(self.property, findings, reference)
    }

    /// Decides a map of GF(2^n)^2 or GF(2^n)^3, as its [formula](Tuple::to_formula) on a larger
    /// field. The points of the verdict are coordinates side by side, confirmed by the tuple
    /// itself.
    pub fn run_tuple(&self, tuple: &Tuple) -> Result<Verdict> {
        let n = tuple.field().degree();
        let arity = tuple.components().len();
        self.validate(tuple.field(), arity)?;
        let verdict = self.run(&tuple.to_formula())?;
        let Some(extension) = tuple.extension() else { return Ok(verdict) };
        let value = |packed| {
            let values = tuple.value_at(&unpack(packed, n, arity))?;
            Ok(values.into_iter().fold(0, |packed, value| packed << n | value))
        };
        let reference = Reference { arity, ..Reference::new(&extension.large, &value) };
        verdict.carried_back(&extension.split, reference)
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
        if let Some(domain) = self.domain_that_matters() {
            let values_at = |points: &[u128]| {
                memory::collect(points.len(), points.iter().map(|&x| values[x as usize].into()))
            };
            return OnDomain::new(self, domain, reference).visit(&values_at);
        }
        let findings = (self.property.definition().of_table)(self, field, values)?;
        Verdict::new(self.property, findings, reference)
    }

    /// Fails if the options contradict each other, or do not suit a map of this many coordinates.
    pub(crate) fn validate(&self, field: &Field, arity: usize) -> Result<()> {
        if let Some(domain) = self.domain {
            domain.check(field)?;
        }
        match self.refusal_of_property(arity).or_else(|| self.refusal_of_method()) {
            Some(refusal) => Err(DecideError::Contradiction { refusal }.into()),
            None => Ok(()),
        }
    }

    fn refusal_of_property(&self, arity: usize) -> Option<String> {
        let property = self.property;
        let suits_a_group =
            matches!(property, Property::Permutation | Property::Involution | Property::Any);
        match self.domain {
            Some(_) if arity > 1 => {
                Some("a tuple cannot be confined to a subfield or a group".into())
            }
            Some(Domain::Roots(_)) if !suits_a_group => Some(format!(
                "a group of roots of 1 has no sums, so it takes the property permutation or \
                 involution, not {property}"
            )),
            None if arity > 1 && property == Property::OPolynomial => {
                Some("an o-polynomial is a map of a field, and a tuple is not".into())
            }
            _ => None,
        }
    }

    fn refusal_of_method(&self) -> Option<String> {
        let method = self.method;
        let can_be_forced = match method {
            Method::Auto | Method::Exhaustive => true,
            Method::Algebra => false,
            _ => self.domain.is_none() && !self.property.maps().is_empty(),
        };
        (!can_be_forced).then(|| {
            format!(
                "the method `{method}` decides whether a map permutes a whole field; for this \
                 question, choose auto or exhaustive"
            )
        })
    }

    /// [`Property::Any`] holds even for a map that leaves its domain.
    fn domain_that_matters(&self) -> Option<Domain> {
        self.domain.filter(|_| self.property != Property::Any)
    }

    /// Whether the check may read the formula. It may not if the user has forced a visit.
    pub(super) fn uses_structure(&self) -> bool {
        self.method != Method::Exhaustive
    }
}
