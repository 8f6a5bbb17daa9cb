//! Finds the rows of numbers in a file, whatever code, log or prose lies around them.
//!
//! A *run* is a sequence of numbers with only separators between them. It is a row if it is long, or
//! fills a line or a pair of brackets. Any other run, such as the 16 of `s[16]`, is part of the text.
//! A row that text interrupts is kept, with a fault, so that no part of a table passes for the whole.

use std::io::Read;
use std::mem::take;

use super::block::{Block, Form, SHORTEST_TABLE};
use super::code::{self, is_name_character, is_separator, last_line};
use super::{columns, gap_elements, packed};
use crate::input::lexer::{CLOSERS, Lexer, OPENERS, Token};
use crate::input::{InputError, Line, Radix, number, title};

/// A shorter word beside a name is one value, and not a table in packed hex.
const SHORTEST_PACKED: usize = 8;

#[derive(Clone, Copy, Debug)]
struct Bracket {
    closer: char,
    line: u64,
    id: u64,
    has_text: bool,
    /// It is in a function that follows a table, and so holds none.
    is_code: bool,
}

#[derive(Debug, Default)]
struct Run {
    /// The first word, which may turn out to be a name, and its line.
    first: (String, u64),
    rest: Block,
    /// Where the first and the second word start in the text, and where the last ends.
    start: usize,
    second: usize,
    end: usize,
    /// The bracket around it.
    bracket: Option<Bracket>,
    /// If that opens just before it: the outermost bracket that holds only lists, and how many do.
    list: Option<(Bracket, usize)>,
    /// How many of its numbers are the value of the one before.
    mapped: usize,
    /// Whether more than separators has followed its last number.
    has_stopped: bool,
    /// Whether its last two numbers had no quote between them.
    is_unquoted: bool,
}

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
    opened: u64,
    /// The last line of text since the last row.
    heading: String,
    after_blank_line: bool,
    /// The form and the last line of the last row, of any form and of any but a mapping.
    last_row: Option<(Form, u64)>,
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
        let Some(mut run) = self.run.take() else { return Ok(None) };
        if run.bracket.is_some_and(|bracket| bracket.is_code) {
            return Ok(None);
        }
        let is_name = self.starts_with_name(&run);
        let mut row = take(&mut run.rest);
        if is_name {
            run.start = run.second;
        } else {
            let rest = take(&mut row);
            row.push_word(&run.first.0, self.radix, run.first.1)?;
            row.extend(rest)?;
        }
        if !is_name && 2 * run.mapped == row.values.len() {
            return Ok(Some(self.mapping(&run, row)));
        }
        let row = match run.list.filter(|_| run.mapped == 0) {
            Some((outermost, depth)) => self.list(&run, row, outermost, depth),
            None => self.line(&run, row, at_line_end)?,
        };
        let Some(mut row) = row else { return Ok(None) };
        row.heading = take(&mut self.heading);
        self.text.drain(..run.end);
        (self.last_row, self.has_table) = (Some((row.form, self.lexer.line)), true);
        self.after_blank_line = false;
        Ok(Some(row))
    }

    /// Whether the first word is a name though it looks like a number, as in `Box 1: 0 1 3 2`.
    fn starts_with_name(&self, run: &Run) -> bool {
        let (first, count) = (&run.first.0, run.rest.values.len());
        let is_packed =
            count == 1 && run.end - run.second >= SHORTEST_PACKED && run.rest.is_packed();
        let is_word =
            first.starts_with(char::is_alphabetic) && number::parse(first, self.radix, 0).is_err();
        // In one table, `4: 1 5 9 2` is a row of a grid, whose label is checked with the others.
        let may_be_name = || {
            self.are_tables
                || is_word
                || last_line(&self.text[..run.start]).contains(is_name_character)
        };
        match run.mapped {
            0 if run.list.is_some() => false,
            0 | 1 if is_packed => first.len() < SHORTEST_PACKED && may_be_name(),
            0 => {
                is_word
                    && count >= SHORTEST_TABLE
                    && count.is_power_of_two()
                    && run.rest.fault.is_none()
            }
            1 => count > 1 && may_be_name(),
            _ => false,
        }
    }

    fn mapping(&mut self, run: &Run, mut row: Block) -> Block {
        row.form = Form::Mapping;
        row.label =
            self.text[run.start + run.first.0.len()..run.second].split_whitespace().collect();
        if row.label.contains("when") {
            row.values.chunks_mut(2).for_each(<[u32]>::reverse);
        }
        if let Some(operation) = code::operation(&self.text[run.end..]) {
            row.fault.get_or_insert(not_a_number(operation, row.last_line));
        }
        self.last_row = Some((Form::Mapping, self.lexer.line));
        row
    }

    fn list(&mut self, run: &Run, row: Block, outermost: Bracket, depth: usize) -> Option<Block> {
        let (before, closer) = (&self.text[..run.start], run.bracket?.closer);
        let after = self.text[run.end..].trim_start_matches(is_separator);
        let head = before
            .trim_end_matches(|c: char| OPENERS.contains(&c) || c.is_whitespace() || c == '\'');
        let (openers, count) = (&before[head.len()..], row.values.len());
        let levels = openers.trim_start_matches([' ', '(']).matches(OPENERS).count().max(1);
        // A name on the line above is a title, unless that line goes on.
        let goes_on =
            head.ends_with(['=', ':']) || openers.trim_start_matches(' ').starts_with(OPENERS);
        let label = if goes_on { last_line(head) } else { "" };
        // Short runs in brackets are mostly subscripts, arguments and citations.
        let is_call = self.has_table && !label.contains('=');
        let is_argument = (is_call || openers.matches(OPENERS).count() == 1)
            && !label.ends_with("[]")
            && label.ends_with(|c| is_name_character(c) || c == ']' || c == ')')
            && !label.to_lowercase().ends_with("box");
        let is_nested = depth > 1
            && (closer != ')' || count > 1)
            && (levels > 1 && !is_argument || outermost.id == self.list);
        let is_whole = after.starts_with(CLOSERS)
            && (is_nested
                || count > 1 && !is_argument
                || row.is_packed() && row.hex_words[0].len() >= SHORTEST_PACKED);
        if count < SHORTEST_TABLE && !is_whole || label.ends_with(" in") {
            return None;
        }

        let line = row.last_line;
        let is_keyword = closer == ')'
            && after.trim_start_matches(is_name_character).trim_start().starts_with('=');
        let assignment = label.rsplit_once('=').filter(|(_, value)| !value.ends_with([':', ',']));
        let fault = match code::operation(after) {
            Some(operation) => Some(not_a_number(operation, line)),
            _ if assignment.is_some_and(|(_, value)| code::transforms(value)) => {
                Some(changed(row.line))
            }
            _ if after.starts_with(closer) || is_keyword => None,
            _ if after.starts_with(CLOSERS) => Some(InputError::unmatched_bracket(line)),
            _ if after.is_empty() => Some(InputError::unclosed_bracket(row.line)),
            _ => Some(not_a_number(after, line)),
        };
        let name = match assignment {
            Some((target, _)) => code::variable(target),
            None => code::name_in_label(label).filter(|_| label.contains(is_name_character)),
        };
        if outermost.id != self.list {
            self.variable = name.clone().filter(|_| assignment.is_some());
        }
        self.list = outermost.id;
        Some(Block {
            form: Form::List,
            level: if before.contains(is_name_character) { 0 } else { levels.min(255) as u8 },
            list: outermost.id,
            label: name.clone().unwrap_or_default(),
            // The name of a list of lists is not that of its first.
            name: name.filter(|_| levels == 1),
            declared: assignment.and_then(|(target, _)| code::declared_length(target)),
            fault: row.fault.or(fault),
            ..row
        })
    }

    fn line(
        &self,
        run: &Run,
        mut row: Block,
        at_line_end: bool,
    ) -> Result<Option<Block>, InputError> {
        let before = last_line(&self.text[..run.start]);
        let label = if before.contains(is_name_character) { before.trim() } else { "" };
        let after = self.text[run.end..].trim_start_matches(is_separator);
        let ends_string = self.text[run.end..].starts_with(['"', '\'']) && !label.is_empty();
        let ends_line = at_line_end && (after.is_empty() || after.starts_with("\\end"));
        let is_row = match row.values.len() {
            SHORTEST_TABLE.. => true,
            1 if !label.is_empty() => {
                let is_hex = row.is_packed() || row.fault.is_some();
                let word = &self.text[run.start..run.end];
                is_hex
                    && word.len() >= SHORTEST_PACKED
                    && !word.contains('.')
                    && (ends_line || ends_string)
            }
            _ if run.bracket.is_some() => false,
            1 => ends_line,
            _ if !run.first.0.starts_with(char::is_numeric) && run.mapped == 0 => {
                ends_line && label.is_empty()
            }
            _ if label.is_empty() => true,
            _ => {
                ends_line
                    && (!label.contains(' ')
                        || label.ends_with([',', ';', ':'])
                        || label.starts_with(char::is_numeric))
            }
        };
        if !is_row {
            return Ok(None);
        }
        let is_in_list = run
            .bracket
            .is_some_and(|b| b.closer == ']' || self.text[..run.start].trim_end().ends_with(','));
        // A log may go on after a table: `hit: 0 1 3 2 (du = 2)`.
        let is_remark =
            after.trim_start_matches(['(', '[']).chars().take_while(|c| c.is_alphabetic()).count()
                > 1;
        if is_in_list && !ends_string {
            row.fault.get_or_insert(InputError::Syntax {
                line: row.line,
                reason: "this list has text among its numbers",
            });
        } else if !(ends_line || ends_string || is_remark && !label.is_empty() || after.is_empty())
        {
            row.fault.get_or_insert(not_a_number(after, row.last_line));
        }
        // FIPS 197 labels the rows of a grid 0x, 1x, ..., fx.
        let digit = label
            .trim_matches(is_separator)
            .strip_suffix(['x', '_'])
            .filter(|digit| digit.len() == 1);
        if let Some(digit) =
            digit.filter(|digit| number::is_meant_as_one(digit) && !self.are_tables)
        {
            let rest = take(&mut row);
            row.push_word(digit, Radix::Hex, rest.line)?;
            row.extend(rest)?;
        } else if !label.is_empty()
            || before.trim_start().starts_with([',', ';']) && self.are_tables
        {
            (row.label, row.name) = (before.trim().into(), code::name_in_label(label));
        }
        row.level = if self.heading.is_empty() { 1 + u8::from(self.after_blank_line) } else { 0 };
        Ok(Some(row))
    }

    /// Takes note of the text on the line that has ended. A spreadsheet's heading yields its table.
    fn end_line(&mut self) -> Result<Option<Block>, InputError> {
        let (line, number) = (last_line(&self.text), self.lexer.line);
        if self.variable.as_ref().is_some_and(|name| code::changes(line, name)) {
            return Err(changed(number));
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

fn not_a_number(text: &str, line: u64) -> InputError {
    let end = text.char_indices().skip(1).find(|&(_, c)| is_separator(c) || "()]}".contains(c));
    let text = number::excerpt(&text[..end.map_or(text.len(), |end| end.0)]);
    InputError::BadNumber { line, text, reason: number::NOT_A_NUMBER }
}

fn changed(line: u64) -> InputError {
    InputError::Syntax { line, reason: "this code may change the table, and is not run; remove it" }
}
