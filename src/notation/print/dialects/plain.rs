//! This crate's own notation.

use super::Dialect;

pub(super) const DIALECT: Dialect = Dialect {
    name: "plain",
    is_typeset: false,
    assignment: " = ",
    tuple_brackets: ["(", ")"],
    // A bare decimal number would be read as an integer.
    element: |digits, _| {
        if digits.starts_with("0x") { digits.into() } else { format!("bits({digits})") }
    },
    parameter: str::to_owned,
    program: None,
};
