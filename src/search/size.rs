//! How many tuples some loops generate, before any condition: exactly, or as an estimate.
//!
//! Only a loop over integers can change the length of another, as i does in `j = 1..i`. Such a loop is
//! *shaping*, and must be stepped through. Any other just multiplies the number, so one of its values
//! stands for all. A set that cannot be evaluated counts as empty, since a condition may rule it out.

use std::convert::Infallible;
use std::ops::RangeInclusive;

use num_bigint::BigUint;

use super::cursor::Cursor;
use super::space::Space;
use super::walk::{Visitor, walk};
use crate::Error;

/// An estimate evaluates about this many sets.
const SETS_PER_ESTIMATE: f64 = 1024.0;

impl Space {
    /// The tuples of the free loops, unless counting them takes more than is left of `steps`.
    pub(super) fn tuples(&self, steps: &mut u64) -> Option<BigUint> {
        Counter::count(self, &Vec::from_iter(0..self.free), None, steps)
    }

    /// Whether these loops, which use no others, have at least `wanted` tuples.
    pub(super) fn has_tuples(&self, loops: &[usize], wanted: u32) -> bool {
        let (wanted, mut steps) = (BigUint::from(wanted), u64::MAX);
        Counter::count(self, loops, Some(&wanted), &mut steps).is_some_and(|count| count >= wanted)
    }

    /// Whether the length of a later one of these loops may depend on that at a level.
    fn is_shaping(&self, loops: &[usize], level: usize) -> bool {
        let this = &self.loops[loops[level]];
        let uses_it = |&inner: &usize| self.loops[inner].uses & this.bit() != 0;
        this.parameter().is_none() && loops[level + 1..].iter().any(uses_it)
    }
}

struct Counter<'a, 'space> {
    cursor: Cursor<'space>,
    loops: &'a [usize],
    /// For each level, how many passes through the loops outside it the present one stands for.
    weights: Vec<BigUint>,
    count: BigUint,
    enough: Option<&'a BigUint>,
    steps_left: &'a mut u64,
}

enum CountEnd {
    Enough,
    OutOfSteps,
}

impl<'a, 'space> Counter<'a, 'space> {
    /// The exact count, or a part of it that has reached `enough`.
    fn count(
        space: &'space Space,
        loops: &'a [usize],
        enough: Option<&'a BigUint>,
        steps_left: &'a mut u64,
    ) -> Option<BigUint> {
        let (cursor, weights) = (Cursor::new(space), vec![1u8.into(); loops.len() + 1]);
        let mut counter = Self { cursor, loops, weights, count: BigUint::ZERO, enough, steps_left };
        match walk(&mut counter, 0) {
            Ok(()) | Err(CountEnd::Enough) => Some(counter.count),
            Err(CountEnd::OutOfSteps) => None,
        }
    }
}

impl<'space> Visitor<'space> for Counter<'_, 'space> {
    type Stop = CountEnd;

    fn cursor(&mut self) -> &mut Cursor<'space> {
        &mut self.cursor
    }

    fn loop_at(&self, level: usize) -> Option<usize> {
        self.loops.get(level).copied()
    }

    fn begin(
        &mut self,
        level: usize,
        last: u128,
    ) -> Result<Option<RangeInclusive<u128>>, CountEnd> {
        let is_shaping = self.cursor.space.is_shaping(self.loops, level);
        let (last_visited, last_stood_for) = if is_shaping { (last, 0) } else { (0, last) };
        self.weights[level + 1] = &self.weights[level] * last_stood_for + &self.weights[level];
        Ok(Some(0..=last_visited))
    }

    fn visit(&mut self) -> Result<(), CountEnd> {
        self.count += &self.weights[self.loops.len()];
        if self.enough.is_some_and(|enough| self.count >= *enough) {
            Err(CountEnd::Enough)
        } else {
            Ok(())
        }
    }

    fn fail(&mut self, _: usize, _: Error) -> Result<(), CountEnd> {
        Ok(())
    }

    fn step(&mut self, _: usize, _: u128) -> Result<(), CountEnd> {
        *self.steps_left = self.steps_left.checked_sub(1).ok_or(CountEnd::OutOfSteps)?;
        Ok(())
    }
}

impl Cursor<'_> {
    /// About how many tuples these loops have.
    pub(super) fn estimate(&mut self, loops: &[usize]) -> f64 {
        let samples = self.samples_per_loop(loops);
        Estimator::estimate(self, loops, u128::MAX, samples)
    }

    /// About how many tuples of these loops come before a position.
    pub(super) fn estimate_before(&mut self, loops: &[usize], position: &[u128]) -> f64 {
        let (samples, mut before) = (self.samples_per_loop(loops), 0.0);
        for (level, (&k, &index)) in loops.iter().zip(position).enumerate() {
            if let Some(previous) = index.checked_sub(1) {
                before += Estimator::estimate(self, &loops[level..], previous, samples);
            }
            match self.enter(k) {
                Ok(Some(last)) if index <= last => self.bind(k, index),
                _ => break,
            }
        }
        before
    }

    /// How many values of each shaping loop an estimate looks at.
    fn samples_per_loop(&self, loops: &[usize]) -> u128 {
        let shaping = (0..loops.len()).filter(|&level| self.space.is_shaping(loops, level));
        SETS_PER_ESTIMATE.powf(1.0 / shaping.count().max(1) as f64) as u128
    }
}

/// The midpoint rule: each shaping loop is cut into equal parts, and the middle of a part stands for it.
struct Estimator<'a, 'space> {
    cursor: &'a mut Cursor<'space>,
    loops: &'a [usize],
    /// The last index of the outermost loop that counts.
    limit: u128,
    samples_per_loop: u128,
    /// By level.
    partitions: Vec<Partition>,
    estimate: f64,
}

#[derive(Clone, Copy, Default)]
struct Partition {
    parts: u128,
    parts_done: u128,
    width: f64,
}

impl<'a, 'space> Estimator<'a, 'space> {
    fn estimate(
        cursor: &'a mut Cursor<'space>,
        loops: &'a [usize],
        limit: u128,
        samples_per_loop: u128,
    ) -> f64 {
        let partitions = vec![Partition::default(); loops.len()];
        let mut estimator =
            Self { cursor, loops, limit, samples_per_loop, partitions, estimate: 0.0 };
        let Ok(()) = walk(&mut estimator, 0);
        estimator.estimate
    }
}

impl<'space> Visitor<'space> for Estimator<'_, 'space> {
    type Stop = Infallible;

    fn cursor(&mut self) -> &mut Cursor<'space> {
        self.cursor
    }

    fn loop_at(&self, level: usize) -> Option<usize> {
        self.loops.get(level).copied()
    }

    fn begin(
        &mut self,
        level: usize,
        last: u128,
    ) -> Result<Option<RangeInclusive<u128>>, Infallible> {
        let last = if level == 0 { last.min(self.limit) } else { last };
        let is_shaping = self.cursor.space.is_shaping(self.loops, level);
        let parts = if is_shaping { last.min(self.samples_per_loop - 1) + 1 } else { 1 };
        self.partitions[level] =
            Partition { parts, parts_done: 0, width: (last as f64 + 1.0) / parts as f64 };
        Ok(Some(0..=last))
    }

    fn next_index(
        &mut self,
        level: usize,
        remaining: RangeInclusive<u128>,
    ) -> Result<Option<u128>, Infallible> {
        let Partition { parts, parts_done, width } = &mut self.partitions[level];
        let middle = (*parts_done as f64 + 0.5) * *width;
        *parts_done += 1;
        Ok((parts_done <= parts).then(|| (middle as u128).min(*remaining.end())))
    }

    fn visit(&mut self) -> Result<(), Infallible> {
        self.estimate += self.partitions.iter().map(|partition| partition.width).product::<f64>();
        Ok(())
    }

    fn fail(&mut self, _: usize, _: Error) -> Result<(), Infallible> {
        Ok(())
    }
}
