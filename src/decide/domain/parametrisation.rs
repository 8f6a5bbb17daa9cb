//! The points of a domain, as a formula in an element t of a subfield K = GF(q).
//!
//! That turns a question about a map on the domain into one about a map of K, to which every method
//! for a whole field applies. Three kinds of domain have such a formula:
//!
//! - K itself, and the group of its units, where the point is t.
//! - The unit circle of GF(q^2), which is the [projective line](crate::criteria::unit_circle) over
//!   K. Its point 1 has no t.

use std::fmt;
use std::sync::Arc;

use crate::criteria::unit_circle::{Points, ProjectiveLine};
use crate::field::{Basis, Domain, Model, low_bits};
use crate::structure::Restriction;
use crate::{Expr, Field, Formula, Result};

pub(in crate::decide) struct Parametrisation {
    /// The degree of K.
    pub(in crate::decide) subfield_degree: u32,
    /// The projective line, if the domain is the unit circle.
    pub(super) circle: Option<ProjectiveLine>,
    /// A stand-alone copy of K.
    pub(super) model: Arc<Model>,
    domain: Domain,
    /// The point of t.
    point: Formula,
}

impl Parametrisation {
    /// `None` if the domain is of none of the three kinds.
    pub(in crate::decide) fn new(field: &Field, domain: Domain) -> Result<Option<Self>> {
        let units = domain.units();
        let (m, outside_subfield) = match units.count_ones() {
            m if units == low_bits(m) => (m, None),
            2 => (units.ilog2(), field.roots_of_unity(units).nth(1)),
            _ => return Ok(None),
        };
        let circle = outside_subfield.map(|w| ProjectiveLine { points: Points::Circle, m, w });
        let point = Formula::new(field, &circle.map_or_else(Expr::x, |circle| circle.point()))?;
        let model = field.model(m, if m == field.degree() { Basis::Given } else { Basis::Sparse });
        Ok(Some(Self { subfield_degree: m, circle, model, domain, point }))
    }

    /// The formula in t for the value of `formula` at the point of t. For the units of K it is 0 at
    /// t = 0.
    pub(in crate::decide) fn pull_back(&self, formula: &Formula) -> Result<Formula> {
        let values = formula.compose(&self.point)?;
        if self.domain.has_zero() || self.circle.is_some() {
            return Ok(values);
        }
        let is_unit = Expr::x().pow(low_bits(self.subfield_degree));
        Ok(values.times(&Formula::new(formula.field(), &is_unit)?))
    }

    /// Rewrites a formula that maps K to itself over the stand-alone copy of K, if its graph allows
    /// that.
    pub(in crate::decide) fn restrict(&self, formula: &Formula) -> Option<Formula> {
        if self.subfield_degree == formula.field().degree() {
            return Some(formula.clone());
        }
        Some(Restriction::of(formula, self.subfield_degree)?.formula)
    }

    /// The point of the domain for an element t of that copy.
    pub(in crate::decide) fn point(&self, t: u128) -> Result<u128> {
        self.point.value_at(&[self.model.decode.apply(t)])
    }
}

impl fmt::Display for Parametrisation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let circle = if self.circle.is_some() { "the unit circle, as the line over " } else { "" };
        write!(f, "{circle}GF(2^{})", self.subfield_degree)
    }
}
