//! Sets the bit of each value, where the bitmaps are larger than the cache.
//!
//! A bitmap is cut into regions that fit in cache. The points are visited in rounds of two steps:
//! each thread files the values of its share by region, then each region is marked by one thread.
//! So memory is read and written in order, and no bit needs an atomic operation.

use super::buffer::Buffer;
use super::pool::Pool;
use super::{BLOCK_POINTS, Repeat, Scanner, Sweep, bitmap};
use crate::{Element, Result, memory, parallel};

/// When memory is short, the filed values take as little as this fraction of the bitmaps' size.
pub(super) const SMALLEST_POOL_SHARE: u128 = 16;
/// A region of 256 KiB fits in the second-level cache.
const LEAST_REGION_BITS: u32 = 21;
/// Filing slows down when the regions' open cache lines outnumber the cache's.
const MOST_REGION_COUNT_BITS: u32 = 10;

/// One map's bitmap for the values that share their top bits.
struct Region<'a> {
    bitmap: &'a mut [u32],
    /// How many values have been marked in it.
    marks: u64,
}

/// How the values are divided among regions, and the points of a round among threads.
struct Layout {
    /// A region has 2^this values.
    region_bits: u32,
    regions_per_map: usize,
    /// The size of all the bitmaps.
    bitmap_bytes: u64,
    threads: usize,
    /// The points that each thread visits in a round.
    share: u64,
    /// The size of a thread's pool for one map.
    pool_slots: usize,
}

/// Visits every point, with `spare` bytes besides the bitmaps. `None` proves that no map repeats a
/// value.
pub(super) fn mark<T: Element>(sweep: &Sweep<T>, spare: u64) -> Result<Option<Repeat>> {
    let layout = Layout::new(sweep, spare);
    let Layout { region_bits, regions_per_map, threads, share, pool_slots, .. } = layout;
    let maps = sweep.maps.len();

    let mut bitmaps = Buffer::zeroed(layout.bitmap_bytes as usize)?;
    let regions = bitmaps.as_mut_slice().chunks_mut(1 << (region_bits - 5));
    let mut regions: Vec<Region> = regions.map(|bitmap| Region { bitmap, marks: 0 }).collect();

    // Each thread has a pool for each map.
    let mut slots = Buffer::zeroed(4 * pool_slots * maps * threads)?;
    memory::ensure(Pool::page_list_bytes(pool_slots) * maps * threads)?;
    let pools = slots.as_mut_slice().chunks_exact_mut(pool_slots);
    let mut pools: Vec<Pool> = pools.map(|slots| Pool::new(slots, regions_per_map)).collect();
    let mut scanners: Vec<_> = (0..threads).map(|_| Scanner::new(sweep)).collect();

    for start in (0..sweep.points()).step_by(share as usize * threads) {
        let shares =
            scanners.iter_mut().zip(pools.chunks_mut(maps)).zip((start..).step_by(share as usize));
        let filed = parallel::map(shares, |((scanner, pools), start)| {
            pools.iter_mut().for_each(Pool::clear);
            let file = |map: usize, _, values: &[T]| pools[map].file(values, region_bits);
            scanner.scan(start..start + share, sweep.maps, file)
        });
        filed.into_iter().collect::<Result<()>>()?;

        let had_repeats = parallel::map(regions.iter_mut().enumerate(), |(index, region)| {
            // Counting the earlier rounds' bits now also brings the region into the cache, in
            // order.
            let had_repeat = region.has_repeat();
            let pools_of_map = pools[index / regions_per_map..].iter().step_by(maps);
            pools_of_map.for_each(|pool| region.mark_from(pool, index % regions_per_map));
            had_repeat
        });
        if let Some(repeat) = layout.first_repeat(sweep, &had_repeats) {
            return Ok(Some(repeat));
        }
    }
    // If no region has a repeat, the bits are as many as the marks, and those are one for each
    // point.
    let marks: u64 = regions.iter().map(|region| region.marks).sum();
    assert_eq!(marks, sweep.points() * maps as u64, "every value is marked once");
    Ok(layout.first_repeat(sweep, &parallel::map(&regions, Region::has_repeat)))
}

impl Layout {
    fn new<T: Element>(sweep: &Sweep<T>, spare: u64) -> Self {
        let maps = sweep.maps.len();
        let region_bits =
            sweep.bits.saturating_sub(MOST_REGION_COUNT_BITS).clamp(LEAST_REGION_BITS, u32::BITS);
        let regions_per_map = 1 << (sweep.bits - region_bits);
        let bitmap_bytes = sweep.points() / 8 * maps as u64;

        // The larger a round, the more marks each cache line of a bitmap gets for one trip to
        // memory.
        let pool_bytes = (bitmap_bytes / 16 * 15).min(spare / 4 * 3);
        let slots_per_map = pool_bytes as usize / size_of::<u32>() / maps;
        let overhead = Pool::overhead(regions_per_map);
        let threads = parallel::threads().min(slots_per_map / (2 * overhead)).max(1);
        let share = (slots_per_map / threads).saturating_sub(overhead).clamp(1, 1 << 30) as u64;
        let share = share.next_multiple_of(BLOCK_POINTS);
        let pool_slots = share as usize + overhead;
        Self { region_bits, regions_per_map, bitmap_bytes, threads, share, pool_slots }
    }

    /// The map and the values of the first region that has a repeat.
    fn first_repeat<T>(&self, sweep: &Sweep<T>, has_repeat: &[bool]) -> Option<Repeat> {
        let index = has_repeat.iter().position(|&has_repeat| has_repeat)?;
        let first = ((index % self.regions_per_map) as u64) << self.region_bits;
        let values = first..first + (1 << self.region_bits);
        Some(Repeat { map: sweep.maps[index / self.regions_per_map], values })
    }
}

impl Region<'_> {
    /// Marks the values that a pool has filed under this region's number.
    fn mark_from(&mut self, pool: &Pool, number: usize) {
        pool.for_each_page(number, |positions| {
            bitmap::set_all(self.bitmap, positions);
            self.marks += positions.len() as u64;
        });
    }

    fn has_repeat(&self) -> bool {
        bitmap::count(self.bitmap) != self.marks
    }
}
