//! What a search reports.

use std::fmt;

use serde_json::{Value as Json, json};

use super::SearchError;
use crate::{Integer, Result};

/// The value of a loop's variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// From a range or a list of integers.
    Integer(Integer),
    /// A bit pattern.
    Element(u128),
}

impl Value {
    /// The value as a result file has it.
    pub fn to_json(&self) -> String {
        self.to_value().to_string()
    }

    fn to_value(&self) -> Json {
        match self {
            Self::Integer(integer) => write_integer(integer.clone()),
            Self::Element(_) => self.to_string().into(),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(value) => value.fmt(f),
            Self::Element(bits) => write!(f, "{bits:#x}"),
        }
    }
}

/// One pass through the body of the loops. It prints as `i=7 a=0x1d`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Candidate {
    pub(super) position: Vec<u128>,
    pub(super) parameters: Vec<(String, Value)>,
    pub(super) formula: String,
    pub(super) degree: Option<u32>,
    pub(super) known: Option<String>,
    pub(super) is_vacuous: bool,
}

impl Candidate {
    /// The index of each loop's value in its set, outermost first.
    ///
    /// In a job of several fields, the index of the degree follows those of the loops that it depends on.
    /// Positions compare in loop order, also between the shards of a job.
    pub fn position(&self) -> &[u128] {
        &self.position
    }

    /// The name and value of each loop's variable, outermost first.
    pub fn parameters(&self) -> &[(String, Value)] {
        &self.parameters
    }

    /// The value of the loop with this name.
    pub fn value(&self, name: &str) -> Option<&Value> {
        self.parameters.iter().find(|(known, _)| known == name).map(|(_, value)| value)
    }

    /// The degree of its field, in a job [of several](super::Job::with_degrees).
    pub fn degree(&self) -> Option<u32> {
        self.degree
    }

    /// In a search for [classes](super::Job::up_to), the [name](crate::equivalence::Known::name) of
    /// this hit's. A class without one need not be new.
    pub fn known(&self) -> Option<&str> {
        self.known.as_deref()
    }

    /// Whether it has the property only because the variables that must
    /// [all pass](super::Job::for_all) have no value. A search always describes such a candidate.
    pub fn is_vacuous(&self) -> bool {
        self.is_vacuous
    }

    /// The template with the values in place: text in x that needs no definition to be
    /// [parsed](crate::Formula::parse), or a tuple of such. Of the variables that must
    /// [all pass](super::Job::for_all), elements stay as names, and integers have their first values.
    pub fn formula(&self) -> &str {
        &self.formula
    }

    fn to_value(&self) -> Json {
        let parameters = self.parameters.iter().map(|(name, value)| (name, value.to_value()));
        let (parameters, position) = (parameters.collect(), write_position(&self.position));
        let degree = self.degree.map(|degree| ("degree", degree.into()));
        let keys =
            [("parameters", parameters), ("formula", json!(self.formula)), ("position", position)];
        let known = self.known.as_ref().map(|name| ("known", json!(name)));
        let vacuous = self.is_vacuous.then_some(("vacuous", Json::Bool(true)));
        degree.into_iter().chain(keys).chain(known).chain(vacuous).collect()
    }

    fn from_value(json: &Json) -> Option<Self> {
        let entry = |(name, json): (&String, &Json)| {
            let value = match json.as_str().and_then(|text| text.strip_prefix("0x")) {
                Some(digits) => Value::Element(u128::from_str_radix(digits, 16).ok()?),
                None => Value::Integer(read_integer(json)?),
            };
            Some((name.clone(), value))
        };
        Some(Self {
            position: read_position(&json["position"])?,
            parameters: json["parameters"].as_object()?.iter().map(entry).collect::<Option<_>>()?,
            formula: json["formula"].as_str()?.into(),
            is_vacuous: json["vacuous"] == true,
            known: json["known"].as_str().map(String::from),
            degree: json["degree"].as_u64().and_then(|degree| degree.try_into().ok()),
        })
    }
}

impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parameters.iter().enumerate().try_for_each(|(k, (name, value))| {
            write!(f, "{}{name}={value}", if k == 0 { "" } else { " " })
        })
    }
}

/// A candidate that a search could not reject, or one that refutes its claim.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Finding {
    /// It has the property, and meets the condition of any claim.
    Hit(Candidate),
    /// The field is too large to visit, and no other method settled it.
    Undecided(Candidate),
    /// It meets the condition of the claim, but lacks the property.
    OnlyCondition(Candidate),
    /// It has the property, but does not meet the condition of the claim.
    OnlyProperty(Candidate),
}

pub(super) const COUNTEREXAMPLES: [&str; 2] = ["only_condition", "only_property"];

impl Finding {
    /// The candidate, whichever it is.
    pub fn candidate(&self) -> &Candidate {
        let (Self::Hit(candidate)
        | Self::Undecided(candidate)
        | Self::OnlyCondition(candidate)
        | Self::OnlyProperty(candidate)) = self;
        candidate
    }

    /// One line of JSON, as in a result file.
    pub fn to_json(&self) -> String {
        let mut json = self.candidate().to_value();
        match self {
            Self::Hit(_) => {}
            Self::Undecided(_) => json = json!({"undecided": json}),
            Self::OnlyCondition(_) => json["counterexample"] = COUNTEREXAMPLES[0].into(),
            Self::OnlyProperty(_) => json["counterexample"] = COUNTEREXAMPLES[1].into(),
        }
        json.to_string()
    }

    /// Reads what [`to_json`](Self::to_json) wrote, in this or any earlier release.
    pub fn from_json(text: &str) -> Result<Self> {
        let json = serde_json::from_str(text).map_err(SearchError::bad_json)?;
        Ok(Self::from_value(&json).ok_or_else(|| SearchError::bad_json("it is not a finding"))?)
    }

    pub(super) fn from_value(json: &Json) -> Option<Self> {
        match (json.get("undecided"), json.get("counterexample")) {
            (Some(inner), _) => Candidate::from_value(inner).map(Self::Undecided),
            (None, None) => Candidate::from_value(json).map(Self::Hit),
            (None, Some(side)) => {
                let side = COUNTEREXAMPLES.iter().position(|name| side == name)?;
                Candidate::from_value(json).map([Self::OnlyCondition, Self::OnlyProperty][side])
            }
        }
    }
}

/// How a search or a merge ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub(super) hits: u128,
    pub(super) undecided: u128,
    pub(super) only_condition: u128,
    pub(super) only_property: u128,
    pub(super) finished: bool,
}

impl Summary {
    /// The number of hits reported.
    pub fn hits(&self) -> u128 {
        self.hits
    }

    /// The number of undecided candidates reported. Any of them may have the property.
    pub fn undecided(&self) -> u128 {
        self.undecided
    }

    /// The number of candidates that meet a claim's condition but lack the property.
    pub fn only_condition(&self) -> u128 {
        self.only_condition
    }

    /// The number that have the property but do not meet the condition. Only
    /// [`Claim::Iff`](super::Claim::Iff) looks for them.
    pub fn only_property(&self) -> u128 {
        self.only_property
    }

    /// Whether every candidate was reached, and no limit or callback ended the run first.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    pub(super) fn of(finding: &Finding) -> Self {
        let none = Self::default();
        match finding {
            Finding::Hit(_) => Self { hits: 1, ..none },
            Finding::Undecided(_) => Self { undecided: 1, ..none },
            Finding::OnlyCondition(_) => Self { only_condition: 1, ..none },
            Finding::OnlyProperty(_) => Self { only_property: 1, ..none },
        }
    }

    /// The sums of the counts, unless one overflows.
    #[inline]
    pub(super) fn plus(self, other: Self) -> Option<Self> {
        Some(Self {
            hits: self.hits.checked_add(other.hits)?,
            undecided: self.undecided.checked_add(other.undecided)?,
            only_condition: self.only_condition.checked_add(other.only_condition)?,
            only_property: self.only_property.checked_add(other.only_property)?,
            finished: self.finished && other.finished,
        })
    }
}

/// A number where every JSON reader keeps it exact, and else a decimal string.
pub(super) fn write_integer(value: impl Into<Integer>) -> Json {
    let value = value.into();
    match value.to_i128().filter(|small| small.unsigned_abs() < 1 << 53) {
        Some(small) => (small as i64).into(),
        None => value.to_string().into(),
    }
}

pub(super) fn read_integer(json: &Json) -> Option<Integer> {
    json.as_i64().map(Integer::from).or_else(|| json.as_str()?.parse().ok())
}

pub(super) fn write_position(position: &[u128]) -> Json {
    position.iter().copied().map(write_integer).collect()
}

pub(super) fn read_position(json: &Json) -> Option<Vec<u128>> {
    json.as_array()?.iter().map(|index| read_integer(index)?.to_u128()).collect()
}
