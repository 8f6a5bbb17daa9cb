//! A canonical form of a polynomial F under the changes a F(b x^d), where d is a unit modulo 2^n - 1.
//!
//! The *reading* of F by d is F(x^d) with a and b taken out. It lists the exponents in ascending order,
//! each with a value that no a or b changes. Two readings are equal exactly when some a and b take one
//! polynomial to the other. So the least reading over all d would be a canonical form, but there are too
//! many d to try.
//!
//! The *multipliers* of F are a few d, chosen from its exponents in such a way that the multipliers of
//! F(x^u) are the d/u. Reading F(x^u) by d/u is the same as reading F by d. So equivalent polynomials have
//! the same readings by their multipliers, and the least of those is a canonical form too.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::budget::Budget;
use super::multipliers::Multipliers;
use super::reading::Reading;
use crate::equivalence::residues::quotient;
use crate::equivalence::{Stop, Term};
use crate::{Field, Monitor, Result, memory};

pub(super) struct QmForm {
    /// The least reading.
    pub(super) entries: Vec<Term>,
    /// A multiplier that gives it.
    pub(super) d: u128,
    /// F(x^d) depends only on d modulo this.
    pub(super) period: u128,
}

impl QmForm {
    pub(super) fn new(field: &Field, terms: &[Term], monitor: &Monitor) -> Result<Self, Stop> {
        let budget = &mut Budget::new(terms.len(), monitor);
        let Multipliers { units, period } = Multipliers::new(field, terms, budget)?;
        let mut least = Reading::new(field, terms, units[0], budget)?;
        let mut ties = Ties::new(units[0], period);
        for &d in &units[1..] {
            if ties.contains(d) {
                continue;
            }
            let mut reading = Reading::new(field, terms, d, budget)?;
            match reading.compare(&mut least, budget)? {
                Ordering::Less => {
                    least = reading;
                    ties = Ties::new(d, period);
                }
                Ordering::Equal => {
                    ties.close_under(field, quotient(field, d, least.d(), period))?
                }
                Ordering::Greater => {}
            }
        }
        Ok(Self { d: least.d(), entries: least.finish(monitor)?, period })
    }
}

/// The d that are known to give the least reading so far, and so need not be read.
///
/// A tie is the costliest comparison, since both readings are worked out to the end. But if d and d' tie,
/// then u = d/d' is a *symmetry*: F(x^u) is F up to a and b. Multiplying any d by u then keeps its
/// reading, so one tie reveals many.
struct Ties {
    /// A coset of a group of symmetries, modulo the period.
    residues: HashSet<u128>,
    period: u128,
}

impl Ties {
    fn new(d: u128, period: u128) -> Self {
        Self { residues: HashSet::from([d % period]), period }
    }

    fn contains(&self, d: u128) -> bool {
        self.residues.contains(&(d % self.period))
    }

    /// Adds the products of the ties with every power of a symmetry.
    fn close_under(&mut self, field: &Field, symmetry: u128) -> Result<()> {
        let Self { residues, period } = self;
        let times_symmetry = |&d: &u128| field.arithmetic().mul_exponents(d, symmetry) % *period;
        let mut coset = memory::collect(residues.len(), residues.iter().map(times_symmetry))?;
        // Two cosets are equal or disjoint, so one element tells whether this one is new.
        while !residues.contains(&coset[0]) {
            let new_length = residues.len() + coset.len();
            if new_length > residues.capacity() {
                // A hash table doubles when it grows, and is at most 7/8 full.
                memory::ensure(3 * new_length * size_of::<u128>())?;
            }
            residues.extend(&coset);
            coset.iter_mut().for_each(|d| *d = times_symmetry(d));
        }
        Ok(())
    }
}
