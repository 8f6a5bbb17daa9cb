//! Names for inputs and parts that do not clash with a formula's parameters.

use super::Dialect;
use crate::Formula;
use crate::notation::names::INPUTS;

/// `x`, `y` or `z`; or `x_` and so on, if a parameter has that name.
pub(super) fn input_name(formula: &Formula, index: usize, dialect: &Dialect) -> String {
    let name = INPUTS[index];
    let is_taken = formula.parameters().iter().any(|parameter| parameter == name);
    if is_taken { dialect.escaped(name) } else { name.into() }
}

/// A name that no parameter has, with or without a number after it.
pub(super) fn unused_stem(formula: &Formula, letter: &str) -> String {
    let stem_of = |name: &'_ String| name.trim_end_matches(|c: char| !c.is_alphabetic()).to_owned();
    let mut stem = letter.to_owned();
    while formula.parameters().iter().any(|name| stem_of(name) == stem) {
        stem += letter;
    }
    stem
}
