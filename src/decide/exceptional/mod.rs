//! The method of exceptional maps, for rational functions of low degree.
//!
//! **Why it is exact.** Apart from its *special points*, where its formula divides by 0, the map is
//! R(x^(2^k)) for a separable [`Rational`] function R.
//!
//! R is *exceptional* if (R(X) - R(Y))/(X - Y) has no absolutely irreducible factor over the field,
//! which [`curve`] proves or refutes. By Guralnick, Tucker and Zieve (*Exceptional covers and
//! bijections on rational points*, IMRN 2007):
//!
//! - An exceptional R permutes the projective line, over a field of any size. So two points collide
//!   only if one of them is special, and the value at each of those has one preimage under R to
//!   try.
//! - Any other R of degree d is not injective there, once 2^(n/2) > 2 d^2. That is never taken for
//!   a "no": [`roots`] has to find the pair, and about one point in d at least has a partner.

mod curve;

use self::curve::Curve;
use super::collision::roots::{self, Solver};
use super::function::Function;
use super::repeat::colliding_pair;
use super::subject::Subject;
use super::{Answer, Check, Count, Method, Prepared, Work};
use crate::Result;
use crate::structure::Rational;

/// The work of the proof grows with the fifth power of the degree.
pub(super) const HIGHEST_DEGREE: usize = 24;

struct Exceptional<'a> {
    check: &'a Check,
    subject: &'a Subject,
    rational: &'a Rational,
}

pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    let reason = match subject.rational(check)? {
        Some(rational) if rational.fraction.degree() <= HIGHEST_DEGREE => {
            return Ok(Prepared::Work(Box::new(Exceptional { check, subject, rational })));
        }
        Some(rational) => format!(
            "it has degree {}, and a proof reaches degree {HIGHEST_DEGREE}",
            rational.fraction.degree()
        ),
        None => "its formula does not show a rational function of low degree".into(),
    };
    Ok(Prepared::open(reason))
}

impl Work for Exceptional<'_> {
    fn cost(&self) -> f64 {
        let d = self.rational.fraction.degree() as f64;
        20.0 * d.powi(5) + 1e3 * d * d * f64::from(self.subject.bits())
    }

    /// The degree is low enough for the work to fit any budget.
    fn run(&self, _: f64) -> Result<Answer> {
        let fraction = &self.rational.fraction;
        let d = fraction.degree();
        let mut solver = Solver::new(self.check, self.subject, self.rational)?;
        let parts = [&fraction.numerator[..], &fraction.denominator[..]];
        let is_exceptional = match d {
            0 | 1 => Some(d == 1),
            _ => Curve::of_fibres(&mut solver.dense, parts)
                .map(|curve| curve.has_no_rational_component(&mut solver.dense)),
        };
        if is_exceptional == Some(true) {
            return self.at_special_points(&mut solver);
        }
        let kind = match is_exceptional {
            Some(_) => "is not exceptional",
            None => "is too large for this field",
        };
        Ok(match roots::search(self.check, self.subject, roots::THOROUGH_SEARCH)? {
            Some(pair) => self.subject.collision(Method::Exceptional, pair),
            None => Answer::Open(format!(
                "its rational function of degree {d} {kind}, but no pair was found"
            )),
        })
    }
}

impl Exceptional<'_> {
    /// Given that R permutes, decides whether a special point shares its value with any other
    /// point.
    fn at_special_points(&self, solver: &mut Solver) -> Result<Answer> {
        let special = solver.special_points()?;
        let values = self.subject.values(&special)?;
        if let Some(pair) = colliding_pair(&special, &values)? {
            return Ok(self.subject.collision(Method::Exceptional, pair));
        }
        for (&point, &value) in special.iter().zip(&values) {
            if solver.is_only_preimage(point, value) {
                continue;
            }
            if solver.affordable_solves() == 0 {
                let reason = "it is exceptional, but the effort does not cover its special points";
                return Ok(Answer::Open(reason.into()));
            }
            let preimages = solver.preimages(value, 1)?;
            if let Some(&other) =
                preimages.iter().find(|other| special.binary_search(other).is_err())
            {
                return Ok(self.subject.collision(Method::Exceptional, [point, other]));
            }
        }
        Ok(Answer::Holds(Method::Exceptional, self.proof(special.len())))
    }

    fn proof(&self, special: usize) -> String {
        let fraction = &self.rational.fraction;
        let d = fraction.degree();
        let kind = if fraction.denominator.len() == 1 { "polynomial" } else { "rational function" };
        let variable =
            if fraction.twist == 0 { "x".into() } else { format!("x^(2^{})", fraction.twist) };
        let mut proof = format!("it is a {kind} R of degree {d} in {variable}");
        if d > 1 {
            proof += ", and (R(X) - R(Y))/(X - Y) has no absolutely irreducible factor over the field; \
                      so R is exceptional, and permutes the projective line by Guralnick, Tucker and \
                      Zieve (Exceptional covers and bijections on rational points, IMRN 2007)";
        }
        if special > 0 {
            proof += &format!(
                "; {} where it divides by 0 had a test apart",
                Count(special as u128, "point")
            );
        }
        proof
    }
}
