//! Looks for a repeated value in each row of a batch.

use std::array;

use bytemuck::pod_read_unaligned;
use wide::u8x16;

use super::screen::Candidates;
use super::seen::{Key, Marks, Seen};
use crate::backend::prefetch;

/// The points that are compared in vectors where elements are bytes.
const COMPARED: usize = 64;

/// The values of some candidates on a sample.
pub(super) struct Rows<'a, T> {
    pub(super) shared: &'a [T],
    pub(super) values: &'a [T],
    pub(super) starts: &'a [usize],
}

impl<T: Key> Rows<'_, T> {
    #[inline(always)]
    fn own(&self, lane: u16) -> &[T] {
        &self.values[self.starts[usize::from(lane)]..][..self.shared.len()]
    }

    pub(super) fn sum(&self, lane: u16, out: &mut [T]) {
        out.iter_mut()
            .zip(self.own(lane))
            .zip(self.shared)
            .for_each(|((out, &a), &b)| *out = a ^ b);
    }

    #[inline(never)]
    pub(super) fn refute(&self, seen: &mut Seen<T>, bits: u32, is_open: &mut [bool]) {
        let (length, mut lanes) = (self.shared.len(), [0; Candidates::MOST]);
        let mut open = &mut lanes[..is_open.len()];
        open.iter_mut().zip(0..).for_each(|(lane, number)| *lane = number);
        is_open.fill(false);
        while self.takes_few_values(open) {
            let count = self.share_pair(open, seen.for_sample(length, bits)).unwrap_or_else(|| {
                is_open[usize::from(open[0])] = true;
                open.rotate_left(1);
                open.len() - 1
            });
            open = &mut open[..count];
        }
        if bits <= u8::BITS && length >= COMPARED {
            let count = self.compare_bytes(open);
            open = &mut open[..count];
        }
        for (position, &lane) in open.iter().enumerate() {
            // Rows are long, and little of each is read: too irregular for the processor to foresee.
            if let Some(&later) = open.get(position + 2).filter(|_| length > 64) {
                self.own(later).iter().step_by(64 / size_of::<T>()).take(3).for_each(prefetch);
            }
            is_open[usize::from(lane)] =
                !seen.for_sample(length, bits).has_repeated_sum(self.shared, self.own(lane));
        }
    }

    /// Compares a vector of each lane's first values with the vectors that start a little later. That
    /// refutes 19 lanes in 20 with no branch. Moves the others to the front, and counts them.
    #[inline(never)]
    fn compare_bytes(&self, lanes: &mut [u16]) -> usize {
        let (mut count, shared) = (0, &self.shared[..COMPARED]);
        for first in (0..lanes.len()).step_by(16) {
            // A row is read at every offset, which is slow while its stores are under way.
            let (group, mut rows) = (first..lanes.len().min(first + 16), [[0u8; COMPARED]; 16]);
            for (row, &lane) in rows.iter_mut().zip(&lanes[group.clone()]) {
                let own = &self.own(lane)[..COMPARED];
                *row = array::from_fn(|k| (shared[k] ^ own[k]).index() as u8);
            }
            for (row, position) in rows.iter().zip(group) {
                let at = |start: usize| pod_read_unaligned::<u8x16>(&row[start..start + 16]);
                let (low, middle, mut equal) = (at(0), at(16), u8x16::default());
                for start in 17..41 {
                    let later = at(start);
                    equal |= later.simd_eq(low) | later.simd_eq(middle);
                }
                lanes[count] = lanes[position];
                count += usize::from(equal.none());
            }
        }
        count
    }

    fn gap(&self, lane: u16, [p, q]: [usize; 2]) -> T {
        self.own(lane)[p] ^ self.own(lane)[q]
    }

    /// Whether the own parts of the first lanes seem to, as traces do.
    fn takes_few_values(&self, lanes: &[u16]) -> bool {
        let (last, trial) = (self.shared.len() - 1, &lanes[..lanes.len().min(12)]);
        let gap = |&lane: &u16| self.gap(lane, [last, last / 2]);
        let agree = |distance: usize| {
            trial.iter().zip(trial.iter().skip(distance)).filter(|(a, b)| gap(a) == gap(b)).count()
        };
        4 * (agree(1) + agree(2)) > trial.len()
    }

    /// Finds a pair of points that refutes the first lane, and tries it on all. Moves the lanes that
    /// it spares to the front, and counts them.
    #[inline(never)]
    fn share_pair(&self, lanes: &mut [u16], mut marks: Marks<T>) -> Option<usize> {
        let key = |point: usize| self.own(lanes[0])[point] ^ self.shared[point];
        let q = (0..self.shared.len()).find(|&q| marks.has_repeat(&[key(q)]))?;
        let pair = [(0..q).find(|&p| key(p) == key(q))?, q];
        let (fatal, mut count) = (self.gap(lanes[0], pair), 0);
        for position in 0..lanes.len() {
            lanes[count] = lanes[position];
            count += usize::from(self.gap(lanes[count], pair) != fatal);
        }
        Some(count)
    }
}
