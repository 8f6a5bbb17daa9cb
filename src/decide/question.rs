//! The formula that a list of methods is asked about, with the options of the check.

use std::cell::OnceCell;

use super::subject::Subject;
use super::{Check, Map};
use crate::{Formula, Plan, Result};

/// A planned formula f, and those of the maps f and f + x that are in question.
pub(super) struct Question<'a> {
    pub(super) check: &'a Check,
    pub(super) plan: Plan,
    pub(super) maps: &'static [Map],
    /// These are made at their first use, since a small field is visited in less time.
    subjects: OnceCell<Vec<Subject>>,
}

impl<'a> Question<'a> {
    pub(super) fn new(check: &'a Check, formula: &Formula, maps: &'static [Map]) -> Result<Self> {
        let plan = Plan::with_backend(formula, check.backend)?;
        Ok(Self { check, plan, maps, subjects: OnceCell::new() })
    }

    /// Each of the maps, with what its formula says about it.
    pub(super) fn subjects(&self) -> Result<&[Subject]> {
        if let Some(subjects) = self.subjects.get() {
            return Ok(subjects);
        }
        let subjects = Subject::for_maps(&self.plan, self.maps)?;
        Ok(self.subjects.get_or_init(|| subjects))
    }

    /// The subject of f, which is the first map.
    pub(super) fn subject(&self) -> Result<&Subject> {
        Ok(&self.subjects()?[0])
    }
}
