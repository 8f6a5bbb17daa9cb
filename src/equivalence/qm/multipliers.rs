//! Chooses the few substitutions x -> x^d that a canonical form of a polynomial F must try, among all the
//! units d modulo N = 2^n - 1. They are the *multipliers* of F.
//!
//! The choice must be the same for equivalent polynomials: the multipliers of F(x^u) must act as the d/u. If F
//! has exponents that are prime to N, the d that take one of those to 1 will do. For N = 15, that gives
//! x + x^3 + x^7 the multipliers 1 and 13. What follows extends this to any exponents.
//!
//! The additive *order* of an exponent e is k = N/gcd(e, N). Then e = (N/k) t for a unit t modulo k. The
//! substitution keeps k and multiplies t by d. A *cell* holds the t of all the exponents of one order.
//! If F has more than half of all exponents, then those that it lacks are fewer, and move in the same way.
//! So they get cells too, which are smaller and leave fewer multipliers.
//!
//! The multipliers are first known only modulo a *period* M, and each stands for all the units with its
//! residue. At the start M = 1, and one multiplier stands for every unit. Then these steps are repeated:
//!
//! 1. Take a cell whose order k does not divide M.
//! 2. For each multiplier d and each t of the cell, let d' run through the units that d stands for.
//!    The product t d' runs through the units modulo k that have one residue modulo gcd(M, k). Find the least.
//! 3. Keep the (d, t) for which that is least of all. Asking t d' to be that unit fixes d' modulo k as well,
//!    so each gives one new multiplier, and the new period is lcm(M, k).
//!
//! In the end every order divides M, so all the units that a multiplier stands for give the same F(x^d).
//!
//! The steps look only at the orders, the sizes of the cells, and the exponents of the F(x^d). So for
//! F(x^u) they make the same choices, with d/u for d. The number of multipliers is at most the product of
//! the sizes of the cells taken, such as 3 * 3 * 2 for 8 terms.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::budget::Budget;
use super::missing_exponents;
use crate::equivalence::residues::{least_unit, quotient};
use crate::equivalence::{Stop, Term};
use crate::field::gcd;
use crate::{Field, Result, memory};

pub(super) struct Multipliers {
    /// At least one unit modulo 2^n - 1. No two agree modulo the period.
    pub(super) units: Vec<u128>,
    pub(super) period: u128,
}

/// What the exponents of a cell have in common.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct CellKey {
    order: u128,
    /// Whether the polynomial has them or lacks them.
    are_present: bool,
}

/// The t of each cell.
type Cells = BTreeMap<CellKey, Vec<u128>>;

impl Multipliers {
    pub(super) fn new(field: &Field, terms: &[Term], budget: &mut Budget) -> Result<Self, Stop> {
        let cells = cells(field, terms)?;
        let mut multipliers = Self { units: vec![1], period: 1 };
        while let Some((order, cell)) = multipliers.next_cell(&cells) {
            multipliers = multipliers.refined(field, order, cell, budget)?;
        }
        Ok(multipliers)
    }

    /// Step 1. Each step can multiply the number of multipliers by the size of its cell. So this takes the
    /// cell that lengthens the period most, and of those the smallest.
    fn next_cell<'a>(&self, cells: &'a Cells) -> Option<(u128, &'a [u128])> {
        let growth = |key: &CellKey| key.order / gcd(key.order, self.period);
        let useful = cells.iter().filter(|(key, _)| growth(key) > 1);
        let (key, cell) =
            useful.max_by_key(|&(key, cell)| (growth(key), Reverse(cell.len()), key))?;
        Some((key.order, cell))
    }

    /// Steps 2 and 3.
    fn refined(
        &self,
        field: &Field,
        order: u128,
        cell: &[u128],
        budget: &mut Budget,
    ) -> Result<Self, Stop> {
        let arithmetic = field.arithmetic();
        let common = gcd(self.period, order);
        let period = self.period * (order / common);
        let mut least_target = u128::MAX;
        let mut units = Vec::new();
        for &d in &self.units {
            for &t in cell {
                budget.pay(Budget::EUCLID)?;
                let product = arithmetic.mul_exponents(t, d) % order;
                // The least unit modulo k that agrees with the product modulo gcd(M, k).
                let target = least_unit(product, common, order);
                if target < least_target {
                    least_target = target;
                    units.clear();
                }
                if target == least_target {
                    // A factor 1 + M j keeps d modulo M. It takes the product to the target if
                    // M j product = target - product modulo k, and gcd(M, k) cancels from that.
                    // What is left of M product is then a unit. All this holds modulo N, since k divides N.
                    let gap = arithmetic.sub_exponents(target, product) / common;
                    let stride = arithmetic.mul_exponents(self.period / common, product);
                    let j = quotient(field, gap, stride, order / common);
                    let new_d = arithmetic.mul_exponents(d, 1 + self.period * j);
                    // That is a unit modulo the new period, but perhaps not yet modulo N.
                    memory::push(&mut units, least_unit(new_d, period, field.group_order()))?;
                }
            }
        }
        Ok(Self { units, period })
    }
}

fn cells(field: &Field, terms: &[Term]) -> Result<Cells> {
    let present = terms.iter().map(|&(e, _)| (e, true));
    let missing = missing_exponents(field, terms)?.into_iter().flatten().map(|e| (e, false));
    let mut cells = Cells::new();
    for (e, are_present) in present.chain(missing) {
        let common = gcd(e, field.group_order());
        let key = CellKey { order: field.group_order() / common, are_present };
        memory::push(cells.entry(key).or_default(), e / common)?;
    }
    Ok(cells)
}
