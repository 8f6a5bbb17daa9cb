//! Whether a formula can begin or end as a line does, for the readers of wrapped text.

use super::lexer::Lexer;
use super::lexer::Token::{self, End, Ligature, Sign};
use super::transliterate::transliterate;

/// So many characters hold the token at an edge, with any markup around it.
const EDGE: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Beginning {
    Operand,
    /// `+` or `-`, which may or may not have an operand before it.
    Sign(char),
    /// Any other operator, or a closing bracket.
    Continuation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Operand,
    /// An operator or an opening bracket.
    Unfinished,
    /// Magma and GAP break lines with a backslash, even inside a number.
    Backslash,
}

fn is_infix(token: Token) -> bool {
    matches!(token, Sign('+' | '-' | '*' | '/' | '^' | '%' | '=') | Ligature("->" | "|->" | "|-->"))
}

pub(crate) fn beginning(line: &str) -> Beginning {
    // `&` aligns a line of LaTeX, unless it is Magma's `&+[`.
    let aligned = line.strip_prefix('&').filter(|rest| {
        !rest.strip_prefix(['+', '*']).is_some_and(|list| list.trim_start().starts_with('['))
    });
    let line = aligned.unwrap_or(line);
    let end = line.char_indices().nth(EDGE).map_or(line.len(), |(end, _)| end);
    match Lexer::new(&transliterate(&line[..end]).replace("{}", "")).token {
        Sign(sign @ ('+' | '-')) => Beginning::Sign(sign),
        token if is_infix(token) || token.nesting() < 0 => Beginning::Continuation,
        _ => Beginning::Operand,
    }
}

pub(crate) fn ending(line: &str) -> Ending {
    if line.ends_with('\\') && !line.ends_with("\\\\") {
        return Ending::Backslash;
    }
    let start = line.char_indices().nth_back(EDGE).map_or(0, |(start, _)| start);
    let plain = transliterate(&line[start..]).replace("{}", "");
    match Lexer::new(&plain).ahead().map(|lexer| lexer.token).filter(|&t| t != End).last() {
        Some(token) if is_infix(token) || token.nesting() > 0 => Ending::Unfinished,
        _ => Ending::Operand,
    }
}
