//! What a function is like: its reduced polynomial, that of its inverse, and the figures by which
//! cryptographers judge an S-box.
//!
//! ```
//! use gf2slice::{Expr, Field, Formula, profile};
//!
//! let cube = Formula::new(&Field::new(7)?, &Expr::x().pow(3))?;
//! let gold = profile::profile(&cube)?;
//! assert_eq!(gold.differential_uniformity(), Some(2));
//! assert_eq!(gold.nonlinearity(), Some(56));
//!
//! let cube_root = profile::Expander::new().inverse(true).run(&cube)?;
//! assert_eq!(cube_root.terms(), [(85, 0x1)]);
//! # Ok::<(), gf2slice::Error>(())
//! ```

// A profile goes from `profiler`, which tabulates the function, to `computation`, which has a method for
// each group of figures. `agenda` records their outcomes. A spectrum is counted row by row: `symmetry`
// says which rows are needed, `rows` shares them among the threads, and each kind of table has a file
// that computes one row.
mod agenda;
mod boomerang;
mod c_differential;
mod computation;
mod differences;
mod expand;
mod figure;
mod histogram;
mod inverse;
mod meter;
mod outcome;
mod outputs;
mod profiler;
mod quadratic;
mod report;
mod rows;
mod symmetry;
mod tabulation;
mod values;
mod walsh;
mod whole;

pub use expand::Expander;
pub use figure::{Figure, Group};
pub use meter::TableMeter;
pub use outcome::{Absence, Skipped, Value};
pub use profiler::Profiler;
pub use report::Profile;
pub use whole::{TableKind, WholeTable};

use crate::error::renaming_advice;
use crate::message::{Message, Setting, message};
use crate::{Formula, Polynomial, Result};

/// The reduced polynomial of a formula in x, with the defaults of [`Expander`].
pub fn expand(formula: &Formula) -> Result<Polynomial> {
    Expander::new().run(formula)
}

/// The profile of a formula, with the defaults of [`Profiler`].
pub fn profile(formula: &Formula) -> Result<Profile> {
    Profiler::new().run(formula)
}

/// Why a polynomial or a profile cannot be given.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum ProfileError {
    /// The inverse was asked of a function that has none.
    #[error(
        "there is no inverse, since the function is not a permutation: f({:#x}) = f({:#x})",
        points[0], points[1]
    )]
    NotPermutation { points: [u128; 2] },

    /// The field is too large to interpolate, and the formula does not multiply out.
    #[error(
        "the formula has too many terms to multiply out, and interpolation stops at n = {}, \
         below n = {degree}",
        Expander::MAX_INTERPOLATED_DEGREE
    )]
    TooManyTerms { degree: u32 },

    /// The field is too large to interpolate, and no rule gives an inverse with few terms.
    #[error(
        "interpolation stops at n = {}; at n = {degree} only an affine map, a monomial or \
         x^r h(x^s) with (2^n - 1)/s <= {} is inverted, if its inverse has few terms",
        Expander::MAX_INTERPOLATED_DEGREE,
        inverse::MAX_INDEX
    )]
    NoSymbolicInverse { degree: u32 },

    /// The function does not have the number of output bits that was given.
    #[error(
        "f({point:#x}) = {value:#x}, so the values neither fit in {bits} bit(s) nor all lie in a \
         subfield GF(2^{bits})"
    )]
    WideValue { point: u128, value: u128, bits: u32 },

    /// A formula was given output bits that its values cannot have.
    #[error("a formula over GF(2^{degree}) has from 1 to {degree} output bits, not {bits}")]
    FormulaOutputBits { bits: u32, degree: u32 },

    /// A table is too long to interpolate.
    #[error(
        "the table has 2^{degree} values, and interpolation stops at 2^{}",
        Expander::MAX_INTERPOLATED_DEGREE
    )]
    TableTooLong { degree: u32 },

    /// A whole table would have too many rows or columns.
    #[error(
        "a whole table has at most {} input and output bits, but the function maps {degree} bits \
         to {bits}",
        WholeTable::MAX_BITS
    )]
    WholeTableTooLarge { degree: u32, bits: u32 },

    /// A boomerang table was asked of a function with other output bits.
    #[error(
        "a boomerang table needs as many output bits as input bits, but the function maps \
         {degree} bits to {bits}"
    )]
    NoBoomerangTable { degree: u32, bits: u32 },

    /// A function of several inputs does not have the number of output bits that was given.
    #[error(
        "f({}) = {value:#x}, so the values neither fit in {bits} bit(s) nor all lie in a subfield \
         GF(2^{bits})",
        Vec::from_iter(point.iter().map(|input| format!("{input:#x}"))).join(", ")
    )]
    WideValueAt { point: Vec<u128>, value: u128, bits: u32 },

    /// A formula in several inputs was given no output bits.
    #[error("{}", several_inputs(*inputs, *degree))]
    SeveralInputs { inputs: usize, degree: u32 },

    /// A [`TableMeter`] was asked for a size that it does not have.
    #[error(
        "a meter takes from 1 to {} input bits and from 1 to {} output bits, not {input_bits} and \
         {output_bits}",
        TableMeter::MAX_INPUT_BITS,
        TableMeter::MAX_OUTPUT_BITS
    )]
    MeterSize { input_bits: u32, output_bits: u32 },

    /// A value in a table has more bits than a [`TableMeter`] was made for.
    #[error("the value {value:#x} at index {index} does not fit in {bits} bit(s)")]
    WideEntry { index: usize, value: u128, bits: u32 },
}

impl ProfileError {
    pub(crate) fn to_message(&self) -> Message {
        match *self {
            Self::SeveralInputs { inputs, degree } => several_inputs(inputs, degree),
            _ => self.to_string().into(),
        }
    }
}

fn several_inputs(inputs: usize, degree: u32) -> Message {
    let bits = inputs as u32 * degree;
    message![
        format!("the formula has {inputs} input(s); as a function of {bits} bits it needs "),
        Setting::OutputBits.to(1),
        format!(", or up to {degree}"),
        renaming_advice(inputs, 1),
    ]
}
