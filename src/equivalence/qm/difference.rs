//! What tells two polynomials apart, from the plainest invariant on.

use std::collections::BTreeMap;

use super::{Form, coefficient, gaps};
use crate::equivalence::Term;
use crate::field::gcd;
use crate::{Monitor, Polynomial, Result, memory};

/// A difference that needs no canonical form.
pub(super) fn at_sight(f: &Polynomial, g: &Polynomial) -> Option<String> {
    let order = f.field().group_order();
    let [in_f, in_g] = [f, g].map(|h| h.terms().len());
    if in_f != in_g {
        return Some(format!("F has {in_f} term(s) and G has {in_g}"));
    }
    let [in_f, in_g] = [f, g].map(|h| coefficient(h.terms(), 0).is_some());
    if in_f != in_g {
        return Some(format!("only {} has a constant term", if in_f { "F" } else { "G" }));
    }
    let mut counts: BTreeMap<u128, [usize; 2]> = BTreeMap::new();
    for (side, h) in [f, g].into_iter().enumerate() {
        h.terms().iter().for_each(|&(e, _)| counts.entry(gcd(e, order)).or_default()[side] += 1);
    }
    let (common, [in_f, in_g]) = counts.into_iter().find(|(_, [in_f, in_g])| in_f != in_g)?;
    Some(format!("F has {in_f} exponent(s) e with gcd(e, 2^n - 1) = {common}, and G has {in_g}"))
}

/// For polynomials with unequal forms: whether the exponents alone tell them apart.
pub(super) fn between_forms(f: &Polynomial, g: &Polynomial, monitor: &Monitor) -> Result<String> {
    let form = |h| Form::new(f.field(), &outline(h)?, monitor).map(|form| form.entries);
    let difference = match form(f).and_then(|first| Ok(first == form(g)?)) {
        Ok(true) => {
            "some d takes the exponents of F to those of G, but then no a and b match the \
             coefficients"
        }
        Ok(false) => "no d that is prime to 2^n - 1 takes the exponents of F to those of G",
        Err(stop) => {
            stop.reason().map(|_| "no d matches both the exponents and the coefficients")?
        }
    };
    Ok(difference.into())
}

/// The exponents that are there, or those that are missing if they are fewer, with coefficients 1.
fn outline(f: &Polynomial) -> Result<Vec<Term>> {
    match gaps(f.field(), f.terms())? {
        Some(missing) => memory::collect(missing.len(), missing.iter().map(|&e| (e, 1))),
        None => memory::collect(f.terms().len(), f.terms().iter().map(|&(e, _)| (e, 1))),
    }
}
