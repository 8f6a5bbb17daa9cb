//! The collision search, which refutes maps that have no structure to use.
//!
//! **Why it is exact.** It never says yes. It says no only with two points in hand, and those are
//! confirmed like any others.
//!
//! It looks in five places, cheapest first: in small subfields, a constant of the formula apart,
//! along derivatives if the map is quadratic, among the [`roots`] of a rational function, and on
//! random walks.

pub(super) mod roots;
mod walks;

pub(super) use walks::{budget, walk};

use super::repeat::find_repeat;
use super::subject::{Function, Subject};
use super::{Check, Count, Ruling};
use crate::formula::Node;
use crate::random::Random;
use crate::{Field, Result};

const LARGEST_SUBFIELD: u32 = 16;
/// How many pairs, and how many derivatives, are tried.
const TRIES: usize = 256;
const FEW_POINTS: u128 = 1 << 16;

/// Unless it `is_thorough`, it takes milliseconds.
pub(super) fn search(check: &Check, subject: &Subject, is_thorough: bool) -> Result<Ruling> {
    let points =
        budget(check.effort, subject).min(if is_thorough { u128::MAX } else { FEW_POINTS });
    let mut pair = in_subfields(subject, points)?;
    if pair.is_none() {
        pair = a_constant_apart(subject)?;
    }
    if pair.is_none() {
        pair = along_derivatives(subject)?;
    }
    if pair.is_none() && is_thorough {
        pair = roots::search(check, subject, roots::THOROUGH)?;
    }
    if pair.is_none() {
        pair = walk(subject, points, &check.monitor)?;
    }
    Ok(pair.map_or_else(
        || {
            let (tried, expected) = (Count(points, "point"), subject.bits().div_ceil(2));
            Ruling::Open(format!(
                "no collision in {tried}, where a random map needs about 2^{expected}"
            ))
        },
        Ruling::Collides,
    ))
}

/// A polynomial maps each subfield that holds its coefficients to itself, and seldom permutes it.
fn in_subfields(subject: &Subject, most_points: u128) -> Result<Option<[u128; 2]>> {
    for points in subfields(subject.field(), most_points) {
        if let Some(pair) = find_repeat(&subject.values(&points)?)? {
            return Ok(Some(pair.map(|i| points[i])));
        }
    }
    Ok(None)
}

/// The elements of each small subfield.
pub(super) fn subfields(field: &Field, most_points: u128) -> impl Iterator<Item = Vec<u128>> {
    let degrees = (1..=LARGEST_SUBFIELD).filter(move |m| 1 << m <= most_points);
    degrees.filter_map(|m| Some(field.subfield(m).ok()?.elements().collect()))
}

/// Where x + c Tr(h(x)) collides, the points differ by c.
fn a_constant_apart(subject: &Subject) -> Result<Option<[u128; 2]>> {
    let constants = subject.formula.nodes().iter().filter_map(|node| match *node {
        Node::Constant(c @ 2..) => Some(c),
        _ => None,
    });
    let gaps: Vec<u128> = [1].into_iter().chain(constants).take(TRIES).collect();
    let mut random = Random::new(0);
    let pairs = gaps.iter().cycle().take(TRIES).map(|gap| {
        let x = random.element(subject.field());
        [x, x ^ gap]
    });
    let pairs: Vec<[u128; 2]> = pairs.collect();
    let values = subject.values(pairs.as_flattened())?;
    Ok(values.as_chunks().0.iter().position(|[a, b]| a == b).map(|index| pairs[index]))
}

/// For a quadratic map and a given w, f(x + w) = f(x) is a linear system in x. For a random map it
/// has a solution about every other time, whatever the size of the field.
fn along_derivatives(subject: &Subject) -> Result<Option<[u128; 2]>> {
    let Some(quadratic) = subject.quadratic()? else { return Ok(None) };
    let mut random = Random::new(0);
    Ok((0..TRIES).find_map(|_| {
        let w = random.element(subject.field()).max(1);
        let x = quadratic.polar(w).echelon().solve(quadratic.step(w))?;
        Some([x, x ^ w])
    }))
}
