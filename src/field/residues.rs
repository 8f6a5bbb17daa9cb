//! Arithmetic modulo any polynomial, one bit at a time.
//!
//! It needs no tables and is all `const`, so it can test a modulus at compile time, or before a field is built.

use super::{Modulus, low_bits};

impl Modulus {
    /// The product of a residue and t.
    pub(crate) const fn times_t(self, a: u128) -> u128 {
        let carry = a >> (self.degree() - 1);
        ((a << 1) & low_bits(self.degree())) ^ (carry * self.tail())
    }

    /// Rabin's test: t^(2^n) = t, and t^(2^k) - t is a unit for each proper divisor k of n.
    pub(crate) const fn is_irreducible(self) -> bool {
        let (n, t) = (self.degree(), self.times_t(1));
        let mut power = self.square(t);
        let mut k = 1;
        while k < n {
            if n % k == 0 && self.unit_inverse(power ^ t).is_none() {
                return false;
            }
            power = self.square(power);
            k += 1;
        }
        power == t
    }

    /// The word whose bit i is the trace of t^i, for an irreducible modulus.
    ///
    /// That trace is the sum p(i) of the i-th powers of the roots. With e(k) the coefficient of t^(n-k),
    /// Newton's identities give p(i) = i e(i) + e(1) p(i-1) + ... + e(i-1) p(1), and p(0) is n.
    pub(crate) const fn traces_of_powers(self) -> u128 {
        let n = self.degree();
        let mut traces = 0;
        let mut i = 1;
        while i < n {
            // Bit j of this is e(i - j).
            let coefficients = self.tail() >> (n - i);
            let summands = coefficients & (traces | (i & 1) as u128);
            traces |= ((summands.count_ones() & 1) as u128) << i;
            i += 1;
        }
        traces | (n & 1) as u128
    }

    /// The extended Euclidean algorithm; `None` if `a` shares a factor with the modulus.
    pub(super) const fn unit_inverse(self, a: u128) -> Option<u128> {
        if a <= 1 {
            return if a == 1 { Some(1) } else { None };
        }
        // Each pair (r, s) keeps r = s a. The first step cancels t^n, which may not fit in a word.
        let shift = self.degree() - a.ilog2();
        let first = (self.tail() ^ (a << shift)) & low_bits(self.degree());
        let (mut upper, mut lower) = ((first, 1u128 << shift), (a, 1u128));
        while upper.0 > 1 {
            if upper.0.ilog2() < lower.0.ilog2() {
                (upper, lower) = (lower, upper);
            }
            let shift = upper.0.ilog2() - lower.0.ilog2();
            upper = (upper.0 ^ (lower.0 << shift), upper.1 ^ (lower.1 << shift));
        }
        if upper.0 == 1 { Some(upper.1) } else { None }
    }

    /// Horner's rule in t^2.
    const fn square(self, a: u128) -> u128 {
        let mut square = 0;
        let mut bit = self.degree();
        while bit > 0 {
            bit -= 1;
            square = self.times_t(self.times_t(square)) ^ (a >> bit & 1);
        }
        square
    }
}
