//! Whether every value is taken twice or not at all.
//!
//! **Why it is exact.** A "no" is a fibre of three points or of one. These give a "yes":
//!
//! - An affine map has the cosets of its kernel for fibres.
//! - A composition of one such map with permutations is one too.
//! - For a separable rational function P/Q of degree 2, P + vQ has two roots in the field or none,
//!   unless it lacks its linear or its quadratic term. Those two v are tested apart, and so are the v
//!   that the formula and P/Q take at the special points.
//! - Otherwise every point is visited.

use super::{Answer, SMALL_DEGREE, needs, permutes, subject};
use crate::criteria::{affine, cyclotomic};
use crate::decide::collision::{roots, subfields};
use crate::decide::exhaustive::{self, Source};
use crate::decide::repeat::find_run;
use crate::decide::subject::{Function, Subject};
use crate::decide::{Check, Method, WitnessKind};
use crate::random::Random;
use crate::structure::{Fraction, factors};
use crate::{Formula, Result, memory};

const BLOCK: usize = 1 << 11;

/// The nanoseconds that a proof of a permutation is given.
const PATIENCE: f64 = 1e9;

/// The random fibres of a rational function that are looked at.
const FIBRES: usize = 24;

pub(super) fn of_formula(check: &Check, formula: &Formula) -> Result<Answer> {
    let subject = &subject(check, formula)?;
    if check.uses_structure() && subject.bits() > SMALL_DEGREE {
        for method in [by_rank, by_symmetry, in_subfields, by_roots, by_factors] {
            if let Some(answer) = method(check, subject)? {
                return Ok(answer);
            }
        }
    }
    sweep(check, &subject.plan, subject.bits())
}

/// What is known if these are all the points with some value, or three of them.
fn of_fibre(method: Method, mut points: Vec<u128>) -> Option<Answer> {
    points.truncate(3);
    match points.len() {
        1 => Some(Answer::Fails(method, WitnessKind::Lone, points)),
        3 => Some(Answer::Fails(method, WitnessKind::Triple, points)),
        _ => None,
    }
}

fn by_rank(_: &Check, subject: &Subject) -> Result<Option<Answer>> {
    if subject.degree() > 1 {
        return Ok(None);
    }
    let fibre = [vec![0], affine::kernel(&mut subject.source(), subject.bits())?].concat();
    let proof = || Answer::Holds(Method::Rank, "it is affine, with a kernel of dimension 1".into());
    Ok(Some(of_fibre(Method::Rank, fibre).unwrap_or_else(proof)))
}

/// A root of unity z with z^r = 1 has odd order.
fn by_symmetry(_: &Check, subject: &Subject) -> Result<Option<Answer>> {
    let law = subject.law(1);
    let roots = || cyclotomic::roots_with_one_value(subject.field(), law).take(3).collect();
    Ok(law.forces_collision().then(roots).and_then(|roots| of_fibre(Method::Cyclotomic, roots)))
}

fn in_subfields(_: &Check, subject: &Subject) -> Result<Option<Answer>> {
    for points in subfields(subject.field(), u128::MAX) {
        if let Some(triple) = find_run::<_, 3>(&subject.values(&points)?)? {
            return Ok(of_fibre(Method::Collision, triple.map(|i| points[i]).into()));
        }
    }
    Ok(None)
}

fn by_roots(check: &Check, subject: &Subject) -> Result<Option<Answer>> {
    let Some(rational) = roots::readable(check, subject)? else { return Ok(None) };
    let (field, mut solver) = (subject.field(), roots::Solver::new(check, subject, rational)?);
    let (special, Fraction { numerator, denominator, twist }) =
        (solver.special_points()?, &rational.fraction);
    let (d, mut random) = (rational.fraction.degree(), Random::new(0));
    let mut values = subject.values(&special)?;
    if d == 2 {
        let coefficient = |of: &[u128], k: usize| of.get(k).copied().unwrap_or(0);
        for k in [1, 2] {
            values.push(field.div(coefficient(numerator, k), coefficient(denominator, k))?);
        }
        for &x in &special {
            let x = field.frobenius(x, *twist)?;
            let [p, q] = [numerator, denominator].map(|of| solver.dense.value(of, x));
            values.push(field.div(p, q)?);
        }
    } else {
        let points: Vec<u128> = (0..FIBRES).map(|_| random.element(field)).collect();
        values.splice(..0, subject.values(&points)?);
        values.truncate(solver.patient_solves());
    }
    for value in values {
        let mut fibre = match d {
            0 => (0..special.len() as u128 + 3).collect(),
            _ => solver.preimages(value, special.len() + 3)?,
        };
        fibre.retain(|x| special.binary_search(x).is_err());
        fibre.extend(&special);
        let mut found = subject.values(&fibre)?.into_iter();
        fibre.retain(|_| found.next() == Some(value));
        if let Some(answer) = of_fibre(Method::Algebra, fibre) {
            return Ok(Some(answer));
        }
    }
    let proof = "it is a rational function of degree 2, and its irregular values had a test apart";
    Ok((d == 2).then(|| Answer::Holds(Method::Algebra, proof.into())))
}

fn by_factors(check: &Check, subject: &Subject) -> Result<Option<Answer>> {
    let factors = factors(&subject.formula);
    let mut others = Vec::new();
    for factor in &factors {
        if !matches!(permutes(check, factor, Some(PATIENCE))?, Answer::Holds(..)) {
            others.push(factor);
        }
    }
    Ok(match others[..] {
        [] => of_fibre(Method::Composition, vec![0]),
        [other] if factors.len() > 1 => match of_formula(check, other)? {
            Answer::Holds(_, proof) => Some(Answer::Holds(
                Method::Composition,
                format!("it is a composition of permutations and one 2-to-1 map, of which {proof}"),
            )),
            _ => None,
        },
        _ => None,
    })
}

/// Counts the points of each value, in two bits.
pub(super) fn sweep(check: &Check, source: &impl Source, bits: u32) -> Result<Answer> {
    let steps = f64::from(bits + 2).exp2();
    let obstacle = match exhaustive::spare_memory(check, bits, 2) {
        Err(refusal) => Some(refusal.to_string()),
        Ok(_) => (steps > check.most_steps()).then(|| format!("a visit {}", needs(steps))),
    };
    if let Some(obstacle) = obstacle {
        return Ok(Answer::Open(format!("no structure settles it, and {obstacle}")));
    }
    let (mut read, mut block) = (source.reader::<u64>(), vec![0; BLOCK.min(1 << bits)]);
    let mut visit = |stage, stops: &mut dyn FnMut(u64, &[u64]) -> bool| -> Result<()> {
        check.monitor.begin(stage, f64::from(bits).exp2());
        for first in (0..1 << bits).step_by(BLOCK) {
            read(first, &mut block)?;
            check.monitor.advance(block.len() as f64)?;
            if stops(first, &block) {
                break;
            }
        }
        Ok(())
    };

    let (mut counts, mut odd) = (memory::zeroed::<u32>((1usize << bits).div_ceil(16))?, None);
    visit("visiting every point", &mut |_, values| {
        odd = values.iter().copied().find(|&value| {
            let (word, shift) = (&mut counts[value as usize / 16], 2 * (value % 16));
            *word += 1 << shift;
            *word >> shift & 3 == 3
        });
        odd.is_some()
    })?;
    let lone = |(word, number): (&u32, u64)| {
        let ones = word & 0x5555_5555;
        (ones != 0).then(|| 16 * number + u64::from(ones.trailing_zeros() / 2))
    };
    let size = if odd.is_some() { 3 } else { 1 };
    let Some(value) = odd.or_else(|| counts.iter().zip(0..).find_map(lone)) else {
        let proof = format!("its 2^{bits} values come in pairs");
        return Ok(Answer::Holds(Method::Exhaustive, proof));
    };
    let mut fibre = Vec::new();
    visit("finding the points", &mut |first, values| {
        fibre.extend(
            (first..).zip(values).filter(|(_, v)| **v == value).map(|(x, _)| u128::from(x)),
        );
        fibre.len() >= size
    })?;
    let unconfirmed = crate::decide::DecideError::Unconfirmed { method: Method::Exhaustive };
    Ok(of_fibre(Method::Exhaustive, fibre).ok_or(unconfirmed)?)
}
