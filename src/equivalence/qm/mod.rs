//! Quasi-multiplicative equivalence: G(x) = a F(b x^d).
//!
//! Let N = 2^n - 1. The substitution sends the term c x^e to a c b^e x^(e d), where e d is reduced
//! modulo N, except that the exponents 0 and N stay. No two terms meet, since d is a unit.
//!
//! A *reading* of F by d lists the exponents of F(x^d) in ascending order, each with the invariant that
//! its coefficient adds under a and b. So two readings are equal exactly when some a and b take one
//! polynomial to the other. The *multipliers* of F are a few d, such that those of a F(b x^u) are the
//! d/u. Equivalent polynomials thus have the same readings by their multipliers, and the least of
//! these is a canonical form.

mod budget;
mod difference;
mod multipliers;
mod reading;

use std::cmp::Ordering;
use std::collections::HashSet;

use super::residues::{least_unit, quotient};
use super::{
    Class, Classification, Comparison, EquivalenceError, Relation, Stop, Term, Witness, scaling,
};
use crate::{Field, Monitor, Polynomial, Result, memory};
use budget::Budget;
use multipliers::Multipliers;
use reading::Reading;

/// The least reading of a polynomial.
struct Form {
    entries: Vec<Term>,
    /// A multiplier that gives it.
    d: u128,
    /// Only d modulo this matters to the polynomial.
    period: u128,
}

impl Form {
    fn new(field: &Field, terms: &[Term], monitor: &Monitor) -> Result<Self, Stop> {
        let budget = &mut Budget::new(terms.len(), monitor);
        let Multipliers { units, period } = Multipliers::new(field, terms, budget)?;
        let mut least = Reading::new(field, terms, units[0], budget)?;
        // Equal readings cost most, since they are read to the end. But their d differ by a symmetry
        // of F, and the symmetries form a group. These d, modulo the period, are known to give `least`.
        let mut alike = HashSet::from([units[0] % period]);
        for &d in &units[1..] {
            if alike.contains(&(d % period)) {
                continue;
            }
            let mut reading = Reading::new(field, terms, d, budget)?;
            match reading.compare(&mut least, budget)? {
                Ordering::Less => (least, alike) = (reading, HashSet::from([d % period])),
                Ordering::Equal => {
                    let symmetry = quotient(field, d, least.d(), period);
                    let times = |&d: &u128| field.arithmetic().mul_exponents(d, symmetry) % period;
                    let mut coset = memory::collect(alike.len(), alike.iter().map(times))?;
                    while !alike.contains(&coset[0]) {
                        if alike.len() + coset.len() > alike.capacity() {
                            // A table doubles, and is at most 7/8 full.
                            memory::ensure(3 * (alike.len() + coset.len()) * size_of::<u128>())?;
                        }
                        alike.extend(&coset);
                        coset.iter_mut().for_each(|d| *d = times(d));
                    }
                }
                Ordering::Greater => {}
            }
        }
        Ok(Self { d: least.d(), entries: least.finish(monitor)?, period })
    }
}

pub(super) fn classify(f: Polynomial, monitor: &Monitor) -> Result<Classification> {
    let class = match Form::new(f.field(), f.terms(), monitor) {
        Ok(form) => Ok(Class::new(f.field(), Relation::Qm, &form.entries)?),
        Err(stop) => Err(stop.reason()?),
    };
    Ok(Classification::new(Relation::Qm, class, [f]))
}

pub(super) fn compare(
    f: &Polynomial,
    g: &Polynomial,
    monitor: &Monitor,
) -> Result<Comparison, Stop> {
    if let Some(difference) = difference::at_sight(f, g) {
        return Ok(Comparison::Different(difference));
    }
    let (field, order) = (f.field(), f.field().group_order());
    let (from, to) = (Form::new(field, f.terms(), monitor)?, Form::new(field, g.terms(), monitor)?);
    if from.entries != to.entries {
        return Ok(Comparison::Different(difference::between_forms(f, g, monitor)?));
    }
    let d = least_unit(quotient(field, from.d, to.d, order), from.period, order);
    Ok(Comparison::Equivalent(witness(f, g, d).ok_or(EquivalenceError::Unconfirmed)?))
}

/// The a and b that go with d. The coefficient of x^(e d) in G, over that of x^e in F, is a b^e.
fn witness(f: &Polynomial, g: &Polynomial, d: u128) -> Option<Witness> {
    let arithmetic = f.field().arithmetic();
    let over = |a, b| arithmetic.mul(a, arithmetic.inverse(b));
    let ratio = |&(e, c): &Term| {
        Some((e, over(coefficient(g.terms(), arithmetic.mul_exponents(e, d))?, c)))
    };
    let has_image =
        |&(e, _): &Term| coefficient(g.terms(), arithmetic.mul_exponents(e, d)).is_some();
    f.terms().iter().all(has_image).then_some(())?;
    let ratios = f.terms().iter().filter_map(ratio);
    let (lowest, first) = ratios.clone().next().unwrap_or((0, 1));
    let over_first = arithmetic.inverse(first);
    let powers = ratios.map(|(e, ratio)| (e - lowest, arithmetic.mul(ratio, over_first)));
    let b = scaling::solve(f.field(), powers)?;
    Some(Witness::Qm { a: over(first, arithmetic.pow(b, lowest)), b, d })
}

/// The exponents that are missing, if they are fewer than those that are there.
fn gaps(field: &Field, terms: &[Term]) -> Result<Option<Vec<u128>>> {
    let order = field.group_order();
    let missing = (0..=order).filter(|&e| coefficient(terms, e).is_none());
    let is_dense = terms.len() as u128 > order / 2 + 1;
    is_dense.then(|| memory::collect(order as usize + 1 - terms.len(), missing)).transpose()
}

fn coefficient(terms: &[Term], exponent: u128) -> Option<u128> {
    terms.binary_search_by_key(&exponent, |term| term.0).ok().map(|index| terms[index].1)
}
