//! One parameter set, and the ways to test a formula at it.

use super::claims::Scale;
use super::{Evidence, Verification};
use crate::decide::{Check, Method};
use crate::families::{Family, Member, Parameters};
use crate::random::Random;
use crate::{Expr, Field, Formula, Plan, Result};

/// The points that are evaluated at once.
const BLOCK: u128 = 4096;

pub(super) struct Case<'a> {
    pub(super) field: &'a Field,
    pub(super) m: u32,
    pub(super) parameters: Parameters,
    pub(super) scale: Scale,
    pub(super) options: &'a Verification,
}

/// The result for one case.
pub(super) struct Trial {
    pub(super) evidence: Option<Evidence>,
    pub(super) grade: Grade,
}

pub(super) enum Grade {
    Holds,
    Fails(String),
    Undecided,
}

impl Trial {
    pub(super) fn new(evidence: Evidence, failure: Option<String>) -> Self {
        Self { evidence: Some(evidence), grade: failure.map_or(Grade::Holds, Grade::Fails) }
    }

    /// The conjunction with a second test by the same method.
    pub(super) fn and(self, next: impl FnOnce() -> Result<Self>) -> Result<Self> {
        if matches!(self.grade, Grade::Holds) { next() } else { Ok(self) }
    }
}

impl Case<'_> {
    /// A parameter's value; the coefficients of L that are not listed are 0.
    pub(super) fn value(&self, name: &str) -> u128 {
        self.parameters.get(name).unwrap_or(0)
    }

    pub(super) fn constant(&self, name: &str) -> Expr {
        Expr::constant(self.value(name))
    }

    pub(super) fn member(&self, family: Family) -> Result<Member> {
        family.build(self.field, self.parameters.clone())
    }

    /// Whether f is a complete permutation, by an exact method.
    pub(super) fn is_complete(&self, f: impl Into<Expr>) -> Result<Trial> {
        let method = if self.scale == Scale::Small { Method::Exhaustive } else { Method::Auto };
        let check = Check::new().method(method).backend(self.options.backend);
        let verdict = check.stop_at_collision(true).run(&Formula::new(self.field, &f.into())?)?;
        let grade = match (verdict.collision(), verdict.holds()) {
            (Some(collision), _) => {
                let [a, b] = collision.points();
                Grade::Fails(format!("{} takes one value at {a:#x} and {b:#x}", collision.map()))
            }
            (None, Some(true)) => Grade::Holds,
            (None, _) => Grade::Undecided,
        };
        Ok(Trial { evidence: verdict.method().map(Evidence::Exact), grade })
    }

    /// Whether inverse(f(x)) = x. The two are planned apart, so that nothing cancels on paper.
    pub(super) fn inverts(&self, inverse: impl Into<Expr>, f: impl Into<Expr>) -> Result<Trial> {
        let (mut f, mut inverse) = (self.evaluator(f.into())?, self.evaluator(inverse.into())?);
        self.at_each_point(|points| {
            let images = f(points)?;
            let back = inverse(&images)?;
            let wrong = (0..points.len()).find(|&i| back[i] != points[i]);
            Ok(wrong.map(|i| {
                format!("{:#x} goes to {:#x} and back to {:#x}", points[i], images[i], back[i])
            }))
        })
    }

    /// Whether two formulas are the same function.
    pub(super) fn agree(&self, left: Expr, right: Expr) -> Result<Trial> {
        let (mut left, mut right) = (self.evaluator(left)?, self.evaluator(right)?);
        self.at_each_point(|points| {
            let (left, right) = (left(points)?, right(points)?);
            let wrong = (0..points.len()).find(|&i| left[i] != right[i]);
            Ok(wrong.map(|i| format!("the two sides differ at {:#x}", points[i])))
        })
    }

    fn evaluator(&self, f: Expr) -> Result<impl FnMut(&[u128]) -> Result<Vec<u128>> + use<>> {
        let plan = Plan::with_backend(&Formula::new(self.field, &f)?, self.options.backend)?;
        let mut evaluator = plan.evaluator();
        Ok(move |points: &[u128]| {
            let mut values = vec![0; points.len()];
            evaluator.evaluate(points, &mut values).map(|()| values)
        })
    }

    /// Looks for a failure in blocks of points: all of a small field, or samples of a large one.
    fn at_each_point(
        &self,
        mut failure: impl FnMut(&[u128]) -> Result<Option<String>>,
    ) -> Result<Trial> {
        let samples = self.options.samples;
        let (evidence, count) = match self.scale {
            Scale::Small => (Evidence::Exact(Method::Exhaustive), self.field.group_order() + 1),
            Scale::Large => (Evidence::Samples(samples), samples as u128),
        };
        let mut random = Random::new(!self.options.seed);
        let mut point = |i| if self.scale == Scale::Small { i } else { random.element(self.field) };
        for first in (0..count).step_by(BLOCK as usize) {
            self.options.monitor.advance(0.0)?;
            let points: Vec<u128> = (first..count.min(first + BLOCK)).map(&mut point).collect();
            if let Some(reason) = failure(&points)? {
                return Ok(Trial::new(evidence, Some(reason)));
            }
        }
        Ok(Trial::new(evidence, None))
    }
}
