//! Files of one look-up table, or of many.

use std::io::Read;

use super::layout::{Parts, counts, other_reading};
use super::list::{Boundary, Content, List, Token};
use super::table::degree_of;
use super::{InputError, Line, Radix, Table, packed};
use crate::Result;

/// Reads a [`Table`]: a list or an array of some programming language, bare numbers or packed hex.
///
/// ```
/// use gf2slice::input::{Radix, TableReader};
///
/// let source = "PRESENT\nC 5 6 B 9 0 A D 3 E F 8 4 7 1 2";
/// let mut reader = TableReader::new(source.as_bytes()).radix(Radix::Hex);
/// assert_eq!(reader.read()?.values()[0], 12);
/// assert_eq!(reader.titles()[0].text(), "PRESENT");
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Debug)]
pub struct TableReader<R> {
    list: List<R>,
    degree: Option<u32>,
    output_bits: Option<u32>,
}

impl<R: Read> TableReader<R> {
    /// A reader that does its own buffering.
    pub fn new(source: R) -> Self {
        Self { list: List::new(source, Content::Table), degree: None, output_bits: None }
    }

    /// Sets the base of numbers that have no prefix.
    pub fn radix(mut self, radix: Radix) -> Self {
        self.list.radix = radix;
        self
    }

    /// Gives n, which settles whether rows are parts of one table, and how packed hex is split.
    pub fn degree(self, degree: impl Into<Option<u32>>) -> Self {
        Self { degree: degree.into(), ..self }
    }

    /// Gives the number of bits of a value, if that is not n. Values of up to n bits pass in any
    /// case, since they may lie in a subfield: see
    /// [`Profiler::output_bits`](crate::profile::Profiler::output_bits).
    pub fn output_bits(self, bits: impl Into<Option<u32>>) -> Self {
        Self { output_bits: bits.into(), ..self }
    }

    /// Reads one table, to the end of the file.
    pub fn read(&mut self) -> Result<Table> {
        let mut numbers = Numbers::default();
        // For blank lines, and then for the closing brackets of each depth.
        let (mut rows, mut groups) = (Parts::default(), vec![Parts::default()]);
        while let Some(token) = self.list.next()? {
            match token {
                Token::End(boundary) => {
                    if boundary.ends_row {
                        rows.cut(&numbers.values, self.output_bits);
                    }
                    if let Some(depth) = boundary.group {
                        groups.resize(groups.len().max(depth + 1), Parts::default());
                        groups[depth].cut(&numbers.values, self.output_bits);
                    }
                }
                word => numbers.push(word, self.list.line)?,
            }
        }
        groups[0].cut(&numbers.values, self.output_bits);
        let (length, line) = (numbers.values.len(), numbers.first_line);
        if length == 0 {
            return Err(InputError::Empty { expected: "table" }.into());
        }
        if let Some(line) = self.list.second_list {
            let reason = "more numbers follow the end of the list, as in a file for --tables";
            return Err(InputError::AmbiguousLayout { line, reason }.into());
        }
        if let Some(runs) = numbers.runs() {
            let is_table = |run: &String| packed::unpack(run, None, self.output_bits, line).is_ok();
            let has_several = runs.len() > 1 && runs.iter().all(is_table);
            return self.only_table(self.table(numbers)?, has_several, line);
        }
        if let Some((declared, line)) = self.list.declared.filter(|&(size, _)| size != length) {
            return Err(InputError::DeclaredLength { line, declared, length }.into());
        }
        self.choose_column(&mut numbers, rows.width)?;
        let has_several = groups.iter().chain([&rows]).any(|parts| parts.are_tables(length));
        if has_several && !length.is_power_of_two() {
            let reason = "each row may be a table of its own, for --tables";
            return Err(InputError::AmbiguousLayout { line, reason }.into());
        }
        self.only_table(self.table(numbers)?, has_several, line)
    }

    /// Reads each innermost list, or each line outside brackets, as a table of its own.
    ///
    /// ```
    /// use gf2slice::input::TableReader;
    ///
    /// let source = "square = [0, 1, 3, 2]\ncube = [0, 1, 1, 1]";
    /// let last = TableReader::new(source.as_bytes()).tables().last().unwrap()?;
    /// assert_eq!((last.name(), last.table().values()), (Some("cube"), &[0, 1, 1, 1][..]));
    /// # Ok::<(), gf2slice::Error>(())
    /// ```
    pub fn tables(mut self) -> Tables<R> {
        self.list.content = Content::Tables;
        Tables { reader: self, started: false, ended: false }
    }

    /// The lines that were skipped as titles.
    pub fn titles(&self) -> &[Line] {
        &self.list.titles
    }

    /// The first line of code after a list. All of that code was skipped.
    pub fn skipped_code(&self) -> Option<&Line> {
        self.list.code.as_ref()
    }

    /// Leaves only the values, if a heading says that the points stand beside them.
    fn choose_column(&self, numbers: &mut Numbers, width: Option<usize>) -> Result<(), InputError> {
        let (heading, values, line) =
            (self.list.heading(), &mut numbers.values, numbers.first_line);
        let points = heading.iter().position(|name| name.eq_ignore_ascii_case("x"));
        let (column, is_pair) = match self.list.columns {
            Some(columns) => (usize::from(columns.points > columns.values), true),
            None => (points.unwrap_or(0), heading.len() == 2),
        };
        if is_pair && width == Some(2) && counts(values[column..].iter().step_by(2)) {
            *values = values.iter().copied().skip(1 - column).step_by(2).collect();
        } else if points.is_some() || self.list.columns.is_some() {
            let reason = "under a heading with `x`, each row must be a point and its value, \
                          and the points must count up from 0; \
                          among more columns, just one must be named like `f(x)`";
            return Err(InputError::Syntax { line, reason });
        } else if let Some(reason) = width.and_then(|width| other_reading(values, width)) {
            return Err(InputError::AmbiguousLayout { line, reason });
        }
        Ok(())
    }

    /// Refuses a table whose parts are tables too, unless its degree was given.
    fn only_table(&self, table: Table, has_several: bool, line: u64) -> Result<Table> {
        if has_several && self.degree != Some(table.degree()) {
            return Err(InputError::SeveralTables { line, degree: table.degree() }.into());
        }
        Ok(table)
    }

    fn table(&self, numbers: Numbers) -> Result<Table> {
        self.output_bits.map(Table::check_output_bits).transpose()?;
        let (values, (value, line)) = match numbers.runs() {
            Some(runs) => {
                let line = numbers.first_line;
                (packed::unpack(&runs.concat(), self.degree, self.output_bits, line)?, (0, line))
            }
            None => (numbers.values, numbers.largest),
        };
        let degree = degree_of(values.len(), Some(self.list.line))?;
        let bits = degree.max(self.output_bits.unwrap_or(0));
        match self.output_bits {
            _ if value >> bits == 0 => Table::with_output_bits(values, bits),
            Some(bits) => Err(InputError::OutsideOutput { line, value, bits }.into()),
            None => Err(InputError::OutsideField { line, value, degree }.into()),
        }
    }
}

/// The numbers of a table, before their count says whether they fit.
#[derive(Default)]
struct Numbers {
    values: Vec<u32>,
    /// The largest number, in full, and its line.
    largest: (u128, u64),
    first_line: u64,
    /// The digits of those that may be packed hex.
    runs: Vec<String>,
}

impl Numbers {
    fn push(&mut self, word: Token, line: u64) -> Result<(), InputError> {
        if self.values.len() == 1 << Table::MAX_DEGREE {
            return Err(InputError::Syntax {
                line,
                reason: "a table may have at most 2^28 values",
            });
        }
        if self.values.is_empty() {
            self.first_line = line;
        }
        let value = match word {
            Token::Number(value) => value,
            Token::Hex(digits) => {
                let value = u128::from_str_radix(&digits, 16).unwrap_or(u128::MAX);
                let is_unbroken = self.runs.len() == self.values.len();
                let has_room = self.runs.len() < packed::MAX_PIECES;
                self.runs.extend((is_unbroken && has_room).then_some(digits));
                value
            }
            Token::End(_) => return Ok(()),
        };
        if value > self.largest.0 {
            self.largest = (value, line);
        }
        self.values.push(value as u32);
        Ok(())
    }

    /// The runs of packed hex, if the words cannot be one value each.
    fn runs(&self) -> Option<&[String]> {
        let are_values = self.runs.len() > 1 && self.largest.0 <= u32::MAX.into();
        (self.runs.len() == self.values.len() && !are_values).then_some(&self.runs)
    }
}

/// One of the tables of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ListedTable {
    table: Table,
    name: Option<String>,
    line: u64,
}

impl ListedTable {
    /// The table.
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// The label or the variable that stands before it.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The line of its first value, from 1.
    pub fn line(&self) -> u64 {
        self.line
    }
}

/// The tables of a file, from [`TableReader::tables`].
///
/// A list of numbers that is no table does not end the iteration; any other error does.
#[derive(Debug)]
pub struct Tables<R> {
    reader: TableReader<R>,
    started: bool,
    ended: bool,
}

impl<R: Read> Tables<R> {
    /// The reader, which knows what has been skipped so far.
    pub fn reader(&self) -> &TableReader<R> {
        &self.reader
    }

    fn row(&mut self) -> Result<Option<(Numbers, Option<String>)>, InputError> {
        let (list, mut numbers, mut name) = (&mut self.reader.list, Numbers::default(), None);
        while let Some(token) = list.next()? {
            if let Token::End(Boundary { ends_row: true, .. }) = token {
                self.started = true;
                return Ok(Some((numbers, name)));
            }
            numbers.push(token, list.line)?;
            if numbers.values.len() == 1 {
                name = name.or(list.name.take());
            }
        }
        if self.started { Ok(None) } else { Err(InputError::Empty { expected: "tables" }) }
    }
}

impl<R: Read> Iterator for Tables<R> {
    type Item = Result<ListedTable>;

    fn next(&mut self) -> Option<Self::Item> {
        let row = if self.ended { Ok(None) } else { self.row() };
        self.ended = !matches!(row, Ok(Some(_)));
        Some(row.transpose()?.map_err(Into::into).and_then(|(numbers, name)| {
            let line = numbers.first_line;
            Ok(ListedTable { table: self.reader.table(numbers)?, name, line })
        }))
    }
}
