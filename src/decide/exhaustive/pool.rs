//! Sorts one thread's values by their top bits, so that each *region* of a large bitmap can be
//! marked in one go.
//!
//! A pool is an array of slots, cut into pages. Each region has one open page and a list of full
//! ones.

use crate::Element;
use crate::backend::prefetch;

const PAGE_SLOTS: usize = 256;
const CACHE_LINE_SLOTS: usize = 16;
/// How many pages ahead of their use they are fetched.
const PREFETCHED_PAGES: usize = 2;
/// Values are given their slots in groups, so that no store waits for the one before.
const GROUP_SIZE: usize = 4;

/// Regions draw pages as they need them, since a structured map may send everything to one region.
pub(super) struct Pool<'a> {
    /// The low 32 bits of each value.
    slots: &'a mut [u32],
    /// For each region, the next free slot of its open page.
    ends: Vec<u32>,
    pages: Pages,
}

struct Pages {
    /// For each region, the first slots of its full pages.
    full: Vec<Vec<u32>>,
    /// The first slot of the first unused page.
    unused: u32,
}

impl<'a> Pool<'a> {
    /// The slots that a pool needs besides one for each value.
    pub(super) fn overhead(regions: usize) -> usize {
        (regions + PREFETCHED_PAGES + 1) * PAGE_SLOTS
    }

    /// About what the lists of full pages grow to, in a pool of this many slots.
    pub(super) fn page_list_bytes(slots: usize) -> usize {
        2 * size_of::<u32>() * (slots / PAGE_SLOTS)
    }

    pub(super) fn new(slots: &'a mut [u32], regions: usize) -> Self {
        let pages = Pages { full: vec![Vec::new(); regions], unused: 0 };
        let mut pool = Self { slots, ends: vec![0; regions], pages };
        pool.clear();
        pool
    }

    /// Forgets the values, and opens a page for each region.
    pub(super) fn clear(&mut self) {
        self.pages.full.iter_mut().for_each(Vec::clear);
        self.ends.iter_mut().zip((0..).step_by(PAGE_SLOTS)).for_each(|(end, slot)| *end = slot);
        self.pages.unused = (self.ends.len() * PAGE_SLOTS) as u32;
    }

    /// Files each value, of a whole number of groups, under its bits from `region_bits` up.
    pub(super) fn file<T: Element>(&mut self, values: &[T], region_bits: u32) {
        let slots = &mut *self.slots;
        let ends = &mut self.ends[..];
        for &group in values.as_chunks::<GROUP_SIZE>().0 {
            let mut places = [0; GROUP_SIZE];
            for (place, value) in places.iter_mut().zip(group) {
                let region = (value.into() as u64 >> region_bits) as usize;
                *place = ends[region];
                let mut end = *place + 1;
                if (end as usize).is_multiple_of(PAGE_SLOTS) {
                    end = self.pages.turn(region, end, slots);
                }
                ends[region] = end;
            }
            for (place, value) in places.into_iter().zip(group) {
                slots[place as usize] = value.into() as u32;
            }
        }
    }

    /// Gives `visit` the values of a region.
    pub(super) fn for_each_page(&self, region: usize, mut visit: impl FnMut(&[u32])) {
        let full = &self.pages.full[region];
        let end = self.ends[region] as usize;
        for (i, &page) in full.iter().enumerate() {
            let later = full
                .get(i + PREFETCHED_PAGES)
                .map_or(end - end % PAGE_SLOTS, |&later| later as usize);
            prefetch_page(self.slots, later);
            visit(&self.slots[page as usize..][..PAGE_SLOTS]);
        }
        visit(&self.slots[end - end % PAGE_SLOTS..end]);
    }
}

impl Pages {
    /// Closes the page that ends at `end`, and returns the first slot of a new one.
    #[cold]
    fn turn(&mut self, region: usize, end: u32, slots: &[u32]) -> u32 {
        self.full[region].push(end - PAGE_SLOTS as u32);
        let first = self.unused;
        self.unused += PAGE_SLOTS as u32;
        prefetch_page(slots, first as usize + PREFETCHED_PAGES * PAGE_SLOTS);
        first
    }
}

fn prefetch_page(slots: &[u32], first: usize) {
    slots[first..][..PAGE_SLOTS].iter().step_by(CACHE_LINE_SLOTS).for_each(prefetch);
}
