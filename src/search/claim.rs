//! What the counts of a search say of its claim.

use std::fmt;

use super::{Claim, Job, Shard, Stage, Summary};

/// The answer to the [claim](Job::claim) of a search, among the candidates of that search.
///
/// ```
/// use gf2slice::Field;
/// use gf2slice::decide::Property;
/// use gf2slice::search::{Claim, ClaimVerdict, Detail, Job, OneWay, Search};
/// use std::ops::ControlFlow;
///
/// let job = Job::new(&Field::new(4)?, "x^d").each("d", "1..14").property(Property::Permutation);
/// let job = job.claim(Claim::Iff, "d == 1");
/// let summary = Search::new(&job)?.report(Detail::Counts, |_| ControlFlow::Continue(()))?;
/// let verdict = ClaimVerdict::new(&job, summary).expect("the job has a claim");
/// assert_eq!((verdict.holds(), verdict.one_way()), (Some(false), Some(OneWay::Sufficient)));
/// # Ok::<(), gf2slice::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClaimVerdict {
    claim: Claim,
    summary: Summary,
    gap: Option<Gap>,
}

/// Why some candidates of a job have no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Gap {
    /// The job has [no meaning](Stage::problem) in one of its fields.
    FieldWithoutMeaning,
    /// No method has settled some candidate.
    UndecidedCandidate,
    /// The run was stopped, or a merge lacks some of its shards.
    Unfinished,
    /// All is settled in this shard, but the job has others.
    OtherShards,
}

/// The half of an [`Iff`](Claim::Iff) that is left when the other half fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OneWay {
    /// The condition implies the property.
    Sufficient,
    /// The property implies the condition.
    Necessary,
}

impl ClaimVerdict {
    /// From the counts of a run or a merge of this job; `None` if the job has no claim.
    ///
    /// The verdict is about the fields in which the job has a meaning, unless it is told of the
    /// others by [`in_all`](Self::in_all).
    pub fn new(job: &Job, summary: Summary) -> Option<Self> {
        Some(Self { claim: job.claimed()?, summary, gap: Gap::of(job.part(), summary) })
    }

    /// The verdict about all of these fields. The claim cannot hold if one of them has no meaning.
    #[must_use]
    pub fn in_all(self, stages: &[Stage]) -> Self {
        let lacks_meaning = stages.iter().any(|stage| stage.problem().is_some());
        if lacks_meaning { Self { gap: Some(Gap::FieldWithoutMeaning), ..self } } else { self }
    }

    /// False if there is a counterexample, and otherwise true if there is no [gap](Self::gap).
    pub fn holds(&self) -> Option<bool> {
        if self.summary.only_condition > 0 || self.summary.only_property > 0 {
            return Some(false);
        }
        self.gap.is_none().then_some(true)
    }

    /// Why some candidates have no answer, if that is so.
    pub fn gap(&self) -> Option<Gap> {
        self.gap
    }

    /// Whether it holds only because no candidate meets its condition.
    pub fn is_vacuous(&self) -> bool {
        self.holds() == Some(true) && self.summary.hits == 0
    }

    /// What is left of an [`Iff`](Claim::Iff) whose counterexamples are all on one side. That takes
    /// the answer for every candidate.
    pub fn one_way(&self) -> Option<OneWay> {
        if self.claim != Claim::Iff || self.gap.is_some() {
            return None;
        }
        match (self.summary.only_condition, self.summary.only_property) {
            (0, 1..) => Some(OneWay::Sufficient),
            (1.., 0) => Some(OneWay::Necessary),
            _ => None,
        }
    }
}

impl Gap {
    /// What keeps the counts of this part of a job from being those of the whole, if anything does.
    pub fn of(part: Shard, summary: Summary) -> Option<Self> {
        if summary.undecided > 0 {
            Some(Self::UndecidedCandidate)
        } else if !summary.finished {
            Some(Self::Unfinished)
        } else {
            (part != Shard::WHOLE).then_some(Self::OtherShards)
        }
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::FieldWithoutMeaning => "a field has no meaning",
            Self::UndecidedCandidate => "a candidate is undecided",
            Self::Unfinished => "the search has not come to its end",
            Self::OtherShards => "this is one shard of the search",
        })
    }
}

impl fmt::Display for OneWay {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Sufficient => "sufficient, not necessary",
            Self::Necessary => "necessary, not sufficient",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Field;

    #[test]
    fn a_gap_leaves_a_refutation_but_no_proof() {
        let whole = Job::new(&Field::new(3).unwrap(), "x").claim(Claim::Iff, "1 == 1");
        let shard = whole.clone().shard(Shard::new(0, 2).unwrap());
        let clean = Summary { hits: 1, finished: true, ..Summary::default() };
        for (job, summary, gap) in [
            (&whole, clean, None),
            (&whole, Summary { undecided: 1, ..clean }, Some(Gap::UndecidedCandidate)),
            (&whole, Summary { finished: false, ..clean }, Some(Gap::Unfinished)),
            (&shard, clean, Some(Gap::OtherShards)),
        ] {
            let verdict = ClaimVerdict::new(job, summary).unwrap();
            assert_eq!((verdict.gap(), verdict.holds()), (gap, gap.is_none().then_some(true)));
            let refuted = ClaimVerdict::new(job, Summary { only_condition: 1, ..summary }).unwrap();
            assert_eq!(refuted.holds(), Some(false));
            assert_eq!(refuted.one_way(), gap.is_none().then_some(OneWay::Necessary));
        }
    }
}
