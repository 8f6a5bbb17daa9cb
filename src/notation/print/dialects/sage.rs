//! SageMath.

use super::{Dialect, Program, name_in_program};

const PYTHON_KEYWORDS: &str = "False None True as assert async await break class continue def del \
    elif else except finally from global if import is lambda nonlocal pass raise return try while \
    with yield";

pub(super) const DIALECT: Dialect = Dialect {
    name: "sage",
    is_typeset: false,
    assignment: " = ",
    tuple_brackets: ["(", ")"],
    element: |digits, _| format!("F.from_integer({digits})"),
    parameter: |name| name_in_program(name, PYTHON_KEYWORDS),
    program: Some(Program {
        bit: |bit| format!("F({bit})"),
        sum: ("sum(", |index, count| format!(" for {index} in range({count}))")),
        is_python: true,
    }),
};
