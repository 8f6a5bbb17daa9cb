//! The units of a field, less those that a symmetry of the formula makes redundant.
//!
//! Let the terms that matter make F(zx) = z^r F(x) for each s-th root of unity z, with coefficients in
//! GF(2^k). Then x -> zx and x -> x^(2^k) both take the graph of F to itself, by maps that keep sums
//! and lines. So one unit stands for its coset and for the conjugates of that.

use std::iter::successors;

use crate::decide::Check;
use crate::decide::subject::Subject;
use crate::structure::{Homogeneity, constant_degree};
use crate::{Field, Result, parallel};

/// About how many steps a thread takes at once.
const JOB: f64 = 1e6;

pub(super) struct Classes {
    pub(super) field: Field,
    cosets: u128,
    /// k.
    step: u32,
}

impl Classes {
    pub(super) fn singletons(field: &Field) -> Self {
        Self { field: field.clone(), cosets: field.group_order(), step: field.degree() }
    }

    /// Terms of lower algebraic degree than `least` do not matter.
    pub(super) fn new(check: &Check, subject: &Subject, least: u32) -> Self {
        let field = subject.field();
        if !check.uses_structure() {
            return Self::singletons(field);
        }
        let step = subject.polynomial.as_ref().map_or_else(
            || constant_degree(&subject.formula),
            |f| {
                let terms = f.terms().iter().filter(|term| term.0.count_ones() >= least);
                terms.fold(1, |degree, term| field.degree_with(degree, term.1))
            },
        );
        let Homogeneity { s, .. } = subject.law(least);
        Self { field: field.clone(), cosets: field.group_order() / s, step }
    }

    /// About how many there are.
    pub(super) fn count(&self) -> f64 {
        (self.cosets as f64 * f64::from(self.step) / f64::from(self.field.degree())).max(1.0)
    }

    /// Which units were looked at, where each is a `thing`.
    pub(super) fn describe(&self, thing: &str) -> String {
        match self.cosets {
            _ if self.cosets == self.field.group_order() && self.step == self.field.degree() => {
                format!("each {thing}")
            }
            1 => format!("the {thing} 1, which by symmetry stands for all"),
            _ => format!("one {thing} of each class under scaling and conjugation"),
        }
    }

    /// One unit of each class, from 1 on.
    pub(super) fn units(&self) -> impl Iterator<Item = u128> {
        let (arithmetic, primitive) = (self.field.arithmetic(), self.field.primitive_element());
        let powers = successors(Some(1), move |&a| Some(arithmetic.mul(a, primitive)));
        (0..self.cosets).zip(powers).filter(|&(k, _)| self.is_least(k)).map(|(_, unit)| unit)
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

    /// Whether no conjugate of a coset has a smaller logarithm.
    fn is_least(&self, logarithm: u128) -> bool {
        let double = |k: u128| if k >= self.cosets - k { k - (self.cosets - k) } else { 2 * k };
        let doubles = successors(Some(logarithm), |&k| Some(double(k)));
        let (n, step) = (self.field.degree() as usize, self.step as usize);
        doubles.take(n + 1 - step).step_by(step).all(|conjugate| conjugate >= logarithm)
    }
}
