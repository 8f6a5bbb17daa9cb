//! The numbers of a file that belong together, before it is known how they make a table.

use std::io::ErrorKind::OutOfMemory;

use super::{gap_elements, packed};
use crate::input::{InputError, Radix, Table, number};

/// Fewer numbers than this are seldom a table, and turn up in any code or prose.
pub(super) const SHORTEST_TABLE: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Form {
    /// Each row is a line.
    #[default]
    Lines,
    /// Each row stands in brackets.
    List,
    /// Points and values alternate, as in `{0: 4, 1: 15}` or the cases of a switch.
    Mapping,
}

/// One row of numbers, or several that follow each other.
#[derive(Debug, Default)]
pub(super) struct Block {
    pub(super) form: Form,
    /// A number too large for this type is its maximum, and a word that is no number is 0.
    pub(super) values: Vec<u32>,
    /// Where each row after the first starts, and the `level` that it had.
    pub(super) cuts: Vec<(u32, u8)>,
    /// How far it stands from the row before: 0 beyond text, 1 next to it, and more beyond a blank
    /// line or further brackets.
    pub(super) level: u8,
    /// Whether its rows are lines within one pair of brackets, which may just be a long list.
    pub(super) is_wrapped: bool,
    /// Identifies the outermost bracket of a list.
    pub(super) list: u64,
    /// The line on which a row follows the end of that bracket.
    pub(super) second_list: Option<u64>,
    /// The line of text above it.
    pub(super) heading: String,
    /// The text before its first number, on that line. For a mapping, that after its first point.
    pub(super) label: String,
    /// Whether the label is a variable, which later code must leave alone.
    pub(super) is_assigned: bool,
    /// Whether a later row has a label.
    pub(super) has_more_labels: bool,
    pub(super) name: Option<String>,
    /// The number of values that a declaration promises.
    pub(super) declared: Option<usize>,
    pub(super) line: u64,
    pub(super) last_line: u64,
    /// The largest number, in full, and its line.
    pub(super) largest: (u128, u64),
    /// The digits of the words that may be packed hex.
    pub(super) hex_words: Vec<String>,
    /// How many of the values are [`gap_elements`].
    pub(super) gap_elements: usize,
    /// The first thing wrong with it, which counts only if the block is read.
    pub(super) fault: Option<InputError>,
}

impl Block {
    /// Adds a word, and `value`, which is what [`number::parse`] made of it.
    pub(super) fn push(
        &mut self,
        word: &str,
        value: Result<u128, InputError>,
        radix: Radix,
        line: u64,
    ) -> Result<(), InputError> {
        let digits = packed::digits(word, radix == Radix::Hex);
        let value = match (value, gap_elements::code(word)) {
            (Ok(value), _) => value,
            (_, Some(code)) => {
                self.gap_elements += 1;
                code.into()
            }
            _ if digits.is_some() => u128::MAX,
            (Err(fault), _) => {
                self.fault.get_or_insert(fault);
                0
            }
        };
        if self.values.is_empty() {
            self.line = line;
        }
        if self.hex_words.len() < packed::MAX_PIECES {
            self.hex_words.extend(digits.map(String::from));
        }
        if value > self.largest.0 {
            self.largest = (value, line);
        }
        self.last_line = line;
        self.reserve(1)?;
        self.values.push(value.try_into().unwrap_or(u32::MAX));
        Ok(())
    }

    pub(super) fn push_word(
        &mut self,
        word: &str,
        radix: Radix,
        line: u64,
    ) -> Result<(), InputError> {
        self.push(word, number::parse(word, radix, line), radix, line)
    }

    /// This row with a word before it.
    pub(super) fn after_word(
        self,
        word: &str,
        radix: Radix,
        line: u64,
    ) -> Result<Self, InputError> {
        let mut row = Self::default();
        row.push_word(word, radix, line)?;
        row.extend(self).map(|()| row)
    }

    /// Adds the numbers of `other` to the last row.
    pub(super) fn extend(&mut self, other: Self) -> Result<(), InputError> {
        let offset = self.values.len() as u32;
        self.reserve(other.values.len())?;
        self.values.extend(other.values);
        self.cuts.try_reserve(other.cuts.len()).map_err(|_| InputError::Io(OutOfMemory.into()))?;
        self.cuts.extend(other.cuts.iter().map(|&(start, level)| (offset + start, level)));
        if self.hex_words.len() < packed::MAX_PIECES {
            self.hex_words.extend(other.hex_words);
        }
        if other.largest.0 > self.largest.0 {
            self.largest = other.largest;
        }
        self.last_line = self.last_line.max(other.last_line);
        self.gap_elements += other.gap_elements;
        self.is_wrapped |= other.is_wrapped;
        self.fault = self.fault.take().or(other.fault);
        Ok(())
    }

    /// Ends a row.
    pub(super) fn cut(&mut self, level: u8) -> Result<(), InputError> {
        self.cuts.try_reserve(1).map_err(|_| InputError::Io(OutOfMemory.into()))?;
        self.cuts.push((self.values.len() as u32, level));
        Ok(())
    }

    fn reserve(&mut self, more: usize) -> Result<(), InputError> {
        if self.values.len() + more > 1 << Table::MAX_DEGREE {
            let reason = "a table may have at most 2^28 values";
            return Err(InputError::Syntax { line: self.last_line, reason });
        }
        self.values.try_reserve(more).map_err(|_| InputError::Io(OutOfMemory.into()))
    }

    /// The parts between the cuts of at least this level. For level 1 they are the rows.
    pub(super) fn parts(&self, level: u8) -> impl Iterator<Item = &[u32]> {
        let ends = self.cuts.iter().filter(move |cut| cut.1 >= level).map(|cut| cut.0 as usize);
        let mut start = 0;
        ends.chain([self.values.len()])
            .map(move |end| &self.values[std::mem::replace(&mut start, end)..end])
    }

    /// Whether it is packed hex: its words are hex, and cannot be one value each.
    pub(super) fn is_packed(&self) -> bool {
        let are_values = self.values.len() > 1 && self.largest.0 <= u32::MAX.into();
        self.hex_words.len() == self.values.len() && !are_values
    }
}

/// Whether the values could be a table by themselves, of `output_bits` if those are given.
pub(super) fn is_table(values: &[u32], output_bits: Option<u32>) -> bool {
    let bits = values.len().max(1).ilog2().max(output_bits.unwrap_or(0));
    let fits = |value: &u32| value.unbounded_shr(bits) == 0;
    values.len() >= SHORTEST_TABLE && values.len().is_power_of_two() && values.iter().all(fits)
}

/// Whether the numbers are 0, 1, 2 and so on.
pub(super) fn counts(numbers: impl IntoIterator<Item = u32>) -> bool {
    numbers.into_iter().zip(0..).all(|(number, index)| number == index)
}
