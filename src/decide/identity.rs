//! Whether a formula is 0 at every point of a domain, which is a field or a group of roots of 1.
//!
//! This decides whether a map is an involution, and whether it stays inside a domain.
//!
//! **Why it is exact.** Each proof is a set of points that a map of some kind cannot vanish on
//! unless it vanishes everywhere:
//!
//! - With t terms: 0, and t consecutive powers of a generator of the units, by Vandermonde.
//! - With the rational function 0: its *special points*, where the formula divides by 0.
//! - With the form x^r h(x^s) + c: 0, and a point of each coset of the s-th roots of 1.
//! - With algebraic degree d: the points of at most d bits, which give its algebraic normal form.

use super::collision::roots::Solver;
use super::cost::{LARGEST_UNANALYSED_DEGREE, effort_needed};
use super::domain::Parametrisation;
use super::function::Function;
use super::question::Question;
use super::schedule::{Methods, Stage};
use super::subject::Subject;
use super::{Answer, Check, Count, Domain, Map, Method, Prepared, WitnessKind};
use crate::criteria::cyclotomic::coset_count;
use crate::field::low_bits;
use crate::{Expr, Formula, Result};

const METHODS: Methods = Methods {
    largest_unanalysed_degree: LARGEST_UNANALYSED_DEGREE,
    list: &[
        (Stage::Structure, Method::Algebra, by_first_points),
        (Stage::Structure, Method::Algebra, by_rational_function),
        (Stage::Structure, Method::Algebra, by_cosets_or_degree),
        (Stage::Structure, Method::Algebra, by_coordinates),
    ],
    visit,
};

/// The points that are tried before any proof.
const SAMPLED_POINTS: usize = 256;

/// The least that a point costs, however simple the formula.
const LEAST_POINT_NANOS: f64 = 3.0;

/// Stepping to the next coset takes a scalar product, so a coset costs as much as this many points.
const POINTS_PER_COSET: f64 = 4.0;

/// The text of the answer continues a sentence that starts with the name of the formula. The
/// witness of a "no" is one point, at which the value escapes from {0}.
pub(super) fn vanishes(check: &Check, formula: &Formula, domain: Domain) -> Result<Answer> {
    let is_whole_field = domain == Domain::Subfield(formula.field().degree());
    METHODS.answer(&check.clone().on((!is_whole_field).then_some(domain)), formula)
}

/// The domain that [`vanishes`] was given.
fn domain(check: &Check, subject: &Subject) -> Domain {
    check.domain.unwrap_or(Domain::Subfield(subject.bits()))
}

/// What evaluating this many points costs.
fn cost(subject: &Subject, points: f64) -> f64 {
    points * (subject.point_cost() / 8.0).max(LEAST_POINT_NANOS)
}

/// Gives `proof` if the formula is 0 at all the points, whose `count` serves only to show progress.
fn test_points(
    check: &Check,
    subject: &Subject,
    points: impl Iterator<Item = u128>,
    count: f64,
    method: Method,
    proof: String,
) -> Result<Answer> {
    check.monitor.begin("evaluating", count);
    Ok(match subject.find_where(points, |value| value != 0, &check.monitor)? {
        Some(point) => Answer::Fails(method, WitnessKind::Escape, vec![point]),
        None => Answer::Holds(method, proof),
    })
}

/// The first few points refute most formulas. With one more for each term, they prove a polynomial.
fn by_first_points<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let terms = subject.polynomial.as_ref().map(|polynomial| polynomial.terms().len());
    let points = domain(check, subject).elements(subject.field());
    let points = points.take(SAMPLED_POINTS + terms.unwrap_or(0));
    let proof = "multiplies out to 0 there".into();
    Ok(match test_points(check, subject, points, SAMPLED_POINTS as f64, Method::Algebra, proof)? {
        Answer::Holds(..) if terms.is_none() => Prepared::Skipped,
        answer => Prepared::Done(answer),
    })
}

fn by_rational_function<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    if check.domain.is_none()
        && let Some(rational) = subject.rational(check)?
        && rational.fraction.numerator.is_empty()
    {
        let special = Solver::new(check, subject, rational)?.special_points()?;
        let proof = format!(
            "is the rational function 0, and is 0 at the {} where it divides by 0",
            Count(special.len() as u128, "point")
        );
        let answer = test_points(check, subject, special.into_iter(), 0.0, Method::Algebra, proof)?;
        return Ok(Prepared::Done(answer));
    }
    Ok(Prepared::Skipped)
}

/// Tests the cosets or the points of few bits, whichever costs less.
fn by_cosets_or_degree<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    if check.domain.is_some() {
        return Ok(Prepared::Skipped);
    }
    let field = subject.field();
    let n = field.degree();
    let d = subject.algebraic_degree();
    let s = subject.homogeneity(1).s;
    let cosets = coset_count(field, s);
    let points_by_cosets = if s > 1 { POINTS_PER_COSET * cosets as f64 } else { f64::INFINITY };
    let points_by_degree = count_up_to_weight(d.min(n), n);
    let has_no_structure = d >= n && s == 1;
    if has_no_structure
        || cost(subject, points_by_cosets.min(points_by_degree)) > check.effort_nanos()
    {
        return Ok(Prepared::Skipped);
    }
    Ok(Prepared::Done(if points_by_cosets < points_by_degree {
        let count = Count(cosets, "coset");
        let proof = format!("has the form x^r h(x^s) with s = {s}, and is 0 on its {count}");
        let points = domain(check, subject).elements(field).take(cosets as usize + 1);
        test_points(check, subject, points, cosets as f64, Method::Cyclotomic, proof)?
    } else {
        let proof = format!(
            "has algebraic degree at most {d}, and is 0 at the points of at most that many bits"
        );
        let points = (0..=d.min(n)).flat_map(|weight| of_weight(weight, field.group_order()));
        test_points(check, subject, points, points_by_degree, Method::Algebra, proof)?
    }))
}

/// For a smaller domain whose points are a formula in an element t of a subfield K. The values are
/// 0 exactly when each of their coordinates over K is, and each coordinate is a map of K.
///
/// On the unit circle no t gives the point 1, but [`by_first_points`] has tested that.
fn by_coordinates<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let field = subject.field();
    let Some(domain) = check.domain else { return Ok(Prepared::Skipped) };
    let Some(points) = Parametrisation::new(field, domain)? else { return Ok(Prepared::Skipped) };
    let values = points.pull_back(&subject.formula)?;
    let m = points.subfield_degree;
    let mut proof = None;
    for power in 0..field.degree() / m {
        let coordinate = (Expr::generator().pow(power) * Expr::x()).trace(m);
        let coordinate = Formula::new(field, &coordinate)?.compose(&values)?;
        let Some(map) = points.restrict(&coordinate) else { return Ok(Prepared::Skipped) };
        match vanishes(check, &map, Domain::Subfield(m))? {
            Answer::Fails(method, kind, t) => {
                return Ok(Prepared::Done(Answer::Fails(method, kind, vec![points.point(t[0])?])));
            }
            Answer::Open(_) => return Ok(Prepared::Skipped),
            holds => {
                proof = Some(holds.prefixed(&format!("has coordinates on {points}, and each ")))
            }
        }
    }
    Ok(proof.into())
}

fn visit<'a>(question: &'a Question, _: &[Map]) -> Result<Prepared<'a>> {
    let check = question.check;
    let subject = question.subject()?;
    let field = subject.field();
    let size = domain(check, subject).units() as f64 + 1.0;
    let cost = cost(subject, size);
    Ok(Prepared::work(cost, move |budget| {
        if cost > budget {
            return Ok(Answer::Open(format!(
                "shows no structure that proves it 0, and visiting every point {}",
                effort_needed(cost)
            )));
        }
        let method = Method::Exhaustive;
        let proof = format!("is 0 at all {}", Count(size as u128, "point"));
        match check.domain {
            None => test_points(check, subject, 0..=field.group_order(), size, method, proof),
            Some(domain) => {
                test_points(check, subject, domain.elements(field), size, method, proof)
            }
        }
    }))
}

/// The number of patterns of n bits with at most `weight` ones: a sum of binomials, by Horner's
/// rule.
fn count_up_to_weight(weight: u32, n: u32) -> f64 {
    (0..weight).rev().fold(1.0, |sum, k| 1.0 + sum * f64::from(n - k) / f64::from(k + 1))
}

/// The patterns with this many ones, up to `last`, in ascending order, by Gosper's method.
fn of_weight(weight: u32, last: u128) -> impl Iterator<Item = u128> {
    let next = |&bits: &u128| {
        let carried = bits.checked_add(bits & bits.wrapping_neg()).filter(|&sum| sum != 0)?;
        Some(carried | (bits ^ carried).unbounded_shr(2 + bits.trailing_zeros()))
    };
    std::iter::successors(Some(low_bits(weight)), next).take_while(move |&bits| bits <= last)
}

#[cfg(test)]
mod tests {
    use super::of_weight;

    #[test]
    fn every_pattern_of_a_weight_is_listed() {
        for weight in 0..=9 {
            let expected: Vec<u128> = (0..512u128).filter(|a| a.count_ones() == weight).collect();
            assert_eq!(of_weight(weight, 511).collect::<Vec<_>>(), expected);
        }
        assert_eq!(of_weight(2, u128::MAX).count(), 128 * 127 / 2);
    }
}
