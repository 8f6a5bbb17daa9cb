//! Whether a map is an o-polynomial.
//!
//! **Why it is exact.** A permutation f is one exactly when, for each *centre* s, the slopes
//! (f(x + s) + f(s))/x from (s, f(s)) to the other points of its graph all differ. The centres 0 and one
//! from each of the [`Classes`] will do: for a monomial, 0 and 1. For an affine map all are alike.

use super::classes::Classes;
use super::{Answer, LARGEST_TABLED, SMALL_DEGREE, difference, needs, permutes};
use crate::decide::repeat::find_repeat;
use crate::decide::subject::{Function, Subject};
use crate::decide::{Check, Map, Method, WitnessKind};
use crate::evaluator::lanes::PowerTables;
use crate::{Expr, Formula, Result, memory};

/// Up to this many centres get a check each, with all its methods.
const FEW: usize = 16;

pub(super) fn of_formula(check: &Check, subject: &Subject) -> Result<Answer> {
    let (classes, n) = (&Classes::new(check, subject, 1), subject.bits());
    let is_affine = subject.degree() <= 1 && check.uses_structure();
    let has_few = is_affine || classes.count() < FEW as f64;
    if n <= SMALL_DEGREE || n <= LARGEST_TABLED && !has_few {
        return of_table(check, &subject.table()?, classes);
    }
    let (f, mut proofs) = (&subject.formula, Vec::new());
    let mut method = match permutes(check, f, None)? {
        Answer::Holds(method, _) => method,
        other => return Ok(other.after("f ")),
    };
    let mut centres = [0].into_iter().chain(classes.units().take_while(|_| !is_affine));
    for s in centres.by_ref().take(if has_few { usize::MAX } else { 2 }) {
        let rise = difference(f, s, Expr::constant(s))?;
        let slopes = rise.times(&Formula::new(f.field(), &Expr::x().pow(-1))?);
        match permutes(check, &slopes, None)?.after(&format!("the slope from {s:#x} ")) {
            Answer::Fails(method, _, runs) => {
                let points = vec![s, s ^ runs[0], s ^ runs[1]];
                return Ok(Answer::Fails(method, WitnessKind::Collinear, points));
            }
            Answer::Holds(last, proof) => (method, _) = (last, proofs.push(proof)),
            open => return Ok(open),
        }
    }
    if centres.next().is_some() {
        return Ok(Answer::Open(format!(
            "the slopes from 0 and 1 permute, but it has too many centres to try above n = \
             {LARGEST_TABLED}"
        )));
    }
    let centres = match is_affine {
        true => "0, since it is affine".into(),
        false => format!("0 and {}", classes.describe("centre")),
    };
    let proof = proofs.pop().unwrap_or_default();
    Ok(Answer::Holds(method, format!("f permutes, and so do the slopes from {centres}; {proof}")))
}

pub(super) fn of_table(check: &Check, values: &[u32], classes: &Classes) -> Result<Answer> {
    if let Some(pair) = find_repeat(values)? {
        let (kind, pair) = (WitnessKind::Collision(Map::F), pair.map(|x| x as u128));
        return Ok(Answer::Fails(Method::Exhaustive, kind, pair.into()));
    }
    let (field, tables) = (&classes.field, PowerTables::<u32>::new(&classes.field));
    let (arithmetic, order) = (field.arithmetic(), field.group_order() as u64);
    // A number below 2^n that tells the quotients of units apart.
    let quotient = |rise: u32, run: u32| match tables.whole() {
        Some(tables) => {
            let logarithm = tables.log(rise) + order - tables.log(run);
            logarithm.min(logarithm.wrapping_sub(order)) as usize
        }
        None => arithmetic.mul(rise.into(), arithmetic.inverse(run.into())) as usize,
    };
    let marks = || memory::zeroed::<bool>(values.len());
    let from = |marks: &mut Vec<bool>, s: u128| {
        let slope =
            |&run: &u32| quotient(values[s as usize] ^ values[s as usize ^ run as usize], run);
        marks.fill(false);
        let mut runs = 1..values.len() as u32;
        let second = runs.clone().find(|run| std::mem::replace(&mut marks[slope(run)], true))?;
        let first = runs.find(|run| slope(run) == slope(&second))?;
        Some(vec![s, s ^ u128::from(first), s ^ u128::from(second)])
    };
    let steps = values.len() as f64 * if tables.whole().is_some() { 1.0 } else { 64.0 };
    let found = match from(&mut marks()?, 0) {
        Some(points) => (Some(points), true),
        None => classes.find(check, steps, marks, from)?,
    };
    Ok(match found {
        (Some(points), _) => Answer::Fails(Method::Exhaustive, WitnessKind::Collinear, points),
        (None, true) => Answer::Holds(
            Method::Exhaustive,
            format!("f permutes, and so do the slopes from 0 and {}", classes.describe("centre")),
        ),
        (None, false) => Answer::Open(format!(
            "no centre that was tried refutes it, and trying all {}",
            needs(steps * classes.count())
        )),
    })
}
