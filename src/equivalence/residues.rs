//! Euclid's algorithm on exponents, without big integers: a canonical form takes it several times.

use crate::Field;
use crate::field::gcd;

/// gcd(a, b) = u a + v b, with u and v taken modulo 2^n - 1.
pub(super) struct Bezout {
    pub(super) gcd: u128,
    pub(super) u: u128,
    pub(super) v: u128,
}

impl Bezout {
    /// For a and b up to 2^n - 1, and a not 0.
    pub(super) fn new(field: &Field, a: u128, b: u128) -> Self {
        // A row (r, u, v) has r = u a - v b and r = v b - u a in turn. So the sizes of u and v only
        // add up, and they end at b/gcd and a/gcd.
        let (mut row, mut next, mut is_u_positive) = ((a, 1, 0), (b, 0, 1), true);
        while let Some(quotient) = row.0.checked_div(next.0) {
            let (u, v) = (row.1 + quotient * next.1, row.2 + quotient * next.2);
            (row, next) = (next, (row.0 - quotient * next.0, u, v));
            is_u_positive = !is_u_positive;
        }
        let ((gcd, u, v), order) = (row, field.group_order());
        if is_u_positive { Self { gcd, u, v: order - v } } else { Self { gcd, u: order - u, v } }
    }
}

/// a/b modulo a divisor of 2^n - 1, to which b is prime.
pub(super) fn quotient(field: &Field, a: u128, b: u128, modulus: u128) -> u128 {
    field.arithmetic().mul_exponents(a, Bezout::new(field, modulus, b).v) % modulus
}

/// The least positive number that is `residue` modulo `step` and prime to `modulus`.
///
/// `step` divides `modulus` and is prime to `residue`. Then there is one, at most `modulus`, since
/// every unit modulo a divisor comes from a unit.
pub(super) fn least_unit(residue: u128, step: u128, modulus: u128) -> u128 {
    let mut unit = residue % step;
    while unit == 0 || gcd(unit, modulus) != 1 {
        unit += step;
    }
    unit
}
