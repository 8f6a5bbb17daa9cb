//! Whether a formula is a permutation or a complete permutation, or has another [`Property`].
//!
//! Every answer is exact. A "yes" is a proof by one [`Method`], never an inference from samples,
//! and a "no" comes with a [`Witness`], such as a [`Collision`], that the scalar reference has
//! confirmed.
//!
//! ```
//! use gf2slice::{Expr, Field, Formula, decide};
//!
//! let field = Field::new(12)?;
//! let x = &Expr::x();
//! let f = x * (x.trace(4) + x) + Expr::generator().norm(4) * x;
//! assert_eq!(decide::check(&Formula::new(&field, &f)?)?.complete(), Some(true));
//!
//! let cube = Formula::new(&field, &x.pow(3))?;
//! let [a, b] = decide::check(&cube)?.collision().expect("3 divides 2^12 - 1").points();
//! assert_eq!(cube.value_at(&[a])?, cube.value_at(&[b])?);
//! # Ok::<(), gf2slice::Error>(())
//! ```

// How a check runs: `check` hands the formula to a file of `properties`, whose list of methods the
// `schedule` runs. Each method gives an `answer`, at once or after some `work`, and the `findings`
// become a `verdict` once each `witness` is confirmed.
mod answer;
mod check;
mod cost;
mod domain;
mod findings;
mod names;
mod properties;
mod question;
mod schedule;
mod verdict;
mod witness;
mod work;

// The methods for permutations.
mod collision;
mod composition;
mod cyclotomic;
mod derivatives;
mod exceptional;
mod exhaustive;
mod fibres;
mod rank;

// What the methods share.
mod function;
mod identity;
mod preimage;
mod repeat;
mod subject;

#[cfg(test)]
mod tests;

pub use check::Check;
pub use names::{Map, Method, Property};
pub use verdict::{Attempt, Collision, Verdict};
pub use witness::{Witness, WitnessKind};

pub use crate::field::Domain;

use crate::memory::Bytes;
use crate::{Formula, Result};
use answer::{Answer, Count};
use work::{Prepared, Work};

/// Decides whether a formula in x is a complete permutation, with the defaults of [`Check`].
pub fn check(formula: &Formula) -> Result<Verdict> {
    Check::new().run(formula)
}

/// Why a check cannot be run as asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message explains its fields")]
pub enum DecideError {
    /// No [`Method`] or [`Property`] has this name.
    #[error("there is no {kind} `{name}`; choose from {known}")]
    UnknownName { kind: &'static str, name: String, known: String },

    /// An exhaustive check does not fit in memory. The sizes are in bytes.
    #[error(
        "an exhaustive check of 2^{degree} points needs {} of memory, and {} is available",
        Bytes(*needed), Bytes(u128::from(*available))
    )]
    TooLarge { degree: u32, needed: u128, available: u64 },

    /// The system refused memory that it had reported as available.
    #[error("cannot allocate {}: {source}", Bytes(*bytes as u128))]
    Allocation { bytes: usize, source: std::io::Error },

    /// A method that reads the formula was forced on a look-up table.
    #[error("the method `{method}` needs a formula; a table is checked exhaustively")]
    NeedsFormula { method: Method },

    /// The property, the method and the domain do not go together.
    #[error("{refusal}")]
    Contradiction { refusal: String },

    /// A method reported a witness that is none. This is a fault in the crate or the hardware.
    #[error(
        "internal error: the scalar reference does not confirm a witness from the method \
         `{method}`; please report this with the formula"
    )]
    Unconfirmed { method: Method },
}
