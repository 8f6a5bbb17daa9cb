//! An exponent of a template that depends on loops, with a cache of its values.
//!
//! Evaluating an exponent such as `2^i + j*(q-1)` takes longer than rejecting a candidate, and inner loops
//! repeat themselves. So one that mentions at most two variables remembers its values.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::Result;
use crate::notation::OpenExponent;

/// The values of an exponent's variables in one word: the outer in the high half, and the inner in the
/// low. Each has its sign bit flipped, so that adding 1 to a key steps the inner variable. It is never 0.
pub(super) type CacheKey = u128;

pub(super) struct CachedExponent {
    open: OpenExponent,
    /// The inner and the outer variable, which may be the same; `None` if there are more.
    variables: Option<[usize; 2]>,
    /// A power of two of them, each a key and a value. Zeros cost no memory until they are used.
    entries: Vec<[u128; 2]>,
}

impl CachedExponent {
    pub(super) fn new(open: &OpenExponent, capacity: usize) -> Self {
        let mask = open.open_integers();
        let variables = (mask.count_ones() <= 2)
            .then(|| [mask.ilog2(), mask.trailing_zeros()].map(|k| k as usize));
        Self { open: open.clone(), variables, entries: vec![[0; 2]; capacity.next_power_of_two()] }
    }

    /// The exponent in 0..=2^n-1, at these values of the loops' integers.
    #[inline]
    pub(super) fn value(&mut self, integers: &[BigInt]) -> Result<u128> {
        let Some(key) = self.key(|k| integers[k].to_i64()) else {
            return self.open.reduced(integers);
        };
        if let Some(value) = self.cached(key) {
            return Ok(value);
        }
        let (value, place) = (self.open.reduced(integers)?, self.place(key));
        self.entries[place] = [key, value];
        Ok(value)
    }

    /// `None` if the exponent is not cached, or if `value_of` a variable does not fit.
    #[inline(always)]
    pub(super) fn key(&self, value_of: impl Fn(usize) -> Option<i64>) -> Option<CacheKey> {
        let [inner, outer] = self.variables?;
        let half = |variable| Some(u128::from(value_of(variable)? as u64 ^ 1 << 63));
        let high = if outer == inner { 1 } else { half(outer)? };
        Some(high << 64 | half(inner)?).filter(|&key| key != 0)
    }

    #[inline(always)]
    pub(super) fn cached(&self, key: CacheKey) -> Option<u128> {
        let [stored_key, value] = self.entries[self.place(key)];
        (stored_key == key).then_some(value)
    }

    /// Consecutive values of the inner variable have consecutive places.
    #[inline(always)]
    fn place(&self, key: CacheKey) -> usize {
        (key as usize).wrapping_add(((key >> 64) as usize).wrapping_mul(0x9e37))
            & (self.entries.len() - 1)
    }
}
