//! What differs between the languages that formulas are printed in. Each has a file.
//!
//! To add one, write a file with a [`Dialect`], and name that in [`Notation::dialect`].

mod latex;
mod magma;
mod plain;
mod sage;

pub(super) use latex::latex_name;

use super::Notation;

pub(super) struct Dialect {
    /// The name by which a user asks for it.
    pub(super) name: &'static str,
    /// Whether the text is LaTeX, with its fractions, braces and signs. Otherwise it is ASCII arithmetic.
    pub(super) is_typeset: bool,
    /// What stands between the name of a part of a formula and its value.
    pub(super) assignment: &'static str,
    pub(super) tuple_brackets: [&'static str; 2],
    /// An element, given the digits of its bit pattern, in hex with `0x` or in decimal, and the degree n.
    pub(super) element: fn(&str, u32) -> String,
    pub(super) parameter: fn(&str) -> String,
    /// `None` if the text is not for another system to run.
    pub(super) program: Option<Program>,
}

/// The spellings of a computer algebra system, in which `F` is the field and `g` its generator.
///
/// Those systems refuse 1/0, and take no roots or norms of polynomials, so they get only positive powers.
/// Their own traces leave the field, so a trace is written as a sum.
pub(super) struct Program {
    /// 0 or 1 as an element of `F`, where a bare digit would be an integer.
    pub(super) bit: fn(u128) -> String,
    /// What comes before a summand, and what comes after it, given the name of the index and its count.
    pub(super) sum: (&'static str, fn(&str, u32) -> String),
    /// Python compiles a sum by recursion, so long ones must be split. It also has `pow` with a modulus.
    pub(super) is_python: bool,
}

impl Notation {
    pub(super) fn dialect(self) -> &'static Dialect {
        match self {
            Self::Plain => &plain::DIALECT,
            Self::Latex => &latex::DIALECT,
            Self::Sage => &sage::DIALECT,
            Self::Magma => &magma::DIALECT,
        }
    }
}

impl Dialect {
    pub(super) fn is_python(&self) -> bool {
        self.program.as_ref().is_some_and(|program| program.is_python)
    }

    /// A final underscore marks a name that would otherwise clash. The parser knows both spellings.
    pub(super) fn escaped(&self, name: &str) -> String {
        if self.is_typeset { format!("{{{name}\\_}}") } else { format!("{name}_") }
    }
}

/// A parameter's own name; or `lambda_` and the like, if a program has another use for that.
fn name_in_program(name: &str, keywords: &str) -> String {
    const IN_OUR_PROGRAMS: &str = "F g pow range Seqelt ChangeUniverse Intseq";
    let mut reserved = IN_OUR_PROGRAMS.split(' ').chain(keywords.split(' '));
    if reserved.any(|word| word == name) { format!("{name}_") } else { name.into() }
}
