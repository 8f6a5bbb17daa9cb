//! What a method hands back.

use std::fmt;

use crate::Result;

/// What one method found out about one map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Ruling {
    /// The map is a permutation. The text says what the proof covered.
    Permutes(String),
    /// Two different points with one value.
    Collides([u128; 2]),
    /// The method does not apply or is too costly. The text says why.
    Open(String),
}

/// What a structural method makes of a formula.
pub(super) enum Prepared<'a> {
    /// The analysis alone gave the ruling.
    Done(Ruling),
    /// The method applies, and this is its work.
    Work(Box<dyn Work + 'a>),
}

/// Work whose size is known before it starts.
pub(super) trait Work {
    /// About how many nanoseconds it takes on one thread; infinite if it does not fit in memory.
    fn cost(&self) -> f64;

    /// Does the work if its cost is at most `budget`. Otherwise it does only a short part, which
    /// may still find a collision.
    fn run(&self, budget: f64) -> Result<Ruling>;

    /// A point that may have this value, if the structure gives one in seconds.
    fn preimage(&self, _value: u128) -> Result<Option<u128>> {
        Ok(None)
    }
}

/// A number of things, for people.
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
