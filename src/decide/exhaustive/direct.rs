//! Marking values as they come, for bitmaps that fit in cache. Each thread has its own.

use std::sync::atomic::{AtomicU64, Ordering};

use super::buffer::Buffer;
use super::{CHUNK, Scanner, Shortfall, Sweep, bitmap};
use crate::{Element, Result, parallel};

/// Past this size of one thread's bitmaps, partitioning is faster.
const MOST_BYTES_EACH: u64 = 8 << 20;
/// Past this size of all threads' bitmaps, they would no longer share a cache.
const MOST_BYTES: u64 = 32 << 20;

/// The number of threads to use, or `None` if the bitmaps are too large for this way.
pub(super) fn workers(bits: u32, maps: usize, spare: u64) -> Option<u64> {
    let bytes = (maps as u64) << bits.saturating_sub(3);
    let useful = (parallel::threads() as u64).min((1u64 << bits).div_ceil(CHUNK));
    (bytes <= MOST_BYTES_EACH).then(|| useful.min(MOST_BYTES / bytes).min(1 + spare / bytes))
}

pub(super) fn mark<T: Element>(sweep: &Sweep<T>, workers: u64) -> Result<Option<Shortfall>> {
    let (points, words) = (sweep.points(), sweep.points().div_ceil(32) as usize);
    let size = words * sweep.maps.len();
    let mut buffer = Buffer::zeroed(4 * size * workers as usize)?;
    let all = &mut buffer.as_mut_slice::<u32>()[..size * workers as usize];
    let shortfall = |bitmaps: &[u32], visited: u64| {
        let short = bitmaps.chunks(words).position(|bitmap| bitmap::count(bitmap) != visited)?;
        Some(Shortfall { map: sweep.maps[short], values: 0..points })
    };

    let next = AtomicU64::new(0);
    let early = parallel::map(all.chunks_mut(size), |bitmaps| {
        let (mut scanner, mut visited) = (Scanner::new(sweep), 0);
        loop {
            let start = next.fetch_add(CHUNK, Ordering::Relaxed);
            if start >= points {
                return Ok(None);
            }
            scanner.scan(start..start + CHUNK, sweep.maps, |map, _, values| {
                bitmap::set_all(&mut bitmaps[map * words..][..words], values);
            })?;
            // Counting whenever the work has grown fourfold stops early at little cost.
            visited += CHUNK;
            let is_due = visited < points && visited.is_power_of_two() && visited.ilog2() % 2 == 0;
            if let Some(short) = is_due.then(|| shortfall(bitmaps, visited)).flatten() {
                next.store(points, Ordering::Relaxed);
                return Ok(Some(short));
            }
        }
    });
    if let Some(early) = early.into_iter().find_map(Result::transpose) {
        return early.map(Some);
    }
    let (union, others) = all.split_at_mut(size);
    for other in others.chunks(size) {
        union.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
    }
    Ok(shortfall(union, points))
}
