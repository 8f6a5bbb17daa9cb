//! Collisions of a rational function R of moderate degree: a second root of R(X) = R(x).
//!
//! The roots that lie in the field are those of the gcd with X^(2^n) + X, whatever its size. For most
//! maps that are no permutations, most x have one. In the others, such as x (x + a)^(2^k - 1), about
//! one x in d has, but the points where R ramifies or has a pole are among them.

use crate::decide::repeat::find_repeat;
use crate::decide::subject::{Function, Subject};
use crate::decide::{Check, Ruling, Work};
use crate::field::dense::{AddMultiple, Dense, degree, derivative, sum};
use crate::random::Random;
use crate::structure::{Fraction, Rational};
use crate::{Expr, Field, Formula, Plan, Result};

pub(in crate::decide) const HIGHEST_DEGREE: usize = 4096;

/// How long a search goes on: for as many tries as fit in its nanoseconds, within two bounds.
#[derive(Clone, Copy)]
pub(in crate::decide) struct Patience {
    cost: f64,
    fewest: usize,
    most_for_each_degree: usize,
}

/// Twelve tries miss a typical map once in 100,000 times.
const TYPICAL_TRIES: usize = 12;
const QUICK: Patience = Patience { cost: 5e9, fewest: 4, most_for_each_degree: 0 };
pub(in crate::decide) const THOROUGH: Patience =
    Patience { cost: 2e10, fewest: TYPICAL_TRIES, most_for_each_degree: 100 };
/// The random tries before those at the landmarks, and how many of these there are at most.
const LANDMARKS_AFTER: usize = 2;
const MOST_LANDMARKS: usize = 4;

/// Against an effort, a solve counts as a point for each 8 ns, and as these many at least.
const FEWEST_POINTS: f64 = 8192.0;

/// Polynomial arithmetic that runs on a back end.
pub(in crate::decide) fn dense<'a>(check: &Check, field: &'a Field) -> Result<Dense<'a>> {
    let formula = Formula::new(field, &(Expr::x() + Expr::parameter("c") * Expr::y()))?;
    let (mut evaluator, mut sums) =
        (Plan::with_backend(&formula, check.backend)?.evaluator(), Vec::new());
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
        Ok(Self { check, subject, rational, dense: dense(check, subject.field())? })
    }

    pub(in crate::decide) fn affordable_solves(&self) -> usize {
        let points = (solve_cost(self.subject, self.rational) / 8.0).max(FEWEST_POINTS);
        self.check.effort.map_or(usize::MAX, |bits| (f64::from(bits).exp2() / points) as usize)
    }

    /// As many solves as a thorough search has time for.
    pub(in crate::decide) fn patient_solves(&self) -> usize {
        let solves = (THOROUGH.cost / solve_cost(self.subject, self.rational)) as usize;
        solves.max(QUICK.fewest).min(self.affordable_solves())
    }

    /// In ascending order.
    pub(in crate::decide) fn special_points(&mut self) -> Result<Vec<u128>> {
        let mut points = Vec::new();
        for (polynomial, twist) in &self.rational.special {
            points.extend(self.roots(polynomial, *twist, usize::MAX)?);
        }
        points.sort_unstable();
        points.dedup();
        Ok(points)
    }

    /// A few distinct points that are special, or where the rational function ramifies.
    fn landmarks(&mut self) -> Result<Vec<u128>> {
        let Fraction { numerator: p, denominator: q, twist } = &self.rational.fraction;
        // P'Q + PQ' has only even powers.
        let slope = derivative(&self.dense.product(p, q));
        let halved: Vec<u128> = slope.into_iter().step_by(2).collect();
        let mut points =
            self.roots(&halved, (twist + 1) % self.subject.bits(), MOST_LANDMARKS / 2)?;
        points.extend(self.special_points()?.into_iter().take(MOST_LANDMARKS / 2));
        points.sort_unstable();
        points.dedup();
        Ok(points)
    }

    /// Up to `most` points at which the rational function, which is not constant, has this value.
    pub(in crate::decide) fn preimages(&mut self, value: u128, most: usize) -> Result<Vec<u128>> {
        let equation = self.equation(value);
        self.roots(&equation, self.rational.fraction.twist, most)
    }

    /// For an injective rational function: whether it is plain that no other point has this value.
    pub(in crate::decide) fn is_only_preimage(&mut self, point: u128, value: u128) -> bool {
        let equation = self.equation(value);
        let twisted = self.dense.arithmetic.frobenius(point, self.rational.fraction.twist);
        degree(&equation) == 0 || self.dense.value(&equation, twisted) == 0
    }

    fn equation(&mut self, value: u128) -> Vec<u128> {
        let fraction = &self.rational.fraction;
        sum(&fraction.numerator, &self.dense.multiple(value, &fraction.denominator))
    }

    /// Up to `most` of the x for which x^(2^`twist`) is a root of a polynomial that is not 0.
    fn roots(&mut self, polynomial: &[u128], twist: u32, most: usize) -> Result<Vec<u128>> {
        let (dense, n) = (&mut self.dense, self.subject.bits());
        let basis: Vec<u128> = (0..n).map(|i| 1 << i).collect();
        let roots = dense.roots(polynomial, &basis, most, || self.check.monitor.advance(1.0))?;
        Ok(roots.into_iter().map(|root| dense.arithmetic.frobenius(root, n - twist)).collect())
    }
}

/// n squarings and a gcd.
fn solve_cost(subject: &Subject, Rational { fraction, .. }: &Rational) -> f64 {
    let (row, d) = (sum(&fraction.numerator, &fraction.denominator), fraction.degree() as f64);
    d * (f64::from(subject.bits()) * (Dense::row_cost(&row) + 50) as f64 + 4.0 * d + 1e3)
}

pub(in crate::decide) fn readable<'a>(
    check: &Check,
    subject: &'a Subject,
) -> Result<Option<&'a Rational>> {
    Ok(subject.rational(check)?.filter(|rational| rational.fraction.degree() <= HIGHEST_DEGREE))
}

pub(in crate::decide) fn search(
    check: &Check,
    subject: &Subject,
    patience: Patience,
) -> Result<Option<[u128; 2]>> {
    let Some(rational) = readable(check, subject)? else { return Ok(None) };
    let (mut solver, d) = (Solver::new(check, subject, rational)?, rational.fraction.degree());
    let affordable = (patience.cost / solve_cost(subject, rational)) as usize;
    let most = (patience.most_for_each_degree * d).max(TYPICAL_TRIES);
    let tries = affordable.clamp(patience.fewest, most).min(solver.affordable_solves());
    check.monitor.begin("finding roots", tries as f64 * f64::from(subject.bits()));
    let mut random = Random::new(patience.fewest as u64);
    for attempt in 0..tries {
        let points = match attempt {
            LANDMARKS_AFTER if d > 0 => solver.landmarks()?,
            _ => vec![random.element(subject.field())],
        };
        let values = points.iter().map(|&x| subject.formula.value_at(&[x]));
        let values = values.collect::<Result<Vec<_>>>()?;
        if let Some(pair) = find_repeat(&values)? {
            return Ok(Some(pair.map(|index| points[index])));
        }
        for (x, value) in points.into_iter().zip(values) {
            let others = if d == 0 { vec![x ^ 1] } else { solver.preimages(value, 2)? };
            // A root may be a special point, where the map has another value.
            for other in others.into_iter().filter(|&other| other != x) {
                if subject.formula.value_at(&[other])? == value {
                    return Ok(Some([x, other]));
                }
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
    let rational = readable(check, subject)?.filter(|rational| rational.fraction.degree() > 0);
    let Some(rational) = rational else { return Ok(None) };
    let mut solver = Solver::new(check, subject, rational)?;
    let candidates = [solver.preimages(value, 2)?, solver.special_points()?].concat();
    subject.find(candidates.into_iter(), value, &check.monitor)
}

/// A few tries, as a job that takes its place among the proofs by its cost.
pub(in crate::decide) fn quick<'a>(
    check: &'a Check,
    subject: &'a Subject,
) -> Result<Option<Box<dyn Work + 'a>>> {
    Ok(readable(check, subject)?.map(|rational| Box::new(Quick { check, subject, rational }) as _))
}

struct Quick<'a> {
    check: &'a Check,
    subject: &'a Subject,
    rational: &'a Rational,
}

impl Work for Quick<'_> {
    fn cost(&self) -> f64 {
        2.0 * solve_cost(self.subject, self.rational)
    }

    fn run(&self, budget: f64) -> Result<Ruling> {
        let pair =
            if self.cost() <= budget { search(self.check, self.subject, QUICK)? } else { None };
        let open = || Ruling::Open("a short search for a second root found none".into());
        Ok(pair.map_or_else(open, Ruling::Collides))
    }
}
