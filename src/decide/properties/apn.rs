//! Whether a map is almost perfect nonlinear.
//!
//! **Why it is exact.** It is APN exactly when it has no [vanishing flat](crate::criteria::flats), in any
//! direction a. Affine terms only shift a derivative, so the [`Classes`] of the others leave few
//! directions to test: for a monomial, one. For a [quadratic](crate::criteria::quadratic) map each
//! direction takes a rank.

use super::classes::Classes;
use super::{Answer, LARGEST_TABLED, difference, needs, two_to_one};
use crate::criteria::flats;
use crate::criteria::quadratic::Quadratic;
use crate::decide::collision::{budget, walk};
use crate::decide::subject::{Evaluate, Function, Subject};
use crate::decide::{Check, Method, WitnessKind};
use crate::{Expr, Result, memory};

/// The derivatives that are tried in a field too large for a table, unless all can be.
const FEW: usize = 4;

/// A walk's pair is no flat half the time.
const WALKS: u32 = 12;

pub(super) fn of_formula(check: &Check, subject: &Subject) -> Result<Answer> {
    let classes = &Classes::new(check, subject, 2);
    match subject.quadratic()?.filter(|_| check.uses_structure()) {
        Some(quadratic) => by_ranks(check, quadratic, classes),
        None if subject.bits() <= LARGEST_TABLED => of_table(check, &subject.table()?, classes),
        None => by_derivatives(check, subject, classes),
    }
}

pub(super) fn of_table(check: &Check, values: &[u32], classes: &Classes) -> Result<Answer> {
    let marks = || memory::zeroed::<u64>(values.len().div_ceil(64));
    let along = |marks: &mut Vec<u64>, a: u128| {
        marks.fill(0);
        let has_come_before = |value: u32| {
            let (word, bit) = (&mut marks[value as usize / 64], 1 << (value % 64));
            std::mem::replace(word, *word | bit) & bit != 0
        };
        flats::find(values, a as usize, has_come_before).map(|flat| flat.map(|x| x as u128))
    };
    let steps = values.len() as f64 / 2.0;
    let found = classes.find(check, steps, marks, along)?;
    Ok(answer(found, Method::Exhaustive, "the derivative is 2-to-1", classes, steps))
}

fn by_ranks(check: &Check, quadratic: &Quadratic, classes: &Classes) -> Result<Answer> {
    let along = |(): &mut (), a: u128| quadratic.flat_along(a);
    let steps = f64::from(quadratic.bits().pow(2));
    let found = classes.find(check, steps, || Ok(()), along)?;
    let proof = "it is quadratic, and the derivative has rank n - 1";
    Ok(answer(found, Method::Rank, proof, classes, steps))
}

fn answer(
    (flat, is_complete): (Option<[u128; 4]>, bool),
    method: Method,
    proof: &str,
    classes: &Classes,
    steps: f64,
) -> Answer {
    match flat {
        Some(flat) => Answer::Fails(method, WitnessKind::Flat, flat.into()),
        None if is_complete => {
            Answer::Holds(method, format!("{proof} along {}", classes.describe("direction")))
        }
        None => Answer::Open(format!(
            "no derivative that was tried refutes it, and trying all {}",
            needs(steps * classes.count())
        )),
    }
}

fn by_derivatives(check: &Check, subject: &Subject, classes: &Classes) -> Result<Answer> {
    let steps = f64::from(subject.bits() + 2).exp2();
    let is_affordable = steps * classes.count() <= check.most_steps();
    let most = if is_affordable { usize::MAX } else { FEW };
    let mut obstacle = None;
    let (mut units, mut proof) = (classes.units(), None);
    for a in units.by_ref().take(most) {
        match two_to_one::of_formula(check, &difference(&subject.formula, a, Expr::x())?)? {
            Answer::Fails(method, _, triple) => {
                let (x, y) = (triple[0], triple[1 + usize::from(triple[0] ^ triple[1] == a)]);
                return Ok(Answer::Fails(method, WitnessKind::Flat, vec![x, x ^ a, y, y ^ a]));
            }
            Answer::Holds(method, text) => proof = Some((method, text)),
            Answer::Open(reason) => {
                obstacle = Some(format!("the derivative along {a:#x} may be 2-to-1: {reason}"));
                proof = None;
                break;
            }
        }
    }
    if let (Some((method, text)), None) = (proof, units.next()) {
        let directions = classes.describe("direction");
        return Ok(Answer::Holds(
            method,
            format!("the derivative is 2-to-1 along {directions}: {text}"),
        ));
    }
    let flat = if check.uses_structure() { by_walks(check, subject)? } else { None };
    Ok(match (flat, obstacle) {
        // More effort would not help.
        (None, Some(obstacle)) if is_affordable => Answer::Open(obstacle),
        _ => answer((flat, false), Method::Collision, "", classes, steps),
    })
}

fn by_walks(check: &Check, subject: &Subject) -> Result<Option<[u128; 4]>> {
    for a in (0..WALKS).map(|bit| 1 << bit) {
        let marked = Marked { subject, a };
        match walk(&marked, budget(check.effort, &marked), &check.monitor)? {
            Some([x, y]) if (x ^ y) & a == 0 => return Ok(Some([x, x ^ a, y, y ^ a])),
            Some(_) => {}
            None => break,
        }
    }
    Ok(None)
}

/// The derivative along a single bit a, plus that bit of x, which parts x from x + a.
struct Marked<'a> {
    subject: &'a Subject,
    a: u128,
}

impl Function for Marked<'_> {
    fn bits(&self) -> u32 {
        self.subject.bits()
    }

    fn point_cost(&self) -> f64 {
        2.0 * self.subject.point_cost()
    }

    fn evaluator(&self) -> Evaluate<'_> {
        let mut evaluate = self.subject.evaluator();
        Box::new(move |points, values| {
            let shifted: Vec<u128> = points.iter().map(|x| x ^ self.a).collect();
            let mut others = vec![0; points.len()];
            evaluate(points, values)?;
            evaluate(&shifted, &mut others)?;
            for ((value, other), x) in values.iter_mut().zip(others).zip(points) {
                *value ^= other ^ (x & self.a);
            }
            Ok(())
        })
    }
}
