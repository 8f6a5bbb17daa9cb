//! What a profile says about one figure: its value, or the reason why it has none.

use std::fmt;

use serde::Serialize;

use crate::input::Table;

/// The value of a [`Figure`](super::Figure). It serialises as in the command's JSON, and displays as
/// in its text, where `v [k]` means that v occurs k times.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// A single integer.
    Integer(u64),
    /// Each number that occurs, ascending, with how often.
    Counts(Vec<(u64, u64)>),
    /// The same for numbers with a sign.
    SignedCounts(Vec<(i64, u64)>),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn listed(counts: &[(impl fmt::Display, u64)]) -> String {
            let counts = counts.iter().map(|(value, count)| format!("{value} [{count}]"));
            counts.collect::<Vec<_>>().join(", ")
        }
        match self {
            Self::Integer(integer) => integer.fmt(f),
            Self::Counts(counts) => f.pad(&listed(counts)),
            Self::SignedCounts(counts) => f.pad(&listed(counts)),
        }
    }
}

/// Why a [`Profile`](super::Profile) has no value for a figure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Absence {
    /// It is not among the [figures](super::Profiler::figures) that were asked for.
    NotAsked,
    /// It costs too much. The function may have such a figure or not.
    Skipped(Skipped),
    /// The function has no such figure, for a reason such as "not a permutation".
    Undefined(String),
}

/// Figures that were left out of a [`Profile`](super::Profile) for one reason, which `Display` gives.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Skipped {
    pub(super) figures: Vec<&'static str>,
    pub(super) effort: Option<u32>,
}

impl Skipped {
    /// The names of the methods of [`Profile`](super::Profile) that have no answer.
    pub fn figures(&self) -> &[&'static str] {
        &self.figures
    }

    /// The [effort](super::Profiler::effort) needed to go on; `None` if the field is too large for
    /// any.
    pub fn effort(&self) -> Option<u32> {
        self.effort
    }
}

impl fmt::Display for Skipped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.effort {
            Some(bits) => write!(f, "needs an effort of {bits}"),
            None => write!(f, "needs every value, which stops at n = {}", Table::MAX_DEGREE),
        }
    }
}
