//! Findings and counts as the JSON of result files, which docs/search.md defines.
//!
//! Keys are written in the order of the fields of the structs here. Keys that a later release may
//! add are ignored on reading.

use std::borrow::Cow;
use std::fmt;

use indexmap::IndexMap;
use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize, Serializer};

use super::{Candidate, Finding, SearchError, Summary, Value};
use crate::{Integer, Result};

/// A reader that holds JSON numbers as doubles may round them from here on.
const LEAST_ROUNDED: u128 = 1 << 53;

/// The text of a value on one line.
pub(super) fn to_line(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

impl Value {
    /// The value as a result file has it.
    pub fn to_json(&self) -> String {
        to_line(self)
    }
}

/// An element is a string in hex. An integer is a number where every JSON reader keeps it exact, and
/// else a decimal string.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let exact = match self {
            Self::Integer(integer) => {
                integer.to_i128().filter(|k| k.unsigned_abs() < LEAST_ROUNDED)
            }
            Self::Element(_) => None,
        };
        match exact {
            Some(small) => serializer.serialize_i64(small as i64),
            None => serializer.collect_str(self),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor)
    }
}

struct ValueVisitor;

impl Visitor<'_> for ValueVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an integer, or an element in hex")
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Value, E> {
        Ok(Value::Integer(number.into()))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        self.visit_i64(number.try_into().map_err(E::custom)?)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        match text.strip_prefix("0x") {
            Some(digits) => u128::from_str_radix(digits, 16).map(Value::Element).map_err(E::custom),
            None => text.parse::<Integer>().map(Value::Integer).map_err(E::custom),
        }
    }
}

/// A count or an index, written as the value of a loop over integers is.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(into = "Value", try_from = "Value")]
pub(super) struct Natural(u128);

impl Natural {
    fn is_zero(&self) -> bool {
        self.0 == 0
    }
}

impl From<Natural> for Value {
    fn from(natural: Natural) -> Self {
        Self::Integer(natural.0.into())
    }
}

impl TryFrom<Value> for Natural {
    type Error = &'static str;

    fn try_from(value: Value) -> Result<Self, Self::Error> {
        let Value::Integer(integer) = value else { return Err("expected an integer") };
        integer.to_u128().map(Self).ok_or("expected an integer from 0 to 2^128 - 1")
    }
}

fn write_position(position: &[u128]) -> Vec<Natural> {
    position.iter().copied().map(Natural).collect()
}

fn read_position(position: &[Natural]) -> Vec<u128> {
    position.iter().map(|index| index.0).collect()
}

/// The counts of the findings so far and, in a record of progress, the position to carry on from.
#[derive(Serialize, Deserialize)]
pub(super) struct StoredCounts {
    hits: Natural,
    undecided: Natural,
    #[serde(default, skip_serializing_if = "Natural::is_zero")]
    only_condition: Natural,
    #[serde(default, skip_serializing_if = "Natural::is_zero")]
    only_property: Natural,
    #[serde(skip_serializing_if = "Option::is_none")]
    next: Option<Vec<Natural>>,
}

impl StoredCounts {
    pub(super) fn new(summary: &Summary, next: Option<&[u128]>) -> Self {
        Self {
            hits: Natural(summary.hits),
            undecided: Natural(summary.undecided),
            only_condition: Natural(summary.only_condition),
            only_property: Natural(summary.only_property),
            next: next.map(write_position),
        }
    }

    pub(super) fn summary(&self) -> Summary {
        Summary {
            hits: self.hits.0,
            undecided: self.undecided.0,
            only_condition: self.only_condition.0,
            only_property: self.only_property.0,
            finished: false,
        }
    }

    pub(super) fn next(&self) -> Option<Vec<u128>> {
        self.next.as_deref().map(read_position)
    }
}

/// A hit or a counterexample.
#[derive(Serialize, Deserialize)]
struct StoredCandidate<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    degree: Option<u32>,
    /// In the order of the loops.
    parameters: IndexMap<Cow<'a, str>, Cow<'a, Value>>,
    formula: Cow<'a, str>,
    position: Vec<Natural>,
    #[serde(skip_serializing_if = "Option::is_none")]
    known: Option<Cow<'a, str>>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    vacuous: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<Side>,
}

/// Which side of a claim holds at a counterexample.
#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Side {
    OnlyCondition,
    OnlyProperty,
}

/// An undecided candidate is wrapped, so that no script takes it for a hit.
#[derive(Serialize, Deserialize)]
struct StoredUndecided<'a> {
    undecided: StoredCandidate<'a>,
}

impl<'a> StoredCandidate<'a> {
    fn new(candidate: &'a Candidate, counterexample: Option<Side>) -> Self {
        let parameters = candidate.parameters.iter();
        Self {
            degree: candidate.degree,
            parameters: parameters
                .map(|(name, value)| (name.into(), Cow::Borrowed(value)))
                .collect(),
            formula: Cow::Borrowed(&candidate.formula),
            position: write_position(&candidate.position),
            known: candidate.known.as_deref().map(Cow::Borrowed),
            vacuous: candidate.is_vacuous,
            counterexample,
        }
    }

    fn into_candidate(self) -> Candidate {
        let parameters = self.parameters.into_iter();
        Candidate {
            position: read_position(&self.position),
            parameters: parameters.map(|(name, value)| (name.into(), value.into_owned())).collect(),
            formula: self.formula.into(),
            degree: self.degree,
            known: self.known.map(String::from),
            is_vacuous: self.vacuous,
        }
    }
}

impl Finding {
    /// One line of JSON, as in a result file.
    pub fn to_json(&self) -> String {
        let stored = |side| StoredCandidate::new(self.candidate(), side);
        match self {
            Self::Hit(_) => to_line(&stored(None)),
            Self::Undecided(_) => to_line(&StoredUndecided { undecided: stored(None) }),
            Self::OnlyCondition(_) => to_line(&stored(Some(Side::OnlyCondition))),
            Self::OnlyProperty(_) => to_line(&stored(Some(Side::OnlyProperty))),
        }
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this or any earlier release.
    pub fn from_json(text: &str) -> Result<Self> {
        Self::from_line(text.as_bytes()).map_err(|error| match error.is_data() {
            true => SearchError::bad_json("it is not a finding").into(),
            false => SearchError::bad_json(error).into(),
        })
    }

    pub(super) fn from_line(line: &[u8]) -> serde_json::Result<Self> {
        let Ok(stored) = serde_json::from_slice::<StoredCandidate>(line) else {
            let StoredUndecided { undecided } = serde_json::from_slice(line)?;
            return Ok(Self::Undecided(undecided.into_candidate()));
        };
        Ok(match stored.counterexample {
            None => Self::Hit(stored.into_candidate()),
            Some(Side::OnlyCondition) => Self::OnlyCondition(stored.into_candidate()),
            Some(Side::OnlyProperty) => Self::OnlyProperty(stored.into_candidate()),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_reads_and_writes_back_with_its_keys_in_order() {
        let keys = r#""parameters":{"j":-3,"i":"9007199254740992","a":"0x1d"},"formula":"x","position":[0,"18446744073709551616",2]"#;
        for line in [
            format!("{{{keys}}}"),
            format!(r#"{{"undecided":{{"degree":8,{keys}}}}}"#),
            format!(r#"{{{keys},"known":"Gold","vacuous":true,"counterexample":"only_property"}}"#),
        ] {
            let finding = Finding::from_json(&line).unwrap();
            assert_eq!(finding.candidate().to_string(), "j=-3 i=9007199254740992 a=0x1d");
            assert_eq!(finding.to_json(), line);
        }
    }
}
