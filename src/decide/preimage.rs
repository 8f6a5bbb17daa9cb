//! A point at which a formula has a given value, by whichever structure it has.

use super::collision::roots;
use super::schedule::Prepare;
use super::subject::{Function, Subject};
use super::{Check, Map, Prepared, cyclotomic, derivatives, fibres};
use crate::structure::factors;
use crate::{Formula, Plan, Result};

/// Up to this degree, a field is searched when nothing else works.
const LARGEST_SCANNED: u32 = 30;

/// What it gives is confirmed. `None` proves nothing.
pub(super) fn find(check: &Check, formula: &Formula, value: u128) -> Result<Option<u128>> {
    if let factors @ [_, _, ..] = &factors(formula)[..] {
        return through(check, factors, value);
    }
    let subjects = Subject::all(&Plan::with_backend(formula, check.backend)?, &[Map::F])?;
    let (subject, field) = (&subjects[0], formula.field());
    for prepare in [derivatives::prepare as Prepare, cyclotomic::prepare, fibres::prepare] {
        if let Prepared::Work(work) = prepare(check, subject)?
            && let Some(x) = work.preimage(value)?
            && formula.value_at(&[x])? == value
        {
            return Ok(Some(x));
        }
    }
    match roots::preimage(check, subject, value)? {
        None if field.degree() <= LARGEST_SCANNED => {
            subject.find(0..=field.group_order(), value, &check.monitor)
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
