//! Sweeps of a function f of algebraic degree at most 2.
//!
//! Cut the field into *chunks* of consecutive points x + w, where x has no bit in common with any
//! offset w. A derivative of f is affine, so f(x + w) + f(w) is affine in w. It follows from its
//! *seeds*, the values at w = 0 and at each single bit. With a table of f(w), a value then takes two
//! additions: one for the row of w, and one for its place in the row.

use bytemuck::{cast_slice, cast_slice_mut};

use super::pipeline::{Inputs, Pipeline};
use super::port::Elements;
use crate::backend::accelerated;
use crate::backend::engine::Buffer;
use crate::{Element, Field, Result};

const CHUNK_BITS: usize = 10;
const CHUNK: usize = 1 << CHUNK_BITS;
/// A row stays in the registers.
const ROW_BITS: usize = 5;
const ROW: usize = 1 << ROW_BITS;

const SEEDS: usize = CHUNK_BITS + 1;
/// The seeds of several chunks are evaluated together, in whole groups of a packed back end.
const SEEDS_AT_ONCE: usize = 256;
const GROUP: usize = 64;

#[derive(Clone)]
pub(super) struct Differences {
    /// The values of the first chunk.
    table: Buffer,
    /// The bytes of each of them, or 0 if they are not known.
    width: usize,
}

impl Differences {
    /// `None` if the field is too small.
    pub(super) fn new(field: &Field) -> Option<Self> {
        let table = || Buffer::zeros(CHUNK * size_of::<u128>());
        (field.degree() as usize > CHUNK_BITS).then(|| Self { table: table(), width: 0 })
    }

    pub(super) fn forget(&mut self) {
        self.width = 0;
    }

    pub(super) fn pay_for<T>(&self, length: usize) -> bool {
        length >= if self.width == size_of::<T>() { CHUNK / 2 } else { 2 * CHUNK }
    }

    pub(super) fn sweep<T: Element>(
        &mut self,
        pipeline: &mut Pipeline,
        first: u128,
        mut values: &mut [T],
    ) -> Result<()> {
        let table = &mut cast_slice_mut(&mut self.table)[..CHUNK];
        if self.width != size_of::<T>() {
            pipeline.run(Inputs::CountFrom(0), Elements::of_mut::<T>(table))?;
            self.width = size_of::<T>();
        }
        let table = &cast_slice(&self.table).as_chunks().0[0];
        let (mut base, mut skipped) = (first & !(CHUNK as u128 - 1), first as usize % CHUNK);
        let [mut points, mut seeds] = [[T::default(); SEEDS_AT_ONCE]; 2];
        while !values.is_empty() {
            let chunks = (skipped + values.len()).div_ceil(CHUNK).min(SEEDS_AT_ONCE / SEEDS);
            for points in &mut points.as_chunks_mut::<SEEDS>().0[..chunks] {
                *points = std::array::from_fn(|seed| T::from_low_bits(base | offset(seed) as u128));
                base = base.wrapping_add(CHUNK as u128);
            }
            let count = (chunks * SEEDS).next_multiple_of(GROUP);
            let points = Inputs::Slices(&[Elements::of(&points[..count])]);
            pipeline.run(points, Elements::of_mut(&mut seeds[..count]))?;
            for seeds in &seeds.as_chunks().0[..chunks] {
                let length = values.len().min(CHUNK - skipped);
                let (part, rest) = values.split_at_mut(length);
                accelerated(
                    #[inline(always)]
                    || extend(table, seeds, skipped, part),
                );
                (values, skipped) = (rest, 0);
            }
        }
        Ok(())
    }
}

fn offset(seed: usize) -> usize {
    1 << seed >> 1
}

/// Writes the values of a chunk from the offset `start` on.
#[inline(always)]
fn extend<T: Element>(table: &[T; CHUNK], seeds: &[T; SEEDS], start: usize, values: &mut [T]) {
    let add = |a: T, b: T| T::from_low_bits(a.into() ^ b.into());
    let origin = add(seeds[0], table[0]);
    // The affine map on the places in a row, and its linear part on the rows.
    let (mut places, mut rows) = ([origin; ROW], [T::default(); CHUNK / ROW]);
    for bit in 0..CHUNK_BITS {
        let slope = add(add(seeds[bit + 1], table[1 << bit]), origin);
        let (sums, bit) =
            if bit < ROW_BITS { (&mut places, bit) } else { (&mut rows, bit - ROW_BITS) };
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum = add(*sum, if index >> bit & 1 == 1 { slope } else { T::default() });
        }
    }
    let (head, rest) = values.split_at_mut((start.wrapping_neg() % ROW).min(values.len()));
    let (first_row, (whole, tail)) = (start.div_ceil(ROW), rest.as_chunks_mut::<ROW>());
    let tail_start = (first_row + whole.len()) * ROW;
    for (index, values) in whole.iter_mut().enumerate() {
        let (known, row) = (table.as_chunks::<ROW>().0[first_row + index], rows[first_row + index]);
        for place in 0..ROW {
            values[place] = add(add(known[place], places[place]), row);
        }
    }
    for (part, start) in [(head, start), (tail, tail_start)] {
        if !part.is_empty() {
            let (known, places, row) = (&table[start..], &places[start % ROW..], rows[start / ROW]);
            for ((value, &known), &place) in part.iter_mut().zip(known).zip(places) {
                *value = add(add(known, place), row);
            }
        }
    }
}
