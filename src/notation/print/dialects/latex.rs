//! The inside of a LaTeX math environment.

use super::Dialect;
use crate::notation::greek;

pub(super) const DIALECT: Dialect = Dialect {
    name: "latex",
    is_typeset: true,
    assignment: " = ",
    tuple_brackets: ["\\left(", "\\right)"],
    element: |digits, _| match digits.starts_with("0x") {
        true => format!("\\mathtt{{{digits}}}"),
        false => format!("\\mathrm{{bits}}({digits})"),
    },
    parameter: latex_name,
    program: None,
};

pub(in super::super) fn latex_name(name: &str) -> String {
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
