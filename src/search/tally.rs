//! Counts findings on their way to the user: in all, for each field, and up to a limit.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::ops::ControlFlow;

use super::sink::Sink;
use super::{Finding, Job, SearchError, Stage, Summary, fields};
use crate::Result;

/// Which findings a search describes. It only counts the others, which is faster.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// Only undecided and [vacuous](super::Candidate::is_vacuous) candidates.
    Counts,
    /// Those, and the counterexamples to a claim.
    Exceptions,
    /// Hits too.
    All,
}

/// What a search or a merge has to say, in loop order.
#[derive(Debug)]
#[non_exhaustive]
pub enum Report<'a> {
    /// A finding, with its field.
    Finding(&'a Stage, Finding),
    /// The counts of one field, after its last finding. They are not finished if the run ended there.
    Field(&'a Stage, Summary),
}

/// The last step of a run or a merge: it counts each finding, and reports it to the user.
pub(super) struct Tally<'a> {
    each: &'a mut dyn FnMut(Report) -> ControlFlow<()>,
    /// The fields whose counts are still to be reported. The first is the current one.
    stages: VecDeque<Cow<'a, Stage>>,
    /// The counts of the current field.
    current: Summary,
    total: Summary,
    limit: Option<u128>,
    job: &'a Job,
}

impl<'a> Tally<'a> {
    pub(super) fn new(
        stages: &'a [Stage],
        each: &'a mut dyn FnMut(Report) -> ControlFlow<()>,
        limit: Option<u128>,
        job: &'a Job,
    ) -> Self {
        let stages = stages.iter().map(Cow::Borrowed).collect();
        Self { each, stages, current: Summary::default(), total: Summary::default(), limit, job }
    }

    /// Whether the limit has been reached. Under a claim, it is a limit on counterexamples.
    pub(super) fn is_full(&self) -> bool {
        let Summary { hits, only_condition, only_property, .. } = self.total;
        self.limit
            == Some(if self.job.claim.is_some() { only_condition + only_property } else { hits })
    }

    /// Reports the fields that lie before a position.
    fn reach(&mut self, position: &[u128], finished: bool) -> ControlFlow<()> {
        while self.stages.len() > 1 && is_before(&self.stages[0], position) {
            self.report_field(finished)?;
        }
        ControlFlow::Continue(())
    }

    /// Reports the field that the run has come to, and if it has `reached_all`, the others.
    pub(super) fn finish(mut self, reached_all: bool, finished: bool) -> Summary {
        while !self.stages.is_empty() {
            if self.report_field(finished).is_break() || !reached_all {
                break;
            }
        }
        Summary { finished, ..self.total }
    }

    /// Reports the counts of the current field, and moves on to the next.
    fn report_field(&mut self, finished: bool) -> ControlFlow<()> {
        let stage = self.stages.pop_front().expect("a field is open");
        (self.each)(Report::Field(
            &stage,
            Summary { finished, ..std::mem::take(&mut self.current) },
        ))
    }

    /// Breaks if that reaches the limit.
    fn add(&mut self, counts: Summary) -> Result<ControlFlow<()>> {
        for sum in [&mut self.current, &mut self.total] {
            *sum = sum.plus(counts).ok_or(SearchError::TooManyHits)?;
        }
        Ok(if self.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }

    /// Counts and reports a finding. `finished` tells whether all findings before this one have been passed.
    pub(super) fn pass(&mut self, finding: Finding, finished: bool) -> Result<ControlFlow<()>> {
        let position = finding.candidate().position();
        let place = self.stages.partition_point(|stage| is_before(stage, position));
        // An earlier release may have searched a field that this one leaves out.
        if !self.stages.get(place).is_some_and(|stage| stage.has(position)) {
            self.stages.insert(place, Cow::Owned(fields::stage_at(self.job, position)?));
        }
        if self.reach(position, finished).is_break() {
            return Ok(ControlFlow::Break(()));
        }
        let within_limit = self.add(Summary::of(&finding))?;
        let flow = (self.each)(Report::Finding(&self.stages[0], finding));
        Ok(if within_limit.is_break() { within_limit } else { flow })
    }
}

/// Whether all the candidates of a field come before a position.
fn is_before(stage: &Stage, position: &[u128]) -> bool {
    stage.position[..] < position[..stage.position.len()]
}

impl Sink for Tally<'_> {
    fn finding(&mut self, finding: Finding) -> Result<ControlFlow<()>> {
        self.pass(finding, true)
    }

    fn counts(&mut self, mut counts: Summary) -> Result<ControlFlow<()>> {
        if let (Some(limit), false) = (self.limit, self.job.claim.is_some()) {
            counts.hits = counts.hits.min(limit - self.total.hits);
        }
        self.add(counts)
    }

    fn begin(&mut self, stage: &Stage) -> ControlFlow<()> {
        self.reach(&stage.position, true)
    }
}
