//! The change of variable that takes a function F to an equivalent G. It is confirmed by evaluating both
//! before a user sees it.

use std::fmt;

use super::{EquivalenceError, Function};
use crate::random::Random;
use crate::{Field, Monitor, Result};

/// A confirmation takes about this many products, where each operation of a formula counts as n.
const CONFIRMATION_WORK: usize = 1 << 18;

/// A confirmation visits at least this many points, however long the formulas are.
const FEWEST_POINTS: usize = 16;

/// How G comes from F.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Witness {
    /// G(x) = a F(b x^d).
    Qm {
        /// An element other than 0.
        a: u128,
        /// An element other than 0.
        b: u128,
        /// A positive integer that is prime to 2^n - 1.
        d: u128,
    },
    /// These moves, first to last, turn F into G. If there are none, G is F.
    Cpp(Vec<Move>),
}

/// A change of a function f that keeps completeness.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Move {
    /// To a f(x/a), for this a, which is not 0.
    Rescale(u128),
    /// Squares every coefficient, this many times.
    SquareCoefficients(u32),
    /// To f(x) + x.
    AddX,
    /// To the compositional inverse. f is a permutation.
    Invert,
}

impl Witness {
    /// Fails unless, for each sample point, the witness gives a point that is on the graph of G.
    ///
    /// The proof of equivalence is that the canonical forms are equal. This guards against a fault in
    /// that code, and shares nothing with it.
    pub(super) fn confirm(
        &self,
        field: &Field,
        [f, g]: [&Function; 2],
        monitor: &Monitor,
    ) -> Result<()> {
        let work_per_point = field.degree() as usize * (f.operations() + g.operations());
        let count = (CONFIRMATION_WORK / work_per_point).max(FEWEST_POINTS);
        for sample in sample_points(field, count as u128) {
            let (x, y) = self.point_of_g(field, f, sample)?;
            if g.value_at(x)? != y {
                return Err(EquivalenceError::Unconfirmed.into());
            }
            monitor.advance(0.0)?;
        }
        Ok(())
    }

    /// A point that the witness claims for the graph of G. Different x give different points.
    fn point_of_g(&self, field: &Field, f: &Function, x: u128) -> Result<(u128, u128)> {
        let arithmetic = field.arithmetic();
        match *self {
            Self::Qm { a, b, d } => {
                let argument = arithmetic.mul(b, arithmetic.pow(x, d));
                Ok((x, arithmetic.mul(a, f.value_at(argument)?)))
            }
            Self::Cpp(ref moves) => {
                let point_of_f = (x, f.value_at(x)?);
                Ok(moves.iter().fold(point_of_f, |point, step| step.carry(field, point)))
            }
        }
    }
}

/// Every element, if the field has at most `count`. Otherwise that many: 0, 1 and some at random.
fn sample_points(field: &Field, count: u128) -> impl Iterator<Item = u128> {
    let takes_all = count > field.group_order();
    let mut random = Random::new(0);
    (0..=field.group_order().min(count - 1))
        .map(move |index| if takes_all || index <= 1 { index } else { random.element(field) })
}

impl Move {
    /// From a point of the graph of f to one of the graph of the changed function.
    fn carry(self, field: &Field, (x, y): (u128, u128)) -> (u128, u128) {
        let arithmetic = field.arithmetic();
        match self {
            Self::Rescale(a) => (arithmetic.mul(a, x), arithmetic.mul(a, y)),
            Self::SquareCoefficients(k) => (arithmetic.frobenius(x, k), arithmetic.frobenius(y, k)),
            Self::AddX => (x, x ^ y),
            Self::Invert => (y, x),
        }
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Qm { a, b, d } => {
                write!(f, "G(x) = a*F(b*x^d) with a = {a:#x}, b = {b:#x}, d = {d}")
            }
            Self::Cpp(moves) if moves.is_empty() => f.write_str("G is F"),
            Self::Cpp(moves) => {
                let moves: Vec<String> = moves.iter().map(Move::to_string).collect();
                write!(f, "to get G from F, {}", moves.join(", then "))
            }
        }
    }
}

impl fmt::Display for Move {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rescale(a) => write!(f, "rescale to a*f(x/a) with a = {a:#x}"),
            Self::SquareCoefficients(1) => f.write_str("square every coefficient"),
            Self::SquareCoefficients(k) => write!(f, "square every coefficient {k} times"),
            Self::AddX => f.write_str("add x"),
            Self::Invert => f.write_str("invert"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{ErrorKind, Formula};

    #[test]
    fn a_false_witness_is_an_internal_error() {
        for n in [5, 127] {
            let field = Field::new(n).unwrap();
            let parse = |text| Function::Formula(Formula::parse(&field, text).unwrap());
            let confirm = |witness: Witness, g| {
                let result = witness.confirm(&field, [&parse("x^3"), &parse(g)], &Monitor::new());
                result.map_err(|error| error.kind())
            };
            let fault = Err(ErrorKind::Internal);
            assert_eq!(confirm(Witness::Qm { a: 1, b: 1, d: 2 }, "x^6"), Ok(()));
            assert_eq!(confirm(Witness::Qm { a: 1, b: 1, d: 4 }, "x^6"), fault);
            assert_eq!(confirm(Witness::Cpp(vec![Move::Invert]), "x^(1/3)"), Ok(()));
            assert_eq!(confirm(Witness::Cpp(vec![Move::Invert]), "x^(1/5)"), fault);
        }
    }
}
