//! The classes that have a name.

use std::fmt;

use super::Relation;
use super::residues::quotient;
use crate::Polynomial;
use crate::families::Family;
use crate::field::gcd;

/// What a class contains. Where several apply, a class has the first in the order of the variants,
/// and of its families the first of `trinomial`, `trace`, `multi-trace` and `lift`. The exception is a
/// monomial of a family under [`Relation::Cpp`], which has the family's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Known {
    /// Some a x^d, with a and d not 0.
    Monomial,
    /// A map that is affine over GF(2), which may be constant.
    Affine,
    /// A member of the family.
    Family(Family),
}

impl Known {
    /// `monomial`, `affine` or the name of the family, as [`Display`](fmt::Display) writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Monomial => "monomial",
            Self::Affine => "affine",
            Self::Family(family) => family.name(),
        }
    }

    /// Nothing that has a name has more than n + 1 terms.
    pub(super) fn is_short_enough(f: &Polynomial) -> bool {
        f.terms().len() <= f.field().degree() as usize + 1
    }

    /// The name of a class. For `qm` any one member will do. For `cpp` it takes the inverses too.
    pub(super) fn among(relation: Relation, members: &[Polynomial]) -> Option<Self> {
        let name = match relation {
            Relation::Qm => up_to_qm,
            Relation::Cpp => up_to_cpp,
        };
        members.iter().flat_map(name).min_by_key(|known| known.rank())
    }

    fn rank(self) -> u8 {
        match self {
            Self::Monomial => 1,
            Self::Affine => 2,
            Self::Family(Family::Trinomial) => 3,
            Self::Family(Family::Trace) => 4,
            Self::Family(Family::MultiTrace) => 5,
            Self::Family(Family::Lift) => 6,
            Self::Family(_) => 0,
        }
    }
}

impl fmt::Display for Known {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A member of a family has a term in x, and so has an affine map after some x -> x^(2^k), unless it
/// is constant. So d is the inverse of one of the exponents.
fn up_to_qm(f: &Polynomial) -> Vec<Known> {
    let (field, order) = (f.field(), f.field().group_order());
    match f.terms() {
        [] | [(0, _)] => return vec![Known::Affine],
        [_] => return vec![Known::Monomial],
        _ => {}
    }
    let name = |e| {
        let d = quotient(field, 1, e, order).max(1);
        let terms = f.terms().iter().map(|&(e, c)| (field.arithmetic().mul_exponents(e, d), c));
        let g = Polynomial::from_terms(field, terms).ok()?;
        let affine = (g.algebraic_degree() <= 1).then_some(Known::Affine);
        affine.or_else(|| Family::with_multiple_of(&g).map(Known::Family))
    };
    f.terms().iter().map(|term| term.0).filter(|&e| gcd(e, order) == 1).filter_map(name).collect()
}

/// Squaring the coefficients keeps every name, so what is left is to add x and to rescale.
fn up_to_cpp(f: &Polynomial) -> Vec<Known> {
    let sum = Polynomial::from_terms(f.field(), f.terms().iter().copied().chain([(1, 1)]));
    let name = |g: &Polynomial| {
        let plain = match g.terms() {
            [(1.., _)] => Some(Known::Monomial),
            _ => (g.algebraic_degree() <= 1).then_some(Known::Affine),
        };
        Family::with_rescaling_of(g).map(Known::Family).or(plain)
    };
    [f].into_iter().chain(&sum).filter_map(name).collect()
}
