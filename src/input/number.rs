//! One number of a list, as each language spells it.

use std::num::IntErrorKind;

use super::InputError;

/// The longest number that is read: 128 bits in binary, with room for underscores.
pub(super) const MAX_LENGTH: usize = 300;

/// The base of numbers that have no prefix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Radix {
    /// Decimal, but a number with a hex letter or a leading zero is refused as ambiguous.
    #[default]
    Auto,
    /// Base 2.
    Binary,
    /// Base 10.
    Decimal,
    /// Base 16. `0b11` is then 0xb11.
    Hex,
}

pub(super) fn parse(text: &str, radix: Radix, line: u64) -> Result<u128, InputError> {
    let refuse = |reason| InputError::BadNumber { line, text: excerpt(text), reason };
    if let Some(bit) = truth_value(text) {
        return Ok(bit.into());
    }
    let number = without_suffix(text);
    let (digits, base) = match (number.as_bytes(), radix) {
        _ if text.len() > MAX_LENGTH => return Err(refuse(TOO_LONG)),
        ([b'0', b'x' | b'X', _, ..], _) => (&number[2..], 16),
        _ if number.contains('\'') => verilog(number).ok_or_else(|| refuse(NOT_A_NUMBER))?,
        (_, Radix::Hex) => (number, 16),
        ([b'0', b'b' | b'B', b'0' | b'1', ..], _) => (&number[2..], 2),
        ([b'0', b'o', _, ..], _) => (&number[2..], 8),
        (_, Radix::Binary) => (number, 2),
        ([b'0'..=b'9', ..], _) if number.contains(['.', '+']) => {
            return whole_float(number).ok_or_else(|| refuse(NOT_WHOLE));
        }
        (_, Radix::Auto) if may_be_hex(number) => {
            return Err(InputError::AmbiguousRadix { line, text: excerpt(text) });
        }
        _ => (number, 10),
    };
    if digits.starts_with(['-', '+', '−']) {
        return Err(refuse("has a sign, but a bit pattern has none"));
    }
    let value = match digits.contains('_') {
        true => u128::from_str_radix(&digits.replace('_', ""), base),
        false => u128::from_str_radix(digits, base),
    };
    value.map_err(|error| match (error.kind(), base) {
        (IntErrorKind::PosOverflow, _) => refuse("has more than 128 bits"),
        (_, 2) => refuse("is not a binary number"),
        (_, 16) => refuse("is not a hex number"),
        _ => refuse(NOT_A_NUMBER),
    })
}

/// The start of a word, for a message.
pub(super) fn excerpt(text: &str) -> String {
    text.chars().take(40).flat_map(char::escape_debug).collect()
}

/// Whether a word stands in the place of a value, even if [`parse`] refuses it. It cannot be skipped
/// as text.
pub(super) fn is_meant_as_one(word: &str) -> bool {
    let is_ellipsis = ["...", "…", "\\dots", "\\ldots", "\\cdots"].contains(&word);
    let is_lost = word.starts_with('#') && !word[1..].starts_with(char::is_numeric);
    // A long run of hex may have a slip in it.
    let slips = word.bytes().filter(|byte| !byte.is_ascii_hexdigit()).count();
    slips <= (word.len() / 16).min(2)
        || word.len() > 2 && word.starts_with("0x")
        || word.parse::<f64>().is_ok()
        || truth_value(word).is_some()
        || is_ellipsis
        || is_lost
}

/// The length of `np.int64(3)`, `\texttt{c}`, `x"1f"` or the like at the start of `text`, and the word
/// inside. An element of GAP, `Z(2^3)^5`, is a word as it stands.
pub(super) fn unwrap(text: &str) -> Option<(usize, String)> {
    const FONTS: [&str; 6] =
        ["\\texttt{", "\\mathtt{", "\\textbf{", "\\mathbf{", "{\\tt ", "{\\bf "];
    if text.starts_with("Z(") || text.starts_with("0*Z(") {
        let close = text.find(')')? + 1;
        let rest = text[close..].trim_start_matches(|c: char| c == '^' || c.is_ascii_digit());
        let length = text.len() - rest.len();
        return Some((length, text[..length].into()));
    }
    let (start, closer, prefix) = match text.as_bytes() {
        [b'x' | b'X', b'"', ..] => (2, "\"", "0x"),
        [b'b' | b'B', b'"', b'0' | b'1', ..] => (2, "\"", "'b"),
        [b'1', b'6', b'#', ..] => (3, "#", "0x"),
        [b'*', b'*', ..] => (2, "**", ""),
        [b'`', ..] => (1, "`", ""),
        [b'\\' | b'{', ..] => (FONTS.iter().find(|&font| text.starts_with(font))?.len(), "}", ""),
        _ => (text.find('(').filter(|&at| is_integer_type(&text[..at]))? + 1, ")", ""),
    };
    let (inside, _) = text[start..].split_once(closer)?;
    let is_word = !inside.is_empty() && inside.bytes().all(|byte| byte.is_ascii_alphanumeric());
    is_word.then(|| (start + inside.len() + closer.len(), format!("{prefix}{inside}")))
}

/// Such as `byte`, `uint8_t` or `np.int64`.
pub(super) fn is_integer_type(name: &str) -> bool {
    const TYPES: [&str; 8] = ["int", "uint", "u", "byte", "char", "short", "long", "integer"];
    let name =
        ["np.", "numpy.", "unsigned "].iter().fold(name, |name, p| name.trim_start_matches(p));
    let name = name.trim_end_matches("_t").trim_end_matches(char::is_numeric);
    TYPES.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// The digits and the base of `4'hf`.
fn verilog(text: &str) -> Option<(&str, u32)> {
    let (base, digits) = text.trim_start_matches(char::is_numeric).split_at_checked(2)?;
    let bases = [("'h", 16), ("'d", 10), ("'o", 8), ("'b", 2)];
    bases.iter().find(|known| known.0.eq_ignore_ascii_case(base)).map(|known| (digits, known.1))
}

pub(super) fn truth_value(text: &str) -> Option<bool> {
    [false, true]
        .into_iter()
        .find(|&bit| text.eq_ignore_ascii_case(if bit { "true" } else { "false" }))
}

pub(super) const NOT_A_NUMBER: &str =
    "is not a number such as 31 or 0x1f; a comment or a title can start with #";
const TOO_LONG: &str =
    "begins a word too long for a number; a table in packed hex needs --radix hex";
const NOT_WHOLE: &str = "is not a whole number with all its digits";

fn may_be_hex(text: &str) -> bool {
    let padded = text.len() > 1 && text.starts_with('0');
    (padded || !text.bytes().all(|digit| digit.is_ascii_digit()))
        && text.bytes().all(|digit| digit.is_ascii_hexdigit())
}

/// Drops the type of a literal of C or Rust.
fn without_suffix(text: &str) -> &str {
    const SUFFIXES: [&str; 11] =
        ["u", "l", "ul", "ll", "ull", "u8", "u16", "u32", "u64", "u128", "usize"];
    let start = text.bytes().position(|byte| matches!(byte, b'u' | b'U' | b'l' | b'L'));
    let (number, suffix) = text.split_at(start.unwrap_or(0));
    let is_suffix = |known: &&str| known.eq_ignore_ascii_case(suffix);
    // A lone `l` is more often a mistyped 1.
    if !number.is_empty() && suffix != "l" && SUFFIXES.iter().any(is_suffix) {
        number
    } else {
        text
    }
}

/// Reads `12.0` and `1.200e+01`, as pandas and NumPy save integers, unless digits may be lost.
fn whole_float(text: &str) -> Option<u128> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (shifted, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
    let may_be_thousands = mantissa == text && fraction.len() == 3;
    let value: u128 = format!("{whole}{shifted}").parse().ok()?;
    let is_exact = rest.bytes().all(|digit| digit == b'0') && value < 1 << f64::MANTISSA_DIGITS;
    (is_exact && !may_be_thousands).then_some(value)
}
