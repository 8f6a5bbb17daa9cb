//! Refutes a polynomial of few terms by a collision between x and zx, for a root z of 1, with no search.
//!
//! Let z have a prime order p, which divides N = 2^n - 1. The sum f(zx) + f(x) has the term c (z^e + 1) x^e
//! for each term c x^e of f, so it loses those whose exponents p divides. Any x != 0 at which it is 0 gives a
//! collision.
//!
//! - If no term is left, every x does.
//! - If two terms A x^d and B x^e are left, such an x solves x^(d-e) = B/A. There is one exactly when
//!   gcd(d - e, N) divides the logarithm of B/A.
//! - One term has no such x, and for three or more it is not known. Nothing is concluded then.
//!
//! It needs tables of logarithms, which a field has up to n = 16. So elements and exponents fit in a `u16`.
//! Where N has several small primes, this refutes over half of all trinomials.

use std::sync::Arc;

use super::Term;
use crate::Field;
use crate::field::logarithms::Logarithms;

/// In a smaller field, points collide in less time than this takes.
const SMALLEST_DEGREE: u32 = 10;

/// With more terms, all but two seldom vanish.
const MOST_TERMS: usize = 4;

/// How many roots of each order are tried. Each has its own B/A.
const ROOTS: usize = 3;

#[derive(Clone)]
pub(super) struct Rotations {
    field: Field,
    primes: Arc<[Prime]>,
    /// gcd(k, N), for each k up to N.
    gcds: Arc<[u16]>,
}

struct Prime {
    /// 2^32/p, rounded up.
    reciprocal: u32,
    /// For each of the p residues e, the logarithms of z^e + 1 for the roots z that are tried. The entry for
    /// e = 0 is never read.
    factors: Vec<[u16; ROOTS]>,
}

impl Prime {
    fn new(field: &Field, tables: &Logarithms<u16>, p: u128) -> Self {
        let roots = roots_to_try(field, p);
        let factor = |z: u16, e: u64| tables.log(tables.pow(z, e) ^ 1) as u16;
        let factors = (0..p as u64).map(|e| roots.map(|z| factor(z, e))).collect();
        Self { reciprocal: u32::MAX / p as u32 + 1, factors }
    }

    /// e modulo p, from the fractional part of e/p. This is Lemire's method, and has no division.
    #[inline(always)]
    fn residue(&self, e: u16) -> usize {
        let fraction = self.reciprocal.wrapping_mul(e.into());
        ((u64::from(fraction) * self.factors.len() as u64) >> 32) as usize
    }
}

/// Roots of 1 of the prime order p. Where there are too few, some come twice.
fn roots_to_try(field: &Field, p: u128) -> [u16; ROOTS] {
    let powers = Vec::from_iter(field.roots_of_unity(p).skip(1).take(ROOTS));
    std::array::from_fn(|k| powers[k % powers.len()] as u16)
}

impl Rotations {
    /// `None` if the field has no tables, or is too small for this to pay.
    pub(super) fn new(field: &Field) -> Option<Self> {
        let tables = field.logarithms().filter(|_| field.degree() >= SMALLEST_DEGREE)?;
        let order = field.group_order() as u16;
        // The divisors ascend, so the greatest is written last.
        let mut gcds = vec![1; usize::from(order) + 1];
        for divisor in (3..=order).filter(|&divisor| order.is_multiple_of(divisor)) {
            gcds.iter_mut().step_by(divisor.into()).for_each(|gcd| *gcd = divisor);
        }
        let primes =
            field.group_order_primes().iter().map(|&p| Prime::new(field, tables, p)).collect();
        Some(Self { field: field.clone(), primes, gcds: gcds.into() })
    }

    /// Whether the sum of c x^e over the pairs (e, c) is seen to collide. `false` tells nothing.
    #[inline]
    pub(super) fn find_collision(&self, terms: &[Term]) -> bool {
        let Some(tables) = self.field.logarithms().filter(|_| terms.len() <= MOST_TERMS) else {
            return false;
        };
        // Each term as its exponent and the logarithm of its coefficient. The unused places have the
        // exponent 0, and so vanish like a constant.
        let mut logarithmic = [(0, 0); MOST_TERMS];
        for (place, &(e, c)) in logarithmic.iter_mut().zip(terms).filter(|(_, term)| term.1 != 0) {
            let e = self.field.arithmetic().reduce_u128_exponent(e);
            *place = (e as u16, tables.log(c as u16) as u16);
        }
        self.primes.iter().any(|prime| {
            let is_left = |e| u32::from(prime.residue(e) != 0);
            // A bit for each term that is left.
            let left: u32 = logarithmic.iter().rfold(0, |bits, &(e, _)| bits << 1 | is_left(e));
            if left.count_ones() != 2 {
                return left == 0;
            }
            let (first, last) = (left.trailing_zeros() as usize, left.ilog2() as usize);
            self.has_root(prime, logarithmic[first], logarithmic[last])
        })
    }

    /// Whether, for some z, the two terms that are left of f(zx) + f(x) are equal at some x != 0.
    #[inline(always)]
    fn has_root(&self, prime: &Prime, (d, log_a): (u16, u16), (e, log_b): (u16, u16)) -> bool {
        let gcd = u32::from(self.gcds[usize::from(d.abs_diff(e))]);
        let factors = prime.factors[prime.residue(d)].iter().zip(&prime.factors[prime.residue(e)]);
        // The gcd divides N, so the logarithms need no reduction.
        let sum = |log: u16, factor: &u16| u32::from(log) + u32::from(*factor);
        factors.fold(false, |has_root, (of_a, of_b)| {
            has_root | sum(log_a, of_a).abs_diff(sum(log_b, of_b)).is_multiple_of(gcd)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn residues_are_exact() {
        for field in (SMALLEST_DEGREE..=16).map(|n| Field::new(n).unwrap()) {
            for prime in Rotations::new(&field).unwrap().primes.iter() {
                assert!(
                    (0..=u16::MAX)
                        .all(|e| prime.residue(e) == usize::from(e) % prime.factors.len())
                );
            }
        }
    }

    #[test]
    fn it_finds_just_the_collisions_at_its_roots() {
        let (field, mut random) = (Field::new(10).unwrap(), Random::new(0));
        let (rotations, tables) = (Rotations::new(&field).unwrap(), field.logarithms().unwrap());
        let mut refuted = 0;
        for _ in 0..2000 {
            let terms = [(); 3].map(|()| (random.element(&field).max(1), random.element(&field)));
            let term = |x, &(e, c): &Term| tables.mul(c as u16, tables.pow(x, e as u64));
            let f = |x| terms.iter().fold(0, |sum, next| sum ^ term(x, next));
            let collides_at = |&p: &u128| {
                let left = terms.iter().filter(|&&(e, c)| c != 0 && e % p != 0);
                let collides = |&z: &u16| (1..1024).any(|x| f(x) == f(tables.mul(z, x)));
                left.count() % 2 == 0 && roots_to_try(&field, p).iter().any(collides)
            };
            let collides = field.group_order_primes().iter().any(collides_at);
            assert_eq!(rotations.find_collision(&terms), collides, "{terms:?}");
            refuted += u32::from(collides);
        }
        assert!(refuted > 600, "{refuted}");
    }
}
