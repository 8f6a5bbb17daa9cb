//! The text around the numbers of a list: titles, declarations, labels, other columns and code.

use std::io::Read;

use super::{Columns, Content, List};
use crate::input::{InputError, Line, declaration, label, title};

impl<R: Read> List<R> {
    /// Skips what begins with `first`, if that is text which may stand here.
    pub(super) fn skip_text(&mut self, first: char) -> Result<bool, InputError> {
        let begins_statement = self.open.is_empty() && matches!(self.previous, '\n' | ';');
        if self.content == Content::Tables && !self.in_row && self.previous != '=' {
            if begins_statement && self.skip_declaration()? || self.skip_label()? {
                return Ok(true);
            }
        } else if !self.started && self.skip_declaration()? {
            return Ok(true);
        }
        if !self.started {
            self.skip_title()
        } else if self.open.last().is_some_and(|open| open.0 == ')') && first.is_alphabetic() {
            self.skip_keyword_arguments()
        } else if self.closed && begins_statement && self.content != Content::Points {
            self.skip_code()
        } else {
            Ok(false)
        }
    }

    fn skip_declaration(&mut self) -> Result<bool, InputError> {
        let number = self.decoder.line();
        let Some(declaration) = declaration::find(self.decoder.peek_line(title::MAX_LENGTH)?)
        else {
            return Ok(false);
        };
        self.declared = declaration.length.map(|length| (length, number));
        self.variable.clone_from(&declaration.name);
        self.begin_named(declaration.name, declaration.bytes);
        Ok(true)
    }

    fn begin_named(&mut self, name: Option<String>, bytes: usize) {
        (self.name, self.started, self.previous) = (name, true, '=');
        (self.after_value, self.after_empty_cell) = (false, false);
        self.decoder.advance(bytes);
    }

    fn skip_label(&mut self) -> Result<bool, InputError> {
        let Some((name, bytes)) = label::find(self.decoder.peek_line(title::MAX_LENGTH)?) else {
            return Ok(false);
        };
        let name = Some(name.to_owned());
        self.begin_named(name, bytes);
        Ok(true)
    }

    fn skip_title(&mut self) -> Result<bool, InputError> {
        let number = self.decoder.line();
        let line = self.decoder.peek_line(title::MAX_LENGTH)?;
        let is_title = line.len() <= title::MAX_LENGTH && self.titles.len() < title::MAX_LINES;
        let text = line.split_once(" #").map_or(line, |(text, _)| text).trim();
        // A title such as "Table 1" is safe above a table: had it held a value, the length would be wrong.
        let allowance = usize::from(self.content != Content::Points);
        if !is_title || !title::precedes_numbers(text, allowance) {
            return Ok(false);
        }
        if self.content == Content::Table {
            // A data frame's heading begins with an empty cell, which has been passed.
            let passed = if matches!(self.previous, ',' | ';') { self.previous } else { ' ' };
            self.columns = Columns::of_heading(&format!("{passed}{text}"));
            self.started = self.columns.is_some();
        }
        self.titles.push(Line::new(number, text));
        self.decoder.skip_line().map(|()| true)
    }

    /// Skips a cell of a column that holds neither points nor values.
    pub(super) fn skip_other_cell(&mut self) -> Result<bool, InputError> {
        let Some(columns) = self.columns.filter(|columns| !columns.holds_numbers(self.cell)) else {
            return Ok(false);
        };
        if self.cell >= columns.count {
            return Err(self.syntax("the row has more cells than the heading"));
        }
        let (unclosed, mut is_quoted) = (self.syntax("a quotation mark is never closed"), false);
        let has_quotes = self.decoder.peek()? == Some('"');
        while let Some(c) = self.decoder.peek()? {
            if !is_quoted && (c == columns.separator || c == '\n') {
                break;
            }
            is_quoted ^= has_quotes && c == '"';
            self.decoder.advance(c.len_utf8());
        }
        if is_quoted { Err(unclosed) } else { Ok(true) }
    }

    /// Skips `dtype=np.uint8` and any later arguments, up to the bracket that closes the call.
    fn skip_keyword_arguments(&mut self) -> Result<bool, InputError> {
        let ahead = self.decoder.peek_line(title::MAX_LENGTH)?;
        if !ahead.trim_start_matches(declaration::is_name_character).trim_start().starts_with('=') {
            return Ok(false);
        }
        let mut depth = 0;
        while let Some(c) = self.decoder.peek()?.filter(|&c| c != ')' || depth > 0) {
            if matches!(c, '[' | '{') {
                return Err(self.syntax("a keyword argument holds a list, which may be the data"));
            }
            depth += i32::from(c == '(') - i32::from(c == ')');
            self.decoder.advance(c.len_utf8());
        }
        Ok(true)
    }

    /// Skips a line of code after a list, unless it holds numbers or may change the list.
    fn skip_code(&mut self) -> Result<bool, InputError> {
        let number = self.decoder.line();
        let line = self.decoder.peek_line(title::MAX_LENGTH)?;
        let mut words = line.split(|c| !declaration::is_name_character(c));
        let first = words.next().unwrap_or_default();
        let is_variable = Some(first) == self.variable.as_deref();
        let holds_numbers = line.len() > title::MAX_LENGTH
            || line.split(';').any(|statement| declaration::find(statement.trim()).is_some())
            || words.filter(|word| word.starts_with(|c: char| c.is_ascii_digit())).count() >= 4;
        if holds_numbers || first.is_empty() || label::is_value(first) && !is_variable {
            return Ok(false);
        }
        if self.variable.as_ref().is_some_and(|name| declaration::assigns(line, name)) {
            return Err(self.syntax("this code may change the table, and is not run; remove it"));
        }
        self.code.get_or_insert_with(|| Line::new(number, line.trim()));
        let opens_block = line.matches('{').count() > line.matches('}').count();
        self.decoder.skip_line()?;
        if opens_block {
            self.skip_block()?;
        }
        Ok(true)
    }

    /// Skips the rest of a function of C, Java or Rust.
    fn skip_block(&mut self) -> Result<(), InputError> {
        let mut depth = 1;
        while depth > 0
            && let Some(c) = self.decoder.skip_until(|c| matches!(c, '{' | '}'))?
        {
            depth += if c == '{' { 1 } else { -1 };
            self.decoder.advance(1);
        }
        Ok(())
    }
}
