//! The name before one of many tables: `PRESENT,0c05...`, `S1: 0 1 3 2` or `"cube": [0, 1, 1, 1]`.

use super::{Radix, number, packed};

const QUOTES: [char; 2] = ['"', '\''];
const MARKS: [char; 5] = [',', ';', ':', '=', '\t'];
const OPENERS: [char; 3] = ['[', '{', '('];

/// A shorter word beside a name is one value, and not a table in packed hex.
const SHORTEST_PACKED: usize = 8;

/// The name that `line` starts with, and the offset of the numbers after it.
pub(super) fn find(line: &str) -> Option<(&str, usize)> {
    let ends = match line.chars().next() {
        Some(quote) if QUOTES.contains(&quote) => [line[1..].find(quote).map(|at| at + 2), None],
        _ => [line.find(MARKS), line.find(' ')],
    };
    ends.into_iter().flatten().find_map(|end| {
        let (name, rest) = (line[..end].trim().trim_matches(QUOTES), line[end..].trim_start());
        let data = rest.strip_prefix(MARKS).unwrap_or(rest).trim_start();
        let words = data.split([',', ';', '\t', ' ', '#']).filter(|word| !word.is_empty());
        let values: Vec<&str> =
            words.take_while(|word| is_value(word.trim_matches(QUOTES))).collect();
        let is_packed = matches!(values[..], [run] if run.len() >= SHORTEST_PACKED);
        let is_table = data.starts_with(OPENERS) || is_packed || values.len() > 1;
        // `A` and `3` are names only where they cannot be the first value.
        let is_name = rest.starts_with([':', '='])
            || is_packed && (name.len() < SHORTEST_PACKED || !is_value(name))
            || name.starts_with(char::is_alphabetic) && !name.split(' ').any(is_value);
        (is_table && is_name && !name.is_empty() && !name.contains(['[', ']', '{', '}']))
            .then_some((name, line.len() - data.len()))
    })
}

/// Whether a word is a number in some base.
pub(super) fn is_value(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_hexdigit())
        || packed::digits(word, false).is_some()
        || number::parse(word, Radix::Decimal, 0).is_ok()
}
