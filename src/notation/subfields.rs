//! Which fields the indices of a trace or a norm name.
//!
//! Papers write the trace from GF(2^12) onto GF(2^4) with degrees, `Tr_4^12`, or with sizes,
//! `Tr_{4096/16}`. A reading counts if it names subfields, and exactly one must.
//!
//! In a loop over fields the choice must not depend on the field. There the indices' [`Growth`]
//! chooses, and a reading of constants counts if it would name subfields in some field.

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

/// The degrees `(onto, from)`, given each index with its value, and the degree of the field that
/// the argument belongs to in Magma or Sage. `growth` is given in a loop over fields.
pub(super) fn resolve(
    field: &Field,
    projection: Projection,
    style: Indices,
    indices: &[(&Term, Number)],
    parent: u32,
    growth: Option<Growth>,
) -> Fallible<(u32, u32)> {
    let n = field.degree();
    match style {
        Indices::Arguments => return from_arguments(field, indices, n),
        Indices::Typed => return from_arguments(field, indices, parent),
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
    let mut readings = Vec::new();
    for reading in [&degrees, &sizes].into_iter().flatten() {
        match reading[..] {
            [a, b] => readings.push((a.min(b), a.max(b))),
            [only] if only == 1 || only == n => readings.push((1, n)),
            [only] => readings.extend([(only, n), (1, only)]),
            _ => {}
        }
    }
    if let (Indices::Halved, Some(&[_, whole])) = (style, degrees.as_deref())
        && whole.is_multiple_of(2)
    {
        readings.push((1, whole / 2));
    }
    let fits = |&(_, from): &(u32, u32)| check_divides(from, n).is_ok();
    readings.retain(|reading @ &(onto, from)| {
        check_divides(onto, from).is_ok()
            && (fits(reading) || growth.is_some() && from <= u128::BITS)
    });
    readings.sort_unstable();
    readings.dedup();
    match readings[..] {
        [only] if fits(&only) => Ok(only),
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
