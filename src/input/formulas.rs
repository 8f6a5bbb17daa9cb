//! Files with a formula on each line.

use std::io::Read;

use super::decoder::Decoder;
use super::{InputError, Line, title};
use crate::Result;
use crate::notation::MAX_LENGTH;

/// The lines of a file that hold formulas. It does its own buffering.
///
/// An error about one line does not end the iteration; one about the file does.
///
/// ```
/// use gf2slice::input::FormulaReader;
///
/// let mut reader = FormulaReader::new("Candidates\n\nx^3  # Gold\n".as_bytes());
/// let line = reader.next().unwrap()?;
/// assert_eq!((line.number(), line.text()), (3, "x^3"));
/// assert_eq!(reader.titles()[0].text(), "Candidates");
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Debug)]
pub struct FormulaReader<R> {
    decoder: Decoder<R>,
    names: Vec<String>,
    titles: Vec<Line>,
    started: bool,
    ended: bool,
}

impl<R: Read> FormulaReader<R> {
    /// A reader at the start of a file.
    pub fn new(source: R) -> Self {
        let (names, titles, started, ended) = Default::default();
        Self { decoder: Decoder::new(source), names, titles, started, ended }
    }

    /// Gives names that the formulas may use. A line with one of them is never taken for a title.
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.names.extend(names.into_iter().map(Into::into));
        self
    }

    /// The lines that were skipped as titles, all known once a formula has been read.
    pub fn titles(&self) -> &[Line] {
        &self.titles
    }

    fn read_line(&mut self) -> Result<Option<Line>, InputError> {
        if self.started {
            self.decoder.skip_line()?;
        }
        while self.decoder.skip_until(|c| !c.is_whitespace())?.is_some() {
            if !self.decoder.at_comment()? {
                let line = self.formula().inspect_err(|_| self.started = true)?;
                if self.is_title(line.text()) {
                    self.titles.push(line);
                } else if !line.text.is_empty() {
                    self.started = true;
                    let damaged = line.text.contains(char::REPLACEMENT_CHARACTER);
                    let error = InputError::Encoding { line: line.number };
                    return if damaged { Err(error) } else { Ok(Some(line)) };
                }
            }
            self.decoder.skip_line()?;
        }
        if self.started { Ok(None) } else { Err(InputError::Empty { expected: "formulas" }) }
    }

    /// The line at the cursor, up to a comment, and without the quotes of a spreadsheet's cell.
    fn formula(&mut self) -> Result<Line, InputError> {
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
        Ok(Line { number, text: text.into() })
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
        let line = self.read_line();
        self.ended = !matches!(
            line,
            Ok(Some(_)) | Err(InputError::LongLine { .. } | InputError::Encoding { .. })
        );
        line.map_err(Into::into).transpose()
    }
}
