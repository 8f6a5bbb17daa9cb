//! Keeps the first hit of each class of equivalent functions.
//!
//! The first of a class in a whole job is also the first in its own shard. So the files of the shards
//! hold it, and sorting their hits once more gives the classes of the whole job.
//!
//! If the job asks for one hit per Frobenius orbit too, then conjugate classes count as one. The
//! first hit of such a union is the first of its own orbit, so it does come here.

use std::collections::{HashMap, HashSet};

use super::{Candidate, Finding, Job, Stage, fields};
use crate::equivalence::{Class, Classification, Classifier, Relation};
use crate::{Backend, Formula, Monitor, Result};

pub(super) struct Sorter<'a> {
    job: &'a Job,
    relation: Relation,
    backend: Option<Backend>,
    monitor: &'a Monitor,
    /// The field that the findings have come to.
    current: Option<(Stage, Classifier)>,
    /// The classes that have had a hit in that field.
    seen: HashSet<Class>,
    /// The classes of their conjugates, each with the [`file`](Self::file) of the hit that it is from.
    conjugates: HashMap<Class, Option<usize>>,
    /// The number of the result file that the next hits come from, if that is sorted already. Older
    /// files have conjugate classes side by side, and must not lose any.
    pub(super) file: Option<usize>,
}

impl<'a> Sorter<'a> {
    /// `None` unless the job asks for classes.
    pub(super) fn new(
        job: &'a Job,
        backend: Option<Backend>,
        monitor: &'a Monitor,
    ) -> Option<Self> {
        Some(Self {
            job,
            relation: job.relation?,
            backend,
            monitor,
            current: None,
            seen: HashSet::new(),
            conjugates: HashMap::new(),
            file: None,
        })
    }

    /// Moves on to the field of a position.
    pub(super) fn enter(&mut self, position: &[u128]) -> Result<&(Stage, Classifier)> {
        if !self.current.as_ref().is_some_and(|(stage, _)| stage.has(position)) {
            let stage = fields::stage_at(self.job, position)?;
            let classifier = Classifier::new(&stage.field, self.relation).backend(self.backend);
            self.current = Some((stage, classifier.monitor(self.monitor)));
            self.seen.clear();
            self.conjugates.clear();
        }
        Ok(self.current.as_ref().expect("it has been set"))
    }

    /// Takes the findings in loop order, and returns those to report. A hit whose class is undecided
    /// becomes an undecided candidate.
    pub(super) fn sort(
        &mut self,
        finding: Finding,
        classification: Option<Classification>,
    ) -> Result<Option<Finding>> {
        let Finding::Hit(hit) = finding else { return Ok(Some(finding)) };
        let (stage, classifier) = self.enter(hit.position())?;
        let classification = match classification {
            Some(known) => known,
            None => classifier.classify(&stage.read(&hit)?.to_formula())?,
        };
        let Ok(class) = classification.class() else { return Ok(Some(Finding::Undecided(hit))) };
        let is_from_elsewhere = |file: &Option<usize>| file.is_none() || *file != self.file;
        if self.seen.contains(class) || self.conjugates.get(class).is_some_and(is_from_elsewhere) {
            return Ok(None);
        }
        self.seen.insert(class.clone());
        if self.job.orbits {
            self.note_conjugates(&hit)?;
        }
        let known = classification.known().map(|known| known.name().into());
        Ok(Some(Finding::Hit(Candidate { known, ..hit })))
    }

    fn note_conjugates(&mut self, hit: &Candidate) -> Result<()> {
        let (stage, classifier) = self.current.as_ref().expect("the hit's field has been entered");
        let mut conjugate: Formula = stage.read(hit)?.to_formula();
        for _ in 1..stage.field.degree() {
            conjugate = conjugate.conjugate();
            if let Ok(class) = classifier.classify(&conjugate)?.class() {
                self.conjugates.entry(class.clone()).or_insert(self.file);
            }
        }
        Ok(())
    }
}
