//! The points that refute a property, and the test that they really do.
//!
//! The test uses the *scalar reference*, which evaluates a formula node by node, with neither the
//! planner nor a back end. So a fault in those, or in a method, cannot give a wrong witness.

use std::fmt;

use super::{DecideError, Map, Method};
use crate::field::Domain;
use crate::formula::unpack;
use crate::{Field, Result};

/// Up to this many points, the scalar reference looks at all to confirm that a value is taken once.
const MOST_SCANNED_POINTS: u128 = 1 << 16;

/// What a [`Witness`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WitnessKind {
    /// Two points at which this map has one value.
    Collision(Map),
    /// A point of the domain whose value lies outside it.
    Escape,
    /// x and f(x), where f(f(x)) is not x.
    NotUndone,
    /// Three points with one value.
    Triple,
    /// The only point with its value. In a domain of more than 2^16 points, that there is no other
    /// rests on the method.
    Lone,
    /// Four points that sum to 0, and so do their values.
    Flat,
    /// Three points whose (x, f(x)) lie on a line.
    Collinear,
}

/// Points that refute a property, with their values by the scalar reference.
///
/// For a [`Tuple`](crate::Tuple) each is its coordinates side by side, the first one highest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub(super) kind: WitnessKind,
    pub(super) points: Vec<u128>,
    pub(super) values: Vec<u128>,
    coordinate_bits: u32,
    /// The number of coordinates.
    arity: usize,
}

/// The scalar reference for the map that the user asked about.
#[derive(Clone, Copy)]
pub(super) struct Reference<'a> {
    pub(super) field: &'a Field,
    pub(super) value: &'a dyn Fn(u128) -> Result<u128>,
    pub(super) domain: Option<Domain>,
    /// The number of coordinates in a point, which is 1 unless the map is a tuple.
    pub(super) arity: usize,
}

impl WitnessKind {
    /// A word for it, as in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Collision(_) => "collision",
            Self::Escape => "escape",
            Self::NotUndone => "not-undone",
            Self::Triple => "triple",
            Self::Lone => "lone",
            Self::Flat => "flat",
            Self::Collinear => "collinear",
        }
    }
}

impl Witness {
    /// What it shows.
    pub fn kind(&self) -> WitnessKind {
        self.kind
    }

    /// The points, which all differ.
    pub fn points(&self) -> &[u128] {
        &self.points
    }

    /// The value at each point.
    pub fn values(&self) -> &[u128] {
        &self.values
    }

    /// The coordinates of one of its points or values. There is one unless the map is a tuple.
    pub fn coordinates(&self, point: u128) -> Vec<u128> {
        unpack(point, self.coordinate_bits, self.arity)
    }

    fn spell(&self, point: u128) -> String {
        let spelled: Vec<String> =
            self.coordinates(point).iter().map(|a| format!("{a:#x}")).collect();
        if self.arity == 1 { spelled.concat() } else { format!("({})", spelled.join(", ")) }
    }

    fn list(&self, points: &[u128]) -> String {
        let mut spelled: Vec<String> = points.iter().map(|&point| self.spell(point)).collect();
        let last = spelled.pop().unwrap_or_default();
        if spelled.is_empty() { last } else { format!("{} and {last}", spelled.join(", ")) }
    }
}

impl<'a> Reference<'a> {
    pub(super) fn new(field: &'a Field, value: &'a dyn Fn(u128) -> Result<u128>) -> Self {
        Self { field, value, domain: None, arity: 1 }
    }

    /// Makes a witness of the points, or fails if they do not show what `kind` says. There is no
    /// other way to make one.
    pub(super) fn confirm(
        self,
        method: Method,
        kind: WitnessKind,
        mut points: Vec<u128>,
    ) -> Result<Witness> {
        if kind != WitnessKind::NotUndone {
            points.sort_unstable();
        }
        let mask = if let WitnessKind::Collision(map) = kind { map.mask() } else { 0 };
        let values = points.iter().map(|&x| (self.value)(x).map(|value| value ^ (x & mask)));
        let values = values.collect::<Result<Vec<_>>>()?;
        let is_inside = |a: u128| self.domain.is_none_or(|domain| domain.contains(self.field, a));
        let is_shown = match (kind, &points[..], &values[..]) {
            (WitnessKind::Collision(_), _, [u, v]) => u == v,
            (WitnessKind::Escape, _, &[u]) => !is_inside(u),
            (WitnessKind::NotUndone, [a, b], [u, v]) => u == b && v != a,
            (WitnessKind::Triple, _, [u, v, w]) => u == v && v == w,
            (WitnessKind::Lone, &[a], &[u]) => self.has_no_partner(a, u)?,
            (WitnessKind::Flat, [a, b, c, d], [u, v, w, z]) => a ^ b == c ^ d && u ^ v == w ^ z,
            (WitnessKind::Collinear, [a, b, c], [u, v, w]) => {
                self.field.mul(a ^ b, u ^ w)? == self.field.mul(a ^ c, u ^ v)?
            }
            _ => false,
        };
        let differ = points.windows(2).all(|pair| pair[0] != pair[1]);
        if !(is_shown && differ && points.iter().all(|&a| is_inside(a))) {
            return Err(DecideError::Unconfirmed { method }.into());
        }
        let coordinate_bits = self.field.degree() / self.arity as u32;
        Ok(Witness { kind, points, values, coordinate_bits, arity: self.arity })
    }

    /// Whether no other point has this value. A large domain is not scanned, and passes.
    fn has_no_partner(self, point: u128, value: u128) -> Result<bool> {
        let domain = self.domain.unwrap_or(Domain::Subfield(self.field.degree()));
        let scanned = (domain.units() < MOST_SCANNED_POINTS).then(|| domain.elements(self.field));
        for other in scanned.into_iter().flatten().filter(|&other| other != point) {
            if (self.value)(other)? == value {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let points = self.list(&self.points);
        let values = self.list(&self.values);
        let value = self.spell(self.values[0]);
        match self.kind {
            WitnessKind::Collision(_) => write!(f, "{points} both map to {value}"),
            WitnessKind::Escape => write!(f, "{points} maps to {value}, outside the set"),
            WitnessKind::NotUndone => {
                let start = self.spell(self.points[0]);
                let end = self.spell(self.values[1]);
                write!(f, "{start} maps to {value}, and that to {end}")
            }
            WitnessKind::Triple => write!(f, "{points} all map to {value}"),
            WitnessKind::Lone => write!(f, "only {points} maps to {value}"),
            WitnessKind::Flat => write!(f, "{points} sum to 0, and so do their values {values}"),
            WitnessKind::Collinear => {
                write!(f, "{points} map to {values}, which puts three points on a line")
            }
        }
    }
}
