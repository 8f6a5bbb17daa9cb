//! What a search reports: candidates with the values of their loops, and the counts of them.

use std::fmt;

use crate::Integer;

/// The value of a loop's variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Value {
    /// From a range or a list of integers.
    Integer(Integer),
    /// A bit pattern.
    Element(u128),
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

impl Finding {
    /// The candidate, whichever it is.
    pub fn candidate(&self) -> &Candidate {
        let (Self::Hit(candidate)
        | Self::Undecided(candidate)
        | Self::OnlyCondition(candidate)
        | Self::OnlyProperty(candidate)) = self;
        candidate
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
