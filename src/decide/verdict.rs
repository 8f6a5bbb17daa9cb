//! The answer of a check as its user sees it, with confirmed evidence.
//!
//! A verdict on whether f or f + x permutes a whole field keeps an [`Attempt`] for each method that
//! was tried. Any other verdict keeps only the answer that ended the check.

use std::fmt;

use super::findings::{Finding, Findings};
use super::witness::Reference;
use super::{Answer, Domain, Map, Method, Property, Witness, WitnessKind};
use crate::Result;
use crate::field::LinearMap;

/// The answer of a [`Check`](super::Check). `Display` gives the answer, then a line of evidence for
/// each map; for an undecided map, a line for each method that was tried.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    property: Property,
    domain: Option<Domain>,
    attempts: Vec<Attempt>,
    /// The answer, unless it is that of the attempts.
    conclusion: Option<Conclusion>,
}

/// An [`Answer`] whose witness has been confirmed.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Conclusion {
    Holds(Method, String),
    Fails(Method, Witness),
    Open(String),
}

/// One method's work on one map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attempt {
    map: Map,
    method: Method,
    permutes: Option<bool>,
    witness: Option<Witness>,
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
        match self.conclusion {
            _ if self.witness().is_some() => Some(false),
            Some(Conclusion::Open(_)) => None,
            Some(_) => Some(true),
            None => self
                .property
                .maps()
                .iter()
                .all(|&map| self.settled_by(map).is_some())
                .then_some(true),
        }
    }

    /// Whether f permutes its domain; `None` if that is undecided or was not asked.
    pub fn permutation(&self) -> Option<bool> {
        match self.conclusion {
            Some(_) => self.holds().filter(|_| !self.property.maps().is_empty()),
            None => self.settled_by(Map::F)?.permutes,
        }
    }

    /// Whether f is a complete permutation; `None` if that is undecided or was not asked.
    pub fn complete(&self) -> Option<bool> {
        self.holds().filter(|_| self.property == Property::Complete)
    }

    /// The method that found the witness, or that finished the proof; `None` if there is neither.
    pub fn method(&self) -> Option<Method> {
        let decisive = match (&self.conclusion, self.collision()) {
            (Some(Conclusion::Holds(method, _) | Conclusion::Fails(method, _)), _) => {
                return Some(*method);
            }
            (_, Some(collision)) => self.settled_by(collision.map),
            (_, None) => self.holds().and(self.attempts.last()),
        };
        decisive.map(Attempt::method)
    }

    /// The evidence for a "no", whatever the property.
    pub fn witness(&self) -> Option<&Witness> {
        match &self.conclusion {
            Some(Conclusion::Fails(_, witness)) => Some(witness),
            _ => {
                self.property.maps().iter().find_map(|&map| self.settled_by(map)?.witness.as_ref())
            }
        }
    }

    /// The witness if it is a collision: one of f if that was found, else one of f + x.
    pub fn collision(&self) -> Option<Collision> {
        let Witness { kind: WitnessKind::Collision(map), points, values, .. } = self.witness()?
        else {
            return None;
        };
        Some(Collision { map: *map, points: [points[0], points[1]], value: values[0] })
    }

    /// Everything that was tried to see whether a map permutes a whole field, in order.
    pub fn attempts(&self) -> &[Attempt] {
        &self.attempts
    }

    /// Confirms every witness among the findings, and fails if one is none.
    pub(super) fn new(
        property: Property,
        findings: Findings,
        reference: Reference,
    ) -> Result<Self> {
        let domain = reference.domain;
        let mut verdict = Self { property, domain, attempts: Vec::new(), conclusion: None };
        if domain.is_none() && !property.maps().is_empty() {
            let attempts = findings.into_iter().map(|finding| Attempt::confirm(finding, reference));
            verdict.attempts = attempts.collect::<Result<_>>()?;
        } else if let Some(last) = findings.into_iter().next_back() {
            verdict.conclusion = Some(Conclusion::confirm(last.answer, reference)?);
        }
        Ok(verdict)
    }

    /// Turns a verdict on a copy of a map into one on the map itself. `point` takes each point of
    /// the copy to that of the original, whose `reference` confirms the witnesses once more.
    pub(super) fn carried_back(mut self, point: &LinearMap, reference: Reference) -> Result<Self> {
        let carry = |method, witness: &Witness| {
            let points = witness.points.iter().map(|&x| point.apply(x)).collect();
            reference.confirm(method, witness.kind, points)
        };
        for Attempt { method, witness, detail, .. } in &mut self.attempts {
            if let Some(witness) = witness {
                *witness = carry(*method, witness)?;
                *detail = witness.to_string();
            }
        }
        if let Some(Conclusion::Fails(method, witness)) = &mut self.conclusion {
            *witness = carry(*method, witness)?;
        }
        Ok(Self { domain: reference.domain, ..self })
    }

    fn headline(&self) -> String {
        let noun = match (self.permutation(), self.holds()) {
            (Some(false), _) => "a permutation",
            (Some(true), Some(false)) => return "no: a permutation, but not complete".into(),
            (Some(true), None) => {
                return "undecided: a permutation, which may or may not be complete".into();
            }
            _ => self.property.definition().description,
        };
        match self.holds() {
            Some(true) => format!("yes: {noun}"),
            Some(false) => format!("no: not {noun}"),
            None => "undecided".into(),
        }
    }

    /// The attempt that proved or refuted a map.
    fn settled_by(&self, map: Map) -> Option<&Attempt> {
        self.attempts.iter().find(|attempt| attempt.map == map && attempt.permutes.is_some())
    }
}

impl Conclusion {
    fn confirm(answer: Answer, reference: Reference) -> Result<Self> {
        Ok(match answer {
            Answer::Holds(method, proof) => Self::Holds(method, proof),
            Answer::Open(reason) => Self::Open(reason),
            Answer::Fails(method, kind, points) => {
                Self::Fails(method, reference.confirm(method, kind, points)?)
            }
        })
    }
}

impl Attempt {
    fn confirm(Finding { map, method, answer }: Finding, reference: Reference) -> Result<Self> {
        let (permutes, detail, witness) = match Conclusion::confirm(answer, reference)? {
            Conclusion::Holds(_, proof) => (Some(true), proof, None),
            Conclusion::Open(reason) => (None, reason, None),
            Conclusion::Fails(_, witness) => (Some(false), witness.to_string(), Some(witness)),
        };
        Ok(Self { map, method, permutes, witness, detail })
    }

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
        f.write_str(&self.headline())?;
        self.domain.iter().try_for_each(|domain| write!(f, " on {domain}"))?;
        match &self.conclusion {
            Some(Conclusion::Holds(method, proof)) => return write!(f, "\n  {method}: {proof}"),
            Some(Conclusion::Fails(method, witness)) => {
                return write!(f, "\n  {method}: {witness}");
            }
            Some(Conclusion::Open(reason)) => return write!(f, "\n  {reason}"),
            None => {}
        }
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
