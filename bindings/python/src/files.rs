//! Look-up tables in files, and lists of formulas.

use gf2slice::input::{AnfReader, Layout, Line, Radix, Table, TableReader};
use pyo3::prelude::*;

use crate::convert::{Failure, Result};
use crate::messages;

/// Each table with its name, the numbers of the lines that were skipped, and what was assumed.
type Contents = (Vec<(Option<String>, Vec<u32>)>, Vec<u64>, Vec<String>);

#[pyfunction]
pub fn read_tables(
    py: Python<'_>,
    source: &[u8],
    many: bool,
    radix: Option<&str>,
    layout: Option<&str>,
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
    let layout = layout.map(str::parse::<Layout>).transpose()?;
    let reader = TableReader::new(source).radix(radix).layout(layout);
    let mut reader = reader.degree(degree).output_bits(output_bits);
    if !many {
        let table = py.detach(|| reader.read())?;
        return Ok((vec![(None, values_of(&table)?)], skipped(&reader), notes(&reader)));
    }
    let (mut tables, mut found) = (reader.tables(), Vec::new());
    while let Some(listed) = py.detach(|| tables.next()).transpose()? {
        py.check_signals()?;
        found.push((listed.name().map(String::from), values_of(listed.table())?));
    }
    Ok((found, skipped(tables.reader()), notes(tables.reader())))
}

/// A copy whose failure is an error, since a table may be large.
fn values_of(table: &Table) -> Result<Vec<u32>> {
    let mut values = Vec::new();
    let refused = gf2slice::Error::OutOfMemory { bytes: size_of_val(table.values()) };
    values.try_reserve_exact(table.values().len()).map_err(|_| refused)?;
    values.extend(table.values());
    Ok(values)
}

/// The values, and the numbers of the lines that were skipped.
#[pyfunction]
pub fn read_anf(
    py: Python<'_>,
    source: &[u8],
    degree: Option<u32>,
) -> Result<(Vec<u32>, Vec<u64>)> {
    let mut reader = AnfReader::new(source).degree(degree);
    let table = py.detach(|| reader.read())?;
    Ok((values_of(&table)?, reader.titles().iter().map(Line::number).collect()))
}

#[pyfunction]
pub fn split_formulas(text: &str, names: Vec<String>) -> Vec<String> {
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    Line::split(text, &names).iter().map(|line| line.text().into()).collect()
}

fn notes(reader: &TableReader<&[u8]>) -> Vec<String> {
    reader.notes().iter().map(messages::text).collect()
}

fn skipped(reader: &TableReader<&[u8]>) -> Vec<u64> {
    reader.titles().iter().chain(reader.skipped_code()).map(Line::number).collect()
}
