//! Lists of non-zero elements up to the *scalings* r_i -> r_i b^(w_i), without logarithms.
//!
//! Call w_i the *weight* of r_i. The elements are taken one at a time, beside a *pivot* P of weight W,
//! which starts as 1 with weight 2^n - 1. For the next element r, of weight w, let
//! g = gcd(W, w) = u W + v w, and replace the pair (P, r) with
//!
//! ```text
//! P' = P^u r^v, of weight g,      I = r^(W/g) / P^(w/g), of weight 0.
//! ```
//!
//! The matrix of these exponents has determinant 1, so the list can be recovered from the *invariants*
//! I and the last pivot. No scaling changes an invariant. Conversely, let two lists have the same
//! weights and invariants. Their quotient has every invariant 1, so it is (P^(w_i/W)) for its last
//! pivot P and weight W. That goes for the first pivot too, so P^((2^n - 1)/W) = 1 and P is some b^W.
//! This b scales one list to the other.

use std::iter::successors;

use super::Term;
use super::residues::{Bezout, quotient};
use crate::Field;
use crate::field::gcd;

/// Turns a list into its invariants, an element at a time.
pub(super) struct Invariants<'a> {
    field: &'a Field,
    /// W.
    weight: u128,
    /// 1/P, which spares an inversion for each element.
    over_pivot: u128,
    /// The last k and P^-k. The weights of a dense polynomial ascend by little.
    last_power: (u128, u128),
}

impl<'a> Invariants<'a> {
    pub(super) fn new(field: &'a Field) -> Self {
        Self { field, weight: field.group_order(), over_pivot: 1, last_power: (0, 1) }
    }

    /// The invariant that the next element adds. Its weight is at most 2^n - 1.
    pub(super) fn take(&mut self, weight: u128, element: u128) -> u128 {
        let arithmetic = self.field.arithmetic();
        if weight.is_multiple_of(self.weight) {
            return arithmetic.mul(element, self.over_pivot_to_the(weight / self.weight));
        }
        let Bezout { gcd, u, v } = Bezout::new(self.field, self.weight, weight);
        let raised = arithmetic.pow(element, self.weight / gcd);
        let invariant = arithmetic.mul(raised, self.over_pivot_to_the(weight / gcd));
        let factor = arithmetic.pow(element, self.field.group_order() - v);
        self.over_pivot = arithmetic.mul(arithmetic.pow(self.over_pivot, u), factor);
        (self.weight, self.last_power) = (gcd, (0, 1));
        invariant
    }

    fn over_pivot_to_the(&mut self, k: u128) -> u128 {
        let arithmetic = self.field.arithmetic();
        let (known, power) = if self.last_power.0 <= k { self.last_power } else { (0, 1) };
        self.last_power = (k, arithmetic.mul(power, arithmetic.pow(self.over_pivot, k - known)));
        self.last_power.1
    }
}

/// A b with b^w = r for each pair (w, r), if there is one.
pub(super) fn solve(field: &Field, powers: impl IntoIterator<Item = Term>) -> Option<u128> {
    let mut invariants = Invariants::new(field);
    if !powers.into_iter().all(|(weight, element)| invariants.take(weight, element) == 1) {
        return None;
    }
    root(field, field.arithmetic().inverse(invariants.over_pivot), invariants.weight)
}

/// A k-th root of y, for k dividing 2^n - 1.
///
/// The order of a k-th power divides m = (2^n - 1)/k. Where that is prime to k, a root is a power of y.
/// The primes that k and m share are those whose squares divide 2^n - 1, and their whole part of it
/// is below 2^13 for n <= 128. So the roots of unity of that order are tried one by one.
fn root(field: &Field, y: u128, k: u128) -> Option<u128> {
    let (arithmetic, order) = (field.arithmetic(), field.group_order());
    let (shared, mut unshared) = (gcd(k, order / k), order);
    while let common @ 2.. = gcd(unshared, shared) {
        unshared /= common;
    }
    let nearly = arithmetic.pow(y, quotient(field, 1, k, gcd(order / k, unshared)));
    let unity = arithmetic.pow(field.primitive_element(), unshared);
    let step = arithmetic.pow(unity, k);
    let next = |&(x, power): &Term| Some((arithmetic.mul(x, unity), arithmetic.mul(power, step)));
    let tried = successors(Some((nearly, arithmetic.pow(nearly, k))), next);
    tried.take((order / unshared) as usize).find(|&(_, power)| power == y).map(|(x, _)| x)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn every_field_has_few_roots_of_unity_to_try_and_finds_its_roots() {
        let mut random = Random::new(1);
        for n in 1..=128 {
            let field = Field::new(n).unwrap();
            let (arithmetic, order) = (field.arithmetic(), field.group_order());
            let mut tried = 1;
            for &prime in field.group_order_primes() {
                let powers = successors(Some(prime), |power| power.checked_mul(prime));
                let powers: Vec<_> = powers.take_while(|&k| order.is_multiple_of(k)).collect();
                tried *= powers[1..].last().unwrap_or(&1);
                for k in powers.into_iter().flat_map(|k| [k, order / k]) {
                    let y = arithmetic.pow(random.element(&field).max(1), k);
                    assert_eq!(root(&field, y, k).map(|x| arithmetic.pow(x, k)), Some(y));
                }
                assert_eq!(root(&field, field.primitive_element(), prime), None);
            }
            assert!(tried < 1 << 13, "n = {n}: {tried}");
        }
    }
}
