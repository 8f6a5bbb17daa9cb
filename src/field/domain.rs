//! Subsets of a field that a map may permute.

use std::fmt;

use super::{Field, low_bits};
use crate::Result;

/// A subfield or a group of roots of 1, to which a [check](crate::decide::Check::on) is confined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Domain {
    /// GF(2^m), by m.
    Subfield(u32),
    /// The k-th roots of 1, by k. In GF(q^2), k = q + 1 gives the unit circle.
    Roots(u128),
}

impl Domain {
    pub(crate) fn check(self, field: &Field) -> Result<Self> {
        match self {
            Self::Subfield(m) => field.check_subfield(m),
            Self::Roots(k) => field.check_root_order(&k.into()).map(drop),
        }
        .map(|()| self)
    }

    /// The order of its group of units.
    pub(crate) fn units(self) -> u128 {
        match self {
            Self::Subfield(m) => low_bits(m),
            Self::Roots(k) => k,
        }
    }

    pub(crate) fn has_zero(self) -> bool {
        matches!(self, Self::Subfield(_))
    }

    pub(crate) fn contains(self, field: &Field, a: u128) -> bool {
        if a == 0 { self.has_zero() } else { field.arithmetic().pow(a, self.units()) == 1 }
    }

    /// Any 0, and then the powers of a generator of its units.
    pub(crate) fn elements(self, field: &Field) -> impl Iterator<Item = u128> + use<> {
        self.has_zero().then_some(0).into_iter().chain(field.roots_of_unity(self.units()))
    }
}

impl fmt::Display for Domain {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Subfield(m) => write!(f, "GF(2^{m})"),
            Self::Roots(k) => write!(f, "mu({k})"),
        }
    }
}
