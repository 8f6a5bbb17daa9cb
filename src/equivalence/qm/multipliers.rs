//! The few d by which a polynomial is read.
//!
//! The *order* of an exponent e is o = N/gcd(e, N), where N = 2^n - 1. Then e = (N/o) t for a unit t
//! modulo o, and d multiplies t. So the orders are invariant, and sort the exponents into *cells*. The
//! exponents that a dense polynomial lacks move in the same way, and are fewer, so they have cells too.
//!
//! We keep a set of d, each of which stands for all the units that agree with it modulo a *period* M.
//! It starts as {1}, with M = 1. A step takes a cell whose order o does not divide M. For a d of the set
//! and a t of the cell, the products t d are all the units modulo o with one residue modulo gcd(M, o).
//! The step keeps the pairs that can reach the least such unit, and each fixes its d modulo lcm(M, o).
//! When every order divides M, all the units that a d stands for give one F(x^d).
//!
//! A step looks only at the exponents of F(x^d) for the d that the set stands for. So for F(x^u) every
//! set is that of F divided by u. The last has at most as many d as the product of the sizes of the
//! cells, which is at most 18 for 8 terms.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Budget, gaps};
use crate::equivalence::residues::{least_unit, quotient};
use crate::equivalence::{Stop, Term};
use crate::field::gcd;
use crate::{Field, memory};

pub(super) struct Multipliers {
    /// At least one unit modulo 2^n - 1. No two agree modulo the period.
    pub(super) units: Vec<u128>,
    pub(super) period: u128,
}

impl Multipliers {
    pub(super) fn new(field: &Field, terms: &[Term], budget: &mut Budget) -> Result<Self, Stop> {
        let mut cells: BTreeMap<(u128, bool), Vec<u128>> = BTreeMap::new();
        let missing = gaps(field, terms)?.into_iter().flatten().map(|e| (e, false));
        for (e, is_present) in terms.iter().map(|term| (term.0, true)).chain(missing) {
            let common = gcd(e, field.group_order());
            let cell = cells.entry((field.group_order() / common, is_present)).or_default();
            memory::push(cell, e / common)?;
        }
        let mut multipliers = Self { units: vec![1], period: 1 };
        loop {
            // The cell that fixes most of d goes first, so that few steps multiply the set.
            let gain = |order: u128| order / gcd(order, multipliers.period);
            let open = cells.iter().filter(|&(&(order, _), _)| gain(order) > 1);
            match open.max_by_key(|&(&key, cell)| (gain(key.0), Reverse(cell.len()), key)) {
                Some((&(order, _), cell)) => {
                    multipliers = multipliers.step(field, order, cell, budget)?
                }
                None => return Ok(multipliers),
            }
        }
    }

    fn step(
        &self,
        field: &Field,
        order: u128,
        cell: &[u128],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let arithmetic = field.arithmetic();
        let fixed = gcd(self.period, order);
        let period = self.period * (order / fixed);
        let (mut least, mut units) = (u128::MAX, Vec::new());
        for &d in &self.units {
            for &t in cell {
                budget.pay(Budget::EUCLID)?;
                let image = arithmetic.mul_exponents(t, d) % order;
                let target = least_unit(image, fixed, order);
                if target < least {
                    (least, units) = (target, Vec::new());
                }
                if target == least {
                    // The factor 1 + M k keeps d modulo M. It must take the image to the target.
                    let gap = arithmetic.sub_exponents(target, image) / fixed;
                    let stride = arithmetic.mul_exponents(self.period / fixed, image);
                    let factor = 1 + self.period * quotient(field, gap, stride, order / fixed);
                    let product = arithmetic.mul_exponents(d, factor);
                    memory::push(&mut units, least_unit(product, period, field.group_order()))?;
                }
            }
        }
        Ok(Self { units, period })
    }
}
