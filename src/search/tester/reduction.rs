//! Choosing how to settle loops over whole fields, from estimates in nanoseconds on one thread.

use super::quotient::orbit_count;
use super::seen::Key;
use super::shape::Shape;
use super::sieve::Sieve;
use super::single::MOST_SAMPLED;
use super::{TINY_DEGREE, TesterOf};
use crate::field::low_bits;
use crate::structure::{MOST_MOVERS, Mover, Scaling};

/// The most classes under scaling. Their logarithms must fit in a word.
const MOST_CLASSES: u128 = u32::MAX as u128;

/// What it takes to begin on a loop.
const OVERHEAD: f64 = 200.0;

/// A loop over all the units of a field or a subfield.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct Axis {
    pub(in crate::search) mover: Mover,
    pub(in crate::search) has_zero: bool,
}

impl Axis {
    pub(in crate::search) fn length(&self) -> f64 {
        2f64.powi(self.mover.degree as i32)
    }
}

/// All that the estimates for a single loop depend on.
#[derive(Clone, PartialEq)]
pub(super) struct Kind {
    order: u128,
    cost: f64,
    m: Option<u128>,
    step: u32,
    degree: u32,
}

const MOST_KINDS: usize = 32;

/// What decides a typical candidate.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::search) enum Test {
    /// The exponents alone force a collision.
    Exponents,
    Rank,
    Fibres,
    /// A sample of this many cosets of roots of unity, or of the whole field.
    Cosets(u128),
}

/// The classes of the first of some loops, and the cost of settling them all.
#[derive(Clone, Copy, Debug)]
pub(in crate::search) struct Reduction {
    pub(in crate::search) test: Test,
    pub(in crate::search) scaling: Scaling,
    /// The number of classes of the loop's units under scaling.
    pub(in crate::search) classes: u128,
    /// Squaring this many times keeps the property; n if nothing less does.
    pub(in crate::search) step: u32,
    pub(in crate::search) sieve: Option<Sieve>,
    /// The candidates that are left to test.
    pub(in crate::search) tests: f64,
    pub(in crate::search) cost: f64,
    /// The cost of going through the first loop value by value.
    pub(in crate::search) plain_cost: f64,
}

impl<T: Key> TesterOf<T> {
    /// With no axis, the cost is that of the candidate in the slots.
    pub(super) fn reduce(&mut self, shape: &Shape, slots: &mut [u128], axes: &[Axis]) -> Reduction {
        let n = self.field.degree();
        let form = &shape.forms[0];
        let pencil = match axes {
            [axis] if shape.screens_by_permuting() => {
                form.pencil.filter(|_| shape.varying == [axis.mover.parameter]).or_else(|| {
                    self.analyst.pencil(
                        &form.expanded,
                        shape.exponents(slots),
                        axis.mover.parameter,
                    )
                })
            }
            _ => None,
        };
        let reads_exponents = n > TINY_DEGREE || pencil.is_none();
        let (test, cost) = match reads_exponents {
            true => self.typical_test(shape, slots),
            false => (Test::Cosets(self.field.group_order()), OVERHEAD),
        };
        let (tests, scaling) = (f64::from(test != Test::Exponents), Scaling::NONE);
        let one = Reduction {
            test,
            scaling,
            classes: 1,
            step: n,
            sieve: None,
            tests,
            cost,
            plain_cost: cost,
        };
        let Some((axis, inner_axes)) = axes.split_first() else { return one };
        let units = low_bits(axis.mover.degree);
        if test == Test::Exponents {
            return Reduction { plain_cost: axis.length() * OVERHEAD, ..one };
        }

        let movers: [Mover; MOST_MOVERS] =
            std::array::from_fn(|k| axes[k.min(axes.len() - 1)].mover);
        let (movers, exponents) = (&movers[..axes.len()], shape.exponents(slots));
        let scaling = match reads_exponents && shape.domain.is_none() {
            true => {
                self.analyst.scaling(&form.expanded, exponents, movers, shape.needs_conjugacy())
            }
            false => Scaling::NONE,
        };
        let step =
            self.conjugation_step(form, slots, |slot| movers.iter().all(|m| m.parameter != slot));
        if !inner_axes.is_empty() {
            let arithmetic = self.field.arithmetic();
            slots[axis.mover.parameter] =
                arithmetic.pow(self.field.primitive_element(), self.cosets(units));
            let each = self.reduce(shape, slots, inner_axes);
            return self.estimate(shape, axis, Reduction { scaling, step, ..one }, None, &each);
        }
        // Rows are short when they have few classes, and then come in few kinds.
        let kind = Kind {
            cost,
            order: scaling.order,
            m: pencil.filter(|_| test != Test::Rank),
            step,
            degree: axis.mover.degree,
        };
        if let Some((_, known)) = self.estimates.iter().find(|(known, _)| *known == kind) {
            return Reduction { test, scaling, ..*known };
        }
        let reduction =
            self.estimate(shape, axis, Reduction { scaling, step, ..one }, kind.m, &one);
        self.estimates.truncate(MOST_KINDS - 1);
        self.estimates.push((kind, reduction));
        reduction
    }

    /// Completes a reduction of which the symmetries are known, given what `each` class takes.
    fn estimate(
        &self,
        shape: &Shape,
        axis: &Axis,
        mut reduction: Reduction,
        pencil: Option<u128>,
        each: &Reduction,
    ) -> Reduction {
        let (n, step) = (self.field.degree(), reduction.step);
        reduction.classes = low_bits(axis.mover.degree) / reduction.scaling.order;
        let orbits = orbit_count(reduction.classes, step, n);
        reduction.sieve = pencil.and_then(|m| self.plan_sieve(shape, &reduction, m, orbits));
        let (left, sieving) =
            reduction.sieve.map_or((orbits, 0.0), |sieve| (orbits * sieve.survival, sieve.cost));
        let listing = match reduction.classes {
            ..=MOST_CLASSES => 3.0 * orbits * f64::from(n / step).sqrt(),
            _ => f64::INFINITY,
        };
        let left = left + f64::from(axis.has_zero);
        Reduction {
            tests: left * each.tests,
            cost: OVERHEAD + listing + sieving + left * each.cost,
            plain_cost: axis.length() * each.cost.min(each.plain_cost),
            ..reduction
        }
    }

    /// The costlier of the tests of f and f + x.
    fn typical_test(&mut self, shape: &Shape, slots: &[u128]) -> (Test, f64) {
        let (n, exponents) = (f64::from(self.field.degree()), shape.exponents(slots));
        if !shape.screens_by_permuting() {
            let cost = self.probe_length(shape, slots) * shape.forms[0].whole.length() as f64;
            return (Test::Cosets(self.field.group_order()), OVERHEAD + 0.02 * n * cost);
        }
        let (mut costliest, mut degree) = ((Test::Exponents, 0.0), None);
        for form in &shape.forms {
            let law = self.analyst.homogeneity(&form.expanded, exponents);
            if law.forces_collision() {
                return (Test::Exponents, 0.0);
            }
            let degree =
                *degree.get_or_insert_with(|| self.analyst.low_degree(&form.expanded, exponents));
            let cosets = self.cosets(law.s);
            let per_gate = if self.tables.whole().is_some() { 0.02 * n } else { 0.04 * n };
            let point = per_gate * (form.whole.length() as f64 + if law.s > 1 { 6.0 } else { 1.0 });
            let test = match cosets {
                _ if degree <= 1 => (Test::Rank, 20.0 + n * (point + n / 32.0)),
                0x1_0001.. if degree == 2 || form.is_fibred() => {
                    (Test::Fibres, 2e3 + 8.0 * n * (point + n / 8.0))
                }
                ..=MOST_SAMPLED => {
                    (Test::Cosets(cosets), 20.0 + 1.5 * (cosets as u64 as f64).sqrt() * point)
                }
                _ => {
                    (Test::Cosets(cosets), 1.25 * (cosets as f64).sqrt().min(1e8) * (point + 20.0))
                }
            };
            if test.1 > costliest.1 {
                costliest = test;
            }
        }
        costliest
    }
}
