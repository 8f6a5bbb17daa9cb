//! Telling a title from data with a slip in it. When in doubt it is data, and gets an error.

use super::lexer::OPENERS;
use super::number;

/// The most lines of title and column names.
pub(super) const MAX_LINES: usize = 4;

/// The longest title.
pub(super) const MAX_LENGTH: usize = 1000;

/// Whether a line above points is prose or names of columns: it starts with no number, and its
/// words outnumber all that may have been meant as a number.
pub(super) fn precedes_points(line: &str) -> bool {
    let tokens = line.split(|c: char| c.is_whitespace() || ",;|=".contains(c));
    let tokens = tokens.map(|token| token.trim_matches(|c: char| !c.is_alphanumeric()));
    let tokens: Vec<&str> = tokens.filter(|token| !["", "a", "A"].contains(token)).collect();
    let numbers = tokens.iter().filter(|token| may_be_number(token)).count();
    let words = tokens.len() - numbers;
    let starts_as_data = line.starts_with(['[', '{', '(', '#', '/', '`'])
        || tokens.first().is_none_or(|t| t.starts_with(char::is_numeric) && may_be_number(t));
    !starts_as_data && words > numbers
}

fn may_be_number(token: &str) -> bool {
    const NO_VALUE: [&str; 8] = ["nan", "inf", "infinity", "null", "none", "nil", "na", "n/a"];
    let token = token.to_lowercase();
    let is_hex = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_hexdigit());
    let is_word = |run: &str| run.chars().count() >= 3 && !is_hex(run) || run == "gf";
    let has_word = token.split(|c: char| !c.is_alphabetic()).any(is_word);
    is_hex(token.trim_start_matches(['o', 'x']))
        || token.starts_with("0x")
        || token.contains('^') && !token.starts_with("gf")
        || token.contains(char::is_numeric) && !has_word
        || token == "g"
        || number::truth_value(&token).is_some()
        || NO_VALUE.contains(&token.as_str())
}

/// Whether a line above formulas is prose: it has a word, and no operator, call or variable.
pub(super) fn precedes_formulas(line: &str) -> bool {
    if line.len() > MAX_LENGTH {
        return false;
    }
    let is_field = |token: &str| ["GF(", "F_", "F(2"].iter().any(|name| token.starts_with(name));
    let tokens = line.split_whitespace().filter(|token| !is_field(token.trim_start_matches('(')));
    let mut words = 0;
    for token in tokens {
        let is_prose = |c: char| c.is_alphabetic() || c.is_ascii_digit() || PUNCTUATION.contains(c);
        let runs = || token.split(|c: char| !c.is_alphabetic());
        if !token.chars().all(is_prose)
            || token.trim_start_matches('(').contains('(')
            || runs().any(|run| run.eq_ignore_ascii_case("x"))
        {
            return false;
        }
        words += runs().filter(|run| is_prose_word(run)).count();
    }
    let defines = line.split_once('=').is_some_and(|(name, _)| !name.trim().contains(' '));
    words > 0 && !defines
}

const PUNCTUATION: &str = ".,:;!?'\"()-–—_/=&’\u{fffd}";

/// Short runs of letters may be products, and names from formulas may lack only their operators.
fn is_prose_word(run: &str) -> bool {
    const NAMES: [&str; 10] =
        ["trace", "norm", "sqrt", "frac", "alpha", "beta", "gamma", "delta", "omega", "zeta"];
    let name = run.to_lowercase();
    let is_caseless = |c: char| !c.is_lowercase() && !c.is_uppercase();
    let is_acronym = run.len() == 3 && run.chars().all(|c| c.is_ascii_uppercase() && c != 'X');
    (run.chars().count() >= 4 || is_acronym || run.contains(is_caseless))
        && !NAMES.contains(&name.trim_end_matches(['x', 'y', 'z']))
}

/// The names in a line of comma-, semicolon- or tab-separated column names.
pub(super) fn columns(line: &str) -> Vec<&str> {
    let names = line.split([',', ';', '\t']).map(|name| name.trim().trim_matches(['"', '\'']));
    names.filter(|name| !name.is_empty()).collect()
}

/// The length of what a programming language puts before a list of points, such as `p = np.array`
/// or `int p[4] =`, if `line` starts with that.
pub(super) fn declaration(line: &str) -> Option<usize> {
    let code = ["#", "//", "/*"].iter().filter_map(|mark| line.find(mark)).min();
    let code = &line[..code.unwrap_or(line.len())];
    // Numbers outside the brackets of a type might be data.
    let is_target = |text: &str| {
        let mut words = text.split(['[', ']', '<', '>']).step_by(2).flat_map(str::split_whitespace);
        words.all(|word| !word.starts_with(char::is_numeric) && !word.contains(','))
    };
    let assigned =
        code.split_once('=').filter(|(target, _)| is_target(target)).map(|parts| parts.1);
    let value = assigned.unwrap_or(code).trim_start().trim_start_matches("new ");
    let list = value.trim_start_matches(|c: char| c.is_alphanumeric() || "_.:!&".contains(c));
    let list = list.trim_start_matches("[]").trim_start();
    let inside = list.trim_start_matches(|c: char| OPENERS.contains(&c) || c.is_whitespace());
    // `F(3)`, `GF(2^8)` and `points[16]` have no comma after their first word.
    let first = inside.split(',').next()?.trim_matches([' ', '"', '\'']);
    let is_list = inside.contains(',') && number::is_meant_as_one(first)
        || inside.is_empty()
        || assigned.is_some() && list.contains(['[', '{']);
    let opens = list.starts_with(OPENERS) && is_list || assigned.is_some() && value.is_empty();
    (opens && line.starts_with(|c: char| c.is_alphabetic() || c == '_'))
        .then(|| code.len() - list.len())
}
