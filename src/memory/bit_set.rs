//! A set of small numbers with one bit for each, such as the values that a function has taken.

use crate::Result;

pub(crate) struct BitSet {
    words: Vec<u64>,
}

impl BitSet {
    /// An empty set, with room for the numbers below `bound`.
    pub(crate) fn new(bound: usize) -> Result<Self> {
        Ok(Self { words: super::zeroed(bound.div_ceil(64))? })
    }

    /// Adds a number, and tells whether it is new.
    #[inline]
    pub(crate) fn insert(&mut self, number: u32) -> bool {
        let word = &mut self.words[number as usize / 64];
        let bit = 1 << (number % 64);
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }
}
