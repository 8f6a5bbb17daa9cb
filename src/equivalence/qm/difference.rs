//! Tells the user why G is not a F(b x^d) for any a, b and d, by the simplest reason that applies.

use std::collections::BTreeMap;

use super::form::QmForm;
use super::missing_exponents;
use crate::equivalence::{Stop, Term, coefficient};
use crate::field::gcd;
use crate::{Monitor, Polynomial, Result, memory};

/// A difference in the number of terms, in the constant term, or in the gcds of the exponents with
/// 2^n - 1. None of these needs a canonical form.
pub(super) fn in_simple_invariants(f: &Polynomial, g: &Polynomial) -> Option<String> {
    let order = f.field().group_order();
    let [in_f, in_g] = [f, g].map(|h| h.terms().len());
    if in_f != in_g {
        return Some(format!("F has {in_f} term(s) and G has {in_g}"));
    }
    let [in_f, in_g] = [f, g].map(|h| coefficient(h.terms(), 0).is_some());
    if in_f != in_g {
        return Some(format!("only {} has a constant term", if in_f { "F" } else { "G" }));
    }
    let mut counts_by_gcd: BTreeMap<u128, [usize; 2]> = BTreeMap::new();
    for (side, h) in [f, g].into_iter().enumerate() {
        for &(e, _) in h.terms() {
            counts_by_gcd.entry(gcd(e, order)).or_default()[side] += 1;
        }
    }
    let (common, [in_f, in_g]) =
        counts_by_gcd.into_iter().find(|(_, [in_f, in_g])| in_f != in_g)?;
    Some(format!("F has {in_f} exponent(s) e with gcd(e, 2^n - 1) = {common}, and G has {in_g}"))
}

/// For polynomials whose canonical forms differ, says whether the exponents or the coefficients are why.
pub(super) fn behind_unequal_forms(
    f: &Polynomial,
    g: &Polynomial,
    monitor: &Monitor,
) -> Result<String> {
    let difference = match have_equivalent_exponents(f, g, monitor) {
        Ok(true) => {
            "some d takes the exponents of F to those of G, but then no a and b match the \
             coefficients"
        }
        Ok(false) => "no d that is prime to 2^n - 1 takes the exponents of F to those of G",
        Err(Stop::Limit(_)) => "no d matches both the exponents and the coefficients",
        Err(Stop::Failed(error)) => return Err(error),
    };
    Ok(difference.into())
}

fn have_equivalent_exponents(
    f: &Polynomial,
    g: &Polynomial,
    monitor: &Monitor,
) -> Result<bool, Stop> {
    let of_f = QmForm::new(f.field(), &bare_exponents(f)?, monitor)?;
    let of_g = QmForm::new(g.field(), &bare_exponents(g)?, monitor)?;
    Ok(of_f.entries == of_g.entries)
}

/// The exponents that f has, or those that it lacks if they are fewer, each with the coefficient 1.
fn bare_exponents(f: &Polynomial) -> Result<Vec<Term>> {
    match missing_exponents(f.field(), f.terms())? {
        Some(missing) => memory::collect(missing.len(), missing.iter().map(|&e| (e, 1))),
        None => memory::collect(f.terms().len(), f.terms().iter().map(|&(e, _)| (e, 1))),
    }
}
