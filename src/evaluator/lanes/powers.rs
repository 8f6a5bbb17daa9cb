//! Tables of the powers of the primitive element. Below, N = 2^n - 1.

use std::iter::successors;

use super::Bits;
use crate::Field;
use crate::field::linear::{ByteTables, LinearMap};

/// Past this degree, whole tables miss the cache at a higher cost than the back ends' products.
const LARGEST_TABLED: u32 = 20;

/// The most bits of a logarithm that one table of a larger field takes.
const WIDEST_DIGIT: u32 = 13;

pub(crate) enum PowerTables<T> {
    Whole(Logarithms<T>),
    /// For each digit of a logarithm, lowest first, the powers that it stands for.
    Digits {
        bits: u32,
        tables: Vec<Vec<T>>,
    },
}

/// Both tables have 2^n entries, so that a masked index needs no check.
pub(crate) struct Logarithms<T> {
    degree: u32,
    /// Just over 2^96/N.
    reciprocal: u128,
    /// The entries 0 and N are both 1.
    pub(crate) exp: Vec<T>,
    /// Below N, but for that of 0, which is N.
    log: Vec<T>,
}

impl<T: Bits> PowerTables<T> {
    pub(crate) fn new(field: &Field) -> Self {
        let (n, primitive) = (field.degree(), field.primitive_element());
        let powers = |base: u128, bits: u32| -> Vec<T> {
            let step = ByteTables::new(&LinearMap::scaling(field.modulus(), base));
            let all = successors(Some(1), |&power| Some(step.apply(power)));
            let mut table: Vec<T> = all.take(1 << bits.min(8)).map(T::from_low_bits).collect();
            // Each doubling is one linear map, with no chain from entry to entry.
            while table.len() < 1 << bits {
                let (length, factor) =
                    (table.len(), field.arithmetic().pow(base, table.len() as u128));
                let step = ByteTables::new(&LinearMap::scaling(field.modulus(), factor));
                table.extend_from_within(..);
                table[length..]
                    .iter_mut()
                    .for_each(|a| *a = T::from_low_bits(step.apply((*a).into())));
            }
            table
        };
        if n > LARGEST_TABLED {
            let bits = n.div_ceil(n.div_ceil(WIDEST_DIGIT));
            let bases =
                (0..n).step_by(bits as usize).map(|k| field.arithmetic().frobenius(primitive, k));
            return Self::Digits { bits, tables: bases.map(|base| powers(base, bits)).collect() };
        }
        let exp = powers(primitive, n);
        let mut log = vec![T::from_low_bits(field.group_order()); 1 << n];
        for (k, power) in exp[..exp.len() - 1].iter().enumerate() {
            log[power.index()] = T::from_low_bits(k as u128);
        }
        Self::Whole(Logarithms {
            degree: n,
            reciprocal: (1 << 96) / field.group_order() + 1,
            exp,
            log,
        })
    }

    /// [`Field::degree_with`], by rotations of the logarithm if there is a table of those.
    #[inline]
    pub(crate) fn degree_with(&self, field: &Field, degree: u32, a: u128) -> u32 {
        let Some(tables) = self.whole() else { return field.degree_with(degree, a) };
        let (n, log) = (field.degree(), tables.log(T::from_low_bits(a)));
        let is_fixed = |&k: &u32| (log << k | log >> (n - k)) & ((1 << n) - 1) == log;
        (degree..n).step_by(degree as usize).find(is_fixed).unwrap_or(n)
    }

    pub(crate) fn whole(&self) -> Option<&Logarithms<T>> {
        if let Self::Whole(logarithms) = self { Some(logarithms) } else { None }
    }
}

impl<T: Bits> Logarithms<T> {
    /// Writes the powers with logarithms c + e k.
    ///
    /// In binary k/N repeats the n bits of k, so the top n bits of a sum of such fractions are the
    /// sum of their k modulo N. The next n bits are not all ones, which leaves room for an error of
    /// 2^(64 - 2n) units of 2^-64: enough for 2^n summands that are each a unit too large.
    #[inline]
    pub(super) fn progression(&self, c: u64, e: u64, all_k: &[u32], out: &mut [T]) {
        let fraction = |k: u64| (((u128::from(k) * self.reciprocal) >> 32) as u64).wrapping_add(1);
        let (c, e, shift) = (fraction(c), fraction(e), 64 - self.degree);
        let exp = &self.exp[..=(u64::MAX >> shift) as usize];
        for (out, &k) in out.iter_mut().zip(all_k) {
            *out =
                exp[(e.wrapping_mul(k.into()).wrapping_add(c) >> shift) as usize & (exp.len() - 1)];
        }
    }

    /// The power with logarithm c + e k, for c, e and k of n bits.
    #[inline(always)]
    fn power(&self, c: u64, e: u64, k: u64) -> T {
        let (order, sum) = (self.exp.len() as u64 - 1, c + e * k);
        let folded = (sum & order) + (sum >> self.degree);
        self.exp[((folded + (folded >> self.degree)) & order) as usize]
    }

    #[inline(always)]
    pub(crate) fn log(&self, a: T) -> u64 {
        self.log[a.index() & (self.log.len() - 1)].index() as u64
    }

    #[inline(always)]
    pub(super) fn mul(&self, a: T, b: T) -> T {
        if a.is_zero() || b.is_zero() { T::zero() } else { self.power(self.log(a), 1, self.log(b)) }
    }

    /// a^e, for e in 1..=N.
    #[inline(always)]
    pub(super) fn pow(&self, a: T, e: u64) -> T {
        if a.is_zero() { a } else { self.power(0, e, self.log(a)) }
    }
}
