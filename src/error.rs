//! The crate's error type.

use crate::decide::DecideError;
use crate::equivalence::EquivalenceError;
use crate::families::FamilyError;
use crate::field::Modulus;
use crate::input::InputError;
use crate::memory::Bytes;
use crate::message::{Message, Setting, message};
use crate::notation::FormulaError;
use crate::profile::ProfileError;
use crate::search::SearchError;
use crate::{Backend, Integer};

/// The result of any fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call was refused. Its `Display` text is written for a user of the command, and
/// [`to_message`](Self::to_message) gives it for others.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum Error {
    /// The degree is outside 1..=128.
    #[error("the degree must be from 1 to 128, not {degree}")]
    Degree { degree: u32 },

    /// Text or bits that do not describe a modulus.
    #[error("cannot read the modulus `{text}`: {reason}")]
    BadModulus { text: String, reason: &'static str },

    /// The modulus has a factor.
    #[error("the modulus {modulus} = {modulus:#} is reducible, so it defines no field")]
    Reducible { modulus: Modulus },

    /// A bit pattern has more bits than the field.
    #[error("{value:#x} lies outside GF(2^{degree})")]
    OutsideField { value: u128, degree: u32 },

    /// The degree of a supposed subfield does not divide the field's.
    #[error(
        "GF(2^{subfield}) is not a subfield of GF(2^{degree}): {subfield} does not divide {degree}"
    )]
    NotSubfield { subfield: u32, degree: u32 },

    /// The field has no group of roots of 1 of this order.
    #[error("GF(2^{degree}) has no group mu({order}): that order does not divide 2^{degree} - 1")]
    NoSuchRoots { order: Integer, degree: u32 },

    /// A tuple's points do not fit in an element of the largest field.
    #[error("a map of GF(2^{degree})^{arity} has {} bits, and the most is 128", degree * *arity as u32)]
    TupleTooWide { degree: u32, arity: usize },

    /// A tuple names more variables than it has components, or has more than three.
    #[error(
        "the tuple has {arity} components and {inputs} variable(s): write (f1, f2) in x and y, or \
         (f1, f2, f3) in x, y and z"
    )]
    TupleShape { arity: usize, inputs: usize },

    /// Zero was given where only a unit makes sense.
    #[error("0 has no multiplicative order")]
    ZeroHasNoOrder,

    /// Text that is not a decimal integer.
    #[error("`{text}` is not an integer")]
    BadInteger { text: String },

    /// Two objects belong to different fields.
    #[error("the fields differ: one has modulus {left}, the other {right}")]
    FieldMismatch { left: Modulus, right: Modulus },

    /// Slices or batches that must be equally long are not.
    #[error("the lengths differ: {left} and {right} elements")]
    LengthMismatch { left: usize, right: usize },

    /// The element type of a slice cannot hold the field's elements.
    #[error("u{bits} is too narrow for the elements of GF(2^{degree})")]
    TooNarrow { bits: u32, degree: u32 },

    /// A formula got more or fewer inputs than it has.
    #[error("{}", input_count(*expected, *given))]
    InputCount { expected: usize, given: usize },

    /// The formula has no parameter of this name.
    #[error("the formula has no parameter `{name}`")]
    UnknownParameter { name: String },

    /// A parameter was used before it had a value.
    #[error("the parameter `{name}` has no value")]
    UnsetParameter { name: String },

    /// No back end has this name.
    #[error("there is no back end `{name}`; this CPU runs {available}")]
    UnknownBackend { name: String, available: String },

    /// The back end needs instructions that this CPU lacks.
    #[error("the back end `{name}` needs {missing}, which this CPU lacks; it runs {available}")]
    UnsupportedBackend { name: String, missing: String, available: String },

    /// A batch was asked of a back end that has no bit planes.
    #[error("a batch needs a bitsliced back end, which `{backend}` is not")]
    NotBitsliced { backend: Backend },

    /// A batch met a batch or a plan of another back end.
    #[error("the back ends differ: `{left}` and `{right}`")]
    BackendMismatch { left: Backend, right: Backend },

    /// A batch does not fit in memory.
    #[error("there is no memory for a batch of {length} elements")]
    BatchTooLong { length: usize },

    /// The system refused memory that the job needs.
    #[error("out of memory: the system refuses another {}", Bytes(*bytes as u128))]
    OutOfMemory { bytes: usize },

    /// A sweep would go past the last element.
    #[error("a sweep of {length} points from {first:#x} leaves GF(2^{degree})")]
    SweepTooLong { first: u128, length: usize, degree: u32 },

    /// The job was stopped through its [`Monitor`](crate::Monitor).
    #[error("cancelled")]
    Cancelled,

    /// A formula cannot be read or built.
    #[error(transparent)]
    Formula(#[from] FormulaError),

    /// A file of points, formulas or a table cannot be read.
    #[error(transparent)]
    Input(#[from] InputError),

    /// A check cannot be run as asked.
    #[error(transparent)]
    Decide(#[from] DecideError),

    /// A family's conditions are not met.
    #[error(transparent)]
    Family(#[from] FamilyError),

    /// A search or its result file is refused.
    #[error(transparent)]
    Search(#[from] SearchError),

    /// An expansion or a profile cannot be computed.
    #[error(transparent)]
    Profile(#[from] ProfileError),

    /// A relation is unknown, or an equivalence is not confirmed.
    #[error(transparent)]
    Equivalence(#[from] EquivalenceError),

    /// The formula has no parameter at this index.
    #[error("the formula has {count} parameter(s), so none has the index {index}")]
    ParameterIndex { index: usize, count: usize },

    /// A slice of words is too long or too short for the planes of a batch, or for a mask.
    #[error("{planes} plane(s) of {length} bits take {expected} words of 64 bits, not {given}")]
    WordCount { planes: u32, length: usize, expected: usize, given: usize },
}

fn input_count(expected: usize, given: usize) -> Message {
    message![
        format!("the formula has {expected} input(s), but here it must have {given}"),
        renaming_advice(expected, given),
    ]
}

/// People call the generator or the only variable y or z.
pub(crate) fn renaming_advice(inputs: usize, wanted: usize) -> Message {
    let name = match (inputs, wanted) {
        (2, 1) => "y",
        (3, 1) => "z",
        _ => return Message::default(),
    };
    message![
        "; add ",
        Setting::Generator.to(name),
        format!(" if {name} is the generator, or "),
        Setting::Variable.to(name),
        " if it is the variable",
    ]
}

/// The class of an [`Error`], for a caller that must choose what to do next.
///
/// ```
/// let error = gf2slice::Field::new(200).unwrap_err();
/// assert_eq!(error.kind(), gf2slice::ErrorKind::BadInput);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An argument, a text or a file's content is refused, or passes a stated limit.
    BadInput,
    /// The system refused an operation on a file, or another process holds it.
    Io,
    /// The job needs more memory than it may have.
    Memory,
    /// A plain answer was asked for, and no exact method has given one.
    Undecided,
    /// The job was stopped through its [`Monitor`](crate::Monitor).
    Cancelled,
    /// A fault in this crate.
    Internal,
}

impl Error {
    /// Its text, with the hints in it as data.
    pub fn to_message(&self) -> Message {
        match self {
            Self::InputCount { expected, given } => input_count(*expected, *given),
            Self::Formula(error) => error.to_message(),
            Self::Input(error) => error.to_message(),
            Self::Profile(error) => error.to_message(),
            Self::Search(SearchError::Within { place, cause }) => {
                message![format!("{place}: "), cause.to_message()]
            }
            _ => self.to_string().into(),
        }
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Search(SearchError::Within { cause, .. }) => cause.kind(),
            Self::Input(InputError::Io(error))
                if error.kind() == std::io::ErrorKind::OutOfMemory =>
            {
                ErrorKind::Memory
            }
            Self::Input(InputError::Io(_))
            | Self::Search(SearchError::Io { .. } | SearchError::FileInUse { .. }) => ErrorKind::Io,
            Self::BatchTooLong { .. }
            | Self::OutOfMemory { .. }
            | Self::Decide(DecideError::TooLarge { .. } | DecideError::Allocation { .. }) => {
                ErrorKind::Memory
            }
            Self::Search(SearchError::Undecided { .. }) => ErrorKind::Undecided,
            Self::Cancelled => ErrorKind::Cancelled,
            Self::Decide(DecideError::Unconfirmed { .. })
            | Self::Equivalence(EquivalenceError::Unconfirmed) => ErrorKind::Internal,
            _ => ErrorKind::BadInput,
        }
    }
}
