//! The exhaustive method: a bit for each value, set as the points are visited.
//!
//! **Why it is exact.** A map of a finite set to itself is a permutation exactly when it takes
//! every value. Each point is visited once, and sets the bit of its value; the answer is yes only
//! if all the bits are then set. If fewer bits are set than points were visited, some value came
//! twice.
//!
//! Setting a bit without testing it takes half the time. The price is paid only by a map that fails
//! after the first sample: two more passes, which stop at the points of the pair.
//!
//! A *sweep* goes through the points once for both f and f + x. It marks the bits
//! [directly](direct) if the bitmaps fit in cache, and otherwise [by regions](partitioned).

mod bitmap;
mod buffer;
mod direct;
mod partitioned;
mod pool;
mod scanner;
mod source;

use std::ops::Range;

pub(super) use source::{Reader, Source};

use self::scanner::{Scanner, add_points};
use self::source::Readers;
use super::repeat::find_repeat;
use super::{Check, DecideError, Map, Method};
use crate::{Element, Monitor, Result, memory, parallel};

/// The points evaluated at once. Their values stay in the first-level cache.
const BLOCK_POINTS: u64 = 1 << 11;
/// The points that a thread takes at once.
const POINTS_PER_TURN: u64 = 1 << 18;
/// Up to this many bits, marking finds a collision as soon as a sample would.
const MOST_UNSAMPLED_BITS: u32 = 16;

/// A map that is known to take some value of a range twice.
struct Repeat {
    map: Map,
    values: Range<u64>,
}

/// One visit of all the points of `bits` bits, whose values fit in a `T`.
struct Sweep<'a, T> {
    readers: Readers<'a, T>,
    bits: u32,
    maps: &'a [Map],
    monitor: &'a Monitor,
}

/// The memory that is left after the bitmaps of `maps` maps on `bits` bits, or the refusal.
pub(super) fn spare_memory(check: &Check, bits: u32, maps: usize) -> Result<u64, DecideError> {
    let bitmaps = (maps as u128) << bits.saturating_sub(3);
    let needed = bitmaps + bitmaps / partitioned::SMALLEST_POOL_SHARE;
    let available = memory::available(2 * bitmaps, check.memory_limit);
    if needed > available.into() {
        return Err(DecideError::TooLarge { degree: bits, needed, available });
    }
    Ok(available - bitmaps as u64)
}

/// Visits the points of `bits` bits until one of the maps collides. `None` proves that all of them
/// are permutations.
pub(super) fn first_collision(
    check: &Check,
    source: &impl Source,
    bits: u32,
    maps: &[Map],
) -> Result<Option<(Map, [u128; 2])>> {
    let spare = spare_memory(check, bits, maps.len())?;
    let monitor = &check.monitor;
    match bits {
        ..=32 => Sweep { readers: &|| source.reader::<u32>(), bits, maps, monitor }.run(spare),
        _ => Sweep { readers: &|| source.reader::<u64>(), bits, maps, monitor }.run(spare),
    }
}

/// About how many nanoseconds a sweep takes on one thread; infinite if it does not fit in memory.
pub(super) fn cost(check: &Check, bits: u32, maps: usize, point_cost: f64) -> f64 {
    match spare_memory(check, bits, maps) {
        Ok(_) => f64::from(bits).exp2() * (point_cost + 2.5 * maps as f64),
        Err(_) => f64::INFINITY,
    }
}

impl<T: Element> Sweep<'_, T> {
    /// `spare` is the memory that is left after one bitmap for each map.
    fn run(&self, spare: u64) -> Result<Option<(Map, [u128; 2])>> {
        if let Some(found) = self.sample()? {
            return Ok(Some(found));
        }
        self.monitor.begin("visiting every point", self.points() as f64);
        let repeat = match direct::workers(self.bits, self.maps.len(), spare) {
            Some(workers) => direct::mark(self, workers)?,
            None => partitioned::mark(self, spare)?,
        };
        repeat.map(|repeat| Ok((repeat.map, self.locate(repeat)?))).transpose()
    }

    fn points(&self) -> u64 {
        1 << self.bits
    }

    /// Looks for a collision among a few points. A random map collides within
    /// 4 * 2^(n/2) points, but for a chance of e^-8.
    fn sample(&self) -> Result<Option<(Map, [u128; 2])>> {
        /// The consecutive points that are read at once.
        const RUN: usize = 512;
        if self.bits <= MOST_UNSAMPLED_BITS {
            return Ok(None);
        }
        // An odd multiplier scatters the runs and takes none twice.
        let start = |run: usize| ((run * RUN) as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let point = |i: usize| start(i / RUN) % self.points() + (i % RUN) as u64;
        let mut values = memory::filled(T::default(), 4 << self.bits.div_ceil(2))?;
        let mut read = (self.readers)();
        for (run, values) in values.chunks_mut(RUN).enumerate() {
            read(point(run * RUN), values)?;
            self.monitor.advance(0.0)?;
        }
        for &map in self.maps {
            if map == Map::FPlusX {
                let runs = values.chunks_mut(RUN).enumerate();
                runs.for_each(|(run, values)| add_points(point(run * RUN), values));
            }
            if let Some(pair) = find_repeat(&values)? {
                return Ok(Some((map, pair.map(|i| point(i).into()))));
            }
        }
        Ok(None)
    }

    /// The colliding pair: the first point that repeats a value of the range, and before it the
    /// point that it repeats.
    fn locate(&self, Repeat { map, values }: Repeat) -> Result<[u128; 2]> {
        let mut seen = memory::zeroed((values.end - values.start).div_ceil(32) as usize)?;
        let (second, value) = self.find(map, values, |v| bitmap::test_and_set(&mut seen, v))?;
        let (first, _) = self.find(map, value..value + 1, |_| true)?;
        Ok([first.into(), second.into()])
    }

    /// The first point, with its value, among those whose value is in a range and is accepted.
    fn find(
        &self,
        map: Map,
        range: Range<u64>,
        mut accept: impl FnMut(u64) -> bool,
    ) -> Result<(u64, u64)> {
        /// The points that a thread takes at once.
        const SHARE: u64 = 32 * BLOCK_POINTS;
        self.monitor.begin("finding the colliding pair", self.points() as f64);
        let workers = (parallel::threads().min(32) as u64).min(self.points().div_ceil(SHARE));
        let mut scanners: Vec<_> = (0..workers).map(|_| Scanner::new(self)).collect();
        for start in (0..self.points()).step_by((workers * SHARE) as usize) {
            let parts = parallel::map(scanners.iter_mut().zip(0..), |(scanner, part)| {
                let start = start + part * SHARE;
                let mut hits = Vec::new();
                let scanned = scanner.scan(start..start + SHARE, &[map], |_, first, values| {
                    let pairs = (first..).zip(values.iter().map(|&value| value.into() as u64));
                    hits.extend(pairs.filter(|(_, value)| range.contains(value)));
                });
                scanned.map(|()| hits)
            });
            for hits in parts {
                if let Some(hit) = hits?.into_iter().find(|&(_, value)| accept(value)) {
                    return Ok(hit);
                }
            }
        }
        Err(DecideError::Unconfirmed { method: Method::Exhaustive }.into())
    }
}
