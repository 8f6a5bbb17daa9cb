//! What the text before and after a row of numbers says about it.

use crate::input::InputError;
use crate::input::lexer::{CLOSERS, OPENERS, QUOTES};

/// What may stand between the numbers of a line.
pub(super) fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '"' | '\'' | '$' | '|' | '&' | '│')
}

pub(super) fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub(super) fn last_line(text: &str) -> &str {
    text.rsplit('\n').next().unwrap_or(text)
}

/// Whether the text between two numbers makes the second the value of the first, as in `0: 4`,
/// `S[0] = 4` and `case 0: return 4`.
pub(super) fn maps(between: &str) -> bool {
    const SIGNS: [&str; 9] = [":", "=", "->", "=>", "→", "↦", "return", "when", "WHEN"];
    let between = between.trim_end_matches([' ', '\t', '"', '\'']);
    !between.contains([';', '\n']) && SIGNS.iter().any(|sign| between.ends_with(sign))
}

/// The name in a label such as `"cube":` or `PRESENT,`. Only JSON has escapes, and it has a colon.
pub(super) fn name_in_label(label: &str) -> Option<String> {
    let name = label.trim_matches(|c: char| c.is_whitespace() || ",;:=|&".contains(c));
    let quotes = name.match_indices('"').filter(|&(at, _)| !name[..at].ends_with('\\'));
    let key = quotes.rev().find_map(|(at, _)| serde_json::from_str(&name[at..]).ok());
    let key = key.filter(|_| label.trim_end().ends_with(':'));
    let quoted = || name.strip_suffix(QUOTES)?.rsplit(QUOTES).next();
    let plain = || quoted().filter(|name| name.contains(is_name_character)).unwrap_or(name);
    let name =
        key.unwrap_or_else(|| plain().trim_matches(|c| is_separator(c) || c == ':').to_owned());
    Some(name).filter(|name| !name.is_empty())
}

/// The variable that `target` declares: `s` in `int[] s`, `s[16]`, `s: [u8; 16]` and `f(n=4, s`.
pub(super) fn variable(target: &str) -> Option<String> {
    let outside: String = target.split(['[', ']']).step_by(2).collect();
    let outside = outside.replace("::", " ").replace("sage:", " ");
    let statement = outside.rsplit(';').next()?.split(':').next()?;
    statement.rsplit(|c| !is_name_character(c)).find(|word| !word.is_empty()).map(Into::into)
}

/// The product of the sizes in `int s[16][16]` or `s: [u8; 256]`, if they are all plain numbers.
/// Without a type, `s[3]` is an entry.
pub(super) fn declared_length(target: &str) -> Option<usize> {
    let sizes = target.trim().strip_suffix(']').filter(|sizes| sizes.contains(' '))?;
    sizes.split(']').try_fold(1usize, |product, size| {
        product.checked_mul(size.rsplit(['[', ';']).next()?.trim().parse().ok()?)
    })
}

/// Whether a bracket after this text is that of a call or a subscript. `SBox(` and `int[]{` open lists.
pub(super) fn takes_arguments(text: &str) -> bool {
    let is_constructor = text.ends_with("[]") || text.to_lowercase().ends_with("box");
    text.ends_with(|c| is_name_character(c) || c == ']' || c == ')') && !is_constructor
}

pub(super) fn unknown_change(line: u64) -> InputError {
    InputError::Syntax { line, reason: "this code may change the table, and is not run; remove it" }
}

/// Whether the text between `=` and a list makes something else of the list.
pub(super) fn transforms(value: &str) -> bool {
    let value = value.to_lowercase();
    ["+", "-", "^", "~", "revers", "invers", "sort", "flip"].iter().any(|part| value.contains(part))
}

/// The operation that follows a list or a value, such as `.inverse()` or `[::-1]`, if there is one.
pub(super) fn operation(after: &str) -> Option<&str> {
    let rest = after.trim_start_matches(|c| CLOSERS.contains(&c) || c == ' ');
    let is_method =
        rest.strip_prefix('.').is_some_and(|name| name.starts_with(char::is_alphabetic));
    let is_operator =
        ["+", "*", "^", "- ", "<<", ">>", "[:"].iter().any(|sign| rest.starts_with(sign));
    (is_method || is_operator).then_some(rest)
}

/// Whether a line of code may give the variable `name` other values.
pub(super) fn changes(line: &str, name: &str) -> bool {
    const METHODS: [&str; 6] =
        [".reverse(", ".sort(", ".append(", ".extend(", ".insert(", ".swap("];
    line.split(';').filter_map(|statement| statement.trim().strip_prefix(name)).any(|rest| {
        // A line that ends so begins the next list.
        let is_value =
            |value: &str| !value.starts_with('=') && !value.is_empty() && !value.ends_with(OPENERS);
        let assigns = rest.split_once('=').is_some_and(|(_, value)| is_value(value));
        assigns && !rest.starts_with(is_name_character)
            || METHODS.iter().any(|m| rest.starts_with(m))
    })
}
