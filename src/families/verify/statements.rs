//! The tests that take more than a line to state.

use num_bigint::BigInt;

use super::Evidence;
use super::case::{Case, Trial};
use super::claims::Scale;
use super::transcriptions::{Reading, exponents};
use crate::decide::Method;
use crate::families::Family;
use crate::families::member::coefficients;
use crate::field::low_bits;
use crate::formula::expansion::ExpansionCap;
use crate::{Expr, Polynomial, Result};

/// The member of a family is a CPP.
pub(super) fn member_is_complete(case: &Case, family: Family) -> Result<Trial> {
    case.is_complete(case.member(family)?.formula())
}

/// The inverse that the library builds for a member is its inverse.
pub(super) fn member_is_inverted(case: &Case, family: Family) -> Result<Trial> {
    let member = case.member(family)?;
    case.inverts(member.inverse(), member.formula())
}

/// The same for a monomial, whose composition with its inverse is short enough to multiply out.
pub(super) fn monomial_is_inverted(case: &Case, family: Family) -> Result<Trial> {
    if case.scale == Scale::Small {
        return member_is_inverted(case, family);
    }
    let (member, cap) = (case.member(family)?, ExpansionCap { terms: 1, work: 1 << 12 });
    let composition = Polynomial::expand(&member.inverse().compose(member.formula())?, cap);
    let failure = composition
        .is_none_or(|both| both.terms() != [(1, 1)])
        .then(|| "the two do not give x".into());
    Ok(Trial::new(Evidence::Euclid, failure))
}

/// Remark 2.2: xL(x) and xL(x) + x do not both permute GF(2^m), for m up to 7.
pub(super) fn v_is_needed(case: &Case) -> Result<Trial> {
    let (arithmetic, l) = (case.field.arithmetic(), coefficients(&case.parameters, case.m)?);
    let linearized = |x| {
        (0..).zip(&l).fold(0, |sum, (i, &a)| sum ^ arithmetic.mul(a, arithmetic.frobenius(x, i)))
    };
    let permutes = |v: u128| {
        let values = (0..1 << case.m).map(|x| arithmetic.mul(x, linearized(x) ^ v));
        values.fold(0, |seen, value| seen | 1 << value) == low_bits(1 << case.m)
    };
    let failure = (permutes(0) && permutes(1)).then(|| "both permute".into());
    Ok(Trial::new(Evidence::Exact(Method::Exhaustive), failure))
}

/// The closed-form exponent of Theorems 3.2 to 3.4 is 1/d.
pub(super) fn exponent_is_inverse(case: &Case, family: Family) -> Result<Trial> {
    let (d, e) = exponents(family, case.m);
    Ok(is_inverse(case, &d, &e))
}

/// Equation (1): the inverse of r modulo q^2 - 1 from those modulo q - 1 and q + 1, for the
/// exponents of Theorem 1.1(2) and (3).
pub(super) fn remainders_give_inverse(case: &Case) -> Result<Trial> {
    let q = &(BigInt::from(1) << case.m);
    let test = |family| {
        let r = exponents(family, case.m).0;
        let [r1, r2] = [q - 1, q + 1].map(|modulus| r.modinv(&modulus).unwrap_or_default());
        is_inverse(case, &r, &(q / 2 * (q + 1) * r1 + q / 2 * (q - 1) * r2))
    };
    test(Family::MonomialQuadratic).and(|| Ok(test(Family::MonomialNiho)))
}

/// Theorem 3.4 as printed has some v: one of GF(2^m) that is no cube and has v^(q+1) = 1.
pub(super) fn subfield_has_niho_coefficient(case: &Case) -> Result<Trial> {
    let (field, arithmetic) = (case.field, case.field.arithmetic());
    let valid = |v| {
        arithmetic.pow(v, (1 << case.m) + 1) == 1 && arithmetic.pow(v, field.group_order() / 3) != 1
    };
    let failure = (!field.subfield(case.m)?.elements().any(valid)).then(|| "there is none".into());
    Ok(Trial::new(Evidence::Exact(Method::Exhaustive), failure))
}

/// The bivariate system is (tr(F(x)), F(x) + tr(F(x))).
pub(super) fn system_describes_lift(case: &Case, reading: Reading) -> Result<Trial> {
    let [first, second] = case.system(reading);
    let trace: Expr = case.lift().trace(case.m);
    case.agree(trace.clone(), first)?.and(|| case.agree(case.lift() + trace, second))
}

fn is_inverse(case: &Case, d: &BigInt, e: &BigInt) -> Trial {
    let order = BigInt::from(case.field.group_order());
    let failure = (d.modinv(&order) != Some(e % &order)).then(|| format!("{e} is not 1/{d}"));
    Trial::new(Evidence::Euclid, failure)
}
