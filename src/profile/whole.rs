//! Difference, Walsh and boomerang tables with every entry, for those who want more than a spectrum.

use super::ProfileError;
use super::boomerang::BoomerangRows;
use super::differences::add_difference_row;
use super::tabulation::fill_in_parallel;
use super::walsh::{TruthTables, WalshRows};
use crate::{Monitor, Result, memory};

const FILLING_STAGE: &str = "filling a table";

/// Which table of a function f. Its rows are the inputs a, and its columns the outputs b.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TableKind {
    /// The number of x with f(x + a) + f(x) = b.
    Difference,
    /// The sum over x of (-1)^(a.x + b.f(x)). The dot product is that of bit patterns, not the trace.
    Walsh,
    /// The number of (x, y) with f(x) + f(y) = f(x + a) + f(y + a) = b, if f has n output bits. For a
    /// permutation, that is the boomerang connectivity table.
    Boomerang,
}

/// Every entry of a table of some [kind](TableKind), with row 0 and column 0.
///
/// ```
/// use gf2slice::profile::{Profiler, TableKind};
/// use gf2slice::{Field, Formula};
///
/// let cube = Formula::parse(&Field::new(3)?, "x^3")?;
/// let differences = Profiler::new().whole_table(TableKind::Difference, &cube)?;
/// assert_eq!(differences.rows().nth(1).unwrap(), [0, 2, 0, 2, 0, 2, 0, 2]);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WholeTable {
    columns: usize,
    entries: Vec<i32>,
}

impl WholeTable {
    /// The most input bits, and the most output bits. An entry takes 4 bytes.
    pub const MAX_BITS: u32 = 13;

    /// The 2^n rows, in the order of the bit patterns a. Each has an entry for each b.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[i32]> + Clone {
        self.entries.chunks_exact(self.columns)
    }

    /// Fails unless there is such a table for these numbers of bits.
    pub(super) fn check(kind: TableKind, degree: u32, bits: u32) -> Result<(), ProfileError> {
        if degree.max(bits) > Self::MAX_BITS {
            return Err(ProfileError::WholeTableTooLarge { degree, bits });
        }
        if kind == TableKind::Boomerang && bits != degree {
            return Err(ProfileError::NoBoomerangTable { degree, bits });
        }
        Ok(())
    }

    pub(super) fn new(
        kind: TableKind,
        values: &[u32],
        output_bits: u32,
        monitor: &Monitor,
    ) -> Result<Self> {
        let columns = 1 << output_bits;
        let mut table = Self { columns, entries: memory::zeroed(values.len() * columns)? };
        match kind {
            TableKind::Difference => table.fill_differences(values, monitor)?,
            TableKind::Walsh => table.fill_walsh_values(values, output_bits, monitor)?,
            TableKind::Boomerang => table.fill_boomerangs(values, monitor)?,
        }
        Ok(table)
    }

    fn fill_differences(&mut self, values: &[u32], monitor: &Monitor) -> Result<()> {
        fill_in_parallel(&mut self.entries, self.columns, FILLING_STAGE, monitor, || {
            Ok(|a, row: &mut [i32]| {
                match a {
                    0 => row[0] = values.len() as i32,
                    _ => add_difference_row(values, a as u32, row),
                }
                Ok(())
            })
        })
    }

    /// A Walsh transform gives the entries of one b, which are a column of this table.
    fn fill_walsh_values(
        &mut self,
        values: &[u32],
        output_bits: u32,
        monitor: &Monitor,
    ) -> Result<()> {
        let truth_tables = TruthTables::new(values, output_bits)?;
        let mut transposed = memory::zeroed(self.entries.len())?;
        fill_in_parallel(&mut transposed, values.len(), FILLING_STAGE, monitor, || {
            let mut transforms = WalshRows::new(&truth_tables)?;
            Ok(move |b, column: &mut [i32]| {
                column.copy_from_slice(transforms.row(b as u32));
                Ok(())
            })
        })?;
        self.fill_from_columns(&transposed, monitor)
    }

    /// Writes a band of rows at a time, so that each cache line of `transposed` is read once.
    fn fill_from_columns(&mut self, transposed: &[i32], monitor: &Monitor) -> Result<()> {
        const ROWS_IN_A_BAND: usize = 16;
        let columns = self.columns;
        let rows = transposed.len() / columns;
        let band_size = ROWS_IN_A_BAND * columns;
        fill_in_parallel(&mut self.entries, band_size, "transposing a table", monitor, || {
            Ok(|index, band: &mut [i32]| {
                for (b, column) in transposed.chunks_exact(rows).enumerate() {
                    let entries = &column[index * ROWS_IN_A_BAND..];
                    for (row, &entry) in band.chunks_exact_mut(columns).zip(entries) {
                        row[b] = entry;
                    }
                }
                Ok(())
            })
        })
    }

    fn fill_boomerangs(&mut self, values: &[u32], monitor: &Monitor) -> Result<()> {
        fill_in_parallel(&mut self.entries, self.columns, FILLING_STAGE, monitor, || {
            let mut boomerangs = BoomerangRows::new(values, monitor)?;
            Ok(move |a, row: &mut [i32]| {
                if a == 0 {
                    // The two equations are then one, so every (x, y) is a solution for some b.
                    for v in values {
                        values.iter().for_each(|w| row[(v ^ w) as usize] += 1);
                    }
                } else {
                    for (entry, &solutions) in row.iter_mut().zip(boomerangs.row(a as u32)?) {
                        *entry = solutions as i32;
                    }
                }
                Ok(())
            })
        })
    }
}
