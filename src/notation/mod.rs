//! Formulas as people write them: as text, or with Rust's operators.
//!
//! Reading has four stages. [`transliterate`] turns LaTeX and Unicode into one ASCII spelling, the
//! [`lexer`] cuts that into tokens, the [`parser`] builds a [`syntax`] tree with every name
//! resolved, and [`lower`] walks the tree, doing the integer arithmetic itself and handing the
//! field operations to a [`Target`]. [`print`] goes the other way.

mod columns;
mod doubts;
mod edges;
mod error;
mod expr;
mod greek;
mod growth;
mod lexer;
mod lower;
mod names;
mod number;
mod parser;
mod print;
mod scope;
mod set;
mod subfields;
mod syntax;
mod target;
mod template;
mod transliterate;

pub(crate) use columns::Calculator;
pub use doubts::Warning;
pub(crate) use edges::{Beginning, Ending, beginning, ending};
pub use error::{FormulaError, FormulaErrorKind};
pub use expr::Expr;
pub(crate) use growth::Growth;
pub use names::Coefficients;
pub use print::{ElementStyle, Notation, Printer};
pub use scope::Scope;
pub(crate) use set::Set;
pub(crate) use subfields::Readings;
pub(crate) use syntax::{Literals, Sort};
use target::Target;
pub(crate) use template::{OpenExponent, Template, ZeroBudget};

use crate::{Field, Formula, Result};

/// The longest text, in bytes.
pub(crate) const MAX_LENGTH: usize = 16 << 20;
/// The most brackets, towers of powers and function calls inside one another.
const MAX_NESTING: u32 = 256;
/// The widest integer.
const MAX_BITS: u64 = 1 << 16;
/// The most numbers, names and operations that sums and function calls may expand to.
const MAX_EXPANSION: u64 = 1 << 22;

impl Formula {
    /// Reads a formula, in plain text or as Sage, Python, Magma, LaTeX or a PDF has it.
    /// A [`Scope`] adds names of your own.
    ///
    /// ```
    /// use gf2slice::{Field, Formula};
    ///
    /// let field = Field::new(8)?;
    /// let formula = Formula::parse(&field, r"\alpha x^{3} + \mathrm{Tr}_1^n(x)")?;
    /// assert_eq!(formula.to_string(), "0x2*x^3 + Tr(x)");
    /// # Ok::<(), gf2slice::Error>(())
    /// ```
    pub fn parse(field: &Field, text: &str) -> Result<Self> {
        Scope::new(field).parse(text)
    }
}
