//! Quasi-multiplicative (QM) equivalence: G(x) = a F(b x^d), where a and b are not 0, and d is prime to
//! N = 2^n - 1.
//!
//! This change sends the term c x^e to a c b^e x^(e d). The exponent e d is reduced modulo N, except that
//! 0 and N stay as they are. No two terms meet, since d is a unit.
//!
//! Two polynomials are equivalent exactly when their [canonical forms](form) are equal. Each form comes
//! with a d that leads to it. The quotient of the two is the d of a witness, and its a and b then follow
//! from the coefficients.

mod budget;
mod difference;
mod form;
mod multipliers;
mod reading;

use super::residues::{least_unit, quotient};
use super::{
    Class, Classification, Comparison, EquivalenceError, Relation, Stop, Term, Witness,
    coefficient, invariants,
};
use crate::{Field, Monitor, Polynomial, Result, memory};
use form::QmForm;

pub(super) fn classify(f: Polynomial, monitor: &Monitor) -> Result<Classification> {
    let class = match QmForm::new(f.field(), f.terms(), monitor) {
        Ok(form) => Ok(Class::new(f.field(), Relation::Qm, &form.entries)?),
        Err(stop) => Err(stop.into_reason()?),
    };
    Ok(Classification::new(Relation::Qm, class, [f]))
}

pub(super) fn compare(
    f: &Polynomial,
    g: &Polynomial,
    monitor: &Monitor,
) -> Result<Comparison, Stop> {
    if let Some(difference) = difference::in_simple_invariants(f, g) {
        return Ok(Comparison::Different(difference));
    }
    let field = f.field();
    let of_f = QmForm::new(field, f.terms(), monitor)?;
    let of_g = QmForm::new(field, g.terms(), monitor)?;
    if of_f.entries != of_g.entries {
        return Ok(Comparison::Different(difference::behind_unequal_forms(f, g, monitor)?));
    }
    let order = field.group_order();
    let d = least_unit(quotient(field, of_f.d, of_g.d, order), of_f.period, order);
    Ok(Comparison::Equivalent(witness(f, g, d).ok_or(EquivalenceError::Unconfirmed)?))
}

/// Finds the a and b that go with d, if there are any.
///
/// The *ratio* of an exponent e is the coefficient of x^(e d) in G over that of x^e in F. It must be
/// a b^e. Dividing by the ratio of the lowest exponent removes a, and leaves equations for b.
fn witness(f: &Polynomial, g: &Polynomial, d: u128) -> Option<Witness> {
    let arithmetic = f.field().arithmetic();
    let divide = |a, b| arithmetic.mul(a, arithmetic.inverse(b));
    let image = |e| coefficient(g.terms(), arithmetic.mul_exponents(e, d));
    if f.terms().iter().any(|&(e, _)| image(e).is_none()) {
        return None;
    }
    let ratios = f.terms().iter().filter_map(|&(e, c)| Some((e, divide(image(e)?, c))));
    let (lowest, first_ratio) = ratios.clone().next().unwrap_or((0, 1));
    let inverse_of_first = arithmetic.inverse(first_ratio);
    let powers_of_b =
        ratios.map(|(e, ratio)| (e - lowest, arithmetic.mul(ratio, inverse_of_first)));
    let b = invariants::common_root(f.field(), powers_of_b)?;
    let a = divide(first_ratio, arithmetic.pow(b, lowest));
    Some(Witness::Qm { a, b, d })
}

/// The exponents that a polynomial lacks, if they are fewer than those that it has.
fn missing_exponents(field: &Field, terms: &[Term]) -> Result<Option<Vec<u128>>> {
    let order = field.group_order();
    if terms.len() as u128 <= order / 2 + 1 {
        return Ok(None);
    }
    let missing = (0..=order).filter(|&e| coefficient(terms, e).is_none());
    memory::collect(order as usize + 1 - terms.len(), missing).map(Some)
}
