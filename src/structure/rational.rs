//! Writes a formula over GF(2^n) as a rational function of low degree, where that is possible.
//!
//! A huge exponent is often a small one in disguise: as functions, x^(2^n - 2) is 1/x, and x^(3 2^k) is the
//! cube of x^(2^k). So each node is written as R(x^(2^k)), where R is a rational function in lowest terms,
//! and k is called the *twist*.
//!
//! - For a power, the exponent is written as 2^j e modulo 2^n - 1, with the least |e|. The power by e is
//!   taken of R. The power by 2^j conjugates the coefficients of R, and adds j to the twist.
//! - For a sum or a product, the operands first get the same twist. Putting X^(2^j) for the variable X of R
//!   lowers its twist by j, and multiplies its degree by 2^j.
//! - A trace is a sum of powers by 2^j.
//!
//! A node can differ from its R only where a power with e <= 0 has the base 0. There it is 0, whereas
//! the rational function has a pole or a factor that cancels. Such x are called *special*, and are
//! recorded. By induction over the nodes, at every other x the rational function has no pole, and has
//! the formula's value.

use crate::Formula;
use crate::field::dense::{Dense, SCALAR_PRODUCT, degree, sum};
use crate::field::{Arithmetic, low_bits};
use crate::formula::Node;

/// The highest degree that any node may have. It leaves room for factors to cancel.
const HIGHEST_DEGREE: usize = 1 << 15;

/// (`numerator` / `denominator`)(x^(2^`twist`)). Each list of coefficients starts with the constant term,
/// and that of 0 is empty. The two are coprime, and not both functions of X^2 unless they are constants.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fraction {
    pub(crate) numerator: Vec<u128>,
    pub(crate) denominator: Vec<u128>,
    pub(crate) twist: u32,
}

/// A fraction that has the values of a formula, except at the special points.
pub(crate) struct Rational {
    pub(crate) fraction: Fraction,
    /// The special points are the x for which x^(2^k) is a root of one of these (polynomial, k).
    pub(crate) special: Vec<(Vec<u128>, u32)>,
}

impl Rational {
    /// `None` if some degree is too high, or if the polynomial arithmetic `dense` has spent more than
    /// `budget` of its estimated nanoseconds.
    pub(crate) fn of(formula: &Formula, dense: &mut Dense, budget: u64) -> Option<Self> {
        let mut uses_left = formula.use_counts();
        let mut values: Vec<Fraction> = Vec::new();
        let mut fractions = FractionArithmetic { dense, budget, special: Vec::new() };
        for &node in formula.nodes() {
            // A fraction may be large, so its last use moves it out.
            let mut take = |id: usize| {
                uses_left[id] -= 1;
                if uses_left[id] == 0 {
                    std::mem::take(&mut values[id])
                } else {
                    values[id].clone()
                }
            };
            let value = match node {
                Node::Input(0) => Fraction::polynomial(vec![0, 1]),
                Node::Constant(c) => Fraction::constant(c),
                Node::Add(a, b) => fractions.sum(take(a), take(b))?,
                Node::Mul(a, b) => fractions.product(take(a), take(b))?,
                Node::Pow(of, e) => fractions.power(take(of), e)?,
                Node::Trace { of, onto, from } => fractions.trace(take(of), onto, from)?,
                Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => return None,
            };
            values.push(value);
        }
        fractions.special.sort_unstable();
        fractions.special.dedup();
        Some(Self { fraction: values.pop()?, special: fractions.special })
    }
}

impl Fraction {
    fn polynomial(numerator: Vec<u128>) -> Self {
        Self { numerator, denominator: vec![1], twist: 0 }
    }

    fn constant(c: u128) -> Self {
        Self::polynomial(if c == 0 { Vec::new() } else { vec![c] })
    }

    pub(crate) fn degree(&self) -> usize {
        degree(&self.numerator).max(degree(&self.denominator))
    }

    /// The degree once X^(2^k) is put for X, if that is not too high.
    fn inflated_degree(&self, k: u32) -> Option<usize> {
        (self.degree() <= HIGHEST_DEGREE.unbounded_shr(k)).then(|| self.degree().unbounded_shl(k))
    }

    /// Puts X^(2^k) for X. The caller sees to the twist.
    fn inflate(&mut self, k: u32) {
        for part in [&mut self.numerator, &mut self.denominator] {
            if k > 0 && degree(part) > 0 {
                let mut inflated = vec![0; (degree(part) << k) + 1];
                inflated.iter_mut().step_by(1 << k).zip(&*part).for_each(|(to, &c)| *to = c);
                *part = inflated;
            }
        }
    }

    /// While both parts are polynomials in X^2, puts X for that and raises the twist.
    fn deflate(&mut self, n: u32) {
        let is_even = |part: &[u128]| part.iter().skip(1).step_by(2).all(|&c| c == 0);
        while self.degree() > 0 && is_even(&self.numerator) && is_even(&self.denominator) {
            for part in [&mut self.numerator, &mut self.denominator] {
                *part = part.iter().copied().step_by(2).collect();
            }
            self.twist = (self.twist + 1) % n;
        }
    }
}

/// An exponent as 2^`squarings` times plus or minus `magnitude`, modulo 2^n - 1. The order of the fields
/// is the order of preference.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SplitExponent {
    magnitude: u128,
    is_negative: bool,
    squarings: u32,
}

impl SplitExponent {
    fn least(arithmetic: &Arithmetic, exponent: u128) -> Self {
        let n = arithmetic.degree();
        let splits = (0..n).flat_map(|squarings| {
            let e = arithmetic.rotate_exponent(exponent, n - squarings);
            [
                Self { magnitude: e, is_negative: false, squarings },
                Self { magnitude: low_bits(n) - e, is_negative: true, squarings },
            ]
        });
        splits.min().expect("n is not 0")
    }
}

/// Operations on fractions. Each gives `None` if it passes the highest degree or the budget.
struct FractionArithmetic<'a, 'b> {
    dense: &'a mut Dense<'b>,
    budget: u64,
    special: Vec<(Vec<u128>, u32)>,
}

impl FractionArithmetic<'_, '_> {
    /// With g the gcd of the denominators, a/(b g) + c/(d g) = (a d + c b)/(b d g). Only a factor of g can
    /// cancel from that.
    fn sum(&mut self, left: Fraction, right: Fraction) -> Option<Fraction> {
        let (left, right) = self.with_one_twist(left, right)?;
        let (common, [b, d]) = self.cancel_gcd(left.denominator, right.denominator);
        let numerator = sum(
            &self.dense.product(&left.numerator, &d),
            &self.dense.product(&right.numerator, &b),
        );
        let (_, [numerator, common]) = self.cancel_gcd(numerator, common);
        let others = self.dense.product(&b, &d);
        let denominator = self.dense.product(&others, &common);
        self.normalise(Fraction { numerator, denominator, twist: left.twist })
    }

    /// In (a/b) (c/d), only a and d, or c and b, can share a factor.
    fn product(&mut self, left: Fraction, right: Fraction) -> Option<Fraction> {
        let (left, right) = self.with_one_twist(left, right)?;
        let (_, [a, d]) = self.cancel_gcd(left.numerator, right.denominator);
        let (_, [c, b]) = self.cancel_gcd(right.numerator, left.denominator);
        let numerator = self.dense.product(&a, &c);
        let denominator = self.dense.product(&b, &d);
        self.normalise(Fraction { numerator, denominator, twist: left.twist })
    }

    fn power(&mut self, base: Fraction, e: u128) -> Option<Fraction> {
        let arithmetic = self.dense.arithmetic;
        if base.degree() == 0 {
            let numerator = self.dense.value(&base.numerator, 0);
            let value = arithmetic.mul(numerator, arithmetic.inverse(base.denominator[0]));
            return Some(Fraction::constant(arithmetic.pow(value, e)));
        }
        let SplitExponent { magnitude, is_negative, squarings } =
            SplitExponent::least(arithmetic, e);
        if magnitude > (HIGHEST_DEGREE / base.degree()) as u128 {
            return None;
        }
        let Fraction { mut numerator, mut denominator, twist } = base;
        // The exponent 2^n - 1 counts as minus 0, so its zeros are special too.
        if is_negative {
            self.special.push((numerator.clone(), twist));
            std::mem::swap(&mut numerator, &mut denominator);
        }
        let [numerator, denominator] = [numerator, denominator].map(|part| match magnitude {
            0 => vec![1],
            _ => self.dense.power(&part, magnitude as usize),
        });
        let power = self.conjugate(Fraction { numerator, denominator, twist }, squarings);
        self.normalise(power)
    }

    fn trace(&mut self, of: Fraction, onto: u32, from: u32) -> Option<Fraction> {
        (1..from / onto).try_fold(of.clone(), |sum, _| {
            let conjugate = self.conjugate(sum, onto);
            self.sum(conjugate, of.clone())
        })
    }

    /// The power by 2^k.
    fn conjugate(&mut self, mut of: Fraction, k: u32) -> Fraction {
        for c in of.numerator.iter_mut().chain(&mut of.denominator).filter(|c| **c > 1) {
            *c = self.dense.arithmetic.frobenius(*c, k);
            self.dense.spent += SCALAR_PRODUCT * u64::from(k);
        }
        Fraction { twist: (of.twist + k) % self.dense.arithmetic.degree(), ..of }
    }

    /// Gives one fraction the twist of the other, in whichever way leaves the lower degree.
    fn with_one_twist(&self, mut a: Fraction, mut b: Fraction) -> Option<(Fraction, Fraction)> {
        let n = self.dense.arithmetic.degree();
        let a_above_b = (n + a.twist - b.twist) % n;
        let b_above_a = (n + b.twist - a.twist) % n;
        let degree_if_a_changes = a.inflated_degree(a_above_b).map(|degree| degree.max(b.degree()));
        let degree_if_b_changes = b.inflated_degree(b_above_a).map(|degree| degree.max(a.degree()));
        let changes_a = match (degree_if_a_changes, degree_if_b_changes) {
            (None, None) => return None,
            (Some(if_a), Some(if_b)) => if_a < if_b,
            (if_a, _) => if_a.is_some(),
        };
        if changes_a {
            a.inflate(a_above_b);
            a.twist = b.twist;
        } else {
            b.inflate(b_above_a);
            b.twist = a.twist;
        }
        Some((a, b))
    }

    /// The greatest common divisor, and a and b divided by it. b is not 0.
    fn cancel_gcd(&mut self, a: Vec<u128>, b: Vec<u128>) -> (Vec<u128>, [Vec<u128>; 2]) {
        let common = self.dense.gcd(&a, &b);
        let rests = if common == [1] {
            [a, b]
        } else {
            [a, b].map(|part| self.dense.divide(part, &common).0)
        };
        (common, rests)
    }

    /// Moves squarings into the twist, and checks the limits.
    fn normalise(&self, mut fraction: Fraction) -> Option<Fraction> {
        if fraction.numerator.is_empty() {
            fraction = Fraction::constant(0);
        }
        fraction.deflate(self.dense.arithmetic.degree());
        (fraction.degree() <= HIGHEST_DEGREE && self.dense.spent <= self.budget).then_some(fraction)
    }
}
