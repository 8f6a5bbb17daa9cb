//! The collision search, which refutes maps that have no structure to use.
//!
//! **Why it is exact.** It never says yes. It says no only with two points in hand, and those are
//! confirmed like any others.
//!
//! It looks in five places, cheapest first: in small subfields, at points that differ by a constant
//! of the formula, along derivatives if the map is quadratic, among the [`roots`] of a rational
//! function, and on random [`walks`].

pub(super) mod roots;
pub(super) mod walks;

use super::derivatives::collision_along;
use super::function::Function;
use super::repeat::colliding_pair;
use super::subject::Subject;
use super::{Answer, Check, Count, Method, Prepared};
use crate::formula::Node;
use crate::random::Random;
use crate::{Field, Result};

const LARGEST_SEARCHED_SUBFIELD_DEGREE: u32 = 16;
/// How many pairs of points, and how many derivatives, are tried.
const RANDOM_TRIES: usize = 256;
/// The points of a search that has to end in milliseconds.
const SHORT_SEARCH_POINTS: u128 = 1 << 16;

/// The search is open-ended, so only an infinite budget gets as much of it as the check's effort
/// allows.
pub(super) fn prepare<'a>(check: &'a Check, subject: &'a Subject) -> Result<Prepared<'a>> {
    Ok(Prepared::work(f64::INFINITY, |budget| search(check, subject, budget.is_infinite())))
}

fn search(check: &Check, subject: &Subject, is_thorough: bool) -> Result<Answer> {
    let most_points = if is_thorough { u128::MAX } else { SHORT_SEARCH_POINTS };
    let points = walks::points_to_try(check.effort, subject).min(most_points);
    let mut pair = in_subfields(subject, points)?;
    if pair.is_none() {
        pair = a_constant_apart(subject)?;
    }
    if pair.is_none() {
        pair = along_derivatives(subject)?;
    }
    if pair.is_none() && is_thorough {
        pair = roots::search(check, subject, roots::THOROUGH_SEARCH)?;
    }
    if pair.is_none() {
        pair = walks::find_collision(subject, points, &check.monitor)?;
    }
    Ok(match pair {
        Some(pair) => subject.collision(Method::Collision, pair),
        None => Answer::Open(format!(
            "no collision in {}, where a random map needs about 2^{}",
            Count(points, "point"),
            subject.bits().div_ceil(2)
        )),
    })
}

/// A polynomial maps each subfield that holds its coefficients to itself, and seldom permutes it.
fn in_subfields(subject: &Subject, most_points: u128) -> Result<Option<[u128; 2]>> {
    for points in small_subfields(subject.field(), most_points) {
        if let Some(pair) = colliding_pair(&points, &subject.values(&points)?)? {
            return Ok(Some(pair));
        }
    }
    Ok(None)
}

/// The elements of each small subfield that has at most `most_points` of them.
pub(super) fn small_subfields(field: &Field, most_points: u128) -> impl Iterator<Item = Vec<u128>> {
    let degrees = (1..=LARGEST_SEARCHED_SUBFIELD_DEGREE).filter(move |m| 1 << m <= most_points);
    degrees.filter_map(|m| Some(field.subfield(m).ok()?.elements().collect()))
}

/// Tries random pairs that differ by 1 or by a constant of the formula. Where x + c Tr(h(x))
/// collides, the points differ by c.
fn a_constant_apart(subject: &Subject) -> Result<Option<[u128; 2]>> {
    let constants = subject.formula.nodes().iter().filter_map(|node| match *node {
        Node::Constant(c @ 2..) => Some(c),
        _ => None,
    });
    let gaps: Vec<u128> = [1].into_iter().chain(constants).take(RANDOM_TRIES).collect();
    let mut random = Random::new(0);
    let pairs = gaps.iter().cycle().take(RANDOM_TRIES).map(|gap| {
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
    Ok((0..RANDOM_TRIES)
        .find_map(|_| collision_along(quadratic, random.element(subject.field()).max(1))))
}
