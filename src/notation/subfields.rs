//! Which fields the indices of a trace or a norm name.
//!
//! Papers write the trace from GF(2^12) onto GF(2^4) with degrees, `Tr_4^12`, or with sizes,
//! `Tr_{4096/16}`. A reading counts if it names subfields, and exactly one must.
//!
//! In a loop over fields the choice must not depend on the field. There the indices' [`Growth`]
//! chooses, and a reading of constants counts if it would name subfields in some field. Whatever the
//! loops, one way of reading must serve at all their values, which [`Readings`] keeps track of.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::error::{Fallible, FormulaErrorKind::*, brief, not_subfield};
use super::growth::Growth;
use super::number::Number;
use super::syntax::{Function, Indices, Kind, Projection, Term};
use crate::Field;
use crate::field::check_divides;

/// The k for which `size` is 2^k, if that is positive.
pub(super) fn degree_of_size(size: &Number) -> Option<u32> {
    size.log2().filter(|&degree| degree > 0)
}

fn as_degree(index: &Number) -> Option<u32> {
    index.to_u128()?.try_into().ok()
}

/// A set of ways to read indices: as degrees or as sizes, with the first or the last for the smaller
/// field; and k/2 as one index.
pub(super) type Ways = u8;
const HALVED: Ways = 1 << 4;

/// The degrees `(onto, from)` and the ways that give them, from each index with its value, and the
/// degree of the field that the argument belongs to in Magma or Sage. `growth` is given in a loop over
/// fields.
pub(super) fn resolve(
    field: &Field,
    projection: Projection,
    style: Indices,
    indices: &[(&Term, Number)],
    parent: u32,
    growth: Option<Growth>,
) -> Fallible<((u32, u32), Ways)> {
    let n = field.degree();
    match style {
        Indices::Arguments => return Ok((from_arguments(field, indices, n)?, Ways::MAX)),
        Indices::Typed => return Ok((from_arguments(field, indices, parent)?, Ways::MAX)),
        Indices::Scripts | Indices::Halved => {}
    }
    let degrees: Option<Vec<u32>> = indices.iter().map(|index| as_degree(&index.1)).collect();
    let sizes = indices.iter().map(|(term, value)| match term.kind {
        Kind::Degree => None,
        Kind::Call(Function::FieldOfSize, _) => as_degree(value),
        _ => degree_of_size(value),
    });
    let are_sizes = growth.flatten().map(|growth| growth > 0);
    let degrees = degrees.filter(|_| are_sizes != Some(true));
    let sizes = sizes.collect::<Option<_>>().filter(|_| are_sizes != Some(false));
    let mut ways = Vec::new();
    for (reading, first, last) in [(&degrees, 1, 2), (&sizes, 4, 8)] {
        match reading.as_deref() {
            Some(&[a, b]) => ways.extend([((a, b), first), ((b, a), last)]),
            Some(&[only]) if only == 1 && are_sizes.is_none() || only == n => {
                ways.push(((1, n), first | last));
            }
            Some(&[only]) => ways.extend([((only, n), first), ((1, only), last)]),
            _ => {}
        }
    }
    if let (Indices::Halved, Some(&[_, whole])) = (style, degrees.as_deref())
        && whole.is_multiple_of(2)
    {
        ways.push(((1, whole / 2), HALVED));
    }
    let mut readings: Vec<(u32, u32)> = ways.iter().map(|way| way.0).collect();
    let fits = |&(_, from): &(u32, u32)| check_divides(from, n).is_ok();
    readings.retain(|reading @ &(onto, from)| {
        onto <= from
            && check_divides(onto, from).is_ok()
            && (fits(reading) || growth.is_some() && from <= u128::BITS)
    });
    readings.sort();
    readings.dedup();
    match readings[..] {
        [only] if fits(&only) => {
            Ok((only, ways.iter().filter(|way| way.0 == only).fold(0, |all, way| all | way.1)))
        }
        _ if !readings.iter().any(fits) => {
            let values: Vec<String> = indices.iter().map(|index| brief(&index.1)).collect();
            Err(NotSubfield.says(format!(
                "neither as degrees nor as sizes do the indices ({}) name a subfield of {field} and one inside it",
                values.join(", ")
            )))
        }
        _ => {
            let name = if projection == Projection::Trace { "Tr" } else { "Norm" };
            let spell = |(onto, from): &(u32, u32)| {
                format!("{name}(e, {onto}, {from}) for GF(2^{from}) onto GF(2^{onto})")
            };
            let spellings: Vec<String> = readings.iter().map(spell).collect();
            Err(Ambiguous.says(format!(
                "these indices are ambiguous in {field}: write {}",
                spellings.join(", or ")
            )))
        }
    }
}

pub(super) fn from_arguments(
    field: &Field,
    indices: &[(&Term, Number)],
    from: u32,
) -> Fallible<(u32, u32)> {
    let mut degrees = [1, from];
    for (position, (term, value)) in indices.iter().enumerate().rev() {
        let refuse =
            || NotSubfield.says(format!("{field} has no subfield of degree {}", brief(value)));
        let degree = as_degree(value).ok_or_else(|| refuse().at(term.at))?;
        check_divides(degree, degrees[1]).map_err(|error| not_subfield(error).at(term.at))?;
        degrees[position] = degree;
    }
    Ok(degrees.into())
}

/// For each place in a text that has indices, the ways that have served wherever it was evaluated.
#[derive(Clone, Default)]
pub(crate) struct Readings(BTreeMap<(Arc<str>, u32), Ways>);

impl Readings {
    pub(super) fn note(&mut self, text: &Arc<str>, at: u32, ways: Ways) {
        if ways != Ways::MAX {
            *self.0.entry((text.clone(), at)).or_insert(ways) &= ways;
        }
    }

    pub(crate) fn join(&mut self, other: &Self) {
        other.0.iter().for_each(|((text, at), &ways)| self.note(text, *at, ways));
    }

    /// Fails if some indices change their meaning.
    pub(crate) fn check(&self) -> crate::Result<()> {
        let Some(((text, at), _)) = self.0.iter().find(|(_, ways)| **ways == 0) else {
            return Ok(());
        };
        let message = "these indices would be read in one way at some values of the loops, and in \
                       another at others: write Tr(e, m, k) or Norm(e, m, k), from GF(2^k) onto GF(2^m)";
        Err(Ambiguous.says(message).at(*at).within(text).into())
    }
}
