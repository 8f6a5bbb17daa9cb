//! xL(x) + vx from the coefficients of L: recognised as a lift where it is one, else tabulated.

use std::collections::HashMap;

use super::bilinear::{check_v, lift_coefficients};
use super::conditions::{check_lies_in, lies_in, odd_subfields};
use super::domain::Domain;
use super::{Bilinear, FamilyError};
use crate::field::LinearMap;
use crate::field::interpolation::interpolate;
use crate::formula::expansion::ExpansionCap;
use crate::{Expr, Field, Formula, Monitor, Polynomial, Result, Subfield, memory};

/// About what an element of a tabulated subfield takes: in the tables, and as a term of the inverse.
const BYTES_PER_ELEMENT: usize = 1 << 10;

impl Bilinear {
    /// The degree of the largest subfield that [`from_coefficients`](Self::from_coefficients)
    /// tabulates.
    pub(super) const MAX_TABULATED_DEGREE: u32 = 16;

    /// xL(x) + vx on GF(2^m), where `coefficients[i]` is that of x^(2^i) in L. There are at most m
    /// of them, and the missing ones are 0. It fails unless this is a CPP of GF(2^m).
    ///
    /// If it is a [`lift`](Self::lift), or a tower of lifts, it is recognised as one at any m. What
    /// lies at the bottom, unless it is vx, is checked point by point and its inverse interpolated,
    /// in a subfield of degree at most 16.
    ///
    /// ```
    /// use gf2slice::Field;
    /// use gf2slice::families::Bilinear;
    ///
    /// let field = Field::new(18)?;
    /// let v = field.norm(field.generator(), 2)?;
    /// let small = Bilinear::from_coefficients(&field, 6, &[0, 0, 1, 0, 1], v)?;
    /// assert_eq!(small.lift(18, 1)?.degree(), 18);
    /// assert!(Bilinear::from_coefficients(&field, 6, &[0, 1], v).is_err());
    /// # Ok::<(), gf2slice::Error>(())
    /// ```
    pub fn from_coefficients(
        field: &Field,
        m: u32,
        coefficients: &[u128],
        v: u128,
    ) -> Result<Self> {
        check_v(field, m, v)?;
        let coefficients = padded(field, m, coefficients)?;
        if coefficients.iter().all(|&a| a == 0) {
            return Self::linear(field, m, v);
        }
        let lift = lifts(field, &coefficients).find(|&(k, _)| lies_in(field, k, v));
        match lift {
            Some((k, u)) => {
                Self::from_coefficients(field, k, &coefficients[..k as usize], v)?.lift(m, u)
            }
            None => Table::new(field, &coefficients)?.bilinear(coefficients, v),
        }
    }

    /// The m coefficients that a linearized polynomial, given as a formula, has on GF(2^m).
    ///
    /// ```
    /// use gf2slice::families::Bilinear;
    /// use gf2slice::{Expr, Field, Formula};
    ///
    /// let l = Formula::new(&Field::new(18)?, &(Expr::x() + Expr::x().relative_trace(2, 6)))?;
    /// assert_eq!(Bilinear::coefficients_of(&l, 6)?, [0, 0, 1, 0, 1, 0]);
    /// # Ok::<(), gf2slice::Error>(())
    /// ```
    pub fn coefficients_of(linearized: &Formula, m: u32) -> Result<Vec<u128>> {
        linearized.check_closed(1)?;
        linearized.field().check_subfield(m)?;
        let cap = ExpansionCap { terms: 1 << 14, work: 1 << 22 };
        let polynomial = Polynomial::expand(linearized, cap).ok_or(FamilyError::NotLinearized)?;
        let mut coefficients = vec![0; m as usize];
        for &(exponent, a) in polynomial.terms() {
            if !exponent.is_power_of_two() {
                return Err(FamilyError::NotLinearized.into());
            }
            coefficients[(exponent.ilog2() % m) as usize] ^= a;
        }
        Ok(coefficients)
    }
}

/// The v that make a CPP of GF(2^m) with L. Past the limit on tables, those in the largest subfield
/// that L is lifted from.
pub(super) fn completions(field: &Field, m: u32, coefficients: &[u128]) -> Result<Domain> {
    let coefficients = padded(field, m, coefficients)?;
    if coefficients.iter().all(|&a| a == 0) {
        return Domain::subfield(field, m, 2);
    }
    if let Some((k, _)) = lifts(field, &coefficients).last()
        && m > Bilinear::MAX_TABULATED_DEGREE
    {
        return completions(field, k, &coefficients[..k as usize]);
    }
    let table = Table::new(field, &coefficients)?;
    // v and v + 1 stand or fall together.
    let pairs = table.subfield.elements().step_by(2).map(|v| [v, v ^ 1]);
    let complete = |pair: &[u128; 2]| pair.iter().all(|&v| table.preimages(v).is_ok());
    let values: Vec<u128> = pairs.filter(complete).flatten().collect();
    if values.is_empty() {
        return Err(FamilyError::NoCompletion { degree: m }.into());
    }
    Ok(Domain::List(values))
}

/// The error for a coefficient of x^(2^`index`) with `index` >= m.
pub(super) fn surplus_coefficient(index: usize, m: u32) -> FamilyError {
    let reason = format!("L has the coefficients a0 to a{} when m = {m}", m - 1);
    FamilyError::Surplus { name: format!("a{index}"), reason }
}

/// The m coefficients of L, checked.
fn padded(field: &Field, m: u32, coefficients: &[u128]) -> Result<Vec<u128>> {
    if coefficients.len() > m as usize {
        return Err(surplus_coefficient(coefficients.len() - 1, m).into());
    }
    for (i, &a) in coefficients.iter().enumerate() {
        check_lies_in(field, m, &format!("a{i}"), a)?;
    }
    let mut padded = coefficients.to_vec();
    padded.resize(m as usize, 0);
    Ok(padded)
}

/// Each (k, u), by ascending k, for which L is the lift with u of its first k terms.
pub(super) fn lifts(field: &Field, coefficients: &[u128]) -> impl Iterator<Item = (u32, u128)> {
    let m = coefficients.len() as u32;
    odd_subfields(m).filter_map(move |k| {
        let u = coefficients[0] ^ coefficients[k as usize];
        let is_lift = lift_coefficients(&coefficients[..k as usize], m, u) == coefficients
            && coefficients.iter().all(|&a| lies_in(field, k, a));
        is_lift.then_some((k, u))
    })
}

/// L(x) at every point of a subfield.
pub(super) struct Table {
    linearized: Formula,
    pub(super) subfield: Subfield,
    /// (x, L(x)), in the order of the subfield's elements.
    values: Vec<(u128, u128)>,
}

impl Table {
    pub(super) fn new(field: &Field, coefficients: &[u128]) -> Result<Self> {
        let degree = coefficients.len() as u32;
        if degree > Bilinear::MAX_TABULATED_DEGREE {
            return Err(FamilyError::TooLargeToTabulate { degree }.into());
        }
        let terms = coefficients.iter().enumerate().map(|(i, &a)| (1u128 << i, a));
        let linearized = Polynomial::from_terms(field, terms)?.to_formula();
        let subfield = field.subfield(degree)?;
        memory::ensure(BYTES_PER_ELEMENT << degree)?;
        let images = subfield.basis().iter().map(|&b| linearized.value_at(&[b]));
        let map = LinearMap::from_columns(images.collect::<Result<_>>()?);
        let values = subfield.elements().zip((0..).map(|index| map.apply(index))).collect();
        Ok(Self { linearized, subfield, values })
    }

    /// The inverse of xL(x) + vx, or the first two points that collide.
    pub(super) fn preimages(&self, v: u128) -> Result<HashMap<u128, u128>, [u128; 2]> {
        let arithmetic = self.linearized.field().arithmetic();
        let mut preimages = HashMap::new();
        for &(x, image) in &self.values {
            if let Some(earlier) = preimages.insert(arithmetic.mul(x, image ^ v), x) {
                return Err([earlier, x]);
            }
        }
        Ok(preimages)
    }

    fn bilinear(&self, coefficients: Vec<u128>, v: u128) -> Result<Bilinear> {
        let (field, degree) = (self.linearized.field(), self.subfield.degree());
        let refusal = |map| move |points| FamilyError::NotComplete { degree, map, points };
        let preimages = self.preimages(v).map_err(refusal("it"))?;
        self.preimages(v ^ 1).map_err(refusal("its sum with x"))?;

        let mut inverse: Vec<u128> = self.subfield.elements().map(|y| preimages[&y]).collect();
        interpolate(field.arithmetic(), self.subfield.basis(), &mut inverse, &Monitor::new())?;
        let inverse = Expr::from(&Polynomial::from_coefficients(field, &inverse)?.to_formula());
        Bilinear::assemble(field, coefficients, v, &Expr::from(&self.linearized), &inverse)
    }
}
