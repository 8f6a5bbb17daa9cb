//! Bulk evaluation of formulas over the binary fields GF(2^n), n = 1..=128, and exact tests for
//! permutations and complete permutations.
//!
//! ```
//! use gf2slice::{Field, Formula, Plan, decide};
//!
//! let field = Field::new(24)?;
//! let formula = Formula::parse(&field, "x*(Tr(x,8) + x) + Norm(g,8)*x")?;
//!
//! let mut values = [0u32; 3];
//! Plan::new(&formula)?.evaluator().evaluate(&[0, 1, 2], &mut values)?;
//! assert_eq!(u128::from(values[1]), field.norm(field.generator(), 8)?);
//!
//! assert_eq!(decide::check(&formula)?.complete(), Some(true));
//! # Ok::<(), gf2slice::Error>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | Compute with single elements | [`Field`] |
//! | Write a function | [`Formula`], from text with a [`Scope`] or from an [`Expr`] |
//! | Evaluate it on slices | [`Plan`] and [`Evaluator`], on a [`Backend`] |
//! | Run single operations on slices or on bit planes | [`Bulk`], [`Batch`] with [`Mask`] |
//! | Write a bitsliced loop of your own | [`sliced`] |
//! | Test candidates in a loop of your own | [`search::TermChecker`], [`search::Checker`], [`profile::TableMeter`] |
//! | Decide whether it is a complete permutation, APN, an involution, ... | [`decide`] |
//! | Build Wu and Lin's polynomials and their inverses | [`families`] |
//! | Look for new ones, or test a claim | [`search`] |
//! | Tell whether two are the same in disguise | [`equivalence`] |
//! | Get a polynomial, or an S-box's properties | [`profile`], with [`input`] for files |
//!
//! An element is its bit pattern: bit i is the coefficient of t^i. 0^0 = 1 and 1/0 = 0. Bad input
//! gives an [`Error`], never a panic. Nothing is constant-time: this is a tool for research.

mod backend;
mod criteria;
pub mod decide;
#[doc(hidden)]
pub mod disk;
pub mod equivalence;
mod error;
mod evaluator;
pub mod families;
mod field;
mod formula;
mod function;
pub mod input;
mod integer;
mod memory;
mod message;
mod monitor;
mod notation;
mod parallel;
mod plan;
pub mod profile;
mod random;
pub mod search;
pub mod sliced;
mod structure;

pub use backend::{Backend, Element};
pub use error::{Error, ErrorKind, Result};
pub use evaluator::{Batch, Bulk, Evaluator, Mask};
pub use field::{Embedding, Field, Modulus, Subfield};
pub use formula::{Formula, Polynomial, Tuple};
pub use function::Function;
pub use integer::Integer;
pub use message::{Hint, Message, Setting};
pub use monitor::{Monitor, Progress};
pub use notation::{
    Coefficients, ElementStyle, Expr, FormulaError, FormulaErrorKind, Notation, Printer, Scope,
    Warning,
};
pub use plan::Plan;

/// The Rust examples of the README and the manual run as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/check.md")]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/equivalence.md")]
#[doc = include_str!("../docs/families.md")]
#[doc = include_str!("../docs/files.md")]
#[doc = include_str!("../docs/formulas.md")]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/profile.md")]
#[doc = include_str!("../docs/properties.md")]
#[doc = include_str!("../docs/search.md")]
struct Manual;
