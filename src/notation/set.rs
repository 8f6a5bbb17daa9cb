//! The sets that loops and quantifiers run over.

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::Template;
use super::error::{FormulaErrorKind::*, brief};
use super::syntax::Sort;
use crate::field::Domain;
use crate::{Field, Integer, Result};

/// A set, whose parts are terms or templates.
#[derive(Clone, Debug)]
pub(crate) enum Set<Part> {
    /// Integers, with both ends.
    Range(Part, Part),
    Field,
    Nonzero,
    /// By its degree.
    Subfield(Part),
    /// The k-th roots of 1, by k.
    Roots(Part),
    List(Vec<Part>),
}

impl<Part> Set<Part> {
    pub(super) fn map<New>(self, mut convert: impl FnMut(Part) -> New) -> Set<New> {
        match self {
            Self::Range(first, last) => Set::Range(convert(first), convert(last)),
            Self::Field => Set::Field,
            Self::Nonzero => Set::Nonzero,
            Self::Subfield(degree) => Set::Subfield(convert(degree)),
            Self::Roots(order) => Set::Roots(convert(order)),
            Self::List(items) => Set::List(items.into_iter().map(convert).collect()),
        }
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = &Part> {
        let parts: Vec<&Part> = match self {
            Self::Range(first, last) => vec![first, last],
            Self::Field | Self::Nonzero => Vec::new(),
            Self::Subfield(size) | Self::Roots(size) => vec![size],
            Self::List(items) => items.iter().collect(),
        };
        parts.into_iter()
    }

    /// The sort of its members, given those of its parts.
    pub(crate) fn sort(&self, sort_of: impl Fn(&Part) -> Sort) -> Sort {
        match self {
            Self::Range(..) => Sort::Integer,
            Self::List(items) => items.iter().map(sort_of).fold(Sort::BIT, Sort::max),
            _ => Sort::Element,
        }
    }
}

impl Set<Template> {
    /// The set at some values of the open integers, unless it is a range or a list.
    pub(crate) fn domain(&self, field: &Field, integers: &[BigInt]) -> Result<Domain> {
        match self {
            Self::Field => Ok(Domain::Subfield(field.degree())),
            Self::Nonzero => Ok(Domain::Roots(field.group_order())),
            Self::Subfield(degree) => {
                let degree = degree.integer(integers)?;
                let refusal =
                    || NotSubfield.says(format!("no subfield has degree {}", brief(&degree)));
                Domain::Subfield(degree.to_u32().ok_or_else(refusal)?).check(field)
            }
            Self::Roots(order) => {
                field.check_root_order(&Integer(order.integer(integers)?)).map(Domain::Roots)
            }
            Self::Range(..) | Self::List(_) => {
                Err(Type.says("expected mu(k), subfield(m), nonzero or field").into())
            }
        }
    }
}
