//! Arithmetic on bit patterns that are already known to lie in the field.

use num_bigint::BigInt;
use num_integer::Integer as _;
use num_traits::{ToPrimitive, Zero};

use super::carryless::{product32, product64, product128};
use super::linear::{ByteTables, LinearMap};
use super::{Modulus, low_bits};

/// The ring GF(2)\[t\] modulo a polynomial. Operands are not checked.
pub(crate) struct Arithmetic {
    modulus: Modulus,
    /// 2^n - 1.
    pub(super) group_order: u128,
    /// The map h -> h t^n, which reduces the upper half of a product.
    overflow: ByteTables,
}

impl Arithmetic {
    pub(super) fn new(modulus: Modulus) -> Self {
        let overflow = ByteTables::new(&LinearMap::scaling(modulus, modulus.tail()));
        Self { modulus, group_order: low_bits(modulus.degree()), overflow }
    }

    pub(crate) fn modulus(&self) -> Modulus {
        self.modulus
    }

    #[inline]
    pub(crate) fn degree(&self) -> u32 {
        self.modulus.degree()
    }

    pub(crate) fn mul(&self, a: u128, b: u128) -> u128 {
        let n = self.degree();
        let split = |product: u128| (product, product >> n);
        let (low, high) = match n {
            ..=32 => split(product32(a as u32, b as u32).into()),
            33..=64 => split(product64(a as u64, b as u64)),
            _ => {
                let (low, high) = product128(a, b);
                (low, high << (128 - n) | low.unbounded_shr(n))
            }
        };
        (low & low_bits(n)) ^ self.overflow.apply(high)
    }

    pub(crate) fn square(&self, a: u128) -> u128 {
        self.mul(a, a)
    }

    /// a^(2^k).
    pub(crate) fn frobenius(&self, a: u128, k: u32) -> u128 {
        (0..k % self.degree()).fold(a, |a, _| self.square(a))
    }

    /// a, a^2, a^4, ...: n of them.
    pub(crate) fn conjugates(&self, a: u128) -> impl Iterator<Item = u128> {
        std::iter::successors(Some(a), |&a| Some(self.square(a))).take(self.degree() as usize)
    }

    pub(crate) fn sqrt(&self, a: u128) -> u128 {
        self.frobenius(a, self.degree() - 1)
    }

    /// a^e, with 0^0 = 1.
    pub(crate) fn pow(&self, a: u128, e: u128) -> u128 {
        let Some(top) = e.checked_ilog2() else { return 1 };
        (0..top).rev().fold(a, |power, bit| {
            let power = self.square(power);
            if e >> bit & 1 == 1 { self.mul(power, a) } else { power }
        })
    }

    /// 1/a, with 1/0 = 0.
    pub(crate) fn inverse(&self, a: u128) -> u128 {
        self.modulus.unit_inverse(a).unwrap_or(0)
    }

    /// The sum of a^(2^(m i)) for i < k/m: the trace from GF(2^k) onto GF(2^m).
    pub(crate) fn trace(&self, a: u128, m: u32, k: u32) -> u128 {
        (1..k / m).fold(a, |sum, _| a ^ self.frobenius(sum, m))
    }

    /// The exponent e for which a^e is the norm of a onto GF(2^m).
    pub(crate) fn norm_exponent(&self, m: u32) -> u128 {
        low_bits(self.degree()) / low_bits(m)
    }

    /// The exponent in 0..=2^n-1 that gives the same function. Only 0 maps to 0, since 0^0 = 1.
    pub(crate) fn reduce_exponent(&self, e: &BigInt) -> u128 {
        if e.is_zero() {
            return 0;
        }
        let residue = (e - 1u8).mod_floor(&low_bits(self.degree()).into());
        residue.to_u128().expect("a residue is below 2^128") + 1
    }

    /// [`reduce_exponent`](Self::reduce_exponent) for any `u128`.
    #[inline]
    pub(crate) fn reduce_u128_exponent(&self, e: u128) -> u128 {
        #[cold]
        fn reduce(e: u128, order: u128) -> u128 {
            (e - 1) % order + 1
        }
        if e <= self.group_order { e } else { reduce(e, self.group_order) }
    }

    /// The reduced form of -1. In GF(2) the exponent 2^n - 2 would be 0, which sends 0 to 1.
    pub(crate) fn inverse_exponent(&self) -> u128 {
        (self.group_order - 1).max(1)
    }

    /// The reduced sum of two reduced exponents: addition with an end-around carry.
    #[inline]
    pub(crate) fn add_exponents(&self, d: u128, e: u128) -> u128 {
        let room = self.group_order - d;
        if e > room { e - room } else { d + e }
    }

    /// The reduced form of e 2^k for a reduced exponent e: a rotation of its n bits.
    pub(crate) fn rotate_exponent(&self, e: u128, k: u32) -> u128 {
        let (n, k) = (self.degree(), k % self.degree());
        (e << k | e.unbounded_shr(n - k)) & low_bits(n)
    }

    /// The reduced product of two reduced exponents.
    #[inline(always)]
    pub(crate) fn mul_exponents(&self, d: u128, e: u128) -> u128 {
        let Ok(order) = u32::try_from(self.group_order) else {
            return self.mul_wide_exponents(d, e);
        };
        let (product, order) = (d as u64 * e as u64, u64::from(order));
        let folded = (product & order) + (product >> self.degree());
        if folded > order { folded - order } else { folded }.into()
    }

    fn mul_wide_exponents(&self, d: u128, e: u128) -> u128 {
        let n = self.degree();
        let product = |a: u64, b: u64| {
            let product = u128::from(a) * u128::from(b);
            self.add_exponents(product & self.group_order, product.unbounded_shr(n))
        };
        if n <= 64 {
            return product(d as u64, e as u64);
        }
        let [(a, b), (c, d)] = [d, e].map(|both| (both as u64, (both >> 64) as u64));
        let shifted = |high, low| self.add_exponents(self.rotate_exponent(high, 64), low);
        shifted(
            shifted(product(b, d), self.add_exponents(product(a, d), product(b, c))),
            product(a, c),
        )
    }

    /// A reduced exponent that is d - e modulo 2^n - 1.
    #[inline]
    pub(crate) fn sub_exponents(&self, d: u128, e: u128) -> u128 {
        if d >= e { d - e } else { self.group_order - (e - d) }
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigUint;

    use crate::Field;
    use crate::random::Random;

    #[test]
    fn exponents_agree_with_big_integers() {
        let mut random = Random::new(3);
        for n in 1..=128 {
            let field = Field::new(n).unwrap();
            let (arithmetic, order) = (field.arithmetic(), field.group_order());
            // Only 0 reduces to 0, since 0^e tells it from the other multiples of the order.
            let reduced = |e: BigUint| match e == BigUint::ZERO {
                true => 0,
                false => u128::try_from((e - 1u8) % order).unwrap() + 1,
            };
            let drawn = [(); 8].map(|()| random.element(&field));
            let exponents = [&[0, 1, order / 3, order / 2, order - 1, order], &drawn[..]].concat();
            for (&d, &e) in exponents.iter().flat_map(|d| exponents.iter().map(move |e| (d, e))) {
                assert_eq!(arithmetic.mul_exponents(d, e), reduced(BigUint::from(d) * e));
                assert_eq!(arithmetic.add_exponents(d, e), reduced(BigUint::from(d) + e));
                let difference = arithmetic.sub_exponents(d, e);
                assert_eq!(arithmetic.add_exponents(difference, e) % order, d % order);
            }
        }
    }
}
