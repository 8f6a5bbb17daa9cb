//! The map that f induces from the cosets of W to the cosets of U, on their numbers.

use crate::decide::exhaustive::{self, Reader, Source};
use crate::decide::subject::{Evaluate, Function, Subject};
use crate::decide::{Check, Map, Ruling, collision};
use crate::field::Subspace;
use crate::field::linear::ByteTables;
use crate::{Element, Result};

pub(super) struct Induced<'a> {
    subject: &'a Subject,
    bits: u32,
    representatives: ByteTables,
    numbers: ByteTables,
}

impl<'a> Induced<'a> {
    /// The two subspaces have one dimension.
    pub(super) fn new(subject: &'a Subject, domain: &Subspace, image: &Subspace) -> Self {
        let n = subject.bits();
        Self {
            subject,
            bits: n - domain.dimension(),
            representatives: ByteTables::new(&domain.coset_representatives(n)),
            numbers: ByteTables::new(&image.coset_numbers(n)),
        }
    }

    pub(super) fn cost(&self, check: &Check) -> f64 {
        exhaustive::cost(check, self.bits, 1, self.point_cost())
    }

    /// Visits every coset if that costs at most `budget`, else searches some. A collision is a pair
    /// of points of the field, in two cosets with one image.
    pub(super) fn decide(&self, check: &Check, budget: f64) -> Result<Ruling> {
        let bits = self.bits;
        let (pair, otherwise) = if bits == 0 || self.cost(check) <= budget {
            let found = exhaustive::first_collision(check, self, bits, &[Map::F])?;
            (found.map(|(_, pair)| pair), Ruling::Permutes(String::new()))
        } else {
            let pair =
                collision::walk(self, collision::budget(check.effort, self), &check.monitor)?;
            (pair, Ruling::Open(format!("2^{bits} cosets are too many to visit")))
        };
        let points = pair.map(|pair| pair.map(|number| self.representatives.apply(number)));
        Ok(points.map_or(otherwise, Ruling::Collides))
    }
}

impl Function for Induced<'_> {
    fn bits(&self) -> u32 {
        self.bits
    }

    fn point_cost(&self) -> f64 {
        self.subject.point_cost() + f64::from(self.subject.bits()) / 8.0
    }

    fn evaluator(&self) -> Evaluate<'_> {
        let (mut evaluate, mut points) = (self.subject.evaluator(), Vec::new());
        Box::new(move |numbers, values| {
            points.clear();
            points.extend(numbers.iter().map(|&number| self.representatives.apply(number)));
            evaluate(&points, values)?;
            values.iter_mut().for_each(|value| *value = self.numbers.apply(*value));
            Ok(())
        })
    }
}

impl Source for Induced<'_> {
    fn reader<T: Element>(&self) -> Reader<'_, T> {
        let (mut evaluate, mut numbers, mut wide) = (self.evaluator(), Vec::new(), Vec::new());
        Box::new(move |first, values| {
            numbers.clear();
            numbers.extend((u128::from(first)..).take(values.len()));
            wide.resize(values.len(), 0);
            evaluate(&numbers, &mut wide)?;
            values.iter_mut().zip(&wide).for_each(|(value, &wide)| *value = T::from_low_bits(wide));
            Ok(())
        })
    }
}
