//! Names an equivalence class that contains a monomial, an affine map or a member of one of the published
//! families that this crate can build.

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

    /// Whether f may show the name of its class. Nothing that has a name has more than n + 1 terms.
    pub(super) fn is_short_enough(f: &Polynomial) -> bool {
        f.terms().len() <= f.field().degree() as usize + 1
    }

    /// The name of the class of these members. For `qm` any one member is enough. For `cpp` they must
    /// include the inverses of f and f + x, where those exist and are short enough.
    pub(super) fn among(relation: Relation, members: &[Polynomial]) -> Option<Self> {
        let names = match relation {
            Relation::Qm => names_up_to_qm,
            Relation::Cpp => names_up_to_cpp,
        };
        members.iter().flat_map(names).min_by_key(|known| known.precedence())
    }

    /// The lowest wins. The families that are not listed here consist of monomials.
    fn precedence(self) -> u8 {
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

/// The names of all the a f(b x^d).
///
/// A member of a family has a term in x. So has an affine map that is not constant, after some
/// substitution x -> x^(2^k). So the only d to try are those that take an exponent of f to 1.
fn names_up_to_qm(f: &Polynomial) -> Vec<Known> {
    match f.terms() {
        [] | [(0, _)] => return vec![Known::Affine],
        [_] => return vec![Known::Monomial],
        _ => {}
    }
    let field = f.field();
    let order = field.group_order();
    let name_by = |d| {
        let terms = f.terms().iter().map(|&(e, c)| (field.arithmetic().mul_exponents(e, d), c));
        let substituted = Polynomial::from_terms(field, terms).ok()?;
        if substituted.algebraic_degree() <= 1 {
            return Some(Known::Affine);
        }
        Family::with_multiple_of(&substituted).map(Known::Family)
    };
    let units = f.terms().iter().map(|&(e, _)| e).filter(|&e| gcd(e, order) == 1);
    // In GF(2) the quotient is 0, and the exponent that stands for it is 1.
    units.map(|e| quotient(field, 1, e, order).max(1)).filter_map(name_by).collect()
}

/// The names of the rescalings of f and of f + x. Squaring the coefficients keeps every name.
fn names_up_to_cpp(f: &Polynomial) -> Vec<Known> {
    let f_plus_x = Polynomial::from_terms(f.field(), f.terms().iter().copied().chain([(1, 1)]));
    let name = |g: &Polynomial| match Family::with_rescaling_of(g) {
        Some(family) => Some(Known::Family(family)),
        None if matches!(g.terms(), [(1.., _)]) => Some(Known::Monomial),
        None => (g.algebraic_degree() <= 1).then_some(Known::Affine),
    };
    [f].into_iter().chain(&f_plus_x).filter_map(name).collect()
}
