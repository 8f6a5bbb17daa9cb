//! Telling a line that continues a formula from one that begins the next.

use super::Line;
use crate::notation::{Beginning, Ending, beginning, ending};

/// A line with this many characters may have been broken for its length.
const FULL_LINE: usize = 60;

/// A line that is not blank, a comment or a title.
#[derive(Debug)]
pub(super) struct Piece {
    pub(super) line: Line,
    pub(super) indent: usize,
    /// A numbered line, or a hit of a search, begins a formula, whatever stands above it.
    pub(super) is_numbered: bool,
}

/// How the lines of a formula so far begin and end.
#[derive(Debug)]
pub(super) struct Wrapped {
    pub(super) number: u64,
    indent: usize,
    beginning: Beginning,
    ending: Ending,
    ends_in_full_line: bool,
    ends_in_comma: bool,
    open_brackets: isize,
}

/// What a line is to the formula above it.
pub(super) enum Relation {
    Continues,
    Separate,
    Either,
}

impl Wrapped {
    pub(super) fn new(first: &Piece) -> Self {
        let mut wrapped = Self {
            number: first.line.number,
            indent: first.indent,
            beginning: beginning(&first.line.text),
            ending: Ending::Operand,
            ends_in_full_line: false,
            ends_in_comma: false,
            open_brackets: 0,
        };
        // Magma prints a list with each bracket on a line of its own.
        if first.line.text != "[" {
            wrapped.extend(&first.line.text);
        }
        wrapped
    }

    pub(super) fn extend(&mut self, text: &str) {
        let count = |brackets: [char; 3]| text.matches(brackets).count() as isize;
        self.open_brackets += count(['(', '[', '{']) - count([')', ']', '}']);
        self.ending = ending(text);
        self.ends_in_full_line = text.chars().nth(FULL_LINE - 1).is_some();
        self.ends_in_comma = text.ends_with(',');
    }

    pub(super) fn is_unfinished(&self) -> bool {
        self.ending != Ending::Operand || self.open_brackets > 0
    }

    /// Appends the next line to the formula's text.
    pub(super) fn join(&self, text: &mut String, next: &str) {
        match self.ending {
            Ending::Backslash => drop(text.pop()),
            _ => text.push(' '),
        }
        text.push_str(next);
    }

    pub(super) fn relation(&self, next: &Piece) -> Relation {
        let (is_indented, is_open) = (next.indent > self.indent, self.open_brackets > 0);
        let continues = match (self.ending, beginning(&next.line.text)) {
            _ if next.is_numbered || next.line.text == "]" && !is_open => false,
            (Ending::Backslash, _) | (_, Beginning::Continuation) => true,
            _ if is_open && (is_indented || self.ends_in_comma) => true,
            // Otherwise it is as likely a slip, which the parser reports.
            (Ending::Unfinished, _) => is_indented || self.ends_in_full_line,
            (_, Beginning::Operand) => false,
            _ if is_indented || is_open => true,
            // The items of a list may be marked with a sign.
            (_, sign @ Beginning::Sign('-')) if sign == self.beginning => false,
            (_, sign @ Beginning::Sign('+')) if sign != self.beginning => true,
            _ => return Relation::Either,
        };
        if continues { Relation::Continues } else { Relation::Separate }
    }
}

/// What follows `1.`, `2)`, `3:` or `1.4`, none of which begins a formula.
pub(super) fn without_number(line: &str) -> Option<&str> {
    let (label, rest) = line.split_once(char::is_whitespace)?;
    let digits = label.strip_suffix(['.', ')', ':']).unwrap_or(label);
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    // A line that was broken before its last digit begins as `3) + x` does.
    let is_item = beginning(rest) == Beginning::Operand;
    (!is_number(label) && digits.split('.').all(is_number) && is_item).then(|| rest.trim_start())
}
