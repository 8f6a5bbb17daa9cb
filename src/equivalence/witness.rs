//! What takes one function to another, and its confirmation by evaluation.

use std::fmt;

use super::{EquivalenceError, Function};
use crate::random::Random;
use crate::{Field, Monitor, Result};

/// A confirmation evaluates about this many nodes, divided by n, since a power costs n products.
const CONFIRMATION_WORK: usize = 1 << 18;

/// It visits this many points however long the formulas are.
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
    /// Fails unless the witness takes each point (x, F(x)) that is tried to a point of the graph of G.
    ///
    /// The proof is the identity of the polynomials. This guards it with a route that shares nothing
    /// with it: every point where that is cheap, and otherwise 0, 1 and some at random.
    pub(super) fn confirm(
        &self,
        field: &Field,
        [f, g]: [&Function; 2],
        monitor: &Monitor,
    ) -> Result<()> {
        let work = field.degree() as usize * (f.size() + g.size());
        let count = (CONFIRMATION_WORK / work).max(FEWEST_POINTS) as u128;
        let (arithmetic, mut random) = (field.arithmetic(), Random::new(0));
        for index in 0..=field.group_order().min(count - 1) {
            let is_drawn = index > 1 && count <= field.group_order();
            let x = if is_drawn { random.element(field) } else { index };
            let (x, y) = match *self {
                Self::Qm { a, b, d } => {
                    (x, arithmetic.mul(a, f.value_at(arithmetic.mul(b, arithmetic.pow(x, d)))?))
                }
                Self::Cpp(ref moves) => {
                    moves.iter().fold((x, f.value_at(x)?), |point, step| step.carry(field, point))
                }
            };
            if g.value_at(x)? != y {
                return Err(EquivalenceError::Unconfirmed.into());
            }
            monitor.advance(0.0)?;
        }
        Ok(())
    }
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
