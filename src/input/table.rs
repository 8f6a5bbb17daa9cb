//! Look-up tables.

use std::io::Read;
use std::sync::Arc;

use super::{InputError, TableReader};
use crate::{Error, Field, Result};

/// A function on n bits, as its 2^n values in the order of the points. Clones are cheap.
///
/// ```
/// use gf2slice::input::Table;
///
/// let table = Table::read("sbox = [0, 2, 3, 1]".as_bytes())?;
/// assert_eq!(table, Table::new(vec![0, 2, 3, 1])?);
/// assert_eq!(table.degree(), 2);
/// assert!(Table::new(vec![0, 2, 1]).is_err());
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    values: Arc<Vec<u32>>,
    output_bits: u32,
}

impl Table {
    /// The largest degree of a table.
    pub(crate) const MAX_DEGREE: u32 = 28;

    /// Takes 2^n values of n bits, for n from 1 to 28.
    pub fn new(values: Vec<u32>) -> Result<Self> {
        let degree = degree_of(values.len(), None)?;
        Self::with_output_bits(values, degree)
    }

    /// Takes 2^n values of 1 to 32 bits each, as an S-box with fewer or more outputs than inputs has.
    pub fn with_output_bits(values: Vec<u32>, bits: u32) -> Result<Self> {
        degree_of(values.len(), None)?;
        Self::check_output_bits(bits)?;
        match values.iter().find(|value| value.unbounded_shr(bits) != 0) {
            Some(&value) => Err(Error::OutsideField { value: value.into(), degree: bits }),
            None => Ok(Self { values: Arc::new(values), output_bits: bits }),
        }
    }

    pub(crate) fn check_output_bits(bits: u32) -> Result<(), InputError> {
        if (1..=u32::BITS).contains(&bits) { Ok(()) } else { Err(InputError::OutputBits { bits }) }
    }

    /// Reads a file with the defaults of [`TableReader`].
    pub fn read(source: impl Read) -> Result<Self> {
        TableReader::new(source).read()
    }

    /// The degree n.
    pub fn degree(&self) -> u32 {
        self.values.len().ilog2()
    }

    /// The number of bits of a value, which is n unless it was given.
    pub fn output_bits(&self) -> u32 {
        self.output_bits
    }

    /// At index i, the value at the element with bit pattern i.
    pub fn values(&self) -> &[u32] {
        &self.values
    }

    /// Fails unless the table has a value in `field` for each of its elements, and no more.
    pub fn check_field(&self, field: &Field) -> Result<()> {
        self.check_degree(field)?;
        let (bits, degree) = (self.output_bits, field.degree());
        if bits <= degree { Ok(()) } else { Err(InputError::WideTable { bits, degree }.into()) }
    }

    pub(crate) fn check_degree(&self, field: &Field) -> Result<()> {
        let (table, field) = (self.degree(), field.degree());
        if table == field { Ok(()) } else { Err(InputError::TableDegree { table, field }.into()) }
    }
}

pub(super) fn degree_of(length: usize, line: Option<u64>) -> Result<u32, InputError> {
    if length.is_power_of_two() && (1..=Table::MAX_DEGREE).contains(&length.ilog2()) {
        Ok(length.ilog2())
    } else {
        Err(InputError::TableLength { line, length })
    }
}
