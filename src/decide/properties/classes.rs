//! Runs a test on one unit of each [class](crate::criteria::unit_classes), on all threads.

use crate::criteria::unit_classes::UnitClasses;
use crate::decide::Check;
use crate::decide::subject::Subject;
use crate::structure::constant_degree;
use crate::{Field, Result, parallel};

/// About how many steps a thread takes at once.
const JOB: f64 = 1e6;

pub(super) struct Classes {
    pub(super) field: Field,
    classes: UnitClasses,
}

impl Classes {
    pub(super) fn singletons(field: &Field) -> Self {
        Self { field: field.clone(), classes: UnitClasses::singletons(field) }
    }

    /// Terms of lower algebraic degree than `least` do not matter.
    pub(super) fn new(check: &Check, subject: &Subject, least: u32) -> Self {
        let field = subject.field();
        if !check.uses_structure() {
            return Self::singletons(field);
        }
        let s = subject.law(least).s;
        let classes = match &subject.polynomial {
            Some(f) => {
                let terms = f.terms().iter().copied().filter(|(e, _)| e.count_ones() >= least);
                UnitClasses::of_terms(field, s, terms)
            }
            None => UnitClasses::new(field, s, constant_degree(&subject.formula)),
        };
        Self { field: field.clone(), classes }
    }

    /// About how many there are.
    pub(super) fn count(&self) -> f64 {
        let UnitClasses { cosets, step, .. } = self.classes;
        (cosets as f64 * f64::from(step) / f64::from(self.field.degree())).max(1.0)
    }

    /// Which units were looked at, where each is a `thing`.
    pub(super) fn describe(&self, thing: &str) -> String {
        match self.classes.cosets {
            _ if self.classes.is_trivial() => format!("each {thing}"),
            1 => format!("the {thing} 1, which by symmetry stands for all"),
            _ => format!("one {thing} of each class under scaling and conjugation"),
        }
    }

    /// One unit of each class, from 1 on.
    pub(super) fn units(&self) -> impl Iterator<Item = u128> {
        self.classes.representatives(&self.field, 0..self.classes.cosets).map(|(unit, _)| unit)
    }

    /// The first thing that `test` finds at a unit, where each takes about `steps`. The second result
    /// tells whether all were tried; if they take too many steps, only the first few are.
    pub(super) fn find<Scratch: Send, Found: Send>(
        &self,
        check: &Check,
        steps: f64,
        scratch: impl Fn() -> Result<Scratch>,
        test: impl Fn(&mut Scratch, u128) -> Option<Found> + Sync,
    ) -> Result<(Option<Found>, bool)> {
        let is_affordable = self.count() * steps <= check.most_steps();
        let most =
            if is_affordable { usize::MAX } else { (check.most_steps() / 64.0 / steps) as _ };
        check.monitor.begin("trying each class", self.count().min(most as f64));
        let (mut units, mut scratches, mut share) = (self.units().take(most.max(1)), Vec::new(), 1);
        loop {
            let round: Vec<u128> = units.by_ref().take(share).collect();
            let worthwhile = (round.len() as f64 * steps / (JOB / 8.0)).ceil() as usize;
            let jobs = worthwhile.min(round.len()).min(parallel::threads());
            if jobs == 0 {
                return Ok((None, is_affordable));
            }
            while scratches.len() < jobs {
                scratches.push(scratch()?);
            }
            let jobs = scratches.iter_mut().zip(round.chunks(round.len().div_ceil(jobs)));
            let found = parallel::map(jobs, |(scratch, units)| {
                units.iter().find_map(|&unit| test(scratch, unit))
            });
            if let Some(found) = found.into_iter().flatten().next() {
                return Ok((Some(found), true));
            }
            check.monitor.advance(round.len() as f64)?;
            share = (2 * share).min(parallel::threads() * ((JOB / steps) as usize + 1));
        }
    }
}
