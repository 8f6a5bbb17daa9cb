//! Look-up tables in files.

use gf2slice::input::{Line, Radix, TableReader};
use pyo3::prelude::*;

use crate::convert::{Failure, Result};

/// Each table with its name, and the numbers of the lines that were skipped.
type Contents = (Vec<(Option<String>, Vec<u32>)>, Vec<u64>);

#[pyfunction]
pub fn read_tables(
    py: Python<'_>,
    source: &[u8],
    many: bool,
    radix: Option<&str>,
    degree: Option<u32>,
    output_bits: Option<u32>,
) -> Result<Contents> {
    let radix = match radix {
        None => Radix::Auto,
        Some("hex") => Radix::Hex,
        Some("decimal") => Radix::Decimal,
        Some("binary") => Radix::Binary,
        Some(_) => return Err(Failure::new("the radix must be hex, decimal or binary")),
    };
    let mut reader = TableReader::new(source).radix(radix).degree(degree).output_bits(output_bits);
    if !many {
        let table = py.detach(|| reader.read())?;
        return Ok((vec![(None, table.values().to_vec())], skipped(&reader)));
    }
    let (mut tables, mut found) = (reader.tables(), Vec::new());
    while let Some(listed) = py.detach(|| tables.next()).transpose()? {
        py.check_signals()?;
        found.push((listed.name().map(String::from), listed.table().values().to_vec()));
    }
    Ok((found, skipped(tables.reader())))
}

fn skipped(reader: &TableReader<&[u8]>) -> Vec<u64> {
    reader.titles().iter().chain(reader.skipped_code()).map(Line::number).collect()
}
