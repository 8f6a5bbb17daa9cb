//! Decides whether two lists of non-zero elements differ by a *scaling*, which multiplies each r_i by
//! b^(w_i) for one b. The w_i are given, and are called *weights*. This is what x -> b x does to the
//! coefficients of a polynomial. With discrete logarithms it would be linear algebra, but those are out of
//! reach in a large field.
//!
//! The elements are taken one at a time. A *pivot* P of weight W stands for those so far, and starts as 1
//! with the weight 2^n - 1. For the next element r, of weight w, let g = gcd(W, w) = u W + v w, and replace
//! P and r with
//!
//! ```text
//! the new pivot  P^u r^v,             of weight g, and
//! the invariant  r^(W/g) / P^(w/g),   of weight 0.
//! ```
//!
//! Two lists with the same weights differ by a scaling exactly when they have the same *invariants*:
//!
//! - No scaling changes an invariant, since its weight is 0.
//! - Conversely, let the invariants agree, and divide one list by the other. The quotient has every
//!   invariant 1. The exponents above form a matrix of determinant 1, so each step can be undone. Undoing
//!   them all gives r_i = P^(w_i/W), for the last pivot P and its weight W. It also gives the first pivot,
//!   so 1 = P^((2^n - 1)/W). Hence P is some b^W, and r_i = b^(w_i).

use super::residues::quotient;
use crate::Field;
use crate::field::{Bezout, gcd};

/// Turns a list into its invariants, an element at a time.
pub(super) struct Invariants<'a> {
    field: &'a Field,
    pivot_weight: u128,
    /// Keeping 1/P in the place of P spares an inversion for each element.
    inverse_pivot: u128,
    /// The last k for which P^-k was needed, and that power. The weights of a dense polynomial ascend
    /// in small steps, so the next power is close to it.
    last_power: (u128, u128),
}

impl<'a> Invariants<'a> {
    pub(super) fn new(field: &'a Field) -> Self {
        Self { field, pivot_weight: field.group_order(), inverse_pivot: 1, last_power: (0, 1) }
    }

    /// Takes the next element, which is not 0 and whose weight is at most 2^n - 1, and returns its invariant.
    pub(super) fn take(&mut self, weight: u128, element: u128) -> u128 {
        let arithmetic = self.field.arithmetic();
        if weight.is_multiple_of(self.pivot_weight) {
            // Then g = W, u = 1 and v = 0, so the pivot stays.
            return arithmetic.mul(element, self.inverse_pivot_power(weight / self.pivot_weight));
        }
        let order = self.field.group_order();
        // Exponents count modulo the order, so u and v are given as residues, and `order - v` is -v.
        let Bezout { gcd, u, v } = Bezout::new(self.pivot_weight, weight, order);
        let numerator = arithmetic.pow(element, self.pivot_weight / gcd);
        let invariant = arithmetic.mul(numerator, self.inverse_pivot_power(weight / gcd));
        self.inverse_pivot = arithmetic
            .mul(arithmetic.pow(self.inverse_pivot, u), arithmetic.pow(element, order - v));
        self.pivot_weight = gcd;
        self.last_power = (0, 1);
        invariant
    }

    /// P^-k.
    fn inverse_pivot_power(&mut self, k: u128) -> u128 {
        let arithmetic = self.field.arithmetic();
        let (known_k, known_power) = if self.last_power.0 <= k { self.last_power } else { (0, 1) };
        let power = arithmetic.mul(known_power, arithmetic.pow(self.inverse_pivot, k - known_k));
        self.last_power = (k, power);
        power
    }
}

/// A b with b^w = r for each pair of a weight w and a unit r, if there is one. It scales a list of ones to the list of the r.
pub(super) fn common_root(
    field: &Field,
    powers: impl IntoIterator<Item = (u128, u128)>,
) -> Option<u128> {
    let mut invariants = Invariants::new(field);
    if !powers.into_iter().all(|(weight, element)| invariants.take(weight, element) == 1) {
        return None;
    }
    let pivot = field.arithmetic().inverse(invariants.inverse_pivot);
    root(field, pivot, invariants.pivot_weight)
}

/// A k-th root of y, if it has one, for k dividing N = 2^n - 1.
///
/// The order of a k-th power divides N/k. If that is prime to k, then a root is y^(1/k modulo N/k).
/// Otherwise write N = H E, where the *hard* part H has all the factors of N that are primes which k and N/k
/// share, and E is the *easy* part. Then y^(1/k modulo gcd(N/k, E)) is right up to an H-th root of 1, and those
/// are tried one by one. They are few, since a shared prime divides N twice. The test below finds H under
/// 2^13 for every n <= 128.
fn root(field: &Field, y: u128, k: u128) -> Option<u128> {
    let arithmetic = field.arithmetic();
    let order = field.group_order();
    let shared = gcd(k, order / k);
    let mut easy_part = order;
    while gcd(easy_part, shared) > 1 {
        easy_part /= gcd(easy_part, shared);
    }
    let hard_part = order / easy_part;
    let root_of_one = arithmetic.pow(field.primitive_element(), easy_part);
    let factor_of_power = arithmetic.pow(root_of_one, k);
    let inverse_of_k = quotient(field, 1, k, gcd(order / k, easy_part));
    let mut guess = arithmetic.pow(y, inverse_of_k);
    let mut power = arithmetic.pow(guess, k);
    for _ in 0..hard_part {
        if power == y {
            return Some(guess);
        }
        guess = arithmetic.mul(guess, root_of_one);
        power = arithmetic.mul(power, factor_of_power);
    }
    None
}

#[cfg(test)]
mod tests {
    use std::iter::successors;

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
                // A prime that divides N twice or more may add its whole power to H.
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
