//! The public names of the properties, methods and maps of a check, and how they are read and
//! printed.

use std::fmt;
use std::str::FromStr;

use super::DecideError;
use crate::formula::Graph;
use crate::{Error, Formula, Result};

/// What a check asks about f.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// f permutes the field.
    Permutation,
    /// f and f + x both permute the field.
    #[default]
    Complete,
    /// f(f(x)) = x for all x.
    Involution,
    /// Every value is taken twice or not at all.
    TwoToOne,
    /// The differential uniformity is 2.
    Apn,
    /// f permutes, and so does (f(x + s) + f(s))/x for every s. f(0) and f(1) are free.
    OPolynomial,
    /// Every map has it.
    Any,
}

impl Property {
    /// Every property.
    pub const ALL: &[Property] = &[
        Self::Complete,
        Self::Permutation,
        Self::Involution,
        Self::TwoToOne,
        Self::Apn,
        Self::OPolynomial,
        Self::Any,
    ];

    /// The name that [`FromStr`] reads and [`Display`](fmt::Display) writes.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The maps that must permute, if the property asks no more than that. Any other property has
    /// none.
    pub(crate) fn maps(self) -> &'static [Map] {
        match self {
            Self::Permutation => &[Map::F],
            Self::Complete => &[Map::F, Map::FPlusX],
            _ => &[],
        }
    }
}

/// A way to decide a property.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The cheapest of the others that applies. No verdict names it.
    #[default]
    Auto,
    /// Visits every point, with a bit of memory for each.
    Exhaustive,
    /// For affine maps: the rank of a matrix.
    Rank,
    /// For x^r h(x^s): visits the (2^n - 1)/s cosets of the s-th roots of unity.
    Cyclotomic,
    /// For maps that are affine on each coset of a subspace, and map cosets to cosets.
    Fibres,
    /// Looks for two points with one value, in bounded time and memory. It can only say no.
    Collision,
    /// For polynomials and rational functions of degree up to 24: whether the curve
    /// (f(X) - f(Y))/(X - Y) has an absolutely irreducible component over the field.
    Exceptional,
    /// For an affine map plus a quadratic one with a small image: a linear system for each
    /// difference that two colliding points could have.
    Derivatives,
    /// For one map after another: each by the method that suits it.
    Composition,
    /// For the properties other than permuting: an identity of polynomials or rational functions,
    /// or their roots. Verdicts name it, but it cannot be asked for.
    Algebra,
}

impl Method {
    /// Every method that can be asked for.
    pub const ALL: &[Method] = &[
        Self::Auto,
        Self::Exhaustive,
        Self::Rank,
        Self::Cyclotomic,
        Self::Fibres,
        Self::Collision,
        Self::Exceptional,
        Self::Derivatives,
        Self::Composition,
    ];

    /// The name that [`FromStr`] reads and [`Display`](fmt::Display) writes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Exhaustive => "exhaustive",
            Self::Rank => "rank",
            Self::Cyclotomic => "cyclotomic",
            Self::Fibres => "fibres",
            Self::Collision => "collision",
            Self::Exceptional => "exceptional",
            Self::Derivatives => "derivatives",
            Self::Composition => "composition",
            Self::Algebra => "algebra",
        }
    }
}

/// One of the two maps that a complete permutation f makes bijective.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Map {
    /// f itself.
    F,
    /// x -> f(x) + x.
    FPlusX,
}

impl Map {
    /// `f` or `f+x`, as [`Display`](fmt::Display) writes it.
    pub fn name(self) -> &'static str {
        match self {
            Self::F => "f",
            Self::FPlusX => "f+x",
        }
    }

    /// The map's value at x is f(x) + (x & mask).
    pub(super) fn mask(self) -> u128 {
        match self {
            Self::F => 0,
            Self::FPlusX => u128::MAX,
        }
    }

    /// The formula of this map, given that of f.
    pub(super) fn formula(self, f: &Formula) -> Formula {
        if self == Self::F {
            return f.clone();
        }
        let mut graph = Graph::new(f.field());
        let f = graph.import(f, |_, _| None);
        let x = graph.input(0);
        let sum = graph.add(f, x);
        graph.finish(sum)
    }
}

/// The one of `all` that prints as `name`. `kind` says in the error what they are.
fn find_by_name<T: Copy + fmt::Display>(kind: &'static str, all: &[T], name: &str) -> Result<T> {
    let names: Vec<String> = all.iter().map(T::to_string).collect();
    match names.iter().position(|known| known == name) {
        Some(index) => Ok(all[index]),
        None => Err(DecideError::UnknownName { kind, name: name.into(), known: names.join(", ") })?,
    }
}

impl FromStr for Property {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        find_by_name("property", Self::ALL, name)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        find_by_name("method", Self::ALL, if name == "fibers" { "fibres" } else { name })
    }
}

macro_rules! display_name {
    ($($named:ty)*) => {$(
        impl fmt::Display for $named {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.name())
            }
        }
    )*};
}
display_name!(Property Method Map);
