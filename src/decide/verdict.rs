//! The answer of a check, with its evidence.

use std::fmt;

use super::{DecideError, Map, Method, Property, Ruling};
use crate::Result;

/// The answer of a [`Check`](super::Check). `Display` gives the answer, then a line of evidence for
/// each map; for an undecided map, a line for each method that was tried.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    property: Property,
    attempts: Vec<Attempt>,
}

/// One method's work on one map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    map: Map,
    method: Method,
    permutes: Option<bool>,
    collision: Option<Collision>,
    detail: String,
}

/// Two different points at which a map has the same value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Collision {
    map: Map,
    points: [u128; 2],
    value: u128,
}

impl Verdict {
    /// The property that was asked for.
    pub fn property(&self) -> Property {
        self.property
    }

    /// Whether that property holds; `None` if it is undecided.
    pub fn holds(&self) -> Option<bool> {
        if self.collision().is_some() {
            return Some(false);
        }
        self.property.maps().iter().all(|&map| self.is_settled(map)).then_some(true)
    }

    /// Whether f is a permutation; `None` if that is undecided.
    pub fn permutation(&self) -> Option<bool> {
        self.settled_by(Map::F)?.permutes
    }

    /// Whether f is a complete permutation; `None` if that is undecided or was not asked.
    pub fn complete(&self) -> Option<bool> {
        self.holds().filter(|_| self.property == Property::Complete)
    }

    /// The method that found the collision, or that finished the proof; `None` if undecided.
    pub fn method(&self) -> Option<Method> {
        let decisive = match self.collision() {
            Some(collision) => self.settled_by(collision.map),
            None => self.holds().and(self.attempts.last()),
        };
        decisive.map(Attempt::method)
    }

    /// The evidence for a "no": a collision of f if one was found, else one of f + x.
    pub fn collision(&self) -> Option<Collision> {
        self.property.maps().iter().find_map(|&map| self.settled_by(map)?.collision)
    }

    /// Everything that was tried, in order.
    pub fn attempts(&self) -> &[Attempt] {
        &self.attempts
    }

    pub(super) fn new(property: Property) -> Self {
        Self { property, attempts: Vec::new() }
    }

    pub(super) fn is_settled(&self, map: Map) -> bool {
        self.settled_by(map).is_some()
    }

    /// Adds a ruling. This is the only way in, so `reference`, which evaluates f without any back
    /// end, confirms every collision.
    pub(super) fn record(
        &mut self,
        map: Map,
        method: Method,
        ruling: Ruling,
        reference: impl Fn(u128) -> Result<u128>,
    ) -> Result<()> {
        let (permutes, collision, detail) = match ruling {
            Ruling::Permutes(detail) => (Some(true), None, detail),
            Ruling::Open(detail) => (None, None, detail),
            Ruling::Collides([a, b]) => {
                let at = |x: u128| reference(x).map(|value| value ^ (x & map.mask()));
                let value = at(a)?;
                if a == b || at(b)? != value {
                    return Err(DecideError::Unconfirmed { method }.into());
                }
                let collision = Collision { map, points: [a.min(b), a.max(b)], value };
                (Some(false), Some(collision), collision.to_string())
            }
        };
        self.attempts.push(Attempt { map, method, permutes, collision, detail });
        Ok(())
    }

    fn settled_by(&self, map: Map) -> Option<&Attempt> {
        self.attempts.iter().find(|attempt| attempt.map == map && attempt.permutes.is_some())
    }
}

impl Attempt {
    /// The map that was examined.
    pub fn map(&self) -> Map {
        self.map
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.method
    }

    /// Whether the map is a permutation; `None` if this method could not tell.
    pub fn permutes(&self) -> Option<bool> {
        self.permutes
    }

    /// What the proof covered, the collision, or why the method could not tell. It is for people:
    /// the wording may change.
    pub fn detail(&self) -> &str {
        &self.detail
    }
}

impl Collision {
    /// The map that is not injective.
    pub fn map(&self) -> Map {
        self.map
    }

    /// The two points, the smaller first.
    pub fn points(&self) -> [u128; 2] {
        self.points
    }

    /// The map's value at both.
    pub fn value(&self) -> u128 {
        self.value
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.permutation(), self.complete(), self.property) {
            (Some(false), ..) => "no: not a permutation",
            (Some(true), _, Property::Permutation) => "yes: a permutation",
            (_, Some(true), _) => "yes: a complete permutation",
            (Some(true), Some(false), _) => "no: a permutation, but not complete",
            (None, Some(false), _) => "no: not a complete permutation",
            (Some(true), None, _) => "undecided: a permutation, which may or may not be complete",
            (None, None, _) => "undecided",
        })?;
        for &map in self.property.maps() {
            if let Some(attempt) = self.settled_by(map) {
                write!(f, "\n  {attempt}")?;
            } else if self.permutation() != Some(false) {
                let mut tried = self.attempts.iter().filter(|attempt| attempt.map == map);
                tried.try_for_each(|attempt| write!(f, "\n  {attempt}"))?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Attempt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let result = match self.permutes {
            Some(true) => "permutes",
            Some(false) => "collides",
            None => "is not settled",
        };
        write!(f, "{} {result} ({}): {}", self.map, self.method, self.detail)
    }
}

impl fmt::Display for Collision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b] = self.points;
        write!(f, "{a:#x} and {b:#x} both map to {:#x}", self.value)
    }
}
