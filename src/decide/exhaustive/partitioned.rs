//! Marking bitmaps that are larger than the cache.
//!
//! A bitmap is cut into regions that fit in cache. The points are visited in rounds of two steps:
//! each thread files the values of its share by region, then each region is marked by one thread.
//! So memory is read and written in order, and no bit needs an atomic operation.

use super::buffer::Buffer;
use super::pool::Pool;
use super::{BLOCK, Scanner, Shortfall, Sweep, bitmap};
use crate::{Element, Result, memory, parallel};

/// When memory is short, the filed values take as little as this fraction of the bitmaps' size.
pub(super) const SMALLEST_POOL_SHARE: u128 = 16;
/// A region of 256 KiB fits in the second-level cache.
const REGION_BITS: u32 = 21;
/// Filing slows down when the regions' open cache lines outnumber the cache's.
const MOST_REGIONS_BITS: u32 = 10;

/// One map's bitmap for the values that share their top bits.
struct Region<'a> {
    bitmap: &'a mut [u32],
    /// How many values have been marked in it.
    marks: u64,
}

pub(super) fn mark<T: Element>(sweep: &Sweep<T>, spare: u64) -> Result<Option<Shortfall>> {
    let region_bits = sweep.bits.saturating_sub(MOST_REGIONS_BITS).clamp(REGION_BITS, u32::BITS);
    let (maps, per_map) = (sweep.maps.len(), 1 << (sweep.bits - region_bits));
    let bytes = sweep.points() / 8 * maps as u64;
    let mut bitmaps = Buffer::zeroed(bytes as usize)?;
    let regions = bitmaps.as_mut_slice().chunks_mut(1 << (region_bits - 5));
    let mut regions: Vec<Region> = regions.map(|bitmap| Region { bitmap, marks: 0 }).collect();
    let shortfall = |are_short: Vec<bool>| {
        let short = are_short.into_iter().position(|is_short| is_short)?;
        let first = ((short % per_map) as u64) << region_bits;
        Some(Shortfall {
            map: sweep.maps[short / per_map],
            values: first..first + (1 << region_bits),
        })
    };

    // The larger a round, the more marks each cache line of a bitmap gets for one trip to memory.
    let slots_per_map = (bytes / 16 * 15).min(spare / 4 * 3) as usize / 4 / maps;
    let overhead = Pool::overhead(per_map);
    let workers = parallel::threads().min(slots_per_map / (2 * overhead)).max(1);
    let share = (slots_per_map / workers).saturating_sub(overhead).clamp(1, 1 << 30) as u64;
    let share = share.next_multiple_of(BLOCK);
    let pool_size = share as usize + overhead;
    let mut slots = Buffer::zeroed(4 * pool_size * maps * workers)?;
    memory::ensure(Pool::page_list_bytes(pool_size) * maps * workers)?;
    let pools = slots.as_mut_slice().chunks_exact_mut(pool_size);
    let mut pools: Vec<Pool> = pools.map(|slots| Pool::new(slots, per_map)).collect();
    let mut scanners: Vec<_> = (0..workers).map(|_| Scanner::new(sweep)).collect();

    for start in (0..sweep.points()).step_by(share as usize * workers) {
        let shares =
            scanners.iter_mut().zip(pools.chunks_mut(maps)).zip((start..).step_by(share as usize));
        let filed = parallel::map(shares, |((scanner, pools), start)| {
            pools.iter_mut().for_each(Pool::clear);
            let file = |map: usize, _, values: &[T]| pools[map].file(values, region_bits);
            scanner.scan(start..start + share, sweep.maps, file)
        });
        filed.into_iter().collect::<Result<()>>()?;

        let were_short = parallel::map(regions.iter_mut().enumerate(), |(index, region)| {
            // Counting the earlier rounds' bits now also brings the region into the cache, in order.
            let was_short = region.is_short();
            for pool in pools[index / per_map..].iter().step_by(maps) {
                pool.for_each_page(index % per_map, |positions| {
                    bitmap::set_all(region.bitmap, positions);
                    region.marks += positions.len() as u64;
                });
            }
            was_short
        });
        if let Some(short) = shortfall(were_short) {
            return Ok(Some(short));
        }
    }
    // If no region is short, the bits are as many as the marks, and those are one for each point.
    let marks: u64 = regions.iter().map(|region| region.marks).sum();
    assert_eq!(marks, sweep.points() * maps as u64, "every value is marked once");
    Ok(shortfall(parallel::map(&regions, Region::is_short)))
}

impl Region<'_> {
    fn is_short(&self) -> bool {
        bitmap::count(self.bitmap) != self.marks
    }
}
