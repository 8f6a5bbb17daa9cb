//! Polynomials over a field as lists of coefficients, constant term first.

use std::iter::successors;

use super::Arithmetic;

/// The remainder of `a` by `b`, which has no leading zero. Nor has the result.
fn remainder(arithmetic: &Arithmetic, mut a: Vec<u128>, b: &[u128]) -> Vec<u128> {
    let scale = arithmetic.inverse(b[b.len() - 1]);
    while a.len() >= b.len() {
        let quotient = arithmetic.mul(a[a.len() - 1], scale);
        for (target, &term) in a.iter_mut().rev().zip(b.iter().rev()) {
            *target ^= scaled(arithmetic, quotient, term);
        }
        a.pop();
    }
    while a.pop_if(|lead| *lead == 0).is_some() {}
    a
}

/// Euclid's algorithm. `a` has no leading zero.
fn gcd(arithmetic: &Arithmetic, mut a: Vec<u128>, b: Vec<u128>) -> Vec<u128> {
    let mut b = remainder(arithmetic, b, &a);
    while !b.is_empty() {
        (b, a) = (remainder(arithmetic, a, &b), b);
    }
    a
}

/// X, X^2, X^4, ... modulo a polynomial.
pub(super) fn frobenius_powers(
    arithmetic: &Arithmetic,
    modulus: &[u128],
) -> impl Iterator<Item = Vec<u128>> {
    successors(Some(remainder(arithmetic, vec![0, 1], modulus)), |power| {
        let square = power.iter().flat_map(|&c| [arithmetic.square(c), 0]);
        Some(remainder(arithmetic, square.collect(), modulus))
    })
}

/// Some root of a polynomial whose roots are distinct and lie in the subfield with this `basis`.
/// `powers` are its [`frobenius_powers`], as many as the basis has elements.
///
/// This is Berlekamp's trace algorithm: the polynomials Tr(b X), for b in the basis, take the values
/// 0 and 1 on the roots and tell any two apart.
pub(super) fn split_root(
    arithmetic: &Arithmetic,
    mut factor: Vec<u128>,
    powers: &[Vec<u128>],
    basis: &[u128],
) -> u128 {
    let degree = factor.len() - 1;
    for &b in basis {
        if factor.len() == 2 {
            break;
        }
        let mut trace = vec![0; degree];
        for (power, conjugate) in powers.iter().zip(arithmetic.conjugates(b)) {
            for (sum, &term) in trace.iter_mut().zip(power) {
                *sum ^= scaled(arithmetic, conjugate, term);
            }
        }
        let common = gcd(arithmetic, factor.clone(), trace);
        if common.len() > 1 {
            factor = common;
        }
    }
    arithmetic.mul(factor[0], arithmetic.inverse(factor[1]))
}

/// c `term`, for a term that is often 0 or 1.
fn scaled(arithmetic: &Arithmetic, c: u128, term: u128) -> u128 {
    if term <= 1 { c * term } else { arithmetic.mul(c, term) }
}
