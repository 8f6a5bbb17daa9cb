//! Runs a test on one unit of each class under a map's symmetries, on all threads.
//!
//! Some properties ask the same thing at every unit, such as at every direction of a derivative.
//! Scaling and conjugation make the answer the same throughout a
//! [class](crate::criteria::unit_classes).

use crate::criteria::unit_classes::UnitClasses;
use crate::decide::Check;
use crate::decide::subject::Subject;
use crate::structure::constant_degree;
use crate::{Field, Result, parallel};

/// The work that a thread does between two reports of progress.
const NANOS_PER_TURN: f64 = 1e6;
/// Less work than this is not worth another thread.
const LEAST_NANOS_PER_THREAD: f64 = NANOS_PER_TURN / 8.0;
/// Where the budget does not cover all the classes, this part of it is spent on the first few.
const SAMPLE_SHARE_OF_BUDGET: f64 = 1.0 / 64.0;

/// The classes of a field's units for one map.
pub(super) struct Classes {
    pub(super) field: Field,
    classes: UnitClasses,
}

/// What came of testing the classes.
pub(super) enum Outcome<Counterexample> {
    Found(Counterexample),
    AllPass,
    /// Only the first few were tested, and they pass.
    OverBudget,
}

impl Classes {
    /// Each unit in a class of its own.
    pub(super) fn singletons(field: &Field) -> Self {
        Self { field: field.clone(), classes: UnitClasses::singletons(field) }
    }

    /// The classes for a test on which terms of algebraic degree below `least_degree` have no
    /// effect.
    pub(super) fn new(check: &Check, subject: &Subject, least_degree: u32) -> Self {
        let field = subject.field();
        if !check.uses_structure() {
            return Self::singletons(field);
        }
        let s = subject.homogeneity(least_degree).s;
        let classes = match &subject.polynomial {
            Some(f) => {
                let terms = f.terms().iter().filter(|(e, _)| e.count_ones() >= least_degree);
                UnitClasses::of_terms(field, s, terms.copied())
            }
            None => UnitClasses::new(field, s, constant_degree(&subject.formula)),
        };
        Self { field: field.clone(), classes }
    }

    /// About how many classes there are.
    pub(super) fn count(&self) -> f64 {
        let UnitClasses { cosets, step, .. } = self.classes;
        (cosets as f64 * f64::from(step) / f64::from(self.field.degree())).max(1.0)
    }

    /// Says which units were tested. `role` is what a unit is to the test, such as "direction".
    pub(super) fn describe(&self, role: &str) -> String {
        match self.classes.cosets {
            _ if self.classes.is_trivial() => format!("each {role}"),
            1 => format!("the {role} 1, which by symmetry stands for all"),
            _ => format!("one {role} of each class under scaling and conjugation"),
        }
    }

    /// One unit of each class, from 1 on.
    pub(super) fn units(&self) -> impl Iterator<Item = u128> {
        self.classes.representatives(&self.field, 0..self.classes.cosets).map(|(unit, _)| unit)
    }

    /// Finds the counterexample at the first of the [units](Self::units) at which `test` gives one.
    /// Each thread has a scratch of its own.
    pub(super) fn test_each<Scratch: Send, Counterexample: Send>(
        &self,
        check: &Check,
        cost_each: f64,
        budget: f64,
        new_scratch: impl Fn() -> Result<Scratch>,
        test: impl Fn(&mut Scratch, u128) -> Option<Counterexample> + Sync,
    ) -> Result<Outcome<Counterexample>> {
        let is_affordable = self.count() * cost_each <= budget;
        let most_units = match is_affordable {
            true => usize::MAX,
            false => (budget * SAMPLE_SHARE_OF_BUDGET / cost_each) as usize,
        };
        check.monitor.begin("trying each class", self.count().min(most_units as f64));
        let mut units = self.units().take(most_units.max(1));
        let mut scratches = Vec::new();
        // The rounds start with one unit and double, since most maps that fail do so at once.
        let mut round_size = 1;
        loop {
            let round: Vec<u128> = units.by_ref().take(round_size).collect();
            if round.is_empty() {
                return Ok(if is_affordable { Outcome::AllPass } else { Outcome::OverBudget });
            }
            let worthwhile = (round.len() as f64 * cost_each / LEAST_NANOS_PER_THREAD).ceil();
            let threads = (worthwhile as usize).min(round.len()).min(parallel::threads());
            while scratches.len() < threads {
                scratches.push(new_scratch()?);
            }
            let shares = scratches.iter_mut().zip(round.chunks(round.len().div_ceil(threads)));
            let found = parallel::map(shares, |(scratch, units)| {
                units.iter().find_map(|&unit| test(scratch, unit))
            });
            if let Some(first) = found.into_iter().flatten().next() {
                return Ok(Outcome::Found(first));
            }
            check.monitor.advance(round.len() as f64)?;
            let units_per_turn = (NANOS_PER_TURN / cost_each) as usize + 1;
            round_size = (2 * round_size).min(parallel::threads() * units_per_turn);
        }
    }
}
