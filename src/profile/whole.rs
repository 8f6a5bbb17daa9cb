//! Whole difference, Walsh and boomerang tables.

use super::ProfileError;
use super::boomerang::Boomerangs;
use super::differences::count_differences;
use super::values::fill;
use super::walsh::Coordinates;
use crate::{Monitor, Result, memory};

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

    pub(super) fn new(kind: TableKind, f: &[u32], bits: u32, monitor: &Monitor) -> Result<Self> {
        let (size, columns) = (f.len(), 1 << bits);
        let (mut entries, stage) = (memory::zeroed(size * columns)?, ("filling a table", monitor));
        match kind {
            TableKind::Difference => fill(&mut entries, columns, stage, || {
                Ok(|a, row: &mut [i32]| {
                    match a {
                        0 => row[0] = size as i32,
                        _ => count_differences(f, a as u32, row),
                    }
                    Ok(())
                })
            })?,
            TableKind::Walsh => {
                let (coordinates, mut transposed) =
                    (Coordinates::new(f, bits)?, memory::zeroed(entries.len())?);
                fill(&mut transposed, size, stage, || {
                    let mut walsh = coordinates.counter()?;
                    Ok(move |b, column: &mut [i32]| {
                        column.copy_from_slice(walsh.row(b as u32));
                        Ok(())
                    })
                })?;
                transpose(&transposed, &mut entries, columns, monitor)?;
            }
            TableKind::Boomerang => fill(&mut entries, columns, stage, || {
                let mut boomerangs = Boomerangs::new(f, monitor)?;
                Ok(move |a, row: &mut [i32]| {
                    if a == 0 {
                        f.iter().for_each(|v| f.iter().for_each(|w| row[(v ^ w) as usize] += 1));
                    } else {
                        let wide = boomerangs.row(a as u32)?;
                        row.iter_mut().zip(wide).for_each(|(entry, &wide)| *entry = wide as i32);
                    }
                    Ok(())
                })
            })?,
        }
        Ok(Self { columns, entries })
    }
}

/// Writes a band of rows at a time, so that each cache line of `source` is read once.
fn transpose(source: &[i32], target: &mut [i32], columns: usize, monitor: &Monitor) -> Result<()> {
    const BAND: usize = 16;
    let rows = source.len() / columns;
    fill(target, BAND * columns, ("transposing a table", monitor), || {
        Ok(|index, band: &mut [i32]| {
            for (b, column) in source.chunks_exact(rows).enumerate() {
                let cells = band.chunks_exact_mut(columns).zip(&column[index * BAND..]);
                cells.for_each(|(row, &entry)| row[b] = entry);
            }
            Ok(())
        })
    })
}
