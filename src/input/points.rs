//! Files of points.

use std::io::Read;

use super::lexer::{CLOSERS, Lexer, OPENERS, QUOTES, Token};
use super::{InputError, Line, Radix, number, title};
use crate::{Error, Field, Result};

const INPUT_NAMES: [&str; 3] = ["x", "y", "z"];

/// Reads points one at a time, in constant memory however they are laid out. It does its own
/// buffering.
///
/// A point has an element for each input. A line or a pair of brackets may hold several points,
/// but no part of one. A heading such as `y,x` gives the order of the columns.
///
/// ```
/// use gf2slice::{Field, input::PointReader};
///
/// let mut points = PointReader::new("x,y\r\n1,0x1f\r\n".as_bytes(), &Field::new(8)?, 2)?;
/// assert_eq!(points.next_point()?, Some(&[1, 31][..]));
/// assert_eq!(points.next_point()?, None);
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Debug)]
pub struct PointReader<R> {
    lexer: Lexer<R>,
    radix: Radix,
    titles: Vec<Line>,
    /// The closing brackets that are due, each with the line that opened it.
    open: Vec<(char, u64)>,
    /// The commas and semicolons since the last number. The start of a row counts as one.
    separators: usize,
    started: bool,
    field: Field,
    /// For each column, the input that it holds.
    order: Vec<usize>,
    point: Vec<u128>,
    /// The numbers read in this row.
    in_row: usize,
    /// The line of the last of them.
    line: u64,
    in_first_row: bool,
    /// Whether a row had text after its point. Each row is then one point.
    has_remarks: bool,
    failed: bool,
}

impl<R: Read> PointReader<R> {
    /// A reader of points with 1, 2 or 3 elements of `field`.
    pub fn new(source: R, field: &Field, inputs: usize) -> Result<Self> {
        if !(1..=INPUT_NAMES.len()).contains(&inputs) {
            return Err(Error::InputCount { expected: inputs, given: INPUT_NAMES.len() });
        }
        Ok(Self {
            lexer: Lexer::new(source, number::MAX_LENGTH),
            radix: Radix::Auto,
            titles: Vec::new(),
            open: Vec::new(),
            separators: 1,
            started: false,
            field: field.clone(),
            order: (0..inputs).collect(),
            point: vec![0; inputs],
            in_row: 0,
            line: 1,
            in_first_row: true,
            has_remarks: false,
            failed: false,
        })
    }

    /// Sets the base of numbers that have no prefix.
    pub fn radix(mut self, radix: Radix) -> Self {
        self.radix = radix;
        self
    }

    /// The next point; `None` at the end of the file, and after an error.
    pub fn next_point(&mut self) -> Result<Option<&[u128]>> {
        let found = !self.failed && self.read_point().inspect_err(|_| self.failed = true)?;
        Ok(found.then_some(&self.point))
    }

    /// The lines that were skipped as titles, all known once a point has been read.
    pub fn titles(&self) -> &[Line] {
        &self.titles
    }

    fn read_point(&mut self) -> Result<bool, InputError> {
        let inputs = self.point.len();
        while let Some(value) = self.number()? {
            if !self.field.contains(value) {
                let (line, degree) = (self.lexer.line, self.field.degree());
                return Err(InputError::OutsideField { line, value, degree });
            }
            if self.in_first_row && self.in_row == 0 {
                self.follow_heading();
            }
            self.point[self.order[self.in_row % inputs]] = value;
            (self.in_row, self.line) = (self.in_row + 1, self.lexer.line);
            if self.in_row.is_multiple_of(inputs) {
                return Ok(true);
            }
        }
        if self.in_first_row && !self.titles().is_empty() {
            return Err(InputError::Empty { expected: "points under its title" });
        }
        Ok(false)
    }

    /// The next number. The rows that end before it are checked.
    fn number(&mut self) -> Result<Option<u128>, InputError> {
        loop {
            if !self.started {
                self.skip_title()?;
            }
            let Some(token) = self.lexer.next()? else { break };
            match token {
                Token::Word if self.skip_keyword_arguments()? => continue,
                Token::Word => {}
                Token::Mark(quote) if QUOTES.contains(&quote) => self.read_quoted(quote)?,
                Token::Mark(mark) => {
                    self.punctuate(mark)?;
                    continue;
                }
            }
            if self.is_remark() {
                self.has_remarks = true;
                self.lexer.decoder.skip_line()?;
            } else if !self.lexer.word.is_empty() {
                let value = number::parse(&self.lexer.word, self.radix, self.lexer.line)?;
                if self.separators > 1 {
                    return Err(self.lexer.syntax("a value is missing before a separator"));
                }
                (self.started, self.separators) = (true, 0);
                return Ok(Some(value));
            }
        }
        match self.open.last() {
            Some(&(_, line)) => Err(InputError::unclosed_bracket(line)),
            None => self.end_row().map(|()| None),
        }
    }

    /// Whether the present word is text in a column after those of the inputs, as under `x,y,note`.
    fn is_remark(&self) -> bool {
        let (word, inputs) = (self.lexer.word.trim_matches(QUOTES), self.point.len());
        if self.in_row != inputs
            || !word.starts_with(char::is_alphabetic)
            || number::is_meant_as_one(word)
        {
            return false;
        }
        let is_input = |name: &&str| INPUT_NAMES.iter().any(|x| x.eq_ignore_ascii_case(name));
        let heading = self.heading();
        heading.len() > inputs && heading.into_iter().take_while(is_input).count() == inputs
    }

    fn punctuate(&mut self, mark: char) -> Result<(), InputError> {
        if let Some(kind) = OPENERS.iter().position(|&opener| opener == mark) {
            self.lexer.check_nesting(self.open.len())?;
            self.open.push((CLOSERS[kind], self.lexer.line));
            (self.started, self.separators) = (true, self.separators.max(1));
        } else if CLOSERS.contains(&mark) {
            if self.open.pop().is_none_or(|(due, _)| due != mark) {
                return Err(InputError::unmatched_bracket(self.lexer.line));
            }
            self.separators = 0;
            self.end_row()?;
        } else if mark == '\n' && self.open.is_empty() {
            self.separators = 1;
            self.end_row()?;
        } else if mark == ',' || mark == ';' {
            self.separators += 1;
        } else if !mark.is_whitespace() {
            let (line, text) = (self.lexer.line, mark.into());
            return Err(InputError::BadNumber { line, text, reason: number::NOT_A_NUMBER });
        }
        Ok(())
    }

    /// Makes all that stands between two quotes the present word: `"1,234"` is not two points.
    fn read_quoted(&mut self, quote: char) -> Result<(), InputError> {
        let decoder = &mut self.lexer.decoder;
        let inside = decoder.peek_until(number::MAX_LENGTH, |c| c == quote || c == '\n')?;
        let length = inside.len();
        self.lexer.word = inside.trim().into();
        decoder.advance(length);
        if decoder.peek()? != Some(quote) {
            return Err(self.lexer.syntax("a quotation mark is never closed"));
        }
        decoder.advance(1);
        Ok(())
    }

    /// Skips a title, or the declaration of an array.
    fn skip_title(&mut self) -> Result<(), InputError> {
        let decoder = &mut self.lexer.decoder;
        if decoder.peek()?.is_none_or(|c| c.is_whitespace() || c == ',' || c == ';') {
            return Ok(());
        }
        let number = decoder.line();
        let line = decoder.peek_line(title::MAX_LENGTH)?;
        let text = line.split_once(" #").map_or(line, |(text, _)| text).trim();
        let has_room = line.len() <= title::MAX_LENGTH && self.titles.len() < title::MAX_LINES;
        if let Some(length) = title::declaration(line) {
            decoder.advance(length);
            self.started = true;
        } else if has_room && title::precedes_points(text) {
            self.titles.push(Line::new(number, text));
            decoder.skip_line()?;
        }
        Ok(())
    }

    /// Skips `dtype=np.uint8` and any later arguments, up to the bracket that closes the call.
    fn skip_keyword_arguments(&mut self) -> Result<bool, InputError> {
        let Lexer { decoder, word, .. } = &mut self.lexer;
        let in_call = self.open.last().is_some_and(|open| open.0 == ')');
        let is_name = in_call && word.starts_with(char::is_alphabetic);
        if !is_name || !decoder.peek_line(8)?.trim_start().starts_with('=') {
            return Ok(false);
        }
        let mut depth = 0;
        while let Some(c) = decoder.peek()?.filter(|&c| c != ')' || depth > 0) {
            if matches!(c, '[' | '{') {
                return Err(self
                    .lexer
                    .syntax("a keyword argument holds a list, which may be the data"));
            }
            depth += i32::from(c == '(') - i32::from(c == ')');
            decoder.advance(c.len_utf8());
        }
        Ok(true)
    }

    /// The names in the last line above the numbers.
    fn heading(&self) -> Vec<&str> {
        self.titles.last().map_or(Vec::new(), |line| title::columns(line.text()))
    }

    fn follow_heading(&mut self) {
        let input = |name: &str| INPUT_NAMES.iter().position(|x| x.eq_ignore_ascii_case(name));
        let order: Vec<usize> = self.heading().into_iter().map_while(input).collect();
        if order.len() == self.order.len() && self.order.iter().all(|i| order.contains(i)) {
            self.order = order;
        }
    }

    /// Named columns must be the inputs, or an index column would pass for more points.
    fn end_row(&mut self) -> Result<(), InputError> {
        let (found, inputs) = (std::mem::take(&mut self.in_row), self.point.len());
        if found == 0 {
            return Ok(());
        }
        let named = std::mem::take(&mut self.in_first_row) && self.heading().len() == found;
        if found.is_multiple_of(inputs) && (found == inputs || !named && !self.has_remarks) {
            return Ok(());
        }
        Err(InputError::Columns { line: self.line, found, inputs })
    }
}
