//! Solves f(x) = v for x, by whichever structure the formula of f has.
//!
//! When a later factor of a composition collides, this carries its two points back through the
//! earlier ones.

use super::collision::roots;
use super::function::Function;
use super::subject::Subject;
use super::work::Prepare;
use super::{Check, Prepared, cyclotomic, derivatives, fibres};
use crate::structure::factors;
use crate::{Formula, Result};

/// The methods whose work can give a preimage.
const METHODS: [Prepare; 3] = [derivatives::prepare, cyclotomic::prepare, fibres::prepare];

/// Up to this degree, the field is searched when nothing else works.
const LARGEST_SCANNED_DEGREE: u32 = 30;

/// A point at which the formula has this value. `None` does not prove that there is no such point.
pub(super) fn find(check: &Check, formula: &Formula, value: u128) -> Result<Option<u128>> {
    if let factors @ [_, _, ..] = &factors(formula)[..] {
        return through(check, factors, value);
    }
    let subject = &Subject::new(check, formula)?;
    for prepare in METHODS {
        if let Prepared::Work(work) = prepare(check, subject)?
            && let Some(x) = work.preimage(value)?
            && formula.value_at(&[x])? == value
        {
            return Ok(Some(x));
        }
    }
    match roots::preimage(check, subject, value)? {
        None if subject.bits() <= LARGEST_SCANNED_DEGREE => {
            subject.find_value(0..=formula.field().group_order(), value, &check.monitor)
        }
        point => Ok(point),
    }
}

/// The same for a composition, whose innermost factor is first.
pub(super) fn through(check: &Check, factors: &[Formula], mut value: u128) -> Result<Option<u128>> {
    for factor in factors.iter().rev() {
        let Some(point) = find(check, factor, value)? else { return Ok(None) };
        value = point;
    }
    Ok(Some(value))
}
