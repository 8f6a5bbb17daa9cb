//! Division and lifting of exponents, modulo the divisors of 2^n - 1.

use crate::Field;
use crate::field::{Bezout, gcd};

/// a/b modulo a divisor of 2^n - 1, to which b is prime.
pub(super) fn quotient(field: &Field, a: u128, b: u128, modulus: u128) -> u128 {
    let inverse_of_b = Bezout::new(modulus, b, field.group_order()).v;
    field.arithmetic().mul_exponents(a, inverse_of_b) % modulus
}

/// The least positive number that is `residue` modulo `divisor`, and prime to `modulus`.
///
/// `divisor` divides `modulus` and is prime to `residue`. Then there is such a number, at most `modulus`,
/// since every unit modulo a divisor comes from a unit.
pub(super) fn least_unit(residue: u128, divisor: u128, modulus: u128) -> u128 {
    let mut unit = residue % divisor;
    while unit == 0 || gcd(unit, modulus) != 1 {
        unit += divisor;
    }
    unit
}
