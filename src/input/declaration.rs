//! What a programming language puts before the opening bracket of an array.

/// Such as `const uint8_t s[16] = `, `S := ` or `sbox = np.array`.
pub(super) struct Declaration {
    /// The length of its text.
    pub(super) bytes: usize,
    /// The variable or the label.
    pub(super) name: Option<String>,
    /// The number of values that it promises.
    pub(super) length: Option<usize>,
}

const OPENERS: [char; 3] = ['[', '{', '('];

/// The declaration that `line` starts with, if any.
pub(super) fn find(line: &str) -> Option<Declaration> {
    if !line.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return None;
    }
    let code = ["#", "//", "/*"].iter().fold(line, |code, mark| before(code, mark));
    let assignment = code.split_once('=').filter(|(target, _)| is_target(target));
    let (target, value) = assignment.unwrap_or(("", code));
    let value = value.trim_start();
    // `np.array`, `SBox`, `vec!`, `&` and Java's `new int[]`.
    let is_name = |c: char| c.is_alphanumeric() || "_.:!&".contains(c);
    let list = value.trim_start_matches("new ").trim_start_matches(is_name);
    let list = list.strip_prefix("[]").map_or(list, str::trim_start);
    let is_labelled = code[..code.len() - list.len()].ends_with(':');
    let list = if is_labelled { list.trim_start() } else { list };
    let is_declaration = match assignment {
        Some(_) => value.is_empty() || opens_list(list, !list.contains(['[', '{'])),
        None => opens_list(list, true),
    };
    let bytes = code.len() - list.len();
    let named = if is_labelled { &code[..bytes] } else { target };
    is_declaration.then(|| Declaration { bytes, name: name(named), length: length(target) })
}

/// Whether a line of code may give the variable `name` other values.
pub(super) fn assigns(line: &str, name: &str) -> bool {
    line.split(';').any(|statement| {
        let target = statement.split_once('=').filter(|(_, value)| !value.starts_with('='));
        let rest = target.and_then(|(target, _)| target.trim_start().strip_prefix(name));
        rest.is_some_and(|rest| !rest.starts_with(is_name_character))
    })
}

pub(super) fn is_name_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The last word before any type annotation or size: `s` in `int[] s`, `s[16]` and `s: [u8; 16]`.
fn name(target: &str) -> Option<String> {
    let target = target.trim_start_matches("sage:");
    let is_annotation = |&(at, _): &(usize, &str)| {
        !target[..at].ends_with(':') && !target[at + 1..].starts_with(':')
    };
    let end = target.match_indices(':').find(is_annotation).map_or(target.len(), |(at, _)| at);
    let outside = target[..end].split(['[', ']']).step_by(2).flat_map(str::split_whitespace);
    let words = outside.map(|word| word.trim_matches(|c| !is_name_character(c)));
    words.filter(|word| !word.is_empty()).last().map(Into::into)
}

fn before<'a>(text: &'a str, mark: &str) -> &'a str {
    text.split_once(mark).map_or(text, |(start, _)| start)
}

/// Numbers outside the brackets of a type might be data.
fn is_target(text: &str) -> bool {
    let mut outside = text.split(['[', ']', '<', '>']).step_by(2).flat_map(str::split_whitespace);
    outside.all(|word| !word.starts_with(|c: char| c.is_ascii_digit()) && !word.contains(','))
        || text.contains("[[")
}

/// Tells `(12, 5, ...` from the brackets of `S(x)`, and if a comma is needed, from those of
/// `GF(2^8)` and `points[16]`.
fn opens_list(text: &str, needs_comma: bool) -> bool {
    let inside = text.trim_start_matches(|c: char| OPENERS.contains(&c) || c.is_whitespace());
    let after_first =
        inside.trim_start_matches(|c: char| c.is_alphanumeric() || "\"'._".contains(c));
    let starts_with_number = inside.starts_with(|c: char| c.is_ascii_digit() || "\"'".contains(c))
        || super::number::truth_value(&inside[..inside.len() - after_first.len()]).is_some();
    text.starts_with(OPENERS)
        && (inside.is_empty()
            || starts_with_number && (!needs_comma || after_first.trim_start().starts_with(',')))
}

/// The product of the sizes in `s[16][16]` or `[u8; 256]`, if they are all plain numbers.
fn length(target: &str) -> Option<usize> {
    let (sizes, _) = target.rsplit_once(']')?;
    sizes.split(']').try_fold(1usize, |product, size| {
        product.checked_mul(size.rsplit(['[', ';']).next()?.trim().parse().ok()?)
    })
}
