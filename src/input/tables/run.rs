//! Decides whether a run of numbers is a row of a table, or part of the text around one.
//!
//! A run is a row if it is long, or fills a line or a pair of brackets. The 16 of `s[16]` is neither.
//! A row that text interrupts is kept, with a fault, so that no part of a table passes for the whole.

use std::mem::take;

use super::block::{Block, Form, SHORTEST_TABLE};
use super::code::{self, is_name_character, is_separator, last_line};
use crate::input::lexer::{CLOSERS, OPENERS, QUOTES};
use crate::input::{InputError, Radix, number};

/// A shorter word beside a name is one value, and not a table in packed hex.
const SHORTEST_PACKED: usize = 8;

/// A bracket that is open.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bracket {
    pub(super) closer: char,
    pub(super) line: u64,
    pub(super) id: u64,
    pub(super) has_text: bool,
    /// It is in a function that follows a table, and so holds none.
    pub(super) is_code: bool,
}

/// Numbers with only separators between them, or signs that map each to the next.
#[derive(Debug, Default)]
pub(super) struct Run {
    /// The first word, which may turn out to be a name, and its line.
    pub(super) first: (String, u64),
    pub(super) rest: Block,
    /// Where the first and the second word start in the text, and where the last ends.
    pub(super) start: usize,
    pub(super) second: usize,
    pub(super) end: usize,
    /// The bracket around it.
    pub(super) bracket: Option<Bracket>,
    /// If that opens just before it: the outermost bracket that holds only lists, and how many do.
    pub(super) list: Option<(Bracket, usize)>,
    /// How many pairs such as `0 -> 5` or `0: 5` it has. The colon of a label makes one too.
    pub(super) mapped: usize,
    /// Whether more than separators has followed its last number.
    pub(super) has_stopped: bool,
    /// Whether its last two numbers had no quote between them.
    pub(super) is_unquoted: bool,
}

/// What is known of the file when a run has ended.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    /// The text since the last row. It goes on after the run to the next number or the end of the line.
    pub(super) text: &'a str,
    pub(super) at_line_end: bool,
    pub(super) radix: Radix,
    /// Whether each row is a table of its own.
    pub(super) are_tables: bool,
    /// Whether a row has come before.
    pub(super) has_table: bool,
    /// The outermost bracket of the last list, or 0.
    pub(super) last_list: u64,
}

impl Run {
    pub(super) fn into_row(mut self, context: Context) -> Result<Option<Block>, InputError> {
        if self.bracket.is_some_and(|bracket| bracket.is_code) {
            return Ok(None);
        }
        let is_named = self.starts_with_name(context);
        let mut row = take(&mut self.rest);
        if is_named {
            self.start = self.second;
        } else {
            row = row.after_word(&self.first.0, context.radix, self.first.1)?;
        }
        match self.list {
            _ if !is_named && 2 * self.mapped == row.values.len() => {
                Ok(Some(self.mapping(row, context)))
            }
            Some((outermost, depth)) if self.mapped == 0 => {
                Ok(self.list(row, outermost, depth, context))
            }
            _ => self.line(row, context),
        }
    }

    /// Whether the first word is a name though it looks like a number, as in `Box 1: 0 1 3 2`.
    fn starts_with_name(&self, context: Context) -> bool {
        let (first, count) = (&self.first.0, self.rest.values.len());
        let is_packed =
            count == 1 && self.end - self.second >= SHORTEST_PACKED && self.rest.is_packed();
        let is_word = first.starts_with(char::is_alphabetic)
            && number::parse(first, context.radix, 0).is_err();
        // In one table, `4: 1 5 9 2` is a row of a grid, whose label is checked with the others.
        let follows_word = || last_line(&context.text[..self.start]).contains(is_name_character);
        let may_be_name = || context.are_tables || is_word || follows_word();
        let is_rest_a_table = count >= SHORTEST_TABLE && count.is_power_of_two();
        match self.mapped {
            0 if self.list.is_some() => false,
            0 | 1 if is_packed => first.len() < SHORTEST_PACKED && may_be_name(),
            0 => is_word && is_rest_a_table && self.rest.fault.is_none(),
            1 => count > 1 && may_be_name(),
            _ => false,
        }
    }

    fn mapping(&self, mut row: Block, Context { text, .. }: Context) -> Block {
        row.form = Form::Mapping;
        row.label = text[self.start + self.first.0.len()..self.second].split_whitespace().collect();
        // VHDL's `4 when 0` has the value first.
        if row.label.to_lowercase().contains("when") {
            row.values.chunks_mut(2).for_each(<[u32]>::reverse);
        }
        if let Some(operation) = code::operation(&text[self.end..]) {
            row.fault.get_or_insert(not_a_number(operation, row.last_line));
        }
        row
    }

    /// A run that starts at an opening bracket, inside `depth` that hold only lists.
    fn list(
        &self,
        row: Block,
        outermost: Bracket,
        depth: usize,
        context: Context,
    ) -> Option<Block> {
        let (before, closer) =
            (context.text[..self.start].trim_end_matches(QUOTES), self.bracket?.closer);
        let after = context.text[self.end..].trim_start_matches(is_separator);
        let head = before
            .trim_end_matches(|c: char| OPENERS.contains(&c) || c.is_whitespace() || c == '\'');
        let openers = before[head.len()..].trim_start_matches(' ');
        // The bracket of a call, as in `np.array([`, makes no list of lists.
        // Of the `depth` brackets, these are the ones that open just here.
        let levels = openers.trim_start_matches('(').matches(OPENERS).count().max(1);
        // Text on the line above is a title, unless that line goes on.
        let goes_on = head.ends_with(['=', ':']) || openers.starts_with(OPENERS);
        let label = if goes_on { last_line(head) } else { "" };

        // Short runs in brackets are mostly subscripts, arguments and citations: `s[16]`, `f(1, 2)`, `[3]`.
        // They count where they are inner lists, as in `[[0, 1], [1, 0]]`.
        let count = row.values.len();
        let is_call =
            openers.matches(OPENERS).count() == 1 || context.has_table && !label.contains('=');
        let is_argument = is_call && code::takes_arguments(label);
        let is_inner =
            depth > 1 && (levels > 1 && !is_argument || outermost.id == context.last_list);
        let is_row = match count {
            SHORTEST_TABLE.. => true,
            // Sage's `SBox(1, 0, big_endian=False)`.
            2.. if closer == ')' && is_keyword_argument(after) => {
                label.to_lowercase().ends_with("box")
            }
            // `[1, 2, oops, 4]` is a list with a fault.
            _ if !after.starts_with(CLOSERS) => {
                closer != ')' && !is_argument && context.text[self.end..].starts_with(',')
            }
            1 if row.is_packed() && self.end - self.start >= SHORTEST_PACKED => true,
            1 => closer != ')' && (is_inner || depth > 1 && !code::takes_arguments(label)),
            _ => is_inner || !is_argument,
        };
        // `for k in [0, 1, 2, 3]` is a loop.
        if !is_row || label.ends_with(" in") {
            return None;
        }

        let assignment = label.rsplit_once('=').filter(|(_, value)| !value.ends_with([':', ',']));
        let (target, value) = assignment.unwrap_or_default();
        let name = match assignment {
            Some(_) => code::variable(target),
            None => code::name_in_label(label).filter(|_| label.contains(is_name_character)),
        };
        let transformed = code::transforms(value).then(|| code::unknown_change(row.line));
        let bad_end = bad_end_of_list(after, closer, &row);
        Some(Block {
            form: Form::List,
            // Text before it means that it does not go on from the last row.
            level: if before.contains(is_name_character) { 0 } else { levels.min(255) as u8 },
            list: outermost.id,
            label: name.clone().unwrap_or_default(),
            is_assigned: assignment.is_some() && name.is_some(),
            // The name of a list of lists is not that of its first.
            name: name.filter(|_| levels == 1),
            declared: code::declared_length(target),
            fault: row.fault.or(transformed).or(bad_end),
            ..row
        })
    }

    /// A run on one line, with no bracket of its own.
    fn line(&self, mut row: Block, context: Context) -> Result<Option<Block>, InputError> {
        let Context { text, are_tables, .. } = context;
        let before = last_line(&text[..self.start]).trim();
        let label = if before.contains(is_name_character) { before } else { "" };
        let after = text[self.end..].trim_start_matches(is_separator);
        let ends_string = text[self.end..].starts_with(QUOTES) && !label.is_empty();
        let ends_line = context.at_line_end && (after.is_empty() || after.starts_with("\\end"));
        let is_name = || !label.contains(' ') || label.ends_with([',', ';', ':']);
        let is_row = match row.values.len() {
            SHORTEST_TABLE.. => true,
            1 if !label.is_empty() => {
                let word = &text[self.start..self.end];
                // A long word that is no number may be packed hex with a slip, unless it is a decimal fraction.
                let is_hex = row.is_packed() || row.fault.is_some() && !word.contains('.');
                // `key = 0x0123456789abcdef` is a table only in a file of such lines, which has no lists.
                let is_constant = label.ends_with('=') && (!are_tables || context.last_list != 0);
                is_hex
                    && word.len() >= SHORTEST_PACKED
                    && !is_constant
                    && (ends_line || ends_string)
            }
            _ if self.bracket.is_some() => false,
            1 => ends_line,
            // `a, b` may be hex, but not in `return a, b`.
            _ if !self.first.0.starts_with(char::is_numeric) && self.mapped == 0 => {
                ends_line && label.is_empty()
            }
            _ => {
                label.is_empty() || ends_line && (is_name() || label.starts_with(char::is_numeric))
            }
        };
        if !is_row {
            return Ok(None);
        }

        let follows_item = || text[..self.start].trim_end().ends_with(',');
        let is_in_list =
            self.bracket.is_some_and(|bracket| bracket.closer == ']' || follows_item());
        // A log may go on after a table: `hit: 0 1 3 2 (du = 2)`.
        let next_word =
            after.trim_start_matches(['(', '[']).chars().take_while(|c| c.is_alphabetic());
        let has_remark = !label.is_empty() && next_word.count() > 1;
        if is_in_list && !ends_string {
            let reason = "this list has text among its numbers";
            row.fault.get_or_insert(InputError::Syntax { line: row.line, reason });
        } else if !(ends_line || ends_string || has_remark || after.is_empty()) {
            row.fault.get_or_insert(not_a_number(after, row.last_line));
        }

        // FIPS 197 labels the rows of a grid 0x, 1x, ..., fx.
        let digit = label.trim_matches(is_separator).strip_suffix(['x', '_']).unwrap_or_default();
        if digit.len() == 1 && number::is_meant_as_one(digit) && !are_tables {
            return row.after_word(digit, Radix::Hex, self.first.1).map(Some);
        }
        // A data frame's heading starts with an empty cell.
        if !label.is_empty() || are_tables && before.starts_with([',', ';']) {
            (row.label, row.name) = (before.into(), code::name_in_label(label));
        }
        Ok(Some(row))
    }
}

/// What is wrong with the text `after` the numbers of a list, which `closer` should end.
fn bad_end_of_list(after: &str, closer: char, row: &Block) -> Option<InputError> {
    match code::operation(after) {
        Some(operation) => Some(not_a_number(operation, row.last_line)),
        _ if after.starts_with(closer) || closer == ')' && is_keyword_argument(after) => None,
        _ if after.starts_with(CLOSERS) => Some(InputError::unmatched_bracket(row.last_line)),
        _ if after.is_empty() => Some(InputError::unclosed_bracket(row.line)),
        _ => Some(not_a_number(after, row.last_line)),
    }
}

fn is_keyword_argument(text: &str) -> bool {
    text.trim_start_matches(is_name_character).trim_start().starts_with('=')
}

/// Blames the first word of the text.
fn not_a_number(text: &str, line: u64) -> InputError {
    let end = text.char_indices().skip(1).find(|&(_, c)| is_separator(c) || "()]}".contains(c));
    let text = number::excerpt(&text[..end.map_or(text.len(), |end| end.0)]);
    InputError::BadNumber { line, text, reason: number::NOT_A_NUMBER }
}
