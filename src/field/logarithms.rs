//! Tables of the powers of a field's primitive element, and of their logarithms. Below, N = 2^n - 1.

use std::iter::successors;

use super::linear::{ByteTables, LinearMap};
use crate::{Element, Field};

/// Both tables have 2^n entries, so that a masked index needs no check. The degree is at most 20.
pub(crate) struct Logarithms<T> {
    degree: u32,
    /// Just over 2^96/N.
    reciprocal: u128,
    /// The entries 0 and N are both 1.
    pub(crate) exp: Vec<T>,
    /// Below N, but for that of 0, which is N.
    log: Vec<T>,
}

/// The values of a monomial c x^e at x = 1, g, g^2 and so on, for the primitive element g.
///
/// Their logarithms are an arithmetic progression modulo N. It is kept as a fraction of N, in units of
/// 2^-64, so that wrapping around does the reduction. In binary k/N repeats the n bits of k, so the top n
/// bits of a sum of such fractions are the sum of their k modulo N. The next n bits are not all ones, which
/// leaves room for an error of 2^(64 - 2n) units: enough for 2^n summands that are each a unit too large.
#[derive(Clone, Copy, Default)]
pub(crate) struct Progression {
    logarithm: u64,
    step: u64,
}

impl<T: Element> Logarithms<T> {
    pub(crate) fn new(field: &Field) -> Self {
        let degree = field.degree();
        let exp: Vec<T> = powers(field, field.primitive_element(), degree);
        let mut log = vec![T::from_low_bits(field.group_order()); exp.len()];
        for (k, &power) in exp[..exp.len() - 1].iter().enumerate() {
            log[power.into() as usize] = T::from_low_bits(k as u128);
        }
        Self { degree, reciprocal: (1 << 96) / field.group_order() + 1, exp, log }
    }

    #[inline(always)]
    pub(crate) fn log(&self, a: T) -> u64 {
        self.log[a.into() as usize & (self.log.len() - 1)].into() as u64
    }

    #[inline(always)]
    pub(crate) fn mul(&self, a: T, b: T) -> T {
        if a == T::default() || b == T::default() {
            return T::default();
        }
        let sum = self.log(a) + self.log(b);
        let order = self.exp.len() as u64 - 1;
        self.exp[(sum.min(sum.wrapping_sub(order)) & order) as usize]
    }

    /// a^e, for e up to N. Any power of 0 is 0.
    #[inline(always)]
    pub(crate) fn pow(&self, a: T, e: u64) -> T {
        if a == T::default() {
            return a;
        }
        // 2^n is 1 modulo N, so the high bits are added to the low ones.
        let order = self.exp.len() as u64 - 1;
        let product = e * self.log(a);
        let folded = (product & order) + (product >> self.degree);
        self.exp[((folded + (folded >> self.degree)) & order) as usize]
    }

    /// That of c x^e, for a unit c and for e up to N.
    #[inline(always)]
    pub(crate) fn progression(&self, c: T, e: u64) -> Progression {
        let fraction = |k: u64| (((u128::from(k) * self.reciprocal) >> 32) as u64).wrapping_add(1);
        Progression { logarithm: fraction(self.log(c)), step: fraction(e) }
    }

    /// A function that gives the value of a progression at g^k, for k up to N.
    #[inline(always)]
    pub(crate) fn evaluator(&self) -> impl Fn(Progression, u64) -> T {
        let shift = 64 - self.degree;
        let exp = &self.exp[..=(u64::MAX >> shift) as usize];
        #[inline(always)]
        move |Progression { logarithm, step }, k| {
            exp[(step.wrapping_mul(k).wrapping_add(logarithm) >> shift) as usize & (exp.len() - 1)]
        }
    }
}

/// The first 2^`bits` powers of an element.
pub(crate) fn powers<T: Element>(field: &Field, base: u128, bits: u32) -> Vec<T> {
    let scaling = |factor| ByteTables::new(&LinearMap::scaling(field.modulus(), factor));
    let times_base = scaling(base);
    let all = successors(Some(1), |&power| Some(times_base.apply(power)));
    let mut table: Vec<T> = all.take(1 << bits.min(8)).map(T::from_low_bits).collect();
    // Each doubling is one linear map, with no chain from entry to entry.
    while table.len() < 1 << bits {
        let length = table.len();
        let shift = scaling(field.arithmetic().pow(base, length as u128));
        table.extend_from_within(..);
        table[length..].iter_mut().for_each(|a| *a = T::from_low_bits(shift.apply((*a).into())));
    }
    table
}
