//! The number of tuples that loops generate, before any condition.
//!
//! Only an integer loop can change the length of another. Such a loop is stepped through, and any
//! other is a factor. A set that cannot be evaluated counts as empty: a condition may rule it out.

use num_bigint::BigUint;

use super::cursor::Cursor;
use super::space::Space;

/// An estimate evaluates about this many sets.
const SAMPLES: f64 = 1024.0;

impl Space {
    /// The tuples of the free loops, unless counting them takes more than is left of `steps`.
    pub(super) fn tuples(&self, steps: &mut u64) -> Option<BigUint> {
        Cursor::new(self).count(&Vec::from_iter(0..self.free), None, steps)
    }

    /// Whether these loops, which use no others, have at least `wanted` tuples.
    pub(super) fn has_tuples(&self, loops: &[usize], wanted: u32) -> bool {
        let (wanted, mut steps) = (BigUint::from(wanted), u64::MAX);
        Cursor::new(self).count(loops, Some(&wanted), &mut steps).is_some_and(|all| all >= wanted)
    }

    /// Whether the length of one of `inner` may depend on loop `k`.
    fn shapes(&self, k: usize, inner: &[usize]) -> bool {
        let this = &self.loops[k];
        this.parameter().is_none() && inner.iter().any(|&j| self.loops[j].uses & this.bit() != 0)
    }
}

impl Cursor<'_> {
    /// About how many tuples these loops have.
    pub(super) fn estimate(&mut self, loops: &[usize]) -> f64 {
        self.sample(loops, u128::MAX, self.strata(loops))
    }

    /// About how many tuples of these loops come before a position.
    pub(super) fn estimate_before(&mut self, loops: &[usize], position: &[u128]) -> f64 {
        let (strata, mut before) = (self.strata(loops), 0.0);
        for (level, (&k, &index)) in loops.iter().zip(position).enumerate() {
            before += index.checked_sub(1).map_or(0.0, |i| self.sample(&loops[level..], i, strata));
            match self.enter(k) {
                Ok(Some(last)) if index <= last => self.bind(k, index),
                _ => break,
            }
        }
        before
    }

    /// The exact count, or a part of it that has reached `enough`.
    fn count(
        &mut self,
        loops: &[usize],
        enough: Option<&BigUint>,
        steps: &mut u64,
    ) -> Option<BigUint> {
        let Some((&k, inner)) = loops.split_first() else { return Some(1u8.into()) };
        let Ok(Some(last)) = self.enter(k) else { return Some(BigUint::ZERO) };
        if !self.space.shapes(k, inner) {
            return Some(self.count(inner, enough, steps)? * (BigUint::from(last) + 1u8));
        }
        let mut sum = BigUint::ZERO;
        for index in 0..=last {
            *steps = steps.checked_sub(1)?;
            self.bind(k, index);
            sum += self.count(inner, enough, steps)?;
            if enough.is_some_and(|enough| sum >= *enough) {
                break;
            }
        }
        Some(sum)
    }

    /// How many values of each shaping loop an estimate looks at.
    fn strata(&self, loops: &[usize]) -> u128 {
        let shaping = (0..loops.len()).filter(|&i| self.space.shapes(loops[i], &loops[i + 1..]));
        SAMPLES.powf(1.0 / shaping.count().max(1) as f64) as u128
    }

    /// The midpoint rule, for the first loop's indices up to `limit`.
    fn sample(&mut self, loops: &[usize], limit: u128, strata: u128) -> f64 {
        let Some((&k, inner)) = loops.split_first() else { return 1.0 };
        let Ok(Some(last)) = self.enter(k) else { return 0.0 };
        let last = last.min(limit);
        let length = last as f64 + 1.0;
        let points = if self.space.shapes(k, inner) { last.min(strata - 1) + 1 } else { 1 };
        let width = length / points as f64;
        let heights = (0..points).map(|point| {
            self.bind(k, (((point as f64 + 0.5) * width) as u128).min(last));
            self.sample(inner, u128::MAX, strata)
        });
        heights.sum::<f64>() * width
    }
}
