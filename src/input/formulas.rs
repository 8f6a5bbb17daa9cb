//! Files of formulas: one on each line, or wrapped over several.

use std::io::Read;

use super::decoder::Decoder;
use super::wrapping::{Piece, Relation, Wrapped, without_number};
use super::{InputError, Line, title};
use crate::Result;
use crate::notation::MAX_LENGTH;

/// The formulas of a file. It does its own buffering.
///
/// A formula goes on where its line ends in an operator and the next is indented, or where the next
/// begins with one. An error about one formula does not end the iteration; one about the file does.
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
    started: bool,
    ended: bool,
}

impl<R: Read> FormulaReader<R> {
    /// A reader at the start of a file.
    pub fn new(source: R) -> Self {
        let (names, titles, last, ahead, indent, started, ended) = Default::default();
        let (decoder, is_ready) = (Decoder::new(source), |_: &mut R| true);
        Self { decoder, is_ready, names, titles, last, ahead, indent, started, ended }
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
                    if self.is_title(piece.line.text()) {
                        self.titles.push(piece.line);
                    } else if !piece.line.text.is_empty() {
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
        let is_lost_value = self.decoder.peek()? == Some('#');
        let text =
            self.decoder.peek_until(MAX_LENGTH, |c| c == '\n' || c == '#' && !is_lost_value)?;
        if text.len() > MAX_LENGTH {
            return Err(InputError::LongLine { line: number, limit: MAX_LENGTH });
        }
        let text = text.trim_end();
        let cell = text.strip_prefix('"').and_then(|text| text.strip_suffix('"'));
        let text = cell.filter(|cell| !cell.contains('"')).map_or(text, str::trim);
        let item = without_number(text);
        let line = Line::new(number, item.unwrap_or(text));
        Ok(Piece { line, indent: self.indent, is_numbered: item.is_some() })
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
}
