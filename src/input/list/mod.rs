//! A list of numbers, with its brackets, separators and comments, as a stream.

mod text;

use std::io::Read;

use super::columns::Columns;
use super::decoder::Decoder;
use super::{InputError, Line, Radix, number, packed, title};

const MAX_NESTING: usize = 256;

/// What a file is meant to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Content {
    Points,
    Table,
    Tables,
}

#[derive(Clone, Debug)]
pub(super) enum Token {
    Number(u128),
    /// The digits of a word in a table that may be one number, or packed hex.
    Hex(String),
    End(Boundary),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Boundary {
    /// It is a line end outside brackets, a closing bracket or the end of the file, after numbers.
    pub(super) ends_row: bool,
    /// The depth of a closing bracket, from 1; or 0 for a blank line outside brackets.
    pub(super) group: Option<usize>,
}

#[derive(Debug)]
pub(super) struct List<R> {
    decoder: Decoder<R>,
    pub(super) radix: Radix,
    pub(super) content: Content,
    pub(super) titles: Vec<Line>,
    /// The first line of code after a list.
    pub(super) code: Option<Line>,
    /// From a heading with more columns than points and values.
    pub(super) columns: Option<Columns>,
    /// The number of values that a declaration promised, and its line.
    pub(super) declared: Option<(usize, u64)>,
    /// The name of the list or the row that has begun.
    pub(super) name: Option<String>,
    /// The last variable declared, which later code must leave alone.
    variable: Option<String>,
    /// The line of the last number.
    pub(super) line: u64,
    /// The line on which data went on after the outermost bracket had closed.
    pub(super) second_list: Option<u64>,
    /// The closing brackets that are due, each with the line that opened it.
    open: Vec<(char, u64)>,
    /// The separators of [`Columns`] passed on this line.
    cell: usize,
    /// The last character that was neither in a comment nor a space, as a line end in brackets is.
    /// A number counts as `0`, and a name as `=`.
    previous: char,
    started: bool,
    closed: bool,
    in_row: bool,
    /// Whether a separator may come next without leaving a cell empty.
    after_value: bool,
    after_empty_cell: bool,
}

impl<R: Read> List<R> {
    pub(super) fn new(source: R, content: Content) -> Self {
        Self {
            decoder: Decoder::new(source),
            radix: Radix::Auto,
            content,
            titles: Vec::new(),
            code: None,
            columns: None,
            declared: None,
            name: None,
            variable: None,
            line: 1,
            second_list: None,
            open: Vec::new(),
            cell: 0,
            previous: '\n',
            started: false,
            closed: false,
            in_row: false,
            after_value: false,
            after_empty_cell: false,
        }
    }

    pub(super) fn next(&mut self) -> Result<Option<Token>, InputError> {
        while let Some(c) = self.decoder.peek()? {
            let (mut ends_row, mut group) = (false, None);
            match c {
                '\n' if self.open.is_empty() => {
                    (ends_row, self.after_value, self.after_empty_cell) = (true, false, false);
                    (group, self.cell) = ((self.previous == '\n').then_some(0), 0);
                }
                _ if self.columns.is_some_and(|columns| c == columns.separator) => {
                    (self.cell, self.after_value) = (self.cell + 1, true);
                }
                _ if c.is_whitespace() => {}
                _ if self.skip_other_cell()? => continue,
                ',' | ';' => {
                    self.after_empty_cell |= !self.after_value;
                    self.after_value = false;
                }
                '[' => self.open_bracket(']')?,
                '{' => self.open_bracket('}')?,
                '(' => self.open_bracket(')')?,
                ']' | '}' | ')' => {
                    group = Some(self.open.len());
                    if self.open.pop().is_none_or(|(due, _)| due != c) {
                        return Err(self.syntax("a closing bracket matches no opening one"));
                    }
                    self.closed |= self.open.is_empty();
                    (ends_row, self.after_value) = (true, true);
                }
                '#' | '/' | '`' if self.skip_comment()? => continue,
                _ if self.skip_text(c)? => continue,
                _ => match self.word(c)? {
                    Some(token) => return Ok(Some(token)),
                    None => continue,
                },
            }
            self.decoder.advance(c.len_utf8());
            if c == '\n' && self.open.is_empty() || !c.is_whitespace() {
                self.previous = c;
            }
            let ends_row = ends_row && std::mem::take(&mut self.in_row);
            if ends_row || group.is_some() {
                return Ok(Some(Token::End(Boundary { ends_row, group })));
            }
        }
        if let Some(&(_, line)) = self.open.last() {
            let reason = "a bracket is never closed; is the file cut short?";
            return Err(InputError::Syntax { line, reason });
        }
        let last = Boundary { ends_row: true, group: None };
        Ok(std::mem::take(&mut self.in_row).then_some(Token::End(last)))
    }

    /// The names in the last line above the numbers.
    pub(super) fn heading(&self) -> Vec<&str> {
        self.titles.last().map_or(Vec::new(), |line| title::columns(line.text()))
    }

    fn open_bracket(&mut self, closer: char) -> Result<(), InputError> {
        if self.open.len() == MAX_NESTING {
            return Err(self.syntax("brackets are nested more than 256 deep"));
        }
        // The name of a list of lists is not that of its first.
        if matches!(self.previous, '[' | '{') {
            self.name = None;
        }
        self.open.push((closer, self.decoder.line()));
        (self.started, self.after_value) = (true, false);
        Ok(())
    }

    /// Reads the word that starts with `first`; `None` if it is a pair of quotes around nothing.
    fn word(&mut self, first: char) -> Result<Option<Token>, InputError> {
        let (line, is_hex) = (self.decoder.line(), self.radix == Radix::Hex);
        let may_pack = self.content != Content::Points;
        let limit = if may_pack { packed::MAX_LENGTH } else { number::MAX_LENGTH };
        let word = if let '"' | '\'' = first {
            self.decoder.advance(1);
            self.decoder.peek_until(limit, |c| c == first || c == '\n')?
        } else {
            let word = self.decoder.peek_until(limit, ends_word)?;
            &word[..comment_start(word).unwrap_or(word.len())]
        };
        let value = match (word.trim(), packed::digits(word.trim(), is_hex)) {
            ("", _) => None,
            (_, Some(digits)) if may_pack => Some(Token::Hex(digits.into())),
            (digits, _) => Some(Token::Number(number::parse(digits, self.radix, line)?)),
        };
        let length = word.len();
        self.decoder.advance(length);
        if let '"' | '\'' = first {
            if self.decoder.peek()? != Some(first) {
                return Err(self.syntax("a quotation mark is never closed"));
            }
            self.decoder.advance(1);
        }
        if value.is_some() {
            if self.after_empty_cell {
                return Err(self.syntax("a value is missing before a separator"));
            }
            if self.closed {
                self.second_list.get_or_insert(line);
            }
            (self.line, self.started, self.in_row, self.after_value) = (line, true, true, true);
            self.previous = '0';
        }
        Ok(value)
    }

    fn skip_comment(&mut self) -> Result<bool, InputError> {
        if self.decoder.at_comment()? {
            return self.decoder.skip_line().map(|()| true);
        }
        if !self.decoder.peek_line(2)?.starts_with("/*") {
            return Ok(false);
        }
        let unclosed = self.syntax("a comment is never closed");
        self.decoder.advance(2);
        while self.decoder.skip_until(|c| c == '*')?.is_some() {
            self.decoder.advance(1);
            if self.decoder.peek()? == Some('/') {
                self.decoder.advance(1);
                return Ok(true);
            }
        }
        Err(unclosed)
    }

    fn syntax(&self, reason: &'static str) -> InputError {
        InputError::Syntax { line: self.decoder.line(), reason }
    }
}

#[inline]
fn ends_word(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '[' | ']' | '{' | '}' | '(' | ')')
}

/// Where a comment follows the first character of `word` with no space before it.
fn comment_start(word: &str) -> Option<usize> {
    let bytes = word.as_bytes();
    (1..bytes.len()).find(|&at| matches!(bytes[at..], [b'#', ..] | [b'/', b'/' | b'*', ..]))
}
