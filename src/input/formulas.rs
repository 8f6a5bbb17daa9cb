//! Files of formulas: one on each line, wrapped over several, or several on one.

use std::io::Read;
use std::vec;

use super::decoder::Decoder;
use super::printed::{self, Origin, Printed};
use super::wrapping::{Piece, Relation, Wrapped, without_number};
use super::{InputError, Line, cells, title};
use crate::Result;
use crate::notation::MAX_LENGTH;

/// The formulas of a file. It does its own buffering.
///
/// A formula goes on where its line ends in an operator and the next is indented, or where the next
/// begins with one. A list or a table's row gives each of its formulas, and a line that a search printed
/// gives its hit. An error about one formula does not end the iteration; one about the file does.
///
/// ```
/// use gf2slice::input::FormulaReader;
///
/// let mut reader = FormulaReader::new("Candidates\n\nx^3  # Gold\n + x\n".as_bytes());
/// let line = reader.next().unwrap()?;
/// assert_eq!((line.number(), line.text()), (3, "x^3 + x"));
/// assert_eq!(reader.titles()[0].text(), "Candidates");
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Debug)]
pub struct FormulaReader<R> {
    decoder: Decoder<R>,
    is_ready: fn(&mut R) -> bool,
    names: Vec<String>,
    titles: Vec<Line>,
    /// The last formula, which decides what the next line is.
    last: Option<Wrapped>,
    /// What was read to find the end of the last formula.
    ahead: Option<Result<Piece, InputError>>,
    /// The spaces passed so far on the present line.
    indent: usize,
    /// The formulas of the last line that are still to come.
    cells: vec::IntoIter<Line>,
    /// What the header of a result file says.
    origin: Origin,
    started: bool,
    ended: bool,
}

impl<R: Read> FormulaReader<R> {
    /// A reader at the start of a file.
    pub fn new(source: R) -> Self {
        let (names, titles, last, ahead, indent, started, ended) = Default::default();
        let (decoder, is_ready) = (Decoder::new(source), |_: &mut R| true);
        let (cells, origin) = Default::default();
        Self {
            decoder,
            is_ready,
            names,
            titles,
            last,
            ahead,
            indent,
            cells,
            origin,
            started,
            ended,
        }
    }

    /// Gives names that the formulas may use. A line with one of them is never taken for a title.
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names.extend(names.into_iter().map(Into::into));
        self
    }

    /// Gives a way to ask whether the source can be read without waiting.
    ///
    /// Only the next line shows where a formula ends, and someone who waits for an answer will never
    /// send it. So a formula that looks complete ends where the source is not ready. A line that
    /// continues it after all is an error.
    pub fn when_ready(self, is_ready: fn(&mut R) -> bool) -> Self {
        Self { is_ready, ..self }
    }

    /// The lines that were skipped as titles, all known once a formula has been read.
    pub fn titles(&self) -> &[Line] {
        &self.titles
    }

    /// The next line with those that continue it, however many formulas it has.
    pub(super) fn whole_line(&mut self) -> Option<Result<Line>> {
        if self.ended {
            return None;
        }
        let line = self.formula();
        self.ended = matches!(
            line,
            Ok(None)
                | Err(InputError::Io(_) | InputError::NotText { .. } | InputError::Empty { .. })
        );
        line.map_err(Into::into).transpose()
    }

    fn formula(&mut self) -> Result<Option<Line>, InputError> {
        let Some(first) = self.ahead.take().or_else(|| self.piece(true).transpose()) else {
            return if self.started {
                Ok(None)
            } else {
                Err(InputError::Empty { expected: "formulas" })
            };
        };
        let (above, first) = (self.last.take(), first?);
        let mut wrapped = Wrapped::new(&first);
        let mut fault = above.as_ref().and_then(|above| match above.relation(&first) {
            Relation::Separate => None,
            _ => {
                Some(InputError::LateContinuation { line: first.line.number, first: above.number })
            }
        });
        let mut line = first.line;
        line.follows_unfinished =
            !first.is_numbered && above.is_some_and(|above| above.is_unfinished());
        loop {
            self.ahead = self.piece(wrapped.is_unfinished()).transpose();
            let Some(Ok(next)) = &self.ahead else { break };
            match wrapped.relation(next) {
                Relation::Separate => break,
                Relation::Continues => {}
                Relation::Either => {
                    let (line, first) = (next.line.number, line.number);
                    fault.get_or_insert(InputError::AmbiguousContinuation { line, first });
                }
            }
            if fault.is_none() {
                wrapped.join(&mut line.text, &next.line.text);
            }
            wrapped.extend(&next.line.text);
            if line.text.len() > MAX_LENGTH {
                fault.get_or_insert(InputError::LongLine { line: line.number, limit: MAX_LENGTH });
            }
        }
        self.last = Some(wrapped);
        if line.text.contains(char::REPLACEMENT_CHARACTER) {
            fault.get_or_insert(InputError::Encoding { line: line.number });
        }
        fault.map_or(Ok(Some(line)), Err)
    }

    /// `None` at the end of the file, and also at a pause in it unless the caller `waits`.
    fn piece(&mut self, waits: bool) -> Result<Option<Piece>, InputError> {
        while waits || !self.decoder.must_wait(self.is_ready) {
            match self.decoder.peek()? {
                None => break,
                Some(c) if c.is_whitespace() => {
                    self.indent = if c == '\n' { 0 } else { self.indent + 1 };
                    self.decoder.advance(c.len_utf8());
                }
                Some(_) if self.decoder.at_comment()? => self.decoder.skip_line()?,
                Some(_) => {
                    let piece = self.line().inspect_err(|_| self.started = true);
                    if matches!(piece, Ok(_) | Err(InputError::LongLine { .. })) {
                        self.decoder.skip_line()?;
                    }
                    let piece = piece?;
                    if cells::is_frame(piece.line.text()) {
                        continue;
                    } else if self.is_title(piece.line.text()) {
                        self.titles.push(piece.line);
                    } else {
                        self.started = true;
                        return Ok(Some(piece));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The line at the cursor, up to a comment, and without the quotes of a spreadsheet's cell.
    fn line(&mut self) -> Result<Piece, InputError> {
        let number = self.decoder.line();
        // `#` starts no comment in `#N/A`, or in the strings of JSON.
        let keeps_hash =
            matches!(self.decoder.peek_line(1)?.as_bytes(), [b'#', ..] | [b'{', b'"', ..]);
        let text = self.decoder.peek_until(MAX_LENGTH, |c| c == '\n' || c == '#' && !keeps_hash)?;
        if text.len() > MAX_LENGTH {
            return Err(InputError::LongLine { line: number, limit: MAX_LENGTH });
        }
        let text = text.trim_end();
        let cell = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        let text = cell.filter(|cell| !cell.contains('"')).map_or(text, str::trim);
        let item = without_number(text);
        let mut line = Line::new(number, item.unwrap_or(text));
        let printed = printed::read(&line.text);
        let is_numbered = item.is_some() || printed.is_some();
        match printed {
            Some(Printed::Formula(text, origin)) => {
                line.text = text;
                line.origin = if origin == Origin::default() { self.origin } else { origin };
            }
            Some(Printed::Header(origin)) => (self.origin, line.text) = (origin, String::new()),
            Some(Printed::Other) => line.text.clear(),
            None => {}
        }
        Ok(Piece { line, indent: self.indent, is_numbered })
    }

    fn is_title(&self, text: &str) -> bool {
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        !self.started
            && self.titles.len() < title::MAX_LINES
            && title::precedes_formulas(text)
            && !words.any(|word| self.names.iter().any(|n| n == word))
    }
}

impl<R: Read> Iterator for FormulaReader<R> {
    type Item = Result<Line>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.cells.len() == 0 {
            let mut line = match self.whole_line()? {
                Ok(line) => line,
                error => return Some(error),
            };
            let names: Vec<&str> = self.names.iter().map(String::as_str).collect();
            let text = std::mem::take(&mut line.text);
            let cell =
                self.titles.last().and_then(|heading| cells::under_heading(heading.text(), &text));
            let formulas = cells::formulas(cell.unwrap_or(&text), &names);
            self.cells =
                Vec::from_iter(formulas.into_iter().map(|text| Line { text, ..line.clone() }))
                    .into_iter();
        }
        self.cells.next().map(Ok)
    }
}
