//! The answer to whether two functions are equivalent.

use std::fmt;

use super::Witness;

/// Whether F and G are equivalent. Made by [`Classifier::compare`](super::Classifier::compare).
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Comparison {
    /// They are, and this takes F to G.
    Equivalent(Witness),
    /// They are not. The text says what differs.
    Different(String),
    /// The text says which limit was met.
    Undecided(String),
}

impl Comparison {
    /// Whether they are equivalent; `None` if that is undecided.
    pub fn holds(&self) -> Option<bool> {
        match self {
            Self::Equivalent(_) => Some(true),
            Self::Different(_) => Some(false),
            Self::Undecided(_) => None,
        }
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equivalent(witness) => write!(f, "equivalent: {witness}"),
            Self::Different(difference) => write!(f, "not equivalent: {difference}"),
            Self::Undecided(reason) => write!(f, "undecided: {reason}"),
        }
    }
}
