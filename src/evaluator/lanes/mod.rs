//! Evaluates a template for many candidates at many points, and never plans for a candidate.
//!
//! A *slot* is a parameter or, numbered after them, an open exponent. A *lane* is a candidate: a
//! value for each slot. A [`Circuit`] runs node by node over a grid with a row for each lane and a
//! column for each point. A node that is the same in every lane, or at every point, keeps one row or
//! one column.

mod circuit;
mod powers;
mod ranks;
mod slices;

use num_traits::{PrimInt, WrappingNeg};

pub(crate) use circuit::{Circuit, Workspace};
pub(crate) use powers::PowerTables;
pub(crate) use ranks::SlicedRanks;
pub(crate) use slices::Slices;

use crate::Element;

/// An integer type that holds elements, and also reduced exponents.
pub(crate) trait Bits: Element + PrimInt + WrappingNeg + 'static {
    #[inline(always)]
    fn index(self) -> usize {
        self.into() as usize
    }
}

impl<T: Element + PrimInt + WrappingNeg + 'static> Bits for T {}

/// Candidates that differ only in a few slots.
#[derive(Clone, Copy)]
pub(crate) struct Lanes<'a> {
    /// The value of each slot that does not vary.
    pub(crate) shared: &'a [u128],
    pub(crate) varying: &'a [usize],
    /// For each lane in turn, the values of the varying slots.
    pub(crate) values: &'a [u128],
}

impl<'a> Lanes<'a> {
    pub(crate) fn single(slots: &'a [u128]) -> Self {
        Self { shared: slots, varying: &[], values: &[] }
    }

    pub(crate) fn count(&self) -> usize {
        match self.varying.len() {
            0 => 1,
            1 => self.values.len(),
            width => self.values.len() / width,
        }
    }

    /// The values of the varying slots in one lane.
    pub(crate) fn lane(&self, lane: usize) -> &'a [u128] {
        &self.values[lane * self.varying.len()..][..self.varying.len()]
    }

    pub(crate) fn part(&self, first: usize, count: usize) -> Self {
        let width = self.varying.len();
        Self { values: &self.values[first * width..][..count * width], ..*self }
    }

    #[inline]
    fn get(&self, slot: usize, lane: usize) -> u128 {
        match self.varying.iter().position(|&varying| varying == slot) {
            Some(k) => self.values[lane * self.varying.len() + k],
            None => self.shared[slot],
        }
    }

    /// How many rows a slot needs.
    fn rows(&self, slot: usize) -> usize {
        if self.varying.contains(&slot) { self.count() } else { 1 }
    }
}

/// Where to evaluate.
#[derive(Clone, Copy)]
pub(crate) enum Points<'a, T> {
    /// The powers of the primitive element with these logarithms. The first may be [`ZERO`]. At such
    /// points a power of x costs a look-up, whatever its exponent.
    Powers(&'a [u32]),
    Elements(&'a [T]),
}

/// Stands for the logarithm of 0.
pub(crate) const ZERO: u32 = u32::MAX;

impl<T> Points<'_, T> {
    fn len(&self) -> usize {
        match self {
            Self::Powers(logarithms) => logarithms.len(),
            Self::Elements(elements) => elements.len(),
        }
    }

    fn part(&self, first: usize, count: usize) -> Self {
        match self {
            Self::Powers(logarithms) => Self::Powers(&logarithms[first..][..count]),
            Self::Elements(elements) => Self::Elements(&elements[first..][..count]),
        }
    }
}

/// The first `length` entries of a buffer that never shrinks, so that a clone has the same room.
#[inline]
pub(crate) fn room<T: Copy + Default>(buffer: &mut Vec<T>, length: usize) -> &mut [T] {
    if buffer.len() < length {
        buffer.resize(length, T::default());
    }
    &mut buffer[..length]
}
