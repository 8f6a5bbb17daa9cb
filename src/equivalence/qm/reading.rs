//! The *reading* of a polynomial F by d: the terms of G(x) = F(x^d), in a form that is the same for all
//! the a G(b x), and for no other polynomial.
//!
//! Dividing G by its first coefficient takes out a. If the first exponent is e_0, then b multiplies what is
//! left of the coefficient of x^e by b^(e - e_0). [`Invariants`] takes that out: it replaces each
//! coefficient in turn by a value that no b changes. An *entry* of the reading is an exponent with that
//! value, and the entries go by ascending exponent.
//!
//! Most readings of one polynomial differ within a few entries, so each is worked out only when needed.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::budget::Budget;
use crate::equivalence::invariants::Invariants;
use crate::equivalence::residues::quotient;
use crate::equivalence::{Stop, TERMS_PER_REPORT, Term, coefficient};
use crate::{Field, Monitor, Result, memory};

/// The steps that it takes to look for an exponent among the terms.
const STEPS_PER_LOOKUP: usize = 4;

pub(super) struct Reading<'a> {
    field: &'a Field,
    /// The terms of F.
    terms: &'a [Term],
    d: u128,
    unread: Unread,
    invariants: Invariants<'a>,
    inverse_of_first_coefficient: u128,
    /// The entries so far.
    entries: Vec<Term>,
}

/// The terms of F(x^d) that are still to come.
enum Unread {
    Sparse(BinaryHeap<Reverse<Term>>),
    /// Where the terms are close together, it is quicker to try each exponent e in turn, and look for e/d
    /// in F, than to multiply every exponent by d at the start.
    Dense {
        next_exponent: u128,
        inverse_of_d: u128,
    },
}

impl<'a> Reading<'a> {
    pub(super) fn new(
        field: &'a Field,
        terms: &'a [Term],
        d: u128,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let order = field.group_order();
        let is_dense = (terms.len() as u128).pow(2) / 64 > order;
        let unread = if is_dense {
            budget.pay(Budget::EUCLID)?;
            Unread::Dense { next_exponent: 0, inverse_of_d: quotient(field, 1, d, order) }
        } else {
            budget.pay(terms.len() * steps_per_product(field))?;
            let substitute = |&(e, c): &Term| Reverse((field.arithmetic().mul_exponents(e, d), c));
            Unread::Sparse(memory::collect(terms.len(), terms.iter().map(substitute))?.into())
        };
        Ok(Self {
            field,
            terms,
            d,
            unread,
            invariants: Invariants::new(field),
            inverse_of_first_coefficient: 1,
            entries: Vec::new(),
        })
    }

    pub(super) fn d(&self) -> u128 {
        self.d
    }

    /// Compares two readings of one polynomial, entry by entry.
    pub(super) fn compare(
        &mut self,
        other: &mut Self,
        budget: &mut Budget,
    ) -> Result<Ordering, Stop> {
        for index in 0..self.terms.len() {
            for reading in [&mut *self, &mut *other] {
                if reading.entries.len() == index {
                    budget.pay(reading.add_entry()?)?;
                }
            }
            if self.entries[index] != other.entries[index] {
                return Ok(self.entries[index].cmp(&other.entries[index]));
            }
        }
        Ok(Ordering::Equal)
    }

    /// Every entry. It takes one pass over the terms, so it needs no budget.
    pub(super) fn finish(mut self, monitor: &Monitor) -> Result<Vec<Term>> {
        monitor.begin("finding a canonical form", (self.terms.len() - self.entries.len()) as f64);
        memory::reserve(&mut self.entries, self.terms.len())?;
        while self.entries.len() < self.terms.len() {
            self.add_entry()?;
            if self.entries.len().is_multiple_of(TERMS_PER_REPORT) {
                monitor.advance(TERMS_PER_REPORT as f64)?;
            }
        }
        Ok(self.entries)
    }

    /// Works out the next entry, and returns about how many steps that took.
    fn add_entry(&mut self) -> Result<usize> {
        let arithmetic = self.field.arithmetic();
        let ((exponent, c), lookups) = self.next_term();
        if self.entries.is_empty() {
            self.inverse_of_first_coefficient = arithmetic.inverse(c);
        }
        let weight = self.entries.first().map_or(0, |&(first, _)| exponent - first);
        let gap = self.entries.last().map_or(0, |&(last, _)| exponent - last);
        let without_a = arithmetic.mul(c, self.inverse_of_first_coefficient);
        memory::push(&mut self.entries, (exponent, self.invariants.take(weight, without_a)))?;
        // Most of an invariant's cost is a power by the gap between the exponents.
        let products = 3 + 2 * gap.max(1).ilog2() as usize;
        Ok(lookups * STEPS_PER_LOOKUP + products * steps_per_product(self.field))
    }

    /// The next term of F(x^d), and the number of look-ups that found it.
    fn next_term(&mut self) -> (Term, usize) {
        match &mut self.unread {
            Unread::Sparse(heap) => (heap.pop().expect("there is a term for each entry").0, 0),
            Unread::Dense { next_exponent, inverse_of_d } => {
                let mut lookups = 0;
                loop {
                    let exponent = *next_exponent;
                    *next_exponent += 1;
                    lookups += 1;
                    let in_f = self.field.arithmetic().mul_exponents(exponent, *inverse_of_d);
                    if let Some(c) = coefficient(self.terms, in_f) {
                        return ((exponent, c), lookups);
                    }
                }
            }
        }
    }
}

fn steps_per_product(field: &Field) -> usize {
    field.degree().div_ceil(32) as usize
}
