//! Sets the bit of each value as it comes, where the bitmaps fit in cache.
//!
//! Each thread has bitmaps of its own, which are merged at the end. A bitmap with fewer bits set
//! than points were visited shows that some value came twice.

use std::sync::atomic::{AtomicU64, Ordering};

use super::buffer::Buffer;
use super::{POINTS_PER_TURN, Repeat, Scanner, Sweep, bitmap};
use crate::{Element, Result, parallel};

/// Past this size of one thread's bitmaps, partitioning is faster.
const MOST_BYTES_PER_THREAD: u64 = 8 << 20;
/// Past this size of all threads' bitmaps, they would no longer share a cache.
const MOST_BYTES_IN_ALL: u64 = 32 << 20;

/// The number of threads to use, or `None` if the bitmaps are too large for this way.
pub(super) fn workers(bits: u32, maps: usize, spare: u64) -> Option<u64> {
    let bytes = (maps as u64) << bits.saturating_sub(3);
    let useful = (parallel::threads() as u64).min((1u64 << bits).div_ceil(POINTS_PER_TURN));
    (bytes <= MOST_BYTES_PER_THREAD)
        .then(|| useful.min(MOST_BYTES_IN_ALL / bytes).min(1 + spare / bytes))
}

/// Visits every point. `None` proves that no map repeats a value.
pub(super) fn mark<T: Element>(sweep: &Sweep<T>, workers: u64) -> Result<Option<Repeat>> {
    let points = sweep.points();
    let words = points.div_ceil(32) as usize;
    let words_per_thread = words * sweep.maps.len();
    let mut buffer = Buffer::zeroed(4 * words_per_thread * workers as usize)?;
    let all = &mut buffer.as_mut_slice::<u32>()[..words_per_thread * workers as usize];
    let find_repeat = |bitmaps: &[u32], visited: u64| {
        let index = bitmaps.chunks(words).position(|bitmap| bitmap::count(bitmap) != visited)?;
        Some(Repeat { map: sweep.maps[index], values: 0..points })
    };

    let next = AtomicU64::new(0);
    let early = parallel::map(all.chunks_mut(words_per_thread), |bitmaps| {
        let mut scanner = Scanner::new(sweep);
        let mut visited = 0;
        loop {
            let start = next.fetch_add(POINTS_PER_TURN, Ordering::Relaxed);
            if start >= points {
                return Ok(None);
            }
            scanner.scan(start..start + POINTS_PER_TURN, sweep.maps, |map, _, values| {
                bitmap::set_all(&mut bitmaps[map * words..][..words], values);
            })?;
            visited += POINTS_PER_TURN;
            // Counting whenever the work has grown fourfold stops early at little cost.
            let is_due = visited < points && visited.is_power_of_two() && visited.ilog2() % 2 == 0;
            if let Some(repeat) = is_due.then(|| find_repeat(bitmaps, visited)).flatten() {
                next.store(points, Ordering::Relaxed);
                return Ok(Some(repeat));
            }
        }
    });
    if let Some(early) = early.into_iter().find_map(Result::transpose) {
        return early.map(Some);
    }
    let (union, others) = all.split_at_mut(words_per_thread);
    for other in others.chunks(words_per_thread) {
        union.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
    }
    Ok(find_repeat(union, points))
}
