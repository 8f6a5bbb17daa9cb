//! Finds collisions of a rational function R of moderate degree d, as a second root of R(X) = R(x).
//!
//! The roots that lie in the field are those of the gcd with X^(2^n) + X, which takes n squarings
//! whatever the size of the field. For most maps that are no permutations, most x have a second
//! root. In the others, such as x (x + a)^(2^k - 1), only about one x in d has. The points where R
//! ramifies or has a pole are then among those, so a few of them are tried too.
//!
//! The map equals R(x^(2^k)), where k is its *twist*, except at the *special points*, where its
//! formula divides by 0. See [`Rational`].

use crate::decide::function::Function;
use crate::decide::repeat::colliding_pair;
use crate::decide::subject::Subject;
use crate::decide::{Answer, Check, Method, Prepared};
use crate::field::dense::{AddMultiple, Dense, degree, derivative, sum};
use crate::random::Random;
use crate::structure::{Fraction, Rational};
use crate::{Expr, Field, Formula, Plan, Result};

/// The highest degree of a rational function whose roots are sought.
pub(in crate::decide) const HIGHEST_DEGREE: usize = 4096;

/// How long a search goes on: for as many tries as fit in its nanoseconds, within two bounds.
#[derive(Clone, Copy)]
pub(in crate::decide) struct SearchLength {
    nanos: f64,
    fewest_tries: usize,
    /// The most tries are this times the degree, or [`TYPICAL_TRIES`] if that is more.
    most_tries_per_degree: usize,
}

/// Twelve tries miss a typical map once in 100,000 times.
const TYPICAL_TRIES: usize = 12;
const SHORT_SEARCH: SearchLength =
    SearchLength { nanos: 5e9, fewest_tries: 4, most_tries_per_degree: 0 };
pub(in crate::decide) const THOROUGH_SEARCH: SearchLength =
    SearchLength { nanos: 2e10, fewest_tries: TYPICAL_TRIES, most_tries_per_degree: 100 };

/// This many random tries come before the one at the ramified and special points.
const TRIES_BEFORE_SUSPECTS: usize = 2;
const MOST_SUSPECTS_OF_EACH_KIND: usize = 2;

/// An effort is a number of points. Solving one equation counts as a point for each so many
/// nanoseconds, and as some thousands at least.
const NANOS_PER_POINT: f64 = 8.0;
const FEWEST_POINTS_PER_SOLVE: f64 = 8192.0;

/// Arithmetic on dense polynomials, whose long rows run on the check's back end.
pub(in crate::decide) fn polynomial_arithmetic<'a>(
    check: &Check,
    field: &'a Field,
) -> Result<Dense<'a>> {
    let formula = Formula::new(field, &(Expr::x() + Expr::parameter("c") * Expr::y()))?;
    let mut evaluator = Plan::with_backend(&formula, check.backend)?.evaluator();
    let mut sums = Vec::new();
    let bulk: AddMultiple = Box::new(move |target, c, source| {
        sums.resize(sums.len().max(target.len()), 0);
        let sums = &mut sums[..target.len()];
        let added =
            evaluator.set("c", c).and_then(|()| evaluator.evaluate_many(&[target, source], sums));
        added.expect("coefficients lie in the field");
        target.copy_from_slice(sums);
    });
    Ok(Dense::new(field.arithmetic(), Some(bulk)))
}

/// Solves equations in a map's rational function.
pub(in crate::decide) struct Solver<'a> {
    check: &'a Check,
    subject: &'a Subject,
    rational: &'a Rational,
    pub(in crate::decide) dense: Dense<'a>,
}

impl<'a> Solver<'a> {
    pub(in crate::decide) fn new(
        check: &'a Check,
        subject: &'a Subject,
        rational: &'a Rational,
    ) -> Result<Self> {
        Ok(Self { check, subject, rational, dense: polynomial_arithmetic(check, subject.field())? })
    }

    /// How many equations the check's effort covers.
    pub(in crate::decide) fn affordable_solves(&self) -> usize {
        let points = (solve_cost(self.subject, self.rational) / NANOS_PER_POINT)
            .max(FEWEST_POINTS_PER_SOLVE);
        self.check.effort.map_or(usize::MAX, |bits| (f64::from(bits).exp2() / points) as usize)
    }

    /// As many solves as a thorough search has time for.
    pub(in crate::decide) fn thorough_solves(&self) -> usize {
        let solves = (THOROUGH_SEARCH.nanos / solve_cost(self.subject, self.rational)) as usize;
        solves.max(SHORT_SEARCH.fewest_tries).min(self.affordable_solves())
    }

    /// The special points, in ascending order.
    pub(in crate::decide) fn special_points(&mut self) -> Result<Vec<u128>> {
        let mut points = Vec::new();
        for (polynomial, twist) in &self.rational.special {
            points.extend(self.roots(polynomial, *twist, usize::MAX)?);
        }
        points.sort_unstable();
        points.dedup();
        Ok(points)
    }

    /// A few distinct points that are likely to collide: where R ramifies, and special ones.
    fn suspects(&mut self) -> Result<Vec<u128>> {
        let Fraction { numerator: p, denominator: q, twist } = &self.rational.fraction;
        // R ramifies at the roots of P'Q + PQ', which has only even powers and so is one in X^2.
        let slope = derivative(&self.dense.product(p, q));
        let halved: Vec<u128> = slope.into_iter().step_by(2).collect();
        let mut points =
            self.roots(&halved, (twist + 1) % self.subject.bits(), MOST_SUSPECTS_OF_EACH_KIND)?;
        points.extend(self.special_points()?.into_iter().take(MOST_SUSPECTS_OF_EACH_KIND));
        points.sort_unstable();
        points.dedup();
        Ok(points)
    }

    /// Up to `most` points at which the rational function, which is not constant, has this value.
    pub(in crate::decide) fn preimages(&mut self, value: u128, most: usize) -> Result<Vec<u128>> {
        let equation = self.equation(value);
        self.roots(&equation, self.rational.fraction.twist, most)
    }

    /// For an injective R: whether it takes this value at `point` or nowhere, which needs no roots.
    pub(in crate::decide) fn is_only_preimage(&mut self, point: u128, value: u128) -> bool {
        let equation = self.equation(value);
        let twisted = self.dense.arithmetic.frobenius(point, self.rational.fraction.twist);
        degree(&equation) == 0 || self.dense.value(&equation, twisted) == 0
    }

    /// Another point at which the map has `value`, which is its value at x.
    fn partner(&mut self, x: u128, value: u128) -> Result<Option<u128>> {
        let is_constant = self.rational.fraction.degree() == 0;
        let others = if is_constant { vec![x ^ 1] } else { self.preimages(value, 2)? };
        // A root may be a special point, where the map has another value.
        for other in others.into_iter().filter(|&other| other != x) {
            if self.subject.formula.value_at(&[other])? == value {
                return Ok(Some(other));
            }
        }
        Ok(None)
    }

    /// P + `value` Q, for R = P/Q.
    fn equation(&mut self, value: u128) -> Vec<u128> {
        let fraction = &self.rational.fraction;
        sum(&fraction.numerator, &self.dense.multiple(value, &fraction.denominator))
    }

    /// Up to `most` of the x for which x^(2^`twist`) is a root of a polynomial that is not 0.
    fn roots(&mut self, polynomial: &[u128], twist: u32, most: usize) -> Result<Vec<u128>> {
        let dense = &mut self.dense;
        let n = self.subject.bits();
        let basis: Vec<u128> = (0..n).map(|i| 1 << i).collect();
        let roots = dense.roots(polynomial, &basis, most, || self.check.monitor.advance(1.0))?;
        Ok(roots.into_iter().map(|root| dense.arithmetic.frobenius(root, n - twist)).collect())
    }
}

/// What solving one equation costs: n squarings and a gcd.
fn solve_cost(subject: &Subject, Rational { fraction, .. }: &Rational) -> f64 {
    let row = sum(&fraction.numerator, &fraction.denominator);
    let d = fraction.degree() as f64;
    d * (f64::from(subject.bits()) * (Dense::row_cost(&row) + 50) as f64 + 4.0 * d + 1e3)
}

/// The map's rational function, if it has one of a degree that is low enough.
pub(in crate::decide) fn solvable<'a>(
    check: &Check,
    subject: &'a Subject,
) -> Result<Option<&'a Rational>> {
    Ok(subject.rational(check)?.filter(|rational| rational.fraction.degree() <= HIGHEST_DEGREE))
}

/// Looks for a collision, if the map is a rational function of moderate degree.
pub(in crate::decide) fn search(
    check: &Check,
    subject: &Subject,
    length: SearchLength,
) -> Result<Option<[u128; 2]>> {
    let Some(rational) = solvable(check, subject)? else { return Ok(None) };
    let mut solver = Solver::new(check, subject, rational)?;
    let degree = rational.fraction.degree();
    let fitting = (length.nanos / solve_cost(subject, rational)) as usize;
    let most = (length.most_tries_per_degree * degree).max(TYPICAL_TRIES);
    let tries = fitting.clamp(length.fewest_tries, most).min(solver.affordable_solves());
    check.monitor.begin("finding roots", tries as f64 * f64::from(subject.bits()));
    // The seeds differ, so that a thorough search does not repeat the short one.
    let mut random = Random::new(length.fewest_tries as u64);
    for attempt in 0..tries {
        let points = match attempt {
            TRIES_BEFORE_SUSPECTS if degree > 0 => solver.suspects()?,
            _ => vec![random.element(subject.field())],
        };
        let values = points.iter().map(|&x| subject.formula.value_at(&[x]));
        let values = values.collect::<Result<Vec<_>>>()?;
        if let Some(pair) = colliding_pair(&points, &values)? {
            return Ok(Some(pair));
        }
        for (x, value) in points.into_iter().zip(values) {
            if let Some(other) = solver.partner(x, value)? {
                return Ok(Some([x, other]));
            }
        }
    }
    Ok(None)
}

/// Some point with this value, if the map is a rational function of moderate degree.
pub(in crate::decide) fn preimage(
    check: &Check,
    subject: &Subject,
    value: u128,
) -> Result<Option<u128>> {
    let rational = solvable(check, subject)?.filter(|rational| rational.fraction.degree() > 0);
    let Some(rational) = rational else { return Ok(None) };
    let mut solver = Solver::new(check, subject, rational)?;
    let candidates = [solver.preimages(value, 2)?, solver.special_points()?].concat();
    subject.find_value(candidates.into_iter(), value, &check.monitor)
}

/// A short search, as work that takes its place among the proofs. It usually ends at its second
/// try.
pub(in crate::decide) fn prepare<'a>(
    check: &'a Check,
    subject: &'a Subject,
) -> Result<Prepared<'a>> {
    let Some(rational) = solvable(check, subject)? else { return Ok(Prepared::Skipped) };
    let cost = 2.0 * solve_cost(subject, rational);
    Ok(Prepared::work(cost, move |budget| {
        if cost <= budget
            && let Some(pair) = search(check, subject, SHORT_SEARCH)?
        {
            return Ok(subject.collision(Method::Collision, pair));
        }
        Ok(Answer::Open("a short search for a second root found none".into()))
    }))
}
