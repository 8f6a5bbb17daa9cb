//! Why a file is refused.

use super::hints::with_hints;
use super::{Layout, Table};
use crate::message::{Message, Setting, message};

/// Why a file or a table was refused. Lines count from 1.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum InputError {
    /// The operating system could not supply the bytes.
    #[error(transparent)]
    Io(#[from] std::io::Error),

    /// The file is a workbook, an archive or some other binary file.
    #[error("line {line}: a zero byte, so this is not a text file; save it as text or CSV")]
    NotText { line: u64 },

    /// The file has no data.
    #[error("the file holds no {expected}")]
    Empty { expected: &'static str },

    /// A line of formulas is past the limit.
    #[error("line {line}: longer than the {} MiB that a formula may have", limit >> 20)]
    LongLine { line: u64, limit: usize },

    /// A line of formulas is in a legacy code page.
    #[error("line {line}: not valid Unicode; save the file as UTF-8")]
    Encoding { line: u64 },

    /// A line may be a formula of its own, or the rest of the one above.
    #[error(
        "line {line}: this may continue the formula of line {first}, or be one of its own; \
         indent it to join them, or remove its sign"
    )]
    AmbiguousContinuation { line: u64, first: u64 },

    /// A formula went on after a pause in its source.
    #[error(
        "line {line}: this continues the formula of line {first}, whose result is therefore void; \
         send the lines of a formula together"
    )]
    LateContinuation { line: u64, first: u64 },

    /// Text stands where a number should.
    #[error("line {line}: `{text}` {reason}")]
    BadNumber { line: u64, text: String, reason: &'static str },

    /// Digits without a prefix may not be decimal.
    #[error("{}", ambiguous_radix(*line, text))]
    AmbiguousRadix { line: u64, text: String },

    /// Brackets, separators or comments are out of place.
    #[error("line {line}: {reason}")]
    Syntax { line: u64, reason: &'static str },

    /// A number has more bits than the field.
    #[error("line {line}: {value:#x} ({value}) lies outside GF(2^{degree})")]
    OutsideField { line: u64, value: u128, degree: u32 },

    /// A row does not have an element for each input.
    #[error("line {line}: {found} column(s), but the formula has {inputs} input(s)")]
    Columns { line: u64, found: usize, inputs: usize },

    /// A table's length gives no degree.
    #[error(
        "{}the table has {length} value(s), but its length must be a power of two from 2 to 2^{}",
        line.map(|line| format!("line {line}: ")).unwrap_or_default(),
        Table::MAX_DEGREE
    )]
    TableLength { line: Option<u64>, length: usize },

    /// An array holds more or fewer values than its declaration says.
    #[error("line {line}: the array is declared with {declared} values, but has {length}")]
    DeclaredLength { line: u64, declared: usize, length: usize },

    /// The rows of a table suggest that it is more than a list of values.
    #[error("{}", ambiguous_layout(*line, reason))]
    AmbiguousLayout { line: u64, reason: &'static str },

    /// No layout has this name.
    #[error("`{name}` is no layout; there are {}", Vec::from_iter(Layout::ALL.iter().map(|layout| layout.name())).join(", "))]
    UnknownLayout { name: String },

    /// The numbers make one table, and also several.
    #[error("{}", several_tables(*line, *degree))]
    SeveralTables { line: u64, degree: u32 },

    /// A value has more bits than a table's values may.
    #[error("{}", outside_output(*line, *value, *bits))]
    OutsideOutput { line: u64, value: u128, bits: u32 },

    /// The number of output bits is out of range.
    #[error("the number of output bits must be from 1 to 32, not {bits}")]
    OutputBits { bits: u32 },

    /// A table with more output than input bits was used as a map of a field.
    #[error("the table has {bits} output bits, so it is no map of GF(2^{degree})")]
    WideTable { bits: u32, degree: u32 },

    /// A table was given a field of another size.
    #[error("the table has 2^{table} values, but the field is GF(2^{field})")]
    TableDegree { table: u32, field: u32 },
}

impl InputError {
    pub(crate) fn to_message(&self) -> Message {
        match self {
            Self::BadNumber { line, text, reason } => {
                message![format!("line {line}: `{text}` "), with_hints(reason)]
            }
            Self::Syntax { line, reason } => message![format!("line {line}: "), with_hints(reason)],
            Self::AmbiguousRadix { line, text } => ambiguous_radix(*line, text),
            Self::AmbiguousLayout { line, reason } => ambiguous_layout(*line, reason),
            Self::SeveralTables { line, degree } => several_tables(*line, *degree),
            Self::OutsideOutput { line, value, bits } => outside_output(*line, *value, *bits),
            _ => self.to_string().into(),
        }
    }

    pub(super) fn unclosed_bracket(line: u64) -> Self {
        Self::Syntax { line, reason: "a bracket is never closed; is the file cut short?" }
    }

    pub(super) fn unmatched_bracket(line: u64) -> Self {
        Self::Syntax { line, reason: "a closing bracket matches no opening one" }
    }
}

fn ambiguous_radix(line: u64, text: &str) -> Message {
    message![
        format!("line {line}: `{text}` may be hex, but has no 0x; "),
        "prefix the numbers, or name their base (",
        Setting::Radix.to_one_of(&["hex", "decimal", "binary"]),
        ")",
    ]
}

fn ambiguous_layout(line: u64, reason: &'static str) -> Message {
    message![
        format!("line {line}: "),
        with_hints(reason),
        "; if the numbers are all values of one table, add ",
        Setting::Layout.to(Layout::List.name()),
    ]
}

fn several_tables(line: u64, degree: u32) -> Message {
    message![
        format!("line {line}: each row or group of rows may be a table of its own; use "),
        Setting::Tables,
        " to read each by itself, or add ",
        Setting::Degree.to(degree),
        " to read them as one",
    ]
}

fn outside_output(line: u64, value: u128, bits: u32) -> Message {
    message![
        format!("line {line}: {value:#x} ({value}) has more than {bits} bits, which is all that "),
        Setting::OutputBits,
        " allows",
    ]
}
