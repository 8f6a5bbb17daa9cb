//! The properties that a check can ask for. Each has a file, with its methods and their proofs.
//!
//! To add one, write a file with a [`Definition`], and name that in [`Property::definition`].

mod apn;
mod classes;
pub(super) mod involution;
mod o_polynomial;
pub(super) mod permutation;
mod two_to_one;

use super::findings::Findings;
use super::{Check, Property};
use crate::{Expr, Field, Formula, Result};

/// The largest field whose values are kept in a table, to be visited more than once.
const LARGEST_TABULATED_DEGREE: u32 = 24;

/// All that a check needs to know about a property.
pub(super) struct Definition {
    /// The name by which a user asks for it.
    pub(super) name: &'static str,
    /// What a map that has it is, as in "no: not an involution".
    pub(super) description: &'static str,
    /// Decides a formula on its whole field, usually by a list of
    /// [`Methods`](super::schedule::Methods).
    pub(super) of_formula: fn(&Check, &Formula) -> Result<Findings>,
    /// Decides a table of the values at every point of a field.
    pub(super) of_table: fn(&Check, &Field, &[u32]) -> Result<Findings>,
}

/// Every map has this property, so there is nothing to find.
const ANY: Definition = Definition {
    name: "any",
    description: "a map",
    of_formula: |check, _| Ok(Findings::new(check, &[])),
    of_table: |check, _, _| Ok(Findings::new(check, &[])),
};

impl Property {
    pub(super) fn definition(self) -> &'static Definition {
        match self {
            Self::Permutation => &permutation::PERMUTATION,
            Self::Complete => &permutation::COMPLETE,
            Self::Involution => &involution::DEFINITION,
            Self::TwoToOne => &two_to_one::DEFINITION,
            Self::Apn => &apn::DEFINITION,
            Self::OPolynomial => &o_polynomial::DEFINITION,
            Self::Any => &ANY,
        }
    }
}

/// The formula f(x + a) + f(b), where b may depend on x.
fn difference(f: &Formula, a: u128, b: Expr) -> Result<Formula> {
    let at = |point: Expr| f.compose(&Formula::new(f.field(), &point)?);
    Ok(at(Expr::x() + Expr::constant(a))?.plus(&at(b)?))
}
