//! The names of parts and parameters.

use super::Notation;
use crate::Formula;
use crate::notation::greek;
use crate::notation::names::INPUTS;

/// What the text for Sage or Magma needs for itself.
const IN_PROGRAMS: &str = "F g pow range Seqelt ChangeUniverse Intseq";
const PYTHON_KEYWORDS: &str = "False None True as assert async await break class continue def del \
    elif else except finally from global if import is lambda nonlocal pass raise return try while \
    with yield";
const MAGMA_KEYWORDS: &str = "adj assert assigned break case cat catch clear cmpeq cmpne continue \
    declare default delete diff do elif else end eq error eval exists exit false forall forward \
    fprintf freeze function ge gt if iload import intrinsic is join le load local lt meet ne notadj \
    notin notsubset print printf procedure quit random read readi repeat require requirege \
    requirerange restore return save sdiff select subset then time to true try until vprint \
    vprintf vtime when where while xor";

/// A final underscore marks a name that would otherwise clash. The parser knows both kinds.
fn escaped(name: &str, notation: Notation) -> String {
    if notation == Notation::Latex { format!("{{{name}\\_}}") } else { format!("{name}_") }
}

/// `x`, `y` or `z`; or `x_` and so on, if a parameter has that name.
pub(super) fn input_name(formula: &Formula, index: usize, notation: Notation) -> String {
    let name = INPUTS[index];
    let is_taken = formula.parameters().iter().any(|parameter| parameter == name);
    if is_taken { escaped(name, notation) } else { name.into() }
}

/// A parameter's own name; or `lambda_` and the like, if the language has a use for that.
pub(super) fn parameter_name(name: &str, notation: Notation) -> String {
    let keywords = match notation {
        Notation::Plain => return name.into(),
        Notation::Latex => return latex_name(name),
        Notation::Sage => PYTHON_KEYWORDS,
        Notation::Magma => MAGMA_KEYWORDS,
    };
    let is_reserved = IN_PROGRAMS.split(' ').chain(keywords.split(' ')).any(|word| word == name);
    if is_reserved { escaped(name, notation) } else { name.into() }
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
