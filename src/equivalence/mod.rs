//! Whether two functions are the same up to a change of variable, and which class a function is in.
//!
//! Every answer is exact, and comes from the reduced polynomial, so the spelling does not matter. A
//! "yes" has a [`Witness`] that the scalar reference has confirmed, a "no" says what differs, and past
//! a limit the answer is "undecided", with the reason. CCZ and EA equivalence are not covered.
//!
//! ```
//! use gf2slice::equivalence::{Classifier, Known, Relation};
//! use gf2slice::{Field, Formula};
//!
//! let field = Field::new(127)?;
//! let classifier = Classifier::new(&field, Relation::Qm);
//! let f = Formula::parse(&field, "x^4 + x^2 + g*x")?;
//! let g = Formula::parse(&field, "x^20 + x^10 + g*x^5")?;
//! assert_eq!(classifier.compare(&f, &g)?.holds(), Some(true));
//!
//! let (of_f, of_g) = (classifier.classify(&f)?, classifier.classify(&g)?);
//! assert_eq!(of_f.class(), of_g.class());
//! assert_eq!(of_g.known(), Some(Known::Affine));
//! # Ok::<(), gf2slice::Error>(())
//! ```

mod census;
mod class;
mod classifier;
mod comparison;
mod cpp;
mod function;
mod invariants;
mod known;
mod qm;
mod relation;
mod residues;
mod witness;

pub use census::{Census, Placement};
pub use class::{Class, Classification};
pub use classifier::Classifier;
pub use comparison::Comparison;
pub use known::Known;
pub use relation::Relation;
pub use witness::{Move, Witness};

pub use crate::Function;

use crate::Error;
use crate::profile::ProfileError;

/// Why a question about equivalence has no answer, not even "undecided".
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum EquivalenceError {
    /// No [`Relation`] has this name.
    #[error("there is no relation `{name}`; choose from {known}")]
    UnknownRelation { name: String, known: String },

    /// Equal canonical forms gave no true witness. This is a fault in the crate or the hardware.
    #[error(
        "internal error: the scalar reference does not confirm an equivalence; please report this \
         with both functions"
    )]
    Unconfirmed,
}

/// An exponent and its coefficient, as a [`Polynomial`](crate::Polynomial) has them.
type Term = (u128, u128);

/// The coefficient of an exponent, among terms whose exponents ascend; `None` if it is 0.
fn coefficient(terms: &[Term], exponent: u128) -> Option<u128> {
    let index = terms.binary_search_by_key(&exponent, |&(e, _)| e).ok()?;
    Some(terms[index].1)
}

/// The terms of a canonical form between two reports of progress.
const TERMS_PER_REPORT: usize = 1 << 10;

/// Why work ends without an answer.
#[derive(Debug)]
enum Stop {
    /// The answer is "undecided", for this reason.
    Limit(String),
    /// The caller gets this error, such as a cancellation.
    Failed(Error),
}

impl Stop {
    /// Starts the reason for a limit with the name of what has met it.
    fn about(self, subject: &str) -> Self {
        match self {
            Self::Limit(reason) => Self::Limit(format!("{subject}: {reason}")),
            Self::Failed(_) => self,
        }
    }

    /// The reason for the answer "undecided". A failure stays an error.
    fn into_reason(self) -> crate::Result<String> {
        match self {
            Self::Limit(reason) => Ok(reason),
            Self::Failed(error) => Err(error),
        }
    }
}

/// A polynomial that is too large to find makes the answer "undecided", and is no error.
impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error {
            Error::Profile(
                ProfileError::TooManyTerms { .. }
                | ProfileError::NoSymbolicInverse { .. }
                | ProfileError::TableTooLong { .. },
            ) => Self::Limit(error.to_string()),
            _ => Self::Failed(error),
        }
    }
}

impl From<EquivalenceError> for Stop {
    fn from(error: EquivalenceError) -> Self {
        Self::Failed(error.into())
    }
}
