//! Polynomials over a field as lists of coefficients, constant term first, with no leading zero.

use super::Arithmetic;
use crate::Result;

/// Adds a multiple of the second slice to the first, which is as long.
pub(crate) type AddMultiple<'a> = Box<dyn FnMut(&mut [u128], u128, &[u128]) + 'a>;

// Rough nanoseconds.
pub(crate) const SCALAR_PRODUCT: u64 = 25;
const BULK_CALL: u64 = 250;
const BULK_PRODUCT: u64 = 2;

/// Schoolbook arithmetic, whose one inner loop may run on a back end.
pub(crate) struct Dense<'a> {
    pub(crate) arithmetic: &'a Arithmetic,
    bulk: Option<AddMultiple<'a>>,
    /// About how many nanoseconds it has worked. The count is the same on every machine.
    pub(crate) spent: u64,
}

/// That of 0 counts as 0.
pub(crate) fn degree(a: &[u128]) -> usize {
    a.len().saturating_sub(1)
}

pub(crate) fn trimmed(mut a: Vec<u128>) -> Vec<u128> {
    while a.pop_if(|lead| *lead == 0).is_some() {}
    a
}

pub(crate) fn sum(a: &[u128], b: &[u128]) -> Vec<u128> {
    let (mut sum, short) = if a.len() < b.len() { (b.to_vec(), a) } else { (a.to_vec(), b) };
    sum.iter_mut().zip(short).for_each(|(sum, term)| *sum ^= term);
    trimmed(sum)
}

pub(crate) fn derivative(a: &[u128]) -> Vec<u128> {
    trimmed((1..a.len()).map(|i| if i % 2 == 1 { a[i] } else { 0 }).collect())
}

fn terms(a: &[u128]) -> impl Iterator<Item = (usize, u128)> {
    a.iter().copied().enumerate().filter(|term| term.1 != 0)
}

impl<'a> Dense<'a> {
    pub(crate) fn new(arithmetic: &'a Arithmetic, bulk: Option<AddMultiple<'a>>) -> Self {
        Self { arithmetic, bulk, spent: 0 }
    }

    /// What [`add_multiple`](Self::add_multiple) takes on a back end, or term by term if that is less.
    pub(crate) fn row_cost(row: &[u128]) -> u64 {
        let by_terms = SCALAR_PRODUCT * terms(row).count() as u64;
        by_terms.min(BULK_CALL + BULK_PRODUCT * row.len() as u64)
    }

    /// `target` += c `source`, where the target is at least as long.
    pub(crate) fn add_multiple(&mut self, target: &mut [u128], c: u128, source: &[u128]) {
        let (target, length) = (&mut target[..source.len()], source.len() as u64);
        match (c, &mut self.bulk) {
            (0, _) => {}
            (1, _) => {
                target.iter_mut().zip(source).for_each(|(sum, term)| *sum ^= term);
                self.spent += length;
            }
            (_, Some(bulk)) if SCALAR_PRODUCT * length > BULK_CALL => {
                bulk(target, c, source);
                self.spent += BULK_CALL + BULK_PRODUCT * length;
            }
            _ => terms(source).for_each(|(i, term)| target[i] ^= self.scaled(c, term)),
        }
    }

    pub(crate) fn multiple(&mut self, c: u128, a: &[u128]) -> Vec<u128> {
        self.product(&[c], a)
    }

    pub(crate) fn product(&mut self, a: &[u128], b: &[u128]) -> Vec<u128> {
        let (rows, row) = if terms(a).count() < terms(b).count() { (a, b) } else { (b, a) };
        let mut product = vec![0; a.len() + b.len()];
        terms(rows).for_each(|(i, c)| self.add_multiple(&mut product[i..], c, row));
        self.spent += product.len() as u64;
        trimmed(product)
    }

    pub(crate) fn square(&mut self, a: &[u128]) -> Vec<u128> {
        self.spent += a.len() as u64;
        trimmed(a.iter().flat_map(|&c| [self.scaled(c, c), 0]).collect())
    }

    /// `e` is not 0.
    pub(crate) fn power(&mut self, a: &[u128], e: usize) -> Vec<u128> {
        (0..e.ilog2()).rev().fold(a.to_vec(), |power, bit| {
            let square = self.square(&power);
            if e >> bit & 1 == 1 { self.product(&square, a) } else { square }
        })
    }

    pub(crate) fn value(&mut self, a: &[u128], x: u128) -> u128 {
        a.iter().rev().fold(0, |value, &c| self.scaled(x, value) ^ c)
    }

    /// The quotient and the remainder. `b` is not 0.
    pub(crate) fn divide(&mut self, mut a: Vec<u128>, b: &[u128]) -> (Vec<u128>, Vec<u128>) {
        let (top, scale) = (degree(b), self.arithmetic.inverse(b[degree(b)]));
        let is_sparse = Self::row_cost(&b[..top]) < BULK_PRODUCT * top as u64;
        let few: Option<Vec<_>> = is_sparse.then(|| terms(&b[..top]).collect());
        for at in (0..a.len().saturating_sub(top)).rev() {
            let c = self.scaled(a[at + top], scale);
            match &few {
                Some(few) => few.iter().for_each(|&(i, term)| a[at + i] ^= self.scaled(c, term)),
                None => self.add_multiple(&mut a[at..], c, &b[..top]),
            }
            a[at + top] = c;
        }
        self.spent += b.len() as u64 + 4 * u64::from(self.arithmetic.degree());
        (trimmed(a.split_off(top.min(a.len()))), trimmed(a))
    }

    pub(crate) fn remainder(&mut self, a: Vec<u128>, b: &[u128]) -> Vec<u128> {
        self.divide(a, b).1
    }

    /// Up to a constant factor.
    pub(crate) fn gcd(&mut self, a: &[u128], b: &[u128]) -> Vec<u128> {
        if a.len() == 1 || b.len() == 1 {
            return vec![1];
        }
        let (mut a, mut b) = (a.to_vec(), b.to_vec());
        while !b.is_empty() {
            (b, a) = (self.remainder(a, &b), b);
        }
        a
    }

    /// a^2 modulo a polynomial.
    pub(crate) fn square_modulo(&mut self, a: &[u128], modulus: &[u128]) -> Vec<u128> {
        let square = self.square(a);
        self.remainder(square, modulus)
    }

    /// X, X^2, X^4, ... modulo a polynomial.
    pub(crate) fn frobenius_powers(&mut self, modulus: &[u128], count: u32) -> Vec<Vec<u128>> {
        let mut powers = vec![self.remainder(vec![0, 1], modulus)];
        for last in 0..count as usize - 1 {
            powers.push(self.square_modulo(&powers[last], modulus));
        }
        powers
    }

    /// Up to `most` of the roots that a polynomial, which is not 0, has in the subfield with this
    /// `basis`. `tick` is called before each of the squarings that take the time, and may end them.
    pub(crate) fn roots(
        &mut self,
        polynomial: &[u128],
        basis: &[u128],
        most: usize,
        tick: impl Fn() -> Result<()>,
    ) -> Result<Vec<u128>> {
        let mut power = self.remainder(vec![0, 1], polynomial);
        for _ in basis {
            tick()?;
            power = self.square_modulo(&power, polynomial);
        }
        let linear = self.gcd(&sum(&power, &[0, 1]), polynomial);
        let count = if degree(&linear) > 1 { basis.len() as u32 } else { 1 };
        let powers = self.frobenius_powers(&linear, count);
        Ok(self.split(linear, &powers, basis, most))
    }

    /// Up to `most` roots of a polynomial that is a product of distinct linear factors over the
    /// subfield with this `basis`. `powers` are its [`frobenius_powers`](Self::frobenius_powers), or
    /// those of a multiple, and as many as the basis has elements.
    ///
    /// This is Berlekamp's trace algorithm: the polynomials Tr(b X), for b in the basis, take the
    /// values 0 and 1 on the roots and tell any two apart.
    pub(crate) fn split(
        &mut self,
        polynomial: Vec<u128>,
        powers: &[Vec<u128>],
        basis: &[u128],
        most: usize,
    ) -> Vec<u128> {
        let mut factors = vec![polynomial];
        factors.retain(|factor| degree(factor) > 0);
        for &b in basis {
            if factors.iter().all(|factor| degree(factor) == 1) {
                break;
            }
            let mut trace = vec![0; powers.iter().map(Vec::len).max().unwrap_or(0)];
            for (power, conjugate) in powers.iter().zip(self.arithmetic.conjugates(b)) {
                self.add_multiple(&mut trace, conjugate, power);
            }
            let trace = trimmed(trace);
            for factor in std::mem::take(&mut factors) {
                let common = if degree(&factor) > 1 { self.gcd(&trace, &factor) } else { vec![1] };
                factors.extend([self.divide(factor, &common).0, common]);
            }
            factors.retain(|factor| degree(factor) > 0);
            factors.sort_by_key(Vec::len);
            factors.truncate(most);
        }
        let root =
            |factor: &Vec<u128>| self.arithmetic.mul(factor[0], self.arithmetic.inverse(factor[1]));
        factors.iter().map(root).collect()
    }

    /// c `term`, for a term that is often 0 or 1.
    fn scaled(&mut self, c: u128, term: u128) -> u128 {
        if c <= 1 || term <= 1 {
            return c * term;
        }
        self.spent += SCALAR_PRODUCT;
        self.arithmetic.mul(c, term)
    }
}
