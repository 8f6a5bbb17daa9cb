//! Finds the rows of numbers in a file, whatever code, log or prose lies around them.
//!
//! This gathers the numbers into [runs](Run), which then decide whether they are rows or text.

use std::io::Read;
use std::mem::take;

use super::block::{Block, Form, SHORTEST_TABLE};
use super::code::{self, is_separator, last_line};
use super::run::{Bracket, Context, Run};
use super::{columns, gap_elements, packed};
use crate::input::lexer::{CLOSERS, Lexer, OPENERS, Token};
use crate::input::{InputError, Line, Radix, number, title};

#[derive(Debug)]
pub(super) struct Rows<R> {
    lexer: Lexer<R>,
    pub(super) radix: Radix,
    /// Whether each row is a table of its own.
    pub(super) are_tables: bool,
    pub(super) titles: Vec<Line>,
    /// The first line of text after a row.
    pub(super) code: Option<Line>,
    /// The end of what has been read since the last row, without comments.
    text: String,
    run: Option<Run>,
    brackets: Vec<Bracket>,
    /// How many brackets have been opened.
    opened: u64,
    /// The last line of text since the last row.
    heading: String,
    after_blank_line: bool,
    /// The form of the last row, and the line on which it ended.
    last_row: Option<(Form, u64)>,
    /// Whether there has been a row that is no mapping.
    has_table: bool,
    /// The outermost bracket of the last list, and the variable that it was assigned to.
    list: u64,
    variable: Option<String>,
    ended: bool,
}

impl<R: Read> Rows<R> {
    pub(super) fn new(source: R) -> Self {
        Self {
            lexer: Lexer::new(source, packed::MAX_LENGTH),
            radix: Radix::Auto,
            are_tables: false,
            titles: Vec::new(),
            code: None,
            text: String::new(),
            run: None,
            brackets: Vec::new(),
            opened: 0,
            heading: String::new(),
            after_blank_line: false,
            last_row: None,
            has_table: false,
            list: 0,
            variable: None,
            ended: false,
        }
    }

    /// The next row. It is returned at the end of its line, without waiting for another.
    pub(super) fn next(&mut self) -> Result<Option<Block>, InputError> {
        while !self.ended {
            let row = match self.lexer.next()? {
                Some(Token::Word) => self.word()?,
                Some(Token::Mark(mark)) if mark != '\n' || self.is_inside_list() => {
                    self.mark(mark)?
                }
                end => {
                    self.ended = end.is_none();
                    let row = self.finish_run(true)?;
                    self.end_line()?.or(row)
                }
            };
            if row.is_some() {
                return Ok(row);
            }
        }
        let unclosed = take(&mut self.brackets).into_iter().find(|bracket| bracket.id == self.list);
        unclosed.map_or(Ok(None), |bracket| Err(InputError::unclosed_bracket(bracket.line)))
    }

    /// Adds the next lines to the block of the last row while each is just a number. This saves the cost of
    /// a row for each value of a large table.
    pub(super) fn add_single_values(&mut self, block: &mut Block) -> Result<(), InputError> {
        if self.run.is_some() || !self.brackets.is_empty() || self.text != "\n" {
            return Ok(());
        }
        let decoder = &mut self.lexer.decoder;
        loop {
            let line = decoder.line();
            let word = decoder.peek_line(number::MAX_LENGTH)?;
            if !word.starts_with(|c: char| c.is_ascii_digit()) {
                return Ok(());
            }
            let value @ Ok(_) = number::parse(word, self.radix, line) else { return Ok(()) };
            block.cut(1)?;
            block.push(word, value, self.radix, line)?;
            let length = word.len();
            decoder.advance(length);
            let line_end = decoder.peek()?.map_or(0, char::len_utf8);
            decoder.advance(line_end);
        }
    }

    fn is_inside_list(&self) -> bool {
        self.run
            .as_ref()
            .is_some_and(|run| run.list.is_some() && run.mapped == 0 && !run.has_stopped)
    }

    fn mark(&mut self, mark: char) -> Result<Option<Block>, InputError> {
        if let Some(kind) = OPENERS.iter().position(|&opener| opener == mark) {
            self.lexer.check_nesting(self.brackets.len())?;
            let is_function = |line: &str| line.contains(')') && !line.contains(['=', '"', '\\']);
            let is_code = self.brackets.last().is_some_and(|outer| outer.is_code)
                || mark == '{' && self.has_table && is_function(last_line(self.text.trim_end()));
            self.opened += 1;
            let (closer, line, id) = (CLOSERS[kind], self.lexer.line, self.opened);
            self.brackets.push(Bracket { closer, line, id, has_text: false, is_code });
        } else if CLOSERS.contains(&mark) {
            self.brackets.pop();
        } else if let ('=' | ':', Some(bracket)) = (mark, self.brackets.last_mut()) {
            bracket.has_text = true;
        }
        if let Some(run) = &mut self.run {
            // In a list, `|` and `&` are operators.
            run.has_stopped |=
                !is_separator(mark) || run.list.is_some() && matches!(mark, '|' | '&');
        }
        self.text.push(mark);
        self.limit_text()
    }

    /// Adds a word to the run or to the text. It may show that the run before it has ended.
    fn word(&mut self) -> Result<Option<Block>, InputError> {
        let (word, line) = (&self.lexer.word, self.lexer.line);
        let value = number::parse(word, self.radix, line);
        // The `b` of `0 => b = 4` is a variable, though it may be hex elsewhere.
        let is_variable = || {
            word.starts_with(char::is_alphabetic)
                && self.run.as_ref().is_some_and(|run| code::maps(&self.text[run.end..]))
        };
        if value.is_err()
            && gap_elements::code(word).is_none()
            && (!number::is_meant_as_one(word) || is_variable())
        {
            self.run.iter_mut().for_each(|run| run.has_stopped = true);
            self.brackets.last_mut().into_iter().for_each(|bracket| bracket.has_text = true);
            self.text.push_str(word);
            return self.limit_text();
        }
        let Some(run) = &mut self.run else { return self.start_run().map(|()| None) };
        let (between, count) = (&self.text[run.end..], run.rest.values.len() + 1);
        let is_unquoted = !between.contains(['"', '\'']);
        if run.has_stopped && count == 2 * run.mapped + 1 && code::maps(between) {
            run.mapped += 1;
        } else if run.has_stopped || run.is_unquoted && !is_unquoted && run.mapped == 0 {
            let row = self.finish_run(false)?;
            return self.start_run().map(|()| row);
        } else if between.len() > 1 && between.matches([',', ';']).count() > 1 {
            run.rest
                .fault
                .get_or_insert(self.lexer.syntax("a value is missing before a separator"));
        } else if run.list.is_some() && run.mapped == 0 && between.contains(';') {
            run.rest.cut(1)?;
        } else if run.list.is_some_and(|(_, depth)| depth == 1)
            && between.contains('\n')
            && !between.contains(',')
            && !self.are_tables
        {
            // Julia and MATLAB end a row of a matrix so.
            run.rest.cut(1)?;
            run.rest.is_wrapped = true;
        }
        run.rest.push(word, value, self.radix, line)?;
        if count == 1 {
            run.second = self.text.len();
        }
        // The text needs the numbers only while they may be part of it.
        if count < SHORTEST_TABLE {
            self.text.push_str(word);
            run.end = self.text.len();
        }
        self.text.truncate(run.end);
        (run.has_stopped, run.is_unquoted) = (false, is_unquoted);
        Ok(None)
    }

    /// Forgets the start of a long text, so that looking back takes a bounded time.
    fn limit_text(&mut self) -> Result<Option<Block>, InputError> {
        let since =
            self.run.as_ref().map_or(0, |run| if run.has_stopped { run.end } else { usize::MAX });
        if self.text.len().saturating_sub(since) <= 2 * title::MAX_LENGTH {
            return Ok(None);
        }
        let row = self.finish_run(false)?;
        self.forget_old_text();
        Ok(row)
    }

    fn forget_old_text(&mut self) {
        if self.text.len() > 2 * title::MAX_LENGTH {
            let kept =
                (self.text.len() - title::MAX_LENGTH..).find(|&at| self.text.is_char_boundary(at));
            self.text.drain(..kept.unwrap_or(0));
        }
    }

    fn start_run(&mut self) -> Result<(), InputError> {
        self.forget_old_text();
        let before =
            self.text.trim_end_matches(|c: char| c.is_whitespace() || c == '"' || c == '\'');
        let bracket = self.brackets.last().copied();
        // Magma names the type of the values: `[ Integers() | 4, 15, ...`.
        let is_typed =
            before.ends_with('|') && bracket.is_some_and(|bracket| bracket.closer == ']');
        let depth =
            self.brackets.iter().rev().take_while(|bracket| !bracket.has_text).count().max(1);
        let outermost = self.brackets.iter().rev().nth(depth - 1);
        let list = outermost.filter(|_| before.ends_with(OPENERS) || is_typed).map(|&b| (b, depth));
        let (first, start) = ((self.lexer.word.clone(), self.lexer.line), self.text.len());
        self.text.push_str(&first.0);
        self.run =
            Some(Run { first, start, end: self.text.len(), bracket, list, ..Run::default() });
        Ok(())
    }

    /// The run as a row, unless it is part of the text.
    fn finish_run(&mut self, at_line_end: bool) -> Result<Option<Block>, InputError> {
        let Some(run) = self.run.take() else { return Ok(None) };
        let end = run.end;
        let context = Context {
            text: &self.text,
            radix: self.radix,
            are_tables: self.are_tables,
            has_table: self.has_table,
            last_list: self.list,
            at_line_end,
        };
        let Some(mut row) = run.into_row(context)? else { return Ok(None) };
        self.last_row = Some((row.form, self.lexer.line));
        match row.form {
            // It may yet prove to be code, so it stays in the text.
            Form::Mapping => return Ok(Some(row)),
            Form::Lines if self.heading.is_empty() => {
                row.level = 1 + u8::from(self.after_blank_line)
            }
            Form::List if row.list != self.list => {
                self.list = row.list;
                self.variable = row.is_assigned.then(|| row.label.clone());
            }
            _ => {}
        }
        row.heading = take(&mut self.heading);
        self.text.drain(..end);
        (self.has_table, self.after_blank_line) = (true, false);
        Ok(Some(row))
    }

    /// Takes note of the text on the line that has ended. A spreadsheet's heading yields its table.
    fn end_line(&mut self) -> Result<Option<Block>, InputError> {
        let (line, number) = (last_line(&self.text), self.lexer.line);
        if self.variable.as_ref().is_some_and(|name| code::changes(line, name)) {
            return Err(code::unknown_change(number));
        }
        let row = self.last_row.filter(|row| row.1 == number).map(|row| row.0);
        let text = match row {
            Some(Form::Lines | Form::List) => line.split_once(';').map_or("", |(_, code)| code),
            _ => line,
        };
        self.after_blank_line |= row.is_none() && text.trim().is_empty();
        let mut columns = None;
        if text.contains(char::is_alphanumeric) {
            self.heading = text.into();
            let is_skipped =
                row != Some(Form::Mapping) && !text.trim_end().ends_with(['=', '[', '{', '(']);
            if is_skipped && self.has_table {
                self.code.get_or_insert_with(|| Line::new(number, text.trim()));
            } else if is_skipped && self.titles.len() < title::MAX_LINES {
                self.titles.push(Line::new(number, text.trim()));
            }
            if !self.are_tables && row.is_none() {
                columns = columns::read(text, &mut self.lexer.decoder, self.radix)?;
            }
        }
        self.text.push('\n');
        self.forget_old_text();
        Ok(columns)
    }
}
