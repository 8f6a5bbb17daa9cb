//! Keeps the first hit of each class of equivalent functions.
//!
//! The first of a class in a whole job is also the first in its own shard. So the files of the shards
//! hold it, and sorting their hits once more gives the classes of the whole job.

use std::collections::HashSet;

use super::{Candidate, Finding, Search, Stage};
use crate::Result;
use crate::equivalence::{Class, Classification, Classifier, Relation};

pub(super) struct Sorter<'a> {
    search: &'a Search,
    relation: Relation,
    /// The field that the findings have come to.
    current: Option<(&'a Stage, Classifier)>,
    seen: HashSet<Class>,
}

impl<'a> Sorter<'a> {
    /// `None` unless the job asks for classes.
    pub(super) fn new(search: &'a Search) -> Option<Self> {
        Some(Self { search, relation: search.job.relation?, current: None, seen: HashSet::new() })
    }

    /// Moves on to the field of a position.
    pub(super) fn enter(&mut self, position: &[u128]) -> &(&'a Stage, Classifier) {
        let Search { stages, backend, monitor, .. } = self.search;
        self.current.take_if(|(stage, _)| !position.starts_with(&stage.position));
        self.current.get_or_insert_with(|| {
            self.seen.clear();
            let is_passed = |stage: &Stage| stage.position[..] <= position[..stage.position.len()];
            let stage = &stages[stages.partition_point(is_passed).saturating_sub(1)];
            (stage, Classifier::new(&stage.field, self.relation).backend(*backend).monitor(monitor))
        })
    }

    /// Takes the findings in loop order, and returns those to report. A hit whose class is undecided
    /// becomes an undecided candidate.
    pub(super) fn sort(
        &mut self,
        finding: Finding,
        classification: Option<Classification>,
    ) -> Result<Option<Finding>> {
        let Finding::Hit(hit) = finding else { return Ok(Some(finding)) };
        let (stage, classifier) = self.enter(hit.position());
        let classification = match classification {
            Some(known) => known,
            None => classifier.classify(&stage.read(&hit)?.to_formula())?,
        };
        let Ok(class) = classification.class() else { return Ok(Some(Finding::Undecided(hit))) };
        if self.seen.contains(class) {
            return Ok(None);
        }
        self.seen.insert(class.clone());
        let known = classification.known().map(|known| known.name().into());
        Ok(Some(Finding::Hit(Candidate { known, ..hit })))
    }
}
