//! A formula as a rational function of low degree.
//!
//! Each node is read as R(x^(2^k)), for a rational function R in lowest terms and a *twist* k. A sum
//! or a product brings its operands to one twist, by putting a power of the variable into one. An
//! exponent is 2^j e modulo 2^n - 1 for the least |e|, where 2^j conjugates the coefficients and adds
//! to the twist.
//!
//! By induction, a node has the value of its R, and R has no pole there, at every x that is not
//! *special*. Those are the zeros of a base whose e is not positive: there the power is 0, whereas the
//! rational function has a pole or a factor that cancels.

use crate::Formula;
use crate::field::dense::{Dense, degree, sum};
use crate::field::low_bits;
use crate::formula::Node;

/// The highest degree on the way, which leaves room for factors to cancel.
const HIGHEST_DEGREE: usize = 1 << 15;

/// (`numerator` / `denominator`)(x^(2^`twist`)). The two are coprime, and not both functions of X^2
/// unless they are constants.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fraction {
    pub(crate) numerator: Vec<u128>,
    pub(crate) denominator: Vec<u128>,
    pub(crate) twist: u32,
}

pub(crate) struct Rational {
    pub(crate) fraction: Fraction,
    /// The special points are the x for which x^(2^k) is a root of one of these (polynomial, k).
    pub(crate) special: Vec<(Vec<u128>, u32)>,
}

impl Rational {
    /// `None` if some degree is too high, or if `dense` has spent more than `budget`.
    pub(crate) fn of(formula: &Formula, dense: &mut Dense, budget: u64) -> Option<Self> {
        let (mut uses, mut values) = (formula.use_counts(), Vec::<Fraction>::new());
        let mut reader = Reader { dense, budget, special: Vec::new() };
        for &node in formula.nodes() {
            let mut take = |id: usize| {
                uses[id] -= 1;
                if uses[id] == 0 { std::mem::take(&mut values[id]) } else { values[id].clone() }
            };
            let value = match node {
                Node::Input(0) => Fraction::polynomial(vec![0, 1]),
                Node::Constant(c) => Fraction::polynomial(vec![c; usize::from(c != 0)]),
                Node::Add(a, b) => reader.sum(take(a), take(b))?,
                Node::Mul(a, b) => reader.product(take(a), take(b))?,
                Node::Pow(of, e) => reader.power(take(of), e)?,
                Node::Trace { of, onto, from } => reader.trace(take(of), onto, from)?,
                Node::Input(_) | Node::Parameter(_) | Node::OpenPow(..) => return None,
            };
            values.push(value);
        }
        reader.special.sort_unstable();
        reader.special.dedup();
        Some(Self { fraction: values.pop()?, special: reader.special })
    }
}

impl Fraction {
    fn polynomial(numerator: Vec<u128>) -> Self {
        Self { numerator, denominator: vec![1], twist: 0 }
    }

    pub(crate) fn degree(&self) -> usize {
        degree(&self.numerator).max(degree(&self.denominator))
    }

    /// The degree once X^(2^k) is put for X, if that is not too high.
    fn inflated_degree(&self, k: u32) -> Option<usize> {
        (self.degree() <= HIGHEST_DEGREE.unbounded_shr(k)).then(|| self.degree().unbounded_shl(k))
    }

    fn inflate(&mut self, k: u32) {
        for part in [&mut self.numerator, &mut self.denominator] {
            if k > 0 && degree(part) > 0 {
                let mut inflated = vec![0; (degree(part) << k) + 1];
                inflated.iter_mut().step_by(1 << k).zip(&*part).for_each(|(to, &c)| *to = c);
                *part = inflated;
            }
        }
    }
}

struct Reader<'a, 'b> {
    dense: &'a mut Dense<'b>,
    budget: u64,
    special: Vec<(Vec<u128>, u32)>,
}

impl Reader<'_, '_> {
    /// a/b + c/d, whose numerator can share only a factor of gcd(b, d) with its denominator.
    fn sum(&mut self, left: Fraction, right: Fraction) -> Option<Fraction> {
        let (left, right) = self.aligned(left, right)?;
        let (common, [b, d]) = self.cancelled(left.denominator, right.denominator);
        let numerator = sum(
            &self.dense.product(&left.numerator, &d),
            &self.dense.product(&right.numerator, &b),
        );
        let (_, [numerator, common]) = self.cancelled(numerator, common);
        let others = self.dense.product(&b, &d);
        let denominator = self.dense.product(&others, &common);
        self.finished(Fraction { numerator, denominator, twist: left.twist })
    }

    fn product(&mut self, left: Fraction, right: Fraction) -> Option<Fraction> {
        let (left, right) = self.aligned(left, right)?;
        let (_, [a, d]) = self.cancelled(left.numerator, right.denominator);
        let (_, [c, b]) = self.cancelled(right.numerator, left.denominator);
        let (numerator, denominator) = (self.dense.product(&a, &c), self.dense.product(&b, &d));
        self.finished(Fraction { numerator, denominator, twist: left.twist })
    }

    fn power(&mut self, base: Fraction, e: u128) -> Option<Fraction> {
        let (arithmetic, n) = (self.dense.arithmetic, self.dense.arithmetic.degree());
        if base.degree() == 0 {
            let value = arithmetic
                .mul(self.dense.value(&base.numerator, 0), arithmetic.inverse(base.denominator[0]));
            return Some(Fraction::polynomial(vec![
                arithmetic.pow(value, e);
                usize::from(value != 0)
            ]));
        }
        let readings = (0..n).flat_map(|k| {
            let positive = arithmetic.rotate_exponent(e, n - k);
            [(positive, false, k), (low_bits(n) - positive, true, k)]
        });
        let (size, is_inverted, k) = readings.min()?;
        let size = (size <= (HIGHEST_DEGREE / base.degree()) as u128).then_some(size as usize)?;
        let Fraction { mut numerator, mut denominator, twist } = base;
        if is_inverted {
            self.special.push((numerator.clone(), twist));
            (numerator, denominator) = (denominator, numerator);
        }
        let [numerator, denominator] = [numerator, denominator]
            .map(|part| if size == 0 { vec![1] } else { self.dense.power(&part, size) });
        let power = self.conjugate(Fraction { numerator, denominator, twist }, k);
        self.finished(power)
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
            self.dense.spent += 25 * u64::from(k);
        }
        Fraction { twist: (of.twist + k) % self.dense.arithmetic.degree(), ..of }
    }

    /// The two with one twist: whichever of theirs gives the lower degree.
    fn aligned(&self, mut a: Fraction, mut b: Fraction) -> Option<(Fraction, Fraction)> {
        let n = self.dense.arithmetic.degree();
        let (forth, back) = ((n + b.twist - a.twist) % n, (n + a.twist - b.twist) % n);
        let options = [
            b.inflated_degree(forth).map(|degree| (degree.max(a.degree()), false)),
            a.inflated_degree(back).map(|degree| (degree.max(b.degree()), true)),
        ];
        if let (_, true) = options.into_iter().flatten().min()? {
            a.inflate(back);
            a.twist = b.twist;
        } else {
            b.inflate(forth);
        }
        Some((a, b))
    }

    /// The greatest common divisor, and the two without it. The second is not 0.
    fn cancelled(&mut self, a: Vec<u128>, b: Vec<u128>) -> (Vec<u128>, [Vec<u128>; 2]) {
        let common = self.dense.gcd(&a, &b);
        let rests = if common == [1] {
            [a, b]
        } else {
            [a, b].map(|part| self.dense.divide(part, &common).0)
        };
        (common, rests)
    }

    /// Moves squarings into the twist, and checks the limits.
    fn finished(&self, mut fraction: Fraction) -> Option<Fraction> {
        if fraction.numerator.is_empty() {
            fraction = Fraction::polynomial(Vec::new());
        }
        let is_even = |part: &[u128]| part.iter().skip(1).step_by(2).all(|&c| c == 0);
        while fraction.degree() > 0
            && is_even(&fraction.numerator)
            && is_even(&fraction.denominator)
        {
            for part in [&mut fraction.numerator, &mut fraction.denominator] {
                *part = part.iter().copied().step_by(2).collect();
            }
            fraction.twist = (fraction.twist + 1) % self.dense.arithmetic.degree();
        }
        (fraction.degree() <= HIGHEST_DEGREE && self.dense.spent <= self.budget).then_some(fraction)
    }
}
