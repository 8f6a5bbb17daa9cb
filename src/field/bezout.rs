//! The extended Euclidean algorithm on exponents, which needs no integer wider than they are.

/// gcd(a, b) = u a + v b, where u and v are known modulo some number.
pub(crate) struct Bezout {
    pub(crate) gcd: u128,
    pub(crate) u: u128,
    pub(crate) v: u128,
}

/// A remainder, which is u a - v b in one row and v b - u a in the next.
#[derive(Clone, Copy)]
struct Row {
    remainder: u128,
    u: u128,
    v: u128,
}

impl Bezout {
    /// Neither a nor b may exceed the modulus, and a is not 0. Then u and v do not exceed it either.
    pub(crate) fn new(a: u128, b: u128, modulus: u128) -> Self {
        let mut row = Row { remainder: a, u: 1, v: 0 };
        let mut next = Row { remainder: b, u: 0, v: 1 };
        let mut is_u_positive = true;
        // As the signs alternate, u and v only grow. They end at b/gcd and a/gcd, so nothing overflows.
        while let Some(quotient) = row.remainder.checked_div(next.remainder) {
            let after_next = Row {
                remainder: row.remainder - quotient * next.remainder,
                u: row.u + quotient * next.u,
                v: row.v + quotient * next.v,
            };
            (row, next) = (next, after_next);
            is_u_positive = !is_u_positive;
        }
        let Row { remainder: gcd, u, v } = row;
        if is_u_positive {
            Self { gcd, u, v: modulus - v }
        } else {
            Self { gcd, u: modulus - u, v }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use super::Bezout;

    #[test]
    fn the_identity_holds_up_to_the_widest_modulus() {
        for modulus in [63, u128::MAX] {
            let numbers = || (1..40).flat_map(|k| [k, modulus / k, modulus - k]);
            for a in numbers() {
                for b in numbers().chain([0]) {
                    let Bezout { gcd, u, v } = Bezout::new(a, b, modulus);
                    assert_eq!(gcd, num_integer::gcd(a, b));
                    let sum = BigUint::from(u) * a + BigUint::from(v) * b;
                    assert_eq!(sum % modulus, BigUint::from(gcd % modulus));
                }
            }
        }
    }
}
