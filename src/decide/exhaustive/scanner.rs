//! Reads the values of f and f + x on a range of points, a block at a time, for one thread.

use std::ops::Range;

use super::{BLOCK_POINTS, Reader, Sweep};
use crate::backend::accelerated;
use crate::decide::Map;
use crate::{Element, Monitor, Result};

/// The blocks between two reports of progress, for which the threads share a lock.
const BLOCKS_PER_REPORT: u64 = 16;

pub(super) struct Scanner<'a, T> {
    read: Reader<'a, T>,
    values: Vec<T>,
    end: u64,
    monitor: &'a Monitor,
}

impl<'a, T: Element> Scanner<'a, T> {
    pub(super) fn new(sweep: &Sweep<'a, T>) -> Self {
        let end = sweep.points();
        let values = vec![T::default(); BLOCK_POINTS.min(end) as usize];
        Self { read: (sweep.readers)(), values, end, monitor: sweep.monitor }
    }

    /// For each block and each map, gives `visit` the map's index, the first point and the values.
    /// The range starts and ends on multiples of [`BLOCK_POINTS`], and may run past the last point.
    /// f comes before f + x in `maps`.
    pub(super) fn scan(
        &mut self,
        range: Range<u64>,
        maps: &[Map],
        mut visit: impl FnMut(usize, u64, &[T]),
    ) -> Result<()> {
        let end = range.end.min(self.end);
        let mut reported = range.start;
        for first in (range.start..end).step_by(BLOCK_POINTS as usize) {
            (self.read)(first, &mut self.values)?;
            for (index, &map) in maps.iter().enumerate() {
                if map == Map::FPlusX {
                    add_points(first, &mut self.values);
                }
                visit(index, first, &self.values);
            }
            let done = first + self.values.len() as u64;
            if done == end || done - reported == BLOCKS_PER_REPORT * BLOCK_POINTS {
                self.monitor.advance((done - reported) as f64)?;
                reported = done;
            }
        }
        Ok(())
    }
}

/// Turns the values of f into those of f + x. `first` is a multiple of their number, a power of
/// two.
pub(super) fn add_points<T: Element>(first: u64, values: &mut [T]) {
    accelerated(
        #[inline(always)]
        move || {
            for (offset, value) in (0..values.len() as u32).zip(values) {
                *value = T::from_low_bits((*value).into() ^ u128::from(first ^ u64::from(offset)));
            }
        },
    );
}
