//! The hits of some nested loops over coefficients, kept as one value from each symmetry class.
//!
//! The other members of a class follow from two symmetries: a scaling, which multiplies each loop's
//! value by a fixed factor, and a conjugation, which squares them all a fixed number of times.

use super::{Halt, LoopPlan, Request};
use crate::field::Arithmetic;
use crate::search::SearchError;
use crate::structure::MOST_SCALED;
use crate::{Field, memory, parallel};

/// The most classes that all threads together keep for listing.
const MOST_STORED_CLASSES: usize = 1 << 22;

#[derive(Default)]
pub(in crate::search) struct HitClasses {
    /// The number of hits, in all classes together.
    pub(in crate::search) count: u128,
    /// What the scaling multiplies each loop's value by.
    factors: [u128; MOST_SCALED],
    /// After how many scalings the first loop's value comes back.
    scaling_order: u128,
    /// The squarings in the conjugation.
    step: u32,
    /// Empty if the hits are only counted.
    classes: Vec<HitClass>,
    /// The number of classes here and in the inner loops.
    stored_classes: usize,
}

/// A class of values of the first loop.
pub(super) struct HitClass {
    pub(super) value: u128,
    /// After how many conjugations the value comes back, up to scaling.
    pub(super) conjugates: u32,
    /// The hits of the inner loops under this value, if there are such loops.
    pub(super) inner: Option<Box<HitClasses>>,
}

impl HitClasses {
    /// Visits the values of the loops at each hit, in no useful order. Those past the last loop are 0.
    pub(in crate::search) fn for_each(
        &self,
        arithmetic: &Arithmetic,
        visit: &mut dyn FnMut([u128; MOST_SCALED]),
    ) {
        for class in &self.classes {
            let mut with_inner_values = |[second, third, _]: [u128; MOST_SCALED]| {
                self.for_each_image(
                    arithmetic,
                    [class.value, second, third],
                    class.conjugates,
                    visit,
                );
            };
            match &class.inner {
                Some(inner) => inner.for_each(arithmetic, &mut with_inner_values),
                None => with_inner_values([0; _]),
            }
        }
    }

    /// Visits one hit under each value of a class, given the hit under its first value.
    fn for_each_image(
        &self,
        arithmetic: &Arithmetic,
        mut conjugate: [u128; MOST_SCALED],
        conjugates: u32,
        visit: &mut dyn FnMut([u128; MOST_SCALED]),
    ) {
        let scalings = if conjugate[0] == 0 { 1 } else { self.scaling_order };
        let times = |a, b| if a == 0 || b == 1 { a } else { arithmetic.mul(a, b) };
        for _ in 0..conjugates {
            let mut hit = conjugate;
            for _ in 0..scalings {
                visit(hit);
                hit = std::array::from_fn(|k| times(hit[k], self.factors[k]));
            }
            conjugate =
                conjugate.map(|a| if a > 1 { arithmetic.frobenius(a, self.step) } else { a });
        }
    }

    /// Records the symmetries that the classes were taken under.
    pub(super) fn set_symmetries(&mut self, field: &Field, plan: &LoopPlan) {
        if !self.classes.is_empty() {
            let power = |logarithm| field.arithmetic().pow(field.primitive_element(), logarithm);
            self.factors = plan.scaling.logarithms.map(power);
            self.scaling_order = plan.scaling.order;
            self.step = plan.step;
        }
    }

    /// Adds a class of `size` values.
    pub(super) fn add(
        &mut self,
        request: &Request,
        class: HitClass,
        size: u128,
    ) -> Result<(), Halt> {
        let (hits_per_value, inner_classes) =
            class.inner.as_ref().map_or((1, 0), |inner| (inner.count, inner.stored_classes));
        let count = size.checked_mul(hits_per_value).ok_or_else(|| too_many(request))?;
        let classes = if request.most_listed.is_some() { vec![class] } else { Vec::new() };
        let stored_classes = inner_classes + classes.len();
        self.merge(request, Self { count, stored_classes, classes, ..Self::default() })
    }

    /// Gives up if the hits are to be listed, and have become too many for that.
    pub(super) fn merge(&mut self, request: &Request, mut other: Self) -> Result<(), Halt> {
        self.count = self.count.checked_add(other.count).ok_or_else(|| too_many(request))?;
        self.stored_classes += other.stored_classes;
        let length = self.classes.len() + other.classes.len();
        memory::reserve(&mut self.classes, length)?;
        self.classes.append(&mut other.classes);
        let is_full = |most_hits| {
            self.count > most_hits
                || self.stored_classes > MOST_STORED_CLASSES / parallel::threads().max(2)
        };
        if request.most_listed.is_some_and(is_full) { Err(Halt::GaveUp) } else { Ok(()) }
    }
}

/// The count has overflowed. A listing can still begin, by a visit of the loops.
fn too_many(request: &Request) -> Halt {
    match request.most_listed {
        Some(_) => Halt::GaveUp,
        None => Halt::Failed(SearchError::TooManyHits.into()),
    }
}
