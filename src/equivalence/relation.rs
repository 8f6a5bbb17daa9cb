//! The equivalence relations that can be decided, and the names by which users choose them.

use std::fmt;
use std::str::FromStr;

use super::EquivalenceError;
use crate::{Error, Result};

/// An equivalence relation on all the functions of a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Relation {
    /// Quasi-multiplicative: G(x) = a F(b x^d), with a and b not 0 and d prime to 2^n - 1.
    Qm,
    /// G comes from F by [moves](super::Move) that keep completeness: a F(x/a), squaring every
    /// coefficient, adding x, and inverting. Only a permutation is inverted; the other moves apply to
    /// any function.
    Cpp,
}

impl Relation {
    /// Every relation.
    pub const ALL: &[Relation] = &[Self::Qm, Self::Cpp];

    /// The name that [`FromStr`] reads and [`Display`](fmt::Display) writes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Qm => "qm",
            Self::Cpp => "cpp",
        }
    }
}

impl FromStr for Relation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|relation| relation.name() == name).ok_or_else(|| {
            let known: Vec<_> = Self::ALL.iter().map(|relation| relation.name()).collect();
            EquivalenceError::UnknownRelation { name: name.into(), known: known.join(", ") }.into()
        })
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
