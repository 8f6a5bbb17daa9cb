//! Whether f(f(x)) = x for every x.
//!
//! For a formula this is the [identity](crate::decide::identity) f(f(x)) + x = 0, so its methods
//! are those for any identity.

use super::Definition;
use crate::decide::{Answer, Check, Domain, Map, Method, WitnessKind, identity};
use crate::{Formula, Result};

pub(super) const DEFINITION: Definition = Definition {
    name: "involution",
    description: "an involution",
    of_formula: |check, f| Ok(on_domain(check, f, Domain::Subfield(f.field().degree()))?.into()),
    of_table: |_, _, values| Ok(of_table(values).into()),
};

/// Decides a formula on a domain that it maps to itself.
pub(in crate::decide) fn on_domain(check: &Check, f: &Formula, domain: Domain) -> Result<Answer> {
    let difference = Map::FPlusX.formula(&f.compose(f)?);
    Ok(match identity::vanishes(check, &difference, domain)? {
        Answer::Fails(method, _, point) => {
            Answer::Fails(method, WitnessKind::NotUndone, vec![point[0], f.value_at(&point)?])
        }
        answer => answer.prefixed("f(f(x)) + x "),
    })
}

/// Decides a map of the integers below the length of its table.
pub(in crate::decide) fn of_table(values: &[u32]) -> Answer {
    match values.iter().zip(0..).find(|&(&value, x)| values[value as usize] != x) {
        Some((&value, x)) => {
            Answer::Fails(Method::Exhaustive, WitnessKind::NotUndone, vec![x.into(), value.into()])
        }
        None => Answer::Holds(Method::Exhaustive, format!("all {} points return", values.len())),
    }
}
