//! What a method finds out about a property: a proof, a counterexample, or why it has neither.

use std::fmt;

use super::{Map, Method, WitnessKind};

/// The answer of one method. It names the method that deserves the credit, which is another one if
/// the question was handed on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Answer {
    /// The property holds. The text says what the proof covered.
    Holds(Method, String),
    /// These points refute it. A [`Verdict`](super::Verdict) confirms them before a user sees them.
    Fails(Method, WitnessKind, Vec<u128>),
    /// The method does not apply or is too costly. The text says why.
    Open(String),
}

impl Answer {
    /// Two different points at which `map` has one value.
    pub(super) fn collision(method: Method, map: Map, pair: [u128; 2]) -> Self {
        Self::Fails(method, WitnessKind::Collision(map), pair.into())
    }

    pub(super) fn is_open(&self) -> bool {
        matches!(self, Self::Open(_))
    }

    /// Puts some words in front of the text of a proof or a reason.
    pub(super) fn prefixed(self, prefix: &str) -> Self {
        match self {
            Self::Holds(method, proof) => Self::Holds(method, format!("{prefix}{proof}")),
            Self::Open(reason) => Self::Open(format!("{prefix}{reason}")),
            Self::Fails(..) => self,
        }
    }
}

/// Prints a number of things in the text of an answer, as "1 point", "7 points" or "2^20 points".
pub(super) struct Count(pub(super) u128, pub(super) &'static str);

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(1, thing) => write!(f, "1 {thing}"),
            Self(count, thing) if count > 1000 && count.is_power_of_two() => {
                write!(f, "2^{} {thing}s", count.ilog2())
            }
            Self(count, thing) => write!(f, "{count} {thing}s"),
        }
    }
}
