//! The map that f induces from the cosets of W to the cosets of U, on their numbers.
//!
//! Let there be as many cosets as a subfield K has elements. If a line cK meets W only in 0, it has a
//! point in each coset. If U is the kernel of y -> Tr(b y), with the trace onto K, that tells its cosets
//! apart. The induced map is then t -> Tr(b f(c t)) on K, a formula that any method can take.

use crate::decide::exhaustive::{self, Reader, Source};
use crate::decide::schedule::{BRIEF, decide_part};
use crate::decide::subject::{Evaluate, Function, Subject};
use crate::decide::{Check, Map, Ruling, collision, preimage};
use crate::field::linear::ByteTables;
use crate::field::{LinearMap, Subspace};
use crate::random::Random;
use crate::structure::Restriction;
use crate::{Element, Expr, Formula, Result};

/// The most bits of the cosets that are searched for a preimage.
const LARGEST_SCANNED: u32 = 26;

pub(super) struct Induced<'a> {
    subject: &'a Subject,
    bits: u32,
    representatives: ByteTables,
    numbers: ByteTables,
    domain: Subspace,
    image: Subspace,
}

/// The induced map on a subfield.
struct OnLine {
    map: Restriction,
    /// c and b.
    direction: u128,
    functional: u128,
}

impl OnLine {
    fn point(&self, subject: &Subject, t: u128) -> u128 {
        subject.field().arithmetic().mul(self.direction, self.map.model.decode.apply(t))
    }
}

impl<'a> Induced<'a> {
    /// The two subspaces have one dimension.
    pub(super) fn new(subject: &'a Subject, domain: Subspace, image: Subspace) -> Self {
        let n = subject.bits();
        Self {
            subject,
            bits: n - domain.dimension(),
            representatives: ByteTables::new(&domain.coset_representatives(n)),
            numbers: ByteTables::new(&image.coset_numbers(n)),
            domain,
            image,
        }
    }

    pub(super) fn cost(&self, check: &Check) -> f64 {
        exhaustive::cost(check, self.bits, 1, self.point_cost())
    }

    fn on_line(&self) -> Result<Option<OnLine>> {
        let (field, m) = (self.subject.field(), self.bits);
        let (arithmetic, n) = (field.arithmetic(), field.degree());
        if m == 0 || m == n || !n.is_multiple_of(m) {
            return Ok(None);
        }
        // Any b but 0 gives a kernel as large as U, so it is U if it holds U.
        let trace = ByteTables::new(&LinearMap::trace(arithmetic, m, n));
        let annihilate = |all: Subspace, u| all.kernel_of(|b| trace.apply(arithmetic.mul(b, u)));
        let functionals = self.image.basis().into_iter().fold(Subspace::whole(n), annihilate);
        let (subfield, mut random) = (field.subfield(m)?, Random::new(0));
        let is_transversal = |&c: &u128| {
            let line = subfield.basis().iter().map(|&k| arithmetic.mul(c, k));
            self.domain.clone().with(line).dimension() == n
        };
        let mut directions = [1].into_iter().chain((0..32).map(|_| random.element(field)));
        let Some((&functional, direction)) =
            functionals.basis().first().zip(directions.find(is_transversal))
        else {
            return Ok(None);
        };
        let values = (Expr::constant(direction) * Expr::x()).apply(&self.subject.formula);
        let formula = Formula::new(field, &(Expr::constant(functional) * values).trace(m))?;
        Ok(Restriction::of(&formula, m).map(|map| OnLine { map, direction, functional }))
    }

    /// A point of the coset that goes to that of `value`.
    pub(super) fn preimage(&self, check: &Check, value: u128) -> Result<Option<u128>> {
        if self.cost(check) > BRIEF
            && let Some(line) = self.on_line()?
        {
            let field = self.subject.field();
            let image = field.trace(field.mul(line.functional, value)?, self.bits)?;
            let t = preimage::find(check, &line.map.formula, line.map.model.encode.apply(image))?;
            if let Some(t) = t {
                return Ok(Some(line.point(self.subject, t)));
            }
        }
        let numbers = 0..if self.bits <= LARGEST_SCANNED { 1 << self.bits } else { 0 };
        let number = self.find(numbers, self.numbers.apply(value), &check.monitor)?;
        Ok(number.map(|number| self.representatives.apply(number)))
    }

    /// Visits every coset if no other method settles the map and that costs at most `budget`, else
    /// searches some. A collision is a pair of points of the field, in two cosets with one image.
    pub(super) fn decide(&self, check: &Check, budget: f64) -> Result<Ruling> {
        let (bits, mut obstacle) = (self.bits, String::new());
        if self.cost(check) > BRIEF.min(budget)
            && let Some(line) = self.on_line()?
        {
            let map = format!("the map that it induces on GF(2^{bits})");
            match decide_part(check, &line.map.formula, budget.min(self.cost(check) / 2.0))? {
                Ruling::Permutes(proof) => return Ok(Ruling::Permutes(format!("{map} {proof}"))),
                Ruling::Collides(pair) => {
                    return Ok(Ruling::Collides(pair.map(|t| line.point(self.subject, t))));
                }
                Ruling::Open(reason) => obstacle = format!(", and {map} {reason}"),
            }
        }
        let (pair, otherwise) = if bits == 0 || self.cost(check) <= budget {
            let found = exhaustive::first_collision(check, self, bits, &[Map::F])?;
            (found.map(|(_, pair)| pair), Ruling::Permutes(format!("all 2^{bits} visited")))
        } else {
            let pair =
                collision::walk(self, collision::budget(check.effort, self), &check.monitor)?;
            (pair, Ruling::Open(format!("2^{bits} cosets are too many to visit{obstacle}")))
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
