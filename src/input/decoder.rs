//! From bytes to text whose lines end in `\n`, a block at a time.

use std::io::{ErrorKind, Read};

use super::InputError;
use super::printed::Origin;
use crate::{Field, Result};

const BLOCK: usize = 1 << 16;

/// How many bytes may be needed to tell the encoding.
const SAMPLE: usize = 1 << 10;

/// A line of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Line {
    pub(super) number: u64,
    pub(super) text: String,
    pub(super) follows_unfinished: bool,
    pub(super) origin: Origin,
}

impl Line {
    pub(super) fn new(number: u64, text: &str) -> Self {
        Self { number, text: text.into(), follows_unfinished: false, origin: Origin::default() }
    }

    /// Whether the line above ends in an operator, so that this may be the rest of its formula.
    pub fn follows_unfinished(&self) -> bool {
        self.follows_unfinished
    }

    /// The field that the file says the formula is over, as the output of a search may.
    ///
    /// A degree alone stands for the default modulus.
    pub fn field(&self) -> Result<Option<Field>> {
        match self.origin {
            Origin { modulus: Some(modulus), .. } => Field::with_modulus(modulus).map(Some),
            Origin { degree, .. } => degree.map(Field::new).transpose(),
        }
    }

    /// The position in the file, from 1. A wrapped formula has that of its first line.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The text, without a comment or surrounding space.
    pub fn text(&self) -> &str {
        &self.text
    }
}

#[derive(Clone, Copy, Debug)]
enum Encoding {
    Utf8,
    Utf16(fn([u8; 2]) -> u16),
    Utf32(fn([u8; 4]) -> u32),
}

impl Encoding {
    /// Without a byte-order mark, the zero halves of ASCII characters give UTF-16 away.
    fn detect(start: &[u8]) -> Self {
        match start {
            [0xff, 0xfe, 0, 0, ..] => Self::Utf32(u32::from_le_bytes),
            [0, 0, 0xfe, 0xff, ..] => Self::Utf32(u32::from_be_bytes),
            [0xff, 0xfe, ..] => Self::Utf16(u16::from_le_bytes),
            [0xfe, 0xff, ..] => Self::Utf16(u16::from_be_bytes),
            _ if starts_with_ascii_line(start) => Self::Utf8,
            _ => {
                let pairs = &start[..start.len().min(SAMPLE)].as_chunks::<2>().0;
                // Line ends count for more, since CJK text has few zeros, and some on either side.
                let weight = |unit| match unit {
                    0x0a | 0x0d => 16,
                    _ => usize::from(unit < 0x80),
                };
                let score = |unit: fn([u8; 2]) -> u16| {
                    (pairs.iter().map(|&pair| weight(unit(pair))).sum::<usize>(), unit)
                };
                let (little, big) = (score(u16::from_le_bytes), score(u16::from_be_bytes));
                let (best, unit) = if little.0 >= big.0 { little } else { big };
                if 4 * best > pairs.len() { Self::Utf16(unit) } else { Self::Utf8 }
            }
        }
    }

    /// The text of `bytes` and how many it took: an unfinished character waits unless it is `last`.
    /// What is invalid becomes U+FFFD, which does no harm in a comment and is refused elsewhere.
    fn decode(self, bytes: &[u8], last: bool) -> (String, usize) {
        let invalid = char::REPLACEMENT_CHARACTER;
        let (mut text, taken): (String, usize) = match self {
            Self::Utf8 => {
                let unfinished = bytes.utf8_chunks().last().map_or(0, |end| end.invalid().len());
                let taken = bytes.len() - unfinished;
                (String::from_utf8_lossy(&bytes[..taken]).into(), taken)
            }
            Self::Utf16(unit) => {
                let mut units: Vec<u16> = bytes.as_chunks().0.iter().copied().map(unit).collect();
                units.pop_if(|high| (0xd800..0xdc00).contains(high));
                (String::from_utf16_lossy(&units), 2 * units.len())
            }
            Self::Utf32(unit) => {
                let units = bytes.as_chunks().0;
                let text = units.iter().map(|&c| char::from_u32(unit(c)).unwrap_or(invalid));
                (text.collect(), 4 * units.len())
            }
        };
        if last && taken < bytes.len() {
            text.push(invalid);
        }
        (text, taken)
    }
}

/// Such a line settles the encoding, so that someone typing is not kept waiting for a sample.
fn starts_with_ascii_line(bytes: &[u8]) -> bool {
    let mut ascii = bytes.iter().take(SAMPLE).take_while(|byte| matches!(byte, 1..0x80));
    // UTF-16 text that begins with a line end has that byte before any zero.
    ascii.next().is_some() && ascii.any(|&byte| byte == b'\n')
}

/// Text with a cursor. It holds a block and what its caller looks ahead at, and no more.
#[derive(Debug)]
pub(super) struct Decoder<R> {
    source: R,
    encoding: Option<Encoding>,
    bytes: Vec<u8>,
    text: String,
    cursor: usize,
    line: u64,
    after_return: bool,
    ended: bool,
    /// The text stops at a zero byte, which is reported when the cursor needs what follows.
    at_zero: bool,
}

impl<R: Read> Decoder<R> {
    pub(super) fn new(source: R) -> Self {
        let (encoding, bytes, text, cursor, after_return, ended, at_zero) = Default::default();
        Self { source, encoding, bytes, text, cursor, line: 1, after_return, ended, at_zero }
    }

    /// The number of the line that the cursor is in.
    pub(super) fn line(&self) -> u64 {
        self.line
    }

    #[inline]
    pub(super) fn peek(&mut self) -> Result<Option<char>, InputError> {
        while self.cursor == self.text.len() && self.refill()? {}
        Ok(self.text[self.cursor..].chars().next())
    }

    /// The text before the next character that is an `end`, cut short after about `limit` bytes.
    /// The result is longer than `limit` if it was cut.
    #[inline]
    pub(super) fn peek_until(
        &mut self,
        limit: usize,
        end: impl Fn(char) -> bool,
    ) -> Result<&str, InputError> {
        let mut length = 0;
        loop {
            for c in self.text[self.cursor + length..].chars() {
                if end(c) || length > limit {
                    return Ok(&self.text[self.cursor..][..length]);
                }
                length += c.len_utf8();
            }
            if !self.refill()? {
                return Ok(&self.text[self.cursor..]);
            }
        }
    }

    pub(super) fn peek_line(&mut self, limit: usize) -> Result<&str, InputError> {
        self.peek_until(limit, |c| c == '\n')
    }

    /// Moves over `length` bytes that have been peeked at.
    #[inline]
    pub(super) fn advance(&mut self, length: usize) {
        let passed = &self.text.as_bytes()[self.cursor..][..length];
        self.line += passed.iter().filter(|&&byte| byte == b'\n').count() as u64;
        self.cursor += length;
    }

    /// Moves to the next character that is an `end`, and returns it.
    pub(super) fn skip_until(
        &mut self,
        end: impl Fn(char) -> bool,
    ) -> Result<Option<char>, InputError> {
        loop {
            match self.peek()? {
                Some(c) if !end(c) => self.advance(c.len_utf8()),
                other => return Ok(other),
            }
        }
    }

    /// Whether the next character has to be waited for, given a way to ask the source.
    pub(super) fn must_wait(&mut self, is_ready: fn(&mut R) -> bool) -> bool {
        self.cursor == self.text.len() && !self.ended && !is_ready(&mut self.source)
    }

    /// Moves to the end of the line.
    pub(super) fn skip_line(&mut self) -> Result<(), InputError> {
        self.skip_until(|c| c == '\n').map(drop)
    }

    /// Whether the cursor is at a comment that takes the rest of the line, or at a Markdown fence.
    pub(super) fn at_comment(&mut self) -> Result<bool, InputError> {
        // These stand for a lost value, which must not vanish.
        const SPREADSHEET_ERRORS: [&str; 7] =
            ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"];
        let start = self.peek_line(8)?;
        let starts_with_any = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark));
        Ok(starts_with_any(&["#", "//", "```"]) && !starts_with_any(&SPREADSHEET_ERRORS))
    }

    /// Decodes another block; false at the end of the file.
    #[cold]
    fn refill(&mut self) -> Result<bool, InputError> {
        if std::mem::take(&mut self.at_zero) {
            let line = self.line + self.text[self.cursor..].matches('\n').count() as u64;
            self.cursor = self.text.len();
            return Err(InputError::NotText { line });
        }
        if self.ended {
            return Ok(false);
        }
        self.read_block()?;
        while self.encoding.is_none() && !self.ended && !self.has_sample() {
            self.read_block()?;
        }
        let encoding = *self.encoding.get_or_insert_with(|| Encoding::detect(&self.bytes));
        let (block, taken) = encoding.decode(&self.bytes, self.ended);
        self.bytes.drain(..taken);
        self.text.drain(..std::mem::take(&mut self.cursor));
        let is_plain = block.is_ascii() && !block.contains('\r') && !block.contains('\0');
        if is_plain && !self.after_return {
            self.text.push_str(&block);
            return Ok(true);
        }
        for c in block.chars() {
            match c {
                '\n' if self.after_return => {}
                '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => self.text.push('\n'),
                // Joining files leaves byte-order marks inside.
                '\u{feff}' => self.text.push(' '),
                '\0' => {
                    (self.at_zero, self.ended) = (true, true);
                    break;
                }
                _ => self.text.push(c),
            }
            self.after_return = c == '\r';
        }
        Ok(true)
    }

    fn has_sample(&self) -> bool {
        self.bytes.len() >= SAMPLE || starts_with_ascii_line(&self.bytes)
    }

    fn read_block(&mut self) -> Result<(), InputError> {
        let mut block = [0; BLOCK];
        let length = loop {
            match self.source.read(&mut block) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        self.bytes.extend_from_slice(&block[..length]);
        self.ended = length == 0;
        Ok(())
    }
}
