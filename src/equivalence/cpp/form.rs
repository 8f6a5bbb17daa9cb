//! A canonical form of a polynomial f under the three *plain* moves: rescaling to a f(x/a), squaring every
//! coefficient, and adding x. They change no exponent, except that the term in x may come or go.
//!
//! - Rescaling by a = 1/b multiplies the coefficient of x^e by b^(e - 1), and so keeps that of x.
//!   [`Invariants`] replaces the other coefficients by values that no b changes, and that determine them
//!   up to b.
//! - Adding x flips the lowest bit of the coefficient of x, and changes nothing else.
//! - Squaring the coefficients squares the invariants.
//!
//! So list the coefficient of x without its lowest bit, and then the invariants. Each number of squarings
//! below n gives one such list, and the least of them is the form.

use crate::equivalence::invariants::{Invariants, common_root};
use crate::equivalence::{EquivalenceError, Move, TERMS_PER_REPORT, Term, coefficient};
use crate::{Field, Monitor, Polynomial, Result, memory};

pub(super) struct PlainForm {
    /// The list, with the exponent of each entry.
    entries: Vec<Term>,
    /// How often the coefficients are squared to give it.
    squarings: u32,
    /// Whether x is then added, to clear the lowest bit of its coefficient.
    adds_x: bool,
}

impl PlainForm {
    pub(super) fn new(f: &Polynomial, monitor: &Monitor) -> Result<Self> {
        let field = f.field();
        let coefficient_of_x = coefficient(f.terms(), 1).unwrap_or(0);
        let mut best = BestSquarings::all(field);
        let mut entries = memory::with_capacity(f.terms().len() + 1)?;
        entries.push((1, best.minimise(coefficient_of_x, !1)));
        monitor.begin("finding a canonical form", f.terms().len() as f64);
        let mut invariants = Invariants::new(field);
        for (e, c) in terms_but_x(f) {
            let invariant = invariants.take(weight(field, e), c);
            entries.push((e, best.minimise(invariant, !0)));
            if entries.len().is_multiple_of(TERMS_PER_REPORT) {
                monitor.advance(TERMS_PER_REPORT as f64)?;
            }
        }
        let squarings = best.counts[0];
        let adds_x = field.arithmetic().frobenius(coefficient_of_x, squarings) & 1 == 1;
        Ok(Self { entries, squarings, adds_x })
    }

    /// The number of entries that the form of f would have.
    pub(super) fn length_for(f: &Polynomial) -> usize {
        1 + terms_but_x(f).count()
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

/// Whether the exponents agree, apart from 1.
pub(super) fn same_exponents(f: &Polynomial, g: &Polynomial) -> bool {
    terms_but_x(f).map(|(e, _)| e).eq(terms_but_x(g).map(|(e, _)| e))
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
    let of_f = PlainForm::new(f, monitor)?;
    let of_g = PlainForm::new(g, monitor)?;
    if of_f.entries != of_g.entries {
        return Ok(None);
    }
    let n = f.field().degree();
    let squarings = (of_f.squarings + n - of_g.squarings) % n;
    let a = rescaling(f, squarings, g).ok_or(EquivalenceError::Unconfirmed)?;
    let moves = [
        (squarings != 0).then_some(Move::SquareCoefficients(squarings)),
        (a != 1).then_some(Move::Rescale(a)),
        (of_f.adds_x != of_g.adds_x).then_some(Move::AddX),
    ];
    Ok(Some(moves.into_iter().flatten().collect()))
}

/// The a that rescales f to g, apart from the term in x, once the coefficients of f are squared so often.
/// It divides the coefficient of x^e by a^(e - 1).
fn rescaling(f: &Polynomial, squarings: u32, g: &Polynomial) -> Option<u128> {
    let field = f.field();
    let arithmetic = field.arithmetic();
    let powers_of_a = terms_but_x(f).zip(terms_but_x(g)).map(|((e, in_f), (_, in_g))| {
        let squared = arithmetic.frobenius(in_f, squarings);
        (weight(field, e), arithmetic.mul(squared, arithmetic.inverse(in_g)))
    });
    common_root(field, powers_of_a)
}

fn terms_but_x(f: &Polynomial) -> impl Iterator<Item = Term> {
    f.terms().iter().copied().filter(|&(e, _)| e != 1)
}

/// The power of b by which rescaling multiplies the coefficient of x^`exponent`.
fn weight(field: &Field, exponent: u128) -> u128 {
    field.arithmetic().sub_exponents(exponent, 1)
}

/// The numbers of squarings that give the least list so far.
struct BestSquarings<'a> {
    field: &'a Field,
    /// Ascending, and never empty.
    counts: Vec<u32>,
}

impl<'a> BestSquarings<'a> {
    fn all(field: &'a Field) -> Self {
        Self { field, counts: (0..field.degree()).collect() }
    }

    /// The least value of a^(2^k) & `mask` over the counts k. Only those that give it are kept.
    fn minimise(&mut self, a: u128, mask: u128) -> u128 {
        if a <= 1 {
            return a & mask;
        }
        let mut conjugate = a;
        let mut squarings_done = 0;
        let mut least = u128::MAX;
        let mut kept = 0;
        for index in 0..self.counts.len() {
            let k = self.counts[index];
            conjugate = self.field.arithmetic().frobenius(conjugate, k - squarings_done);
            squarings_done = k;
            if conjugate & mask < least {
                least = conjugate & mask;
                kept = 0;
            }
            if conjugate & mask == least {
                self.counts[kept] = k;
                kept += 1;
            }
        }
        self.counts.truncate(kept);
        least
    }
}
