//! A canonical form under the plain moves: rescaling, squaring the coefficients, and adding x.
//!
//! None changes an exponent other than 1. Rescaling by a = 1/b scales the coefficient of x^e with the
//! weight e - 1, so it leaves that of x, and the invariants of the others say all that is left of them.
//! Adding x changes only the lowest bit of the coefficient of x. Squaring the coefficients squares the
//! invariants. So the form is the least of n lists, one for each number of squarings: the coefficient
//! of x without its lowest bit, and then the invariants.

use crate::equivalence::scaling::{self, Invariants};
use crate::equivalence::{EquivalenceError, Move, TERMS_PER_REPORT, Term};
use crate::{Field, Monitor, Polynomial, Result, memory};

pub(super) struct Form {
    /// The entry for x, and then each other exponent with its invariant.
    entries: Vec<Term>,
    /// The moves that give it.
    squarings: u32,
    adds_x: bool,
}

impl Form {
    pub(super) fn new(f: &Polynomial, monitor: &Monitor) -> Result<Self> {
        let (field, arithmetic) = (f.field(), f.field().arithmetic());
        let slope = f.terms().iter().find(|term| term.0 == 1).map_or(0, |term| term.1);
        // The numbers of squarings that give the least list so far.
        let mut best: Vec<u32> = (0..field.degree()).collect();
        let mut entries = memory::with_capacity(f.terms().len() + 1)?;
        entries.push((1, least_conjugate(field, slope, !1, &mut best)));
        monitor.begin("finding a canonical form", f.terms().len() as f64);
        let mut invariants = Invariants::new(field);
        for (e, c) in other_terms(f) {
            let invariant = invariants.take(weight(field, e), c);
            entries.push((e, least_conjugate(field, invariant, !0, &mut best)));
            if entries.len().is_multiple_of(TERMS_PER_REPORT) {
                monitor.advance(TERMS_PER_REPORT as f64)?;
            }
        }
        let squarings = best[0];
        Ok(Self { entries, squarings, adds_x: arithmetic.frobenius(slope, squarings) & 1 == 1 })
    }

    pub(super) fn entries(&self) -> &[Term] {
        &self.entries
    }

    /// The shorter, or else the first in the order of their entries.
    pub(super) fn min(self, other: Self) -> Self {
        let is_less = (other.entries.len(), &other.entries) < (self.entries.len(), &self.entries);
        if is_less { other } else { self }
    }
}

/// The number of entries in the form of f.
pub(super) fn length(f: &Polynomial) -> usize {
    1 + other_terms(f).count()
}

/// Whether the exponents agree, apart from 1.
pub(super) fn same_exponents(f: &Polynomial, g: &Polynomial) -> bool {
    other_terms(f).map(|term| term.0).eq(other_terms(g).map(|term| term.0))
}

/// The plain moves that take f to g, if any do.
pub(super) fn plain_moves(
    f: &Polynomial,
    g: &Polynomial,
    monitor: &Monitor,
) -> Result<Option<Vec<Move>>> {
    if !same_exponents(f, g) {
        return Ok(None);
    }
    let (from, to) = (Form::new(f, monitor)?, Form::new(g, monitor)?);
    if from.entries != to.entries {
        return Ok(None);
    }
    let (field, arithmetic) = (f.field(), f.field().arithmetic());
    let squarings = (from.squarings + field.degree() - to.squarings) % field.degree();
    let ratios = other_terms(f).zip(other_terms(g)).map(|((e, before), (_, after))| {
        let before = arithmetic.frobenius(before, squarings);
        (weight(field, e), arithmetic.mul(before, arithmetic.inverse(after)))
    });
    let a = scaling::solve(field, ratios).ok_or(EquivalenceError::Unconfirmed)?;
    let moves = [
        (squarings != 0).then_some(Move::SquareCoefficients(squarings)),
        (a != 1).then_some(Move::Rescale(a)),
        (from.adds_x != to.adds_x).then_some(Move::AddX),
    ];
    Ok(Some(moves.into_iter().flatten().collect()))
}

fn other_terms(f: &Polynomial) -> impl Iterator<Item = Term> {
    f.terms().iter().copied().filter(|term| term.0 != 1)
}

fn weight(field: &Field, exponent: u128) -> u128 {
    field.arithmetic().sub_exponents(exponent, 1)
}

/// The least a^(2^k) & `mask` over the ascending k of `squarings`, which keeps the k that give it.
fn least_conjugate(field: &Field, a: u128, mask: u128, squarings: &mut Vec<u32>) -> u128 {
    if a <= 1 {
        return a & mask;
    }
    let (mut conjugate, mut done, mut least, mut kept) = (a, 0, u128::MAX, 0);
    for index in 0..squarings.len() {
        let k = squarings[index];
        (conjugate, done) = (field.arithmetic().frobenius(conjugate, k - done), k);
        if conjugate & mask < least {
            (least, kept) = (conjugate & mask, 0);
        }
        if conjugate & mask == least {
            squarings[kept] = k;
            kept += 1;
        }
    }
    squarings.truncate(kept);
    least
}
