//! The map that f induces on cosets, when it sends each coset of a subspace W into one of a
//! subspace U.
//!
//! The cosets of both are numbered, which makes it a map of integers that can be visited or
//! searched.
//!
//! There is a better way where there are as many cosets as a subfield K has elements. If a line cK
//! meets W only in 0, it has a point in each coset. If U is the kernel of y -> Tr(b y), with the
//! trace onto K, that tells its cosets apart. The induced map is then t -> Tr(b f(c t)) on K, a
//! formula that any method can take.

use crate::decide::collision::walks;
use crate::decide::cost::SHORT_VISIT_NANOS;
use crate::decide::exhaustive::{self, Reader, Source};
use crate::decide::function::{Evaluate, Function};
use crate::decide::properties::permutation::derived_map_permutes;
use crate::decide::subject::Subject;
use crate::decide::{Answer, Check, Map, Method, preimage};
use crate::field::linear::ByteTables;
use crate::field::{LinearMap, Subspace};
use crate::random::Random;
use crate::structure::Restriction;
use crate::{Element, Expr, Formula, Result};

/// Up to 2^this cosets are searched for a preimage.
const MOST_SCANNED_BITS: u32 = 26;

/// The random c that are tried, after 1, for a line cK that meets W only in 0.
const RANDOM_DIRECTIONS: usize = 32;

pub(super) struct InducedMap<'a> {
    subject: &'a Subject,
    /// The number of bits of a coset's number.
    bits: u32,
    /// From the number of a coset of W to a point of it.
    representatives: ByteTables,
    /// From a point to the number of its coset of U.
    numbers: ByteTables,
    /// W.
    domain: Subspace,
    /// U.
    image: Subspace,
}

/// The induced map as the formula t -> Tr(b f(c t)) on a subfield.
struct OnLine {
    map: Restriction,
    /// The c.
    direction: u128,
    /// The b.
    functional: u128,
}

impl OnLine {
    /// The point c t, for t in the stand-alone copy of the subfield.
    fn point(&self, subject: &Subject, t: u128) -> u128 {
        subject.field().arithmetic().mul(self.direction, self.map.model.decode.apply(t))
    }
}

impl<'a> InducedMap<'a> {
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

    /// What visiting every coset costs.
    pub(super) fn cost(&self, check: &Check) -> f64 {
        exhaustive::cost(check, self.bits, 1, self.point_cost())
    }

    fn on_line(&self) -> Result<Option<OnLine>> {
        let field = self.subject.field();
        let m = self.bits;
        if m == 0 || m == field.degree() || !field.degree().is_multiple_of(m) {
            return Ok(None);
        }
        let Some(functional) = self.functional() else { return Ok(None) };
        let Some(direction) = self.transversal_direction()? else { return Ok(None) };
        let values = (Expr::constant(direction) * Expr::x()).apply(&self.subject.formula);
        let formula = Formula::new(field, &(Expr::constant(functional) * values).trace(m))?;
        Ok(Restriction::of(&formula, m).map(|map| OnLine { map, direction, functional }))
    }

    /// A b for which U is the kernel of y -> Tr(b y). Any b but 0 gives a kernel as large as U, so
    /// it is enough that the kernel holds U.
    fn functional(&self) -> Option<u128> {
        let arithmetic = self.subject.field().arithmetic();
        let n = self.subject.bits();
        let trace = ByteTables::new(&LinearMap::trace(arithmetic, self.bits, n));
        let annihilate = |all: Subspace, u| all.kernel_of(|b| trace.apply(arithmetic.mul(b, u)));
        let functionals = self.image.basis().into_iter().fold(Subspace::whole(n), annihilate);
        functionals.basis().first().copied()
    }

    /// A c for which the line cK meets W only in 0.
    fn transversal_direction(&self) -> Result<Option<u128>> {
        let field = self.subject.field();
        let subfield = field.subfield(self.bits)?;
        let is_transversal = |&c: &u128| {
            let line = subfield.basis().iter().map(|&k| field.arithmetic().mul(c, k));
            self.domain.clone().with(line).dimension() == field.degree()
        };
        let mut random = Random::new(0);
        let random_directions = (0..RANDOM_DIRECTIONS).map(|_| random.element(field));
        Ok([1].into_iter().chain(random_directions).find(is_transversal))
    }

    /// A point of the coset that goes to that of `value`.
    pub(super) fn preimage(&self, check: &Check, value: u128) -> Result<Option<u128>> {
        if self.cost(check) > SHORT_VISIT_NANOS
            && let Some(line) = self.on_line()?
        {
            let field = self.subject.field();
            let image = field.trace(field.mul(line.functional, value)?, self.bits)?;
            let t = preimage::find(check, &line.map.formula, line.map.model.encode.apply(image))?;
            if let Some(t) = t {
                return Ok(Some(line.point(self.subject, t)));
            }
        }
        let numbers = 0..if self.bits <= MOST_SCANNED_BITS { 1 << self.bits } else { 0 };
        let number = self.find_value(numbers, self.numbers.apply(value), &check.monitor)?;
        Ok(number.map(|number| self.representatives.apply(number)))
    }

    /// Whether the induced map is a bijection. A "no" has two points of the field, in two cosets
    /// with one image. The text of any other answer is a clause for the caller's own.
    pub(super) fn permutes(&self, check: &Check, budget: f64) -> Result<Answer> {
        let obstacle = match self.by_formula(check, budget)? {
            None => String::new(),
            Some(Answer::Open(reason)) => format!(", and {reason}"),
            Some(settled) => return Ok(settled),
        };
        let bits = self.bits;
        let is_affordable = bits == 0 || self.cost(check) <= budget;
        let pair = if is_affordable {
            exhaustive::first_collision(check, self, bits, &[Map::F])?.map(|(_, pair)| pair)
        } else {
            walks::find_collision(self, walks::points_to_try(check.effort, self), &check.monitor)?
        };
        Ok(match pair {
            Some(numbers) => {
                let points = numbers.map(|number| self.representatives.apply(number));
                self.subject.collision(Method::Fibres, points)
            }
            None if is_affordable => Answer::Holds(Method::Fibres, format!("all 2^{bits} visited")),
            None => Answer::Open(format!("2^{bits} cosets are too many to visit{obstacle}")),
        })
    }

    /// The answer of a check on the map of the subfield, if there is one and a visit would not be
    /// short.
    fn by_formula(&self, check: &Check, budget: f64) -> Result<Option<Answer>> {
        if self.cost(check) <= SHORT_VISIT_NANOS.min(budget) {
            return Ok(None);
        }
        let Some(line) = self.on_line()? else { return Ok(None) };
        let nanos = budget.min(self.cost(check) / 2.0);
        Ok(Some(match derived_map_permutes(check, &line.map.formula, nanos)? {
            Answer::Fails(_, _, pair) => {
                let points = [pair[0], pair[1]].map(|t| line.point(self.subject, t));
                self.subject.collision(Method::Fibres, points)
            }
            answer => answer.prefixed(&format!("the map that it induces on GF(2^{}) ", self.bits)),
        }))
    }
}

impl Function for InducedMap<'_> {
    fn bits(&self) -> u32 {
        self.bits
    }

    fn point_cost(&self) -> f64 {
        self.subject.point_cost() + f64::from(self.subject.bits()) / 8.0
    }

    fn evaluator(&self) -> Evaluate<'_> {
        let mut evaluate = self.subject.evaluator();
        let mut points = Vec::new();
        Box::new(move |numbers, values| {
            points.clear();
            points.extend(numbers.iter().map(|&number| self.representatives.apply(number)));
            evaluate(&points, values)?;
            values.iter_mut().for_each(|value| *value = self.numbers.apply(*value));
            Ok(())
        })
    }
}

impl Source for InducedMap<'_> {
    fn reader<T: Element>(&self) -> Reader<'_, T> {
        let mut evaluate = self.evaluator();
        let mut numbers = Vec::new();
        let mut wide = Vec::new();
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
