//! The names of parts and parameters.

use crate::Formula;
use crate::notation::greek;

/// A name that no parameter has, with or without a number after it.
pub(super) fn unused_stem(formula: &Formula, letter: &str) -> String {
    let stem_of = |name: &'_ String| name.trim_end_matches(|c: char| !c.is_alphabetic()).to_owned();
    let mut stem = letter.to_owned();
    while formula.parameters().iter().any(|name| stem_of(name) == stem) {
        stem += letter;
    }
    stem
}

pub(super) fn latex_name(name: &str) -> String {
    let (stem, subscript) = match name.split_once('_') {
        Some((stem, digits)) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            (stem, format!("_{{{digits}}}"))
        }
        _ => (name, String::new()),
    };
    match stem.len() {
        1 => format!("{stem}{subscript}"),
        _ if greek::is_name(stem) => format!("\\{stem}{subscript}"),
        _ => format!("\\mathit{{{}}}{subscript}", stem.replace('_', "\\_")),
    }
}
