//! Files of one look-up table, or of many.
//!
//! They are read in two steps. `rows`, `run` and `blocks` find the blocks of numbers, whatever text lies around
//! them. `layout` then lists the ways in which a block can be a table, and takes one or refuses.

mod block;
mod blocks;
mod code;
pub(super) mod columns;
mod gap_elements;
mod layout;
mod packed;
mod rows;
mod run;

use std::io::Read;
use std::panic::{RefUnwindSafe, UnwindSafe};

use self::block::{Block, Form, counts};
use self::blocks::Blocks;
pub use self::layout::Layout;
use super::hints::with_hints;
use super::table::degree_of;
use super::{InputError, Line, Radix, Table};
use crate::{Field, Message, Modulus, Result, memory};

/// What the caller has said about a table.
#[derive(Clone, Copy, Debug, Default)]
struct Expected {
    degree: Option<u32>,
    modulus: Option<Modulus>,
    output_bits: Option<u32>,
    layout: Option<Layout>,
}

impl Expected {
    fn is_length(self, length: usize) -> bool {
        length.is_power_of_two() && self.degree == Some(length.ilog2())
    }
}

/// Reads a [`Table`]: numbers in any [`Layout`] or packed hex, among any code or prose.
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
    blocks: Blocks<R>,
    expected: Expected,
    notes: Vec<Message>,
}

// The reader may hold an error that it has yet to report. That type can wrap an `io::Error`, so it
// lacks these traits, but a held error is never changed and a panic cannot leave it half made.
impl<R: UnwindSafe> UnwindSafe for TableReader<R> {}
impl<R: RefUnwindSafe> RefUnwindSafe for TableReader<R> {}

impl<R: Read> TableReader<R> {
    /// A reader that does its own buffering.
    pub fn new(source: R) -> Self {
        Self { blocks: Blocks::new(source), expected: Expected::default(), notes: Vec::new() }
    }

    /// Sets the base of numbers that have no prefix.
    pub fn radix(mut self, radix: Radix) -> Self {
        self.blocks.rows.radix = radix;
        self
    }

    /// Gives n, which settles whether rows are parts of one table, and how packed hex is split.
    pub fn degree(mut self, degree: impl Into<Option<u32>>) -> Self {
        self.expected.degree = degree.into();
        self
    }

    /// Gives the [degree](Self::degree) and the modulus. Elements that GAP has printed are refused
    /// unless that is the default one, in which they have their meaning.
    pub fn field<'a>(mut self, field: impl Into<Option<&'a Field>>) -> Self {
        let field = field.into();
        self.expected.modulus = field.map(Field::modulus);
        self.degree(field.map(Field::degree))
    }

    /// Says how the numbers make a table. Without it, a file that fits several layouts is refused.
    pub fn layout(mut self, layout: impl Into<Option<Layout>>) -> Self {
        self.expected.layout = layout.into();
        self
    }

    /// Gives the number of bits of a value, if that is not n. Values of up to n bits pass in any
    /// case, since they may lie in a subfield: see
    /// [`Profiler::output_bits`](crate::profile::Profiler::output_bits).
    pub fn output_bits(mut self, bits: impl Into<Option<u32>>) -> Self {
        self.expected.output_bits = bits.into();
        self
    }

    /// Reads one table, to the end of the file.
    pub fn read(&mut self) -> Result<Table> {
        let block = self.blocks.only(self.expected.output_bits)?;
        let (line, length) = (block.line, block.values.len());
        let declared = block.declared.filter(|_| block.fault.is_none() && !block.is_packed());
        if let Some(declared) = declared.filter(|&declared| declared != length) {
            return Err(InputError::DeclaredLength { line, declared, length }.into());
        }
        self.table(block)
    }

    /// Reads each innermost list, or each line outside brackets, as a table of its own. With a
    /// [layout](Self::layout), each group of rows between blank lines or text is one.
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
        self.blocks.are_paragraphs = self.expected.layout.is_some();
        self.blocks.rows.are_tables = self.expected.layout.is_none();
        Tables { reader: self, has_heading: false, started: false, ended: false }
    }

    /// The first few lines of text that were skipped above the numbers.
    pub fn titles(&self) -> &[Line] {
        &self.blocks.rows.titles
    }

    /// The first line of code or other text after the numbers. All of that was skipped.
    pub fn skipped_code(&self) -> Option<&Line> {
        self.blocks.rows.code.as_ref()
    }

    /// What had to be assumed, such as the order of bits, in words for the user.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }

    fn note(&mut self, note: Option<&'static str>) {
        self.notes.extend(note.map(with_hints).filter(|note| !self.notes.contains(note)));
    }

    fn table(&mut self, mut block: Block) -> Result<Table> {
        let expected = self.expected;
        expected.output_bits.map(Table::check_output_bits).transpose()?;
        block.fault.take().map_or(Ok(()), Err)?;
        // Trying the layouts takes up to three copies of the numbers at once.
        memory::ensure(3 * size_of_val(&block.values[..]))?;
        let (largest, line, last_line) = (block.largest, block.line, block.last_line);
        let is_too_wide = largest.0 > u32::MAX.into() && !block.is_packed();
        let values = if block.is_packed() {
            unpack(&block, expected)?
        } else if block.gap_elements > 0 {
            self.note(Some("GAP's elements are read as the values at 0x0, 0x1, 0x2 and so on, which is not the order of its Elements(GF(q))"));
            from_gap(block, expected)?
        } else {
            let is_explained = expected.layout.is_some() || block.form == Form::Mapping;
            let (layout, values) = layout::read(block, expected)?;
            self.note(layout.note().filter(|_| !is_explained));
            values
        };
        let degree = degree_of(values.len(), Some(last_line))?;
        let bits = degree.max(expected.output_bits.unwrap_or(0));
        let most = values.iter().copied().max().unwrap_or(0).into();
        let (value, line) = if is_too_wide || most == largest.0 { largest } else { (most, line) };
        match expected.output_bits {
            _ if value >> bits == 0 => Table::with_output_bits(values, bits),
            Some(bits) => Err(InputError::OutsideOutput { line, value, bits }.into()),
            None => Err(InputError::OutsideField { line, value, degree }.into()),
        }
    }
}

fn unpack(block: &Block, expected: Expected) -> Result<Vec<u32>, InputError> {
    let (words, line) = (&block.hex_words, block.line);
    let values = packed::unpack(&words.concat(), expected.degree, expected.output_bits, line)?;
    let is_table = |word: &String| packed::unpack(word, None, expected.output_bits, line).is_ok();
    let is_whole = expected.is_length(values.len()) || expected.layout.is_some();
    if words.len() > 1 && !is_whole && (block.has_more_labels || words.iter().all(is_table)) {
        return Err(InputError::SeveralTables { line, degree: values.len().ilog2() });
    }
    Ok(values)
}

fn from_gap(block: Block, expected: Expected) -> Result<Vec<u32>> {
    let refuse = |reason| Err(InputError::Syntax { line: block.line, reason }.into());
    if block.gap_elements < block.values.len() || !block.cuts.is_empty() && !block.is_wrapped {
        return refuse("GAP's elements must form one list, with no other numbers in it");
    }
    let field = Field::new(degree_of(block.values.len(), Some(block.last_line))?)?;
    if expected
        .modulus
        .is_some_and(|modulus| modulus.degree() == field.degree() && modulus != field.modulus())
    {
        return refuse(
            "GAP's elements are powers of a root of the Conway polynomial; use the default modulus",
        );
    }
    let values = block.values.iter().map(|&code| gap_elements::element(code, &field));
    values.collect::<Option<_>>().map_or_else(
        || refuse("an element lies outside the field that the list's length gives"),
        Ok,
    )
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
/// A list that is no table does not end the iteration; an error about the whole file does.
#[derive(Debug)]
pub struct Tables<R> {
    reader: TableReader<R>,
    /// Whether a heading numbered the columns, which shows that each row starts with a name.
    has_heading: bool,
    started: bool,
    ended: bool,
}

impl<R: Read> Tables<R> {
    /// The reader, which knows what has been skipped so far.
    pub fn reader(&self) -> &TableReader<R> {
        &self.reader
    }

    fn block(&mut self) -> Result<Option<Block>, InputError> {
        let mut block = self.reader.blocks.next()?;
        let is_heading = block.as_ref().filter(|_| !self.started).and_then(is_heading);
        let note = "the first row counts up from 0, and is read as a table; if it is a heading, start it with #";
        self.reader.note((is_heading == Some(false)).then_some(note));
        if let Some(heading) = block.take_if(|_| is_heading == Some(true)) {
            let text = format!("{} 0, 1, 2, ...", heading.label);
            self.reader.blocks.rows.titles.push(Line::new(heading.line, &text));
            (self.has_heading, block) = (true, self.reader.blocks.next()?);
        }
        if block.is_none() && !self.started {
            return Err(InputError::Empty { expected: "tables" });
        }
        self.started = true;
        Ok(block)
    }
}

/// Whether a row such as `name,0,1,2,3` is a heading that lists the points, or else the identity. `None`
/// for any other row.
fn is_heading(row: &Block) -> Option<bool> {
    const WORDS: [&str; 12] = [
        "x",
        "i",
        "in",
        "input",
        "index",
        "name",
        "label",
        "cipher",
        "algorithm",
        "function",
        "sbox",
        "box",
    ];
    let name = row.name.as_deref().unwrap_or_default().to_lowercase();
    let mut words = name.split(|c: char| !c.is_alphabetic());
    let is_general = words.any(|word| WORDS.contains(&word)) && !name.contains(char::is_numeric);
    let is_cell = !row.label.ends_with([':', '=']) || name == "x";
    let may_be_heading = row.form == Form::Lines && !row.label.is_empty() && is_cell;
    (may_be_heading && counts(row.values.iter().copied())).then_some(is_general || name.is_empty())
}

impl<R: Read> Iterator for Tables<R> {
    type Item = Result<ListedTable>;

    fn next(&mut self) -> Option<Self::Item> {
        let block = if self.ended { Ok(None) } else { self.block() };
        self.ended = !matches!(block, Ok(Some(_)));
        Some(block.transpose()?.map_err(Into::into).and_then(|mut block| {
            let (mut name, line) = (block.name.take(), block.line);
            if self.has_heading
                && name.is_none()
                && block.values.len() % 2 == 1
                && block.values.len() > 1
            {
                name = Some(block.values.remove(0).to_string());
            }
            Ok(ListedTable { table: self.reader.table(block)?, name, line })
        }))
    }
}
