//! A reading of F by d, worked out only as far as it is looked at. Most differ within a few terms.
//!
//! The factor a is spent on making the first coefficient 1. Then b scales the coefficient of x^e with
//! the weight e minus the first exponent.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use super::{Budget, coefficient};
use crate::equivalence::residues::quotient;
use crate::equivalence::scaling::Invariants;
use crate::equivalence::{Stop, TERMS_PER_REPORT, Term};
use crate::{Field, Monitor, Result, memory};

/// What it costs to look for an exponent among the terms.
const LOOKUP: usize = 4;

pub(super) struct Reading<'a> {
    field: &'a Field,
    terms: &'a [Term],
    d: u128,
    unread: Unread,
    invariants: Invariants<'a>,
    over_first_coefficient: u128,
    /// The exponents so far, with their invariants.
    entries: Vec<Term>,
}

/// The terms of F(x^d) that are still to come.
enum Unread {
    Sparse(BinaryHeap<Reverse<Term>>),
    /// Where the terms are close together, the next is found sooner by trying each exponent.
    Dense {
        exponent: u128,
        over_d: u128,
    },
}

impl<'a> Reading<'a> {
    pub(super) fn new(
        field: &'a Field,
        terms: &'a [Term],
        d: u128,
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let unread = if (terms.len() as u128).pow(2) / 64 > field.group_order() {
            budget.pay(Budget::EUCLID)?;
            Unread::Dense { exponent: 0, over_d: quotient(field, 1, d, field.group_order()) }
        } else {
            budget.pay(terms.len() * product_cost(field))?;
            let raised = |&(e, c): &Term| Reverse((field.arithmetic().mul_exponents(e, d), c));
            Unread::Sparse(memory::collect(terms.len(), terms.iter().map(raised))?.into())
        };
        let (invariants, entries) = (Invariants::new(field), Vec::new());
        Ok(Self { field, terms, d, unread, invariants, over_first_coefficient: 1, entries })
    }

    pub(super) fn d(&self) -> u128 {
        self.d
    }

    /// Compares two readings of one polynomial.
    pub(super) fn compare(
        &mut self,
        other: &mut Self,
        budget: &mut Budget,
    ) -> Result<Ordering, Stop> {
        for index in 0..self.terms.len() {
            for reading in [&mut *self, &mut *other] {
                if reading.entries.len() == index {
                    budget.pay(reading.read_term()?)?;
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
            self.read_term()?;
            if self.entries.len().is_multiple_of(TERMS_PER_REPORT) {
                monitor.advance(TERMS_PER_REPORT as f64)?;
            }
        }
        Ok(self.entries)
    }

    /// Adds an entry, and returns about how many steps that took.
    fn read_term(&mut self) -> Result<usize> {
        let arithmetic = self.field.arithmetic();
        let mut lookups = 0;
        let (exponent, c) = match &mut self.unread {
            Unread::Sparse(heap) => heap.pop().expect("there is a term for each entry").0,
            Unread::Dense { exponent, over_d } => loop {
                let found = coefficient(self.terms, arithmetic.mul_exponents(*exponent, *over_d));
                (*exponent, lookups) = (*exponent + 1, lookups + 1);
                if let Some(c) = found {
                    break (*exponent - 1, c);
                }
            },
        };
        if self.entries.is_empty() {
            self.over_first_coefficient = arithmetic.inverse(c);
        }
        let [weight, gap] = [self.entries.first(), self.entries.last()]
            .map(|earlier| earlier.map_or(0, |earlier| exponent - earlier.0));
        let ratio = arithmetic.mul(c, self.over_first_coefficient);
        memory::push(&mut self.entries, (exponent, self.invariants.take(weight, ratio)))?;
        let products = 3 + 2 * gap.max(1).ilog2() as usize;
        Ok(lookups * LOOKUP + products * product_cost(self.field))
    }
}

fn product_cost(field: &Field) -> usize {
    field.degree().div_ceil(32) as usize
}
