//! Affine maps on bit planes, by the method of the Four Russians.
//!
//! The 16 sums of each four input planes are tabulated. An output plane is then one entry from each
//! table: about n^2/4 + 3n XORs for a dense matrix, where the plain sum takes n^2/2.

use crate::backend::engine::Map;
use crate::backend::word::Word;

const TABLE_BITS: usize = 4;
const TABLE: usize = 1 << TABLE_BITS;
/// Output planes that are summed side by side, in registers.
const ROWS: usize = 8;

pub(super) struct XorNetwork<W> {
    word: W,
    tables: usize,
    bands: Vec<Band>,
}

/// Eight output planes.
struct Band {
    /// All ones for the planes in which the constant has a one.
    constants: [u64; ROWS],
    /// For each table, the entry that each plane takes, as its offset in units of `u64`. Trailing
    /// tables from which no plane takes anything are left out.
    entries: Vec<[u8; ROWS]>,
}

fn bands(map: &Map, vector_bytes: usize) -> Vec<Band> {
    let (columns, constant) = (map.affine.linear.columns(), map.affine.constant);
    let entry = |columns: &[u128], row: usize| {
        let bit = |column: &u128| (column >> row) as usize & 1;
        let entry = columns.iter().rev().fold(0, |entry, column| entry << 1 | bit(column));
        (entry * vector_bytes / size_of::<u64>()) as u8
    };
    let band = |first: usize| {
        let of_table = |columns| std::array::from_fn(|row| entry(columns, first + row));
        let mut entries: Vec<[u8; ROWS]> = columns.chunks(TABLE_BITS).map(of_table).collect();
        while entries.pop_if(|entries| *entries == [0; ROWS]).is_some() {}
        let constants =
            std::array::from_fn(|row| ((constant >> (first + row)) as u64 & 1).wrapping_neg());
        Band { constants, entries }
    };
    (0..map.to.vectors).step_by(ROWS).map(band).collect()
}

impl<W: Word> XorNetwork<W> {
    pub(super) fn new(word: W, map: &Map) -> Self {
        const { assert!(TABLE * W::BYTES / size_of::<u64>() <= 256, "an offset must fit in a byte") };
        let tables = map.affine.linear.columns().len().div_ceil(TABLE_BITS);
        Self { word, tables, bands: bands(map, W::BYTES) }
    }

    pub(super) fn work_planes(&self) -> usize {
        self.tables * TABLE
    }

    #[inline(always)]
    pub(super) fn apply(
        &self,
        source: &[W::Vector],
        target: &mut [W::Vector],
        work: &mut [W::Vector],
    ) {
        let word = self.word;
        let tables = &mut work.as_chunks_mut::<TABLE>().0[..self.tables];
        for (table, planes) in tables.iter_mut().zip(source.as_chunks::<TABLE_BITS>().0) {
            let planes = *planes;
            table[0] = word.splat(0);
            for entry in 1..TABLE {
                table[entry] =
                    word.xor(table[entry & (entry - 1)], planes[entry.trailing_zeros() as usize]);
            }
        }
        for (target, band) in target.as_chunks_mut().0.iter_mut().zip(&self.bands) {
            let mut sums = [word.splat(0); ROWS];
            for row in 0..ROWS {
                sums[row] = word.splat(band.constants[row]);
            }
            for (table, entries) in tables.iter().zip(&band.entries) {
                for row in 0..ROWS {
                    // SAFETY: `bands` made the offset from the at most four columns of this table, so
                    // it is that of one of its 16 vectors. A bounds check or a mask would double the loop.
                    let entry = unsafe {
                        *table.as_ptr().byte_add(usize::from(entries[row]) * size_of::<u64>())
                    };
                    sums[row] = word.xor(sums[row], entry);
                }
            }
            *target = sums;
        }
    }
}
