//! What the test of a claim found.

use std::fmt;

use super::Claim;
use super::case::{Grade, Trial};
use crate::Field;
use crate::decide::Method;
use crate::families::Parameters;

/// The result of testing a [`Claim`].
#[derive(Clone, Debug)]
pub struct Report {
    is_control: bool,
    sizes: Vec<Size>,
    evidence: Vec<Evidence>,
    failures: usize,
    undecided: usize,
    counterexample: Option<String>,
}

/// A field and a subfield at which a claim was tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Size {
    /// The field's degree N.
    pub degree: u32,
    /// The subfield's degree.
    pub m: u32,
    /// How many parameter sets were tried.
    pub parameter_sets: usize,
    /// Whether they were drawn, with possible repeats. If not, they are all that there are.
    pub drawn: bool,
}

/// How one parameter set was tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// By an exact method, which settles the whole field.
    Exact(Method),
    /// By exact arithmetic on exponents: against the extended Euclidean algorithm, or by composing
    /// two monomials.
    Euclid,
    /// At this many random points, which can refute and cannot prove.
    Samples(usize),
}

/// What a [`Report`] shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conclusion {
    /// The claim holds, exactly, for every parameter set that was tried.
    Holds,
    /// No sampled point refutes it.
    HoldsOnSamples,
    /// It is false for at least one parameter set.
    Fails,
    /// Nothing refutes it, but some parameter set could not be settled.
    Undecided,
}

impl Size {
    pub(super) fn new(degree: u32, m: u32, parameter_sets: usize, drawn: bool) -> Self {
        Self { degree, m, parameter_sets, drawn }
    }
}

impl Report {
    /// The sizes that were tested.
    pub fn sizes(&self) -> &[Size] {
        &self.sizes
    }

    /// How many parameter sets were tried, at all sizes together.
    pub fn parameter_sets(&self) -> usize {
        self.sizes.iter().map(|size| size.parameter_sets).sum()
    }

    /// For how many of them the claim is false.
    pub fn failures(&self) -> usize {
        self.failures
    }

    /// The methods that were used.
    pub fn evidence(&self) -> &[Evidence] {
        &self.evidence
    }

    /// The first failure, for display.
    pub fn counterexample(&self) -> Option<&str> {
        self.counterexample.as_deref()
    }

    /// What it all shows.
    pub fn conclusion(&self) -> Conclusion {
        if self.failures > 0 {
            Conclusion::Fails
        } else if self.undecided > 0 {
            Conclusion::Undecided
        } else if self.evidence.iter().any(|evidence| matches!(evidence, Evidence::Samples(_))) {
            Conclusion::HoldsOnSamples
        } else {
            Conclusion::Holds
        }
    }

    /// Whether a statement held, or a control failed, for every parameter set. `None` if that
    /// depends on one that is undecided.
    pub fn is_as_expected(&self) -> Option<bool> {
        let successes = self.parameter_sets() - self.failures - self.undecided;
        let surprises = if self.is_control { successes } else { self.failures };
        (surprises > 0 || self.undecided == 0).then_some(surprises == 0)
    }

    pub(super) fn new(claim: &Claim) -> Self {
        let (sizes, evidence, failures, undecided, counterexample) = Default::default();
        Self {
            is_control: claim.is_control(),
            sizes,
            evidence,
            failures,
            undecided,
            counterexample,
        }
    }

    pub(super) fn begin(&mut self, size: Size) {
        self.sizes.push(size);
    }

    pub(super) fn record(&mut self, field: &Field, parameters: &Parameters, trial: Trial) {
        self.evidence.extend(trial.evidence.filter(|evidence| !self.evidence.contains(evidence)));
        match trial.grade {
            Grade::Holds => {}
            Grade::Undecided => self.undecided += 1,
            Grade::Fails(reason) => {
                self.failures += 1;
                let describe = || format!("in {field} with {parameters}: {reason}");
                self.counterexample.get_or_insert_with(describe);
            }
        }
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exact(method) => method.fmt(f),
            Self::Euclid => f.write_str("Euclid"),
            Self::Samples(count) => write!(f, "{count} samples"),
        }
    }
}

impl fmt::Display for Conclusion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::HoldsOnSamples => "holds on samples",
            Self::Fails => "fails",
            Self::Undecided => "undecided",
        })
    }
}
