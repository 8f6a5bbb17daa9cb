//! Whether a formula permutes a group of roots of 1 that it maps to itself, without a visit.
//!
//! **Why it is exact.** On a group of order k, exponents matter only modulo k. If that leaves one
//! term c x^r, it permutes exactly when r and k are coprime. Otherwise, if the group is the units
//! of a subfield K or the unit circle over K, its [`Parametrisation`] gives a map of K that
//! permutes exactly when f does.

use std::collections::BTreeMap;

use super::Parametrisation;
use crate::criteria::cyclotomic::roots_with_one_value;
use crate::decide::cost::Budget;
use crate::decide::properties::permutation::permutes;
use crate::decide::repeat::colliding_pair;
use crate::decide::subject::Subject;
use crate::decide::{Answer, Check, Domain, Map, Method};
use crate::formula::expansion::add_term;
use crate::structure::Homogeneity;
use crate::{Formula, Result};

/// Decides f on the k-th roots of 1. `None` if it shows no structure there.
pub(super) fn permutes_group(check: &Check, f: &Formula, k: u128) -> Result<Option<Answer>> {
    if let Some(answer) = as_monomial(check, f, k)? {
        return Ok(Some(answer));
    }
    match Parametrisation::new(f.field(), Domain::Roots(k))? {
        Some(points) => as_map_of_subfield(check, f, &points),
        None => Ok(None),
    }
}

fn as_monomial(check: &Check, f: &Formula, k: u128) -> Result<Option<Answer>> {
    let Some(polynomial) = Subject::new(check, f)?.polynomial else { return Ok(None) };
    let mut terms = BTreeMap::new();
    for &(exponent, coefficient) in polynomial.terms() {
        add_term(&mut terms, exponent % k, coefficient);
    }
    let [&r] = terms.keys().collect::<Vec<_>>()[..] else { return Ok(None) };
    Ok(Some(match roots_with_one_value(f.field(), Homogeneity { r, s: k }).nth(1) {
        Some(z) => Answer::collision(Method::Cyclotomic, Map::F, [1, z]),
        None => {
            Answer::Holds(Method::Cyclotomic, format!("it is c x^{r} there, and gcd({r}, k) = 1"))
        }
    }))
}

fn as_map_of_subfield(
    check: &Check,
    f: &Formula,
    points: &Parametrisation,
) -> Result<Option<Answer>> {
    let mut map = points.pull_back(f)?;
    // Where the map of K collides, f does among these points and those of the colliding pair.
    let mut suspects = Vec::new();
    if let Some(circle) = points.circle {
        map = circle.map_of_subfield(&map, f.value_at(&[1])?)?;
        suspects = vec![1, points.point(0)?];
    }
    if let Some(collision) = collision_among(f, &suspects, Method::Collision)? {
        return Ok(Some(collision));
    }
    let Some(map) = points.restrict(&map) else { return Ok(None) };
    match permutes(check, &map, Budget::Unlimited)? {
        Answer::Fails(method, _, pair) => {
            for t in pair.into_iter().filter(|&t| t != 0) {
                suspects.push(points.point(t)?);
            }
            collision_among(f, &suspects, method)
        }
        answer => {
            Ok(Some(answer.prefixed(&format!("f stays in the set, and its map on {points}, "))))
        }
    }
}

fn collision_among(f: &Formula, points: &[u128], method: Method) -> Result<Option<Answer>> {
    let values = points.iter().map(|&x| f.value_at(&[x])).collect::<Result<Vec<_>>>()?;
    Ok(colliding_pair(points, &values)?.map(|pair| Answer::collision(method, Map::F, pair)))
}
