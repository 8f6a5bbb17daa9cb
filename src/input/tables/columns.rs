//! The points and the values of a table, among the other columns of a spreadsheet.

use std::io::Read;

use super::block::{Block, Form};
use super::code::is_separator;
use crate::input::decoder::Decoder;
use crate::input::{InputError, Radix, number, title};

pub(super) const BAD_COLUMNS: &str = "under a heading with `x`, each row must be a point and its \
    value, and the points must count up from 0; among more columns, just one must be named like `f(x)`";

/// The names in a heading, in lower case, and what separates them.
pub(in crate::input) fn names(heading: &str) -> (Vec<String>, char) {
    let separators = ['&', '|', ',', ';', '\t'].into_iter();
    let separator = separators.max_by_key(|&c| heading.matches(c).count()).unwrap_or(',');
    (cells(heading, separator).map(str::to_lowercase).collect(), separator)
}

pub(in crate::input) fn cells(line: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let cells = line.split(move |c| {
        is_quoted ^= c == '"';
        c == separator && !is_quoted
    });
    cells.map(|cell| cell.trim_matches(is_separator))
}

pub(super) fn names_points(name: &str) -> bool {
    matches!(name, "x" | "in" | "input")
}

pub(super) fn names_values(name: &str) -> bool {
    name.ends_with("(x)")
        || name.ends_with("[x]")
        || matches!(name, "y" | "f" | "s" | "value" | "output" | "out" | "sbox")
}

/// Reads the lines under a heading of three or more cells, if just one is `x` and just one names the values.
pub(super) fn read(
    heading: &str,
    decoder: &mut Decoder<impl Read>,
    radix: Radix,
) -> Result<Option<Block>, InputError> {
    let (names, separator) = names(heading);
    let only = |is_wanted: fn(&str) -> bool| {
        let mut found = (0..names.len()).filter(|&column| is_wanted(&names[column]));
        found.next().filter(|_| found.next().is_none() && names.len() > 2 && separator != '&')
    };
    let (Some(points), Some(values)) =
        (only(|name| name == "x").or_else(|| only(names_points)), only(names_values))
    else {
        return Ok(None);
    };
    // Code such as `int i, x, y, j;` has such names too.
    if heading.trim_end().ends_with([':', '{']) || separator != ';' && heading.contains(';') {
        return Ok(None);
    }
    let mut block = Block { form: Form::Mapping, heading: "x,f(x)".into(), ..Block::default() };
    while decoder.peek()?.is_some() {
        let (line, is_comment) = (decoder.line(), decoder.at_comment()?);
        let start = decoder.peek_line(title::MAX_LENGTH)?;
        if is_comment || !start.contains(char::is_alphanumeric) {
            record(decoder, None)?;
            continue;
        }
        let is_point = |x: &str| x.contains(char::is_numeric) || number::is_meant_as_one(x);
        let point = cells(start, separator).nth(points);
        let is_first = block.values.is_empty() && !start.contains('"');
        if !start.contains(separator) || is_first && !point.is_some_and(is_point) {
            break;
        }
        let record = record(decoder, Some(separator))?;
        let row: Vec<&str> = cells(&record, separator).collect();
        if row.iter().skip(names.len()).any(|cell| !cell.is_empty()) {
            return Err(InputError::Syntax {
                line,
                reason: "the row has more cells than the heading",
            });
        }
        for column in [points, values] {
            let cell = row.get(column).filter(|cell| !cell.is_empty());
            let cell = cell.ok_or(InputError::Syntax { line, reason: BAD_COLUMNS })?;
            let cell = cell.split(" #").next().unwrap_or(cell).trim();
            let inside = number::unwrap(cell).filter(|(length, _)| *length == cell.len());
            block.push_word(inside.as_ref().map_or(cell, |inside| &inside.1), radix, line)?;
        }
    }
    Ok(Some(block).filter(|block| !block.values.is_empty()))
}

/// Takes a line, and further ones while a cell that follows `separator` is in quotes.
fn record(decoder: &mut Decoder<impl Read>, separator: Option<char>) -> Result<String, InputError> {
    let (line, mut record) = (decoder.line(), String::new());
    let (mut is_quoted, mut may_quote) = (false, separator.is_some());
    while let Some(c) = decoder.peek()? {
        decoder.advance(c.len_utf8());
        if c == '\n' && !is_quoted {
            break;
        }
        is_quoted ^= c == '"' && may_quote;
        // A quote inside a cell, as for inches, opens nothing.
        record.push(if c == '"' && !may_quote { '\'' } else { c });
        may_quote = Some(c) == separator || may_quote && (is_quoted || c == '"' || c == ' ');
    }
    let unclosed = InputError::Syntax { line, reason: "a quotation mark is never closed" };
    if is_quoted { Err(unclosed) } else { Ok(record) }
}
