//! Looks for a repeated value in each row of a batch, where a row is a candidate's values on a sample.
//!
//! A row is the sum of a part that all lanes share and the lane's own part. Two cheap passes go first,
//! where they suit. The lanes that they leave are then looked at one by one.

use std::array;

use bytemuck::pod_read_unaligned;
use wide::u8x16;

use super::super::seen::{Key, SeenValues, ValueSet};
use super::CandidateBatch;
use crate::backend::prefetch;

/// How many points are compared in vectors, where elements are bytes.
const POINTS_COMPARED: usize = 64;

const CACHE_LINE_BYTES: usize = 64;

pub(super) struct Rows<'a, T> {
    pub(super) shared: &'a [T],
    pub(super) own_parts: &'a [T],
    /// Where the own part of each lane begins.
    pub(super) starts: &'a [usize],
}

impl<T: Key> Rows<'_, T> {
    #[inline(always)]
    fn own(&self, lane: u16) -> &[T] {
        &self.own_parts[self.starts[usize::from(lane)]..][..self.shared.len()]
    }

    pub(super) fn write(&self, lane: u16, row: &mut [T]) {
        for ((value, &own), &shared) in row.iter_mut().zip(self.own(lane)).zip(self.shared) {
            *value = own ^ shared;
        }
    }

    /// Leaves open just the lanes in whose row no repeat is found. The values have so many `bits`.
    #[inline(never)]
    pub(super) fn refute(&self, seen: &mut SeenValues<T>, bits: u32, is_open: &mut [bool]) {
        let (length, mut all_lanes) = (self.shared.len(), [0; CandidateBatch::MOST]);
        // The lanes that are neither refuted nor known to have no repeat.
        let mut pending = &mut all_lanes[..is_open.len()];
        pending.iter_mut().zip(0..).for_each(|(lane, number)| *lane = number);
        is_open.fill(false);
        while self.own_parts_take_few_values(pending) {
            let count = self.refute_by_one_pair(pending, seen.lossy_set(length, bits));
            let count = count.unwrap_or_else(|| {
                is_open[usize::from(pending[0])] = true;
                pending.rotate_left(1);
                pending.len() - 1
            });
            pending = &mut pending[..count];
        }
        if bits <= u8::BITS && length >= POINTS_COMPARED {
            let count = self.refute_by_comparing_bytes(pending);
            pending = &mut pending[..count];
        }
        for (position, &lane) in pending.iter().enumerate() {
            // Rows are long, and little of each is read: too irregular for the processor to foresee.
            if let Some(&later) = pending.get(position + 2).filter(|_| length > 64) {
                let lines = self.own(later).iter().step_by(CACHE_LINE_BYTES / size_of::<T>());
                lines.take(3).for_each(prefetch);
            }
            is_open[usize::from(lane)] =
                !seen.lossy_set(length, bits).has_repeated_sum(self.shared, self.own(lane));
        }
    }

    /// Compares a vector of each lane's first values with the vectors that start a little later. That
    /// refutes 19 lanes in 20 with no branch. Moves the others to the front, and counts them.
    #[inline(never)]
    fn refute_by_comparing_bytes(&self, lanes: &mut [u16]) -> usize {
        let (mut count, shared) = (0, &self.shared[..POINTS_COMPARED]);
        for first in (0..lanes.len()).step_by(16) {
            // Reading a row at every offset is slow while its stores are under way, so 16 are written first.
            let group = first..lanes.len().min(first + 16);
            let mut rows = [[0u8; POINTS_COMPARED]; 16];
            for (row, &lane) in rows.iter_mut().zip(&lanes[group.clone()]) {
                let own = &self.own(lane)[..POINTS_COMPARED];
                *row = array::from_fn(|k| (shared[k] ^ own[k]).index() as u8);
            }
            for (row, position) in rows.iter().zip(group) {
                let vector_at = |start: usize| pod_read_unaligned::<u8x16>(&row[start..start + 16]);
                let (low, middle, mut equal) = (vector_at(0), vector_at(16), u8x16::default());
                for start in 17..41 {
                    let later = vector_at(start);
                    equal |= later.simd_eq(low) | later.simd_eq(middle);
                }
                lanes[count] = lanes[position];
                count += usize::from(equal.none());
            }
        }
        count
    }

    /// The difference of a lane's own part between two points.
    fn own_difference(&self, lane: u16, [p, q]: [usize; 2]) -> T {
        self.own(lane)[p] ^ self.own(lane)[q]
    }

    /// Whether many of the first lanes have the same difference between two points, as traces do.
    fn own_parts_take_few_values(&self, lanes: &[u16]) -> bool {
        let (last, trial) = (self.shared.len() - 1, &lanes[..lanes.len().min(12)]);
        let difference = |&lane: &u16| self.own_difference(lane, [last, last / 2]);
        let agreeing_at = |distance: usize| {
            let pairs = trial.iter().zip(trial.iter().skip(distance));
            pairs.filter(|(a, b)| difference(a) == difference(b)).count()
        };
        4 * (agreeing_at(1) + agreeing_at(2)) > trial.len()
    }

    /// Finds two points at which the first lane collides. So does every lane whose own part has the same
    /// difference there. Moves the others to the front, and counts them; `None` if there is no such pair.
    #[inline(never)]
    fn refute_by_one_pair(&self, lanes: &mut [u16], mut seen: ValueSet<T>) -> Option<usize> {
        let value = |point: usize| self.own(lanes[0])[point] ^ self.shared[point];
        let second = (0..self.shared.len()).find(|&point| seen.has_repeat(&[value(point)]))?;
        let pair = [(0..second).find(|&point| value(point) == value(second))?, second];
        let (colliding, mut count) = (self.own_difference(lanes[0], pair), 0);
        for position in 0..lanes.len() {
            lanes[count] = lanes[position];
            count += usize::from(self.own_difference(lanes[count], pair) != colliding);
        }
        Some(count)
    }
}
