//! Whether a formula is 0 at every point of a domain.
//!
//! **Why it is exact.** Each proof is a set of points that a map of some kind cannot vanish on unless
//! it vanishes everywhere:
//!
//! - With t terms: 0, and t consecutive powers of a generator of the units, by Vandermonde.
//! - With algebraic degree d: the points of at most d bits, which give its algebraic normal form.
//! - With the form x^r h(x^s) + c: 0, and a point of each coset of the s-th roots of unity.
//! - With the rational function 0: its special points.
//!
//! A smaller domain is carried to a subfield as a [`Line`], where each coordinate must vanish.

use super::domain::Line;
use super::{Answer, SMALL_DEGREE, applied, needs, subject, whole};
use crate::decide::collision::roots::Solver;
use crate::decide::subject::{Function, Subject};
use crate::decide::{Check, Count, Method, WitnessKind};
use crate::field::Domain;
use crate::{Expr, Formula, Result};

/// The points that are tried before any proof.
const SAMPLE: usize = 256;

/// The steps of a point, besides its value.
const OVERHEAD: f64 = 3.0;

/// The text of the answer goes on from the formula's name. Its witness is a point, of this `kind`.
pub(super) fn vanishes(
    check: &Check,
    formula: &Formula,
    domain: Domain,
    kind: WitnessKind,
) -> Result<Answer> {
    let (field, subject) = (formula.field(), &subject(check, formula)?);
    let trial = Trial { check, subject, kind };
    let (size, is_whole) = (domain.units() as f64 + 1.0, domain == whole(field));
    if check.uses_structure() && size > f64::from(SMALL_DEGREE).exp2() {
        let terms = subject.polynomial.as_ref().map(|polynomial| polynomial.terms().len());
        let first = domain.elements(field).take(SAMPLE + terms.unwrap_or(0));
        match trial.at(first, SAMPLE as f64, Method::Algebra, "multiplies out to 0 there".into())? {
            Answer::Holds(..) if terms.is_none() => {}
            answer => return Ok(answer),
        }
        let answer = if is_whole { trial.by_structure()? } else { trial.on_line(domain)? };
        if let Some(answer) = answer {
            return Ok(answer);
        }
    }
    let proof = format!("is 0 at all {}", Count(size as u128, "point"));
    match trial.steps(size) {
        steps if steps > check.most_steps() => Ok(Answer::Open(format!(
            "shows no structure that proves it 0, and visiting every point {}",
            needs(steps)
        ))),
        _ if is_whole => trial.at(0..=field.group_order(), size, Method::Exhaustive, proof),
        _ => trial.at(domain.elements(field), size, Method::Exhaustive, proof),
    }
}

struct Trial<'a> {
    check: &'a Check,
    subject: &'a Subject,
    kind: WitnessKind,
}

impl Trial<'_> {
    fn steps(&self, points: f64) -> f64 {
        points * (self.subject.point_cost() / 8.0).max(OVERHEAD)
    }

    fn at(
        &self,
        points: impl Iterator<Item = u128>,
        count: f64,
        method: Method,
        proof: String,
    ) -> Result<Answer> {
        self.check.monitor.begin("evaluating", count);
        Ok(match self.subject.find_where(points, |value| value != 0, &self.check.monitor)? {
            Some(point) => Answer::Fails(method, self.kind, vec![point]),
            None => Answer::Holds(method, proof),
        })
    }

    fn by_structure(&self) -> Result<Option<Answer>> {
        let (Self { check, subject, .. }, field) = (self, self.subject.field());
        if let Some(rational) = subject.rational(check)?
            && rational.fraction.numerator.is_empty()
        {
            let special = Solver::new(check, subject, rational)?.special_points()?;
            let proof = format!(
                "is the rational function 0, and is 0 at the {} where it divides by 0",
                Count(special.len() as u128, "point")
            );
            return self.at(special.into_iter(), 0.0, Method::Algebra, proof).map(Some);
        }
        let (n, d, s) = (field.degree(), subject.degree(), subject.law(1).s);
        let (cosets, mut light) = (field.group_order() / s, 1.0);
        for k in (0..d.min(n)).rev() {
            light = 1.0 + light * f64::from(n - k) / f64::from(k + 1);
        }
        // A step to the next coset takes a scalar product.
        let by_cosets = if s > 1 { 4.0 * cosets as f64 } else { f64::INFINITY };
        if self.steps(by_cosets.min(light)) > check.most_steps() || d >= n && s == 1 {
            return Ok(None);
        }
        if by_cosets < light {
            let count = Count(cosets, "coset");
            let proof = format!("has the form x^r h(x^s) with s = {s}, and is 0 on its {count}");
            let points = whole(field).elements(field).take(cosets as usize + 1);
            return self.at(points, cosets as f64, Method::Cyclotomic, proof).map(Some);
        }
        let proof = format!(
            "has algebraic degree at most {d}, and is 0 at the points of at most that many bits"
        );
        let points = (0..=d.min(n)).flat_map(|weight| of_weight(weight, field.group_order()));
        self.at(points, light, Method::Algebra, proof).map(Some)
    }

    fn on_line(&self, domain: Domain) -> Result<Option<Answer>> {
        let (check, formula, field) = (self.check, &self.subject.formula, self.subject.field());
        let Some(line) = Line::new(field, domain)? else { return Ok(None) };
        let (values, mut proof) = (line.pull_back(formula)?, None);
        for power in 0..field.degree() / line.m {
            let coordinate = (Expr::generator().pow(power) * Expr::x()).trace(line.m);
            let Some(map) = line.restrict(&applied(coordinate, &values)?) else { return Ok(None) };
            proof = Some(match vanishes(check, &map, whole(map.field()), self.kind)? {
                Answer::Fails(method, kind, t) => {
                    return Ok(Some(Answer::Fails(method, kind, vec![line.point(t[0])?])));
                }
                Answer::Open(_) => return Ok(None),
                holds => holds.after(&format!("has coordinates on {line}, and each ")),
            });
        }
        // The line lacks only 1, which is among the first points tried.
        Ok(proof)
    }
}

/// The patterns with this many ones, up to `last`, in ascending order.
fn of_weight(weight: u32, last: u128) -> impl Iterator<Item = u128> {
    let next = |&bits: &u128| {
        let carried = bits.checked_add(bits & bits.wrapping_neg()).filter(|&sum| sum != 0)?;
        Some(carried | (bits ^ carried).unbounded_shr(2 + bits.trailing_zeros()))
    };
    std::iter::successors(Some(crate::field::low_bits(weight)), next)
        .take_while(move |&bits| bits <= last)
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
