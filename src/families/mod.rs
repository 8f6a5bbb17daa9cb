//! The complete permutation polynomials (CPPs) of Wu and Lin, with their compositional inverses.
//!
//! The source is B. Wu and D. Lin, *On constructing complete permutation polynomials over finite
//! fields of even characteristic*, arXiv 1310.4358. Throughout, the field has degree N, q = 2^m,
//! and Tr is the trace onto GF(q).
//!
//! [`Monomial`] and [`Bilinear`] are the constructions themselves. A [`Family`] reaches them by
//! name, and draws or enumerates the parameters that you leave out. A [`Verification`] tests the
//! paper's statements.
//!
//! ```
//! use gf2slice::families::{Family, Parameters};
//! use gf2slice::{Field, Plan};
//!
//! let (field, seed) = (Field::new(63)?, 7);
//! let member = Family::Lift.member(&field, &Parameters::new().with("m", 21), seed)?;
//!
//! let points: Vec<u64> = (0..1000).collect();
//! let (mut images, mut back) = (vec![0; 1000], vec![0; 1000]);
//! Plan::new(member.formula())?.evaluator().evaluate(&points, &mut images)?;
//! Plan::new(member.inverse())?.evaluator().evaluate(&images, &mut back)?;
//! assert_eq!(back, points);
//! # Ok::<(), gf2slice::Error>(())
//! ```

mod bilinear;
mod coefficients;
mod conditions;
mod domain;
mod error;
mod family;
mod member;
mod monomial;
mod parameters;
mod recognition;
mod space;
mod verify;

pub use bilinear::Bilinear;
pub use error::FamilyError;
pub use family::Family;
pub use member::Member;
pub use monomial::Monomial;
pub use parameters::{ParameterKind, Parameters};
pub use space::ParameterSets;
pub use verify::{Claim, Conclusion, Evidence, Report, Size, Verification};

use crate::{Expr, Formula, Result};

impl Formula {
    /// The rescaling a f(x/a), for a non-zero a.
    ///
    /// It is a permutation, or a complete one, exactly when f is, and its inverse is the same
    /// rescaling of the inverse of f.
    pub fn rescale(&self, a: u128) -> Result<Self> {
        conditions::check_unit(self.field(), "a", a)?;
        let a = &Expr::constant(a);
        Self::new(self.field(), &(a * (Expr::x() / a).apply(self)))
    }
}
