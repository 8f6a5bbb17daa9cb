//! An exponent that changes with the loops.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::Result;
use crate::notation::OpenExponent;
use crate::search::engine::{Changes, integer_bits};

/// The most values that all exponents of a template remember together.
const MOST_REMEMBERED: usize = 1 << 12;

/// An open exponent of a small field. One that mentions a single variable remembers its values,
/// since evaluating it takes as long as rejecting a candidate, and inner loops repeat themselves.
pub(super) struct Exponent {
    open: OpenExponent,
    pub(super) uses: Changes,
    variable: Option<usize>,
    /// Values of the variable with those of the exponent, placed by their low bits.
    known: Vec<Option<(i64, u32)>>,
}

impl Exponent {
    /// One of a template's `count` open exponents.
    pub(super) fn new(open: &OpenExponent, count: usize) -> Self {
        let mask = open.open_integers();
        let variable = mask.is_power_of_two().then(|| mask.trailing_zeros() as usize);
        let known =
            vec![None; variable.map_or(0, |_| (MOST_REMEMBERED / count).next_power_of_two())];
        Self { open: open.clone(), uses: integer_bits(mask), variable, known }
    }

    #[inline]
    pub(super) fn reduced(&mut self, integers: &[BigInt]) -> Result<u32> {
        let key = self.variable.and_then(|k| integers[k].to_i64());
        if let Some(value) = key.and_then(|key| self.recall(key)) {
            return Ok(value);
        }
        let value = self.open.reduced(integers)? as u32;
        if let Some(key) = key {
            let place = self.place(key);
            self.known[place] = Some((key, value));
        }
        Ok(value)
    }

    /// The remembered value for a value of the exponent's only variable.
    #[inline]
    pub(super) fn recall(&self, key: i64) -> Option<u32> {
        let (known, value) = (*self.known.get(self.place(key))?)?;
        (known == key).then_some(value)
    }

    #[inline]
    fn place(&self, key: i64) -> usize {
        key as usize & self.known.len().wrapping_sub(1)
    }
}
