//! What the reductions of one tester share: the field's tables, the evaluator and a set of values.

use std::sync::Arc;

use super::orbit_keys::OrbitKeyCache;
use super::seen::{Key, SeenValues};
use super::shape::MapTemplate;
use super::{Options, Shortcuts};
use crate::criteria::{MOST_POINTS, Values, cyclotomic};
use crate::evaluator::lanes::{Circuit, Lanes, Points, PowerTables, Workspace, room};
use crate::structure::{Analyst, Homogeneity};
use crate::{Field, Result};

/// Up to this degree, testing a candidate takes less time than analysing its exponents.
pub(super) const TINY_DEGREE: u32 = 9;

#[derive(Clone)]
pub(super) struct Toolkit<T: Key> {
    pub(super) field: Field,
    pub(super) options: Options,
    pub(super) tables: Arc<PowerTables<T>>,
    /// Reads facts, such as the degree, off a template with given exponents.
    pub(super) analyst: Analyst,
    /// Evaluates templates.
    pub(super) workspace: Workspace<T>,
    pub(super) orbit_keys: OrbitKeyCache<T>,
    /// It is large, and holds nothing from one use to the next, so one serves all reductions.
    pub(super) seen: SeenValues<T>,
}

impl<T: Key> Toolkit<T> {
    pub(super) fn new(field: &Field, options: Options) -> Self {
        let tables = Arc::new(PowerTables::new(field));
        let orbit_keys = OrbitKeyCache::new(field, tables.clone(), options.backend);
        Self::sharing(field, options, tables, orbit_keys)
    }

    /// One with the same tables and with no scratch yet.
    pub(super) fn for_another_thread(&self) -> Self {
        Self::sharing(
            &self.field,
            self.options.clone(),
            self.tables.clone(),
            self.orbit_keys.clone(),
        )
    }

    fn sharing(
        field: &Field,
        options: Options,
        tables: Arc<PowerTables<T>>,
        orbit_keys: OrbitKeyCache<T>,
    ) -> Self {
        Self {
            field: field.clone(),
            workspace: Workspace::new(field, tables.clone(), options.backend),
            options,
            tables,
            analyst: Analyst::default(),
            orbit_keys,
            seen: SeenValues::default(),
        }
    }

    /// Whether it is allowed, and worth the time, to analyse each candidate's exponents.
    pub(super) fn reads_exponents(&self) -> bool {
        self.options.shortcuts != Shortcuts::None && self.field.degree() > TINY_DEGREE
    }

    /// The form x^r h(x^s) of a map with these exponents; s is 1 if exponents are not read.
    #[inline]
    pub(super) fn homogeneity(&mut self, map: &MapTemplate, exponents: &[u128]) -> Homogeneity {
        if self.reads_exponents() {
            self.analyst.homogeneity(&map.expanded, exponents)
        } else {
            Homogeneity::NONE
        }
    }

    /// The number of cosets of the s-th roots of 1.
    #[inline]
    pub(super) fn coset_count(&self, s: u128) -> u128 {
        cyclotomic::coset_count(&self.field, s)
    }

    /// The least k for which GF(2^k) holds a map's constants, and those of its coefficients whose slot
    /// `is_fixed`. The map then commutes with x -> x^(2^k). It is n if conjugation is not to be used.
    pub(super) fn conjugation_step(
        &self,
        map: &MapTemplate,
        slots: &[u128],
        is_fixed: impl Fn(usize) -> bool,
    ) -> u32 {
        // Each new step has tables of its own, which would have to be allocated.
        if self.options.shortcuts != Shortcuts::All {
            return self.field.degree();
        }
        let fixed = map.coefficient_slots.iter().filter(|&&slot| is_fixed(slot));
        fixed.fold(map.constant_degree, |step, &slot| self.degree_with(step, slots[slot]))
    }

    /// The degree of the least subfield that holds both GF(2^`degree`) and `a`.
    pub(super) fn degree_with(&self, degree: u32, a: u128) -> u32 {
        self.tables.degree_with(&self.field, degree, a)
    }
}

/// The buffers of a reduction that evaluates a candidate at points of its own choice.
#[derive(Clone, Default)]
pub(super) struct PointBuffers<T> {
    points: Vec<T>,
    values: Vec<T>,
}

impl<T: Key> PointBuffers<T> {
    /// One candidate, as the criteria take it.
    pub(super) fn source<'a>(
        &'a mut self,
        workspace: &'a mut Workspace<T>,
        map: &'a MapTemplate,
        slots: &'a [u128],
    ) -> CandidateValues<'a, T> {
        CandidateValues { buffers: self, workspace, circuit: &map.whole, slots }
    }
}

pub(super) struct CandidateValues<'a, T> {
    buffers: &'a mut PointBuffers<T>,
    workspace: &'a mut Workspace<T>,
    circuit: &'a Circuit,
    slots: &'a [u128],
}

impl<T: Key> CandidateValues<'_, T> {
    /// Allocates all that any later call needs.
    pub(super) fn make_room(&mut self) -> Result<()> {
        self.at(std::iter::repeat_n(1, MOST_POINTS)).map(drop)
    }
}

impl<T: Key> Values for CandidateValues<'_, T> {
    type Value = T;

    fn at(&mut self, points: impl Iterator<Item = u128>) -> Result<&mut [T]> {
        let (places, mut count) = (room(&mut self.buffers.points, MOST_POINTS), 0);
        for (place, x) in places.iter_mut().zip(points) {
            *place = T::from_low_bits(x);
            count += 1;
        }
        let values = room(&mut self.buffers.values, count);
        let points = Points::Elements(&places[..count]);
        self.workspace.run(self.circuit, Lanes::single(self.slots), points, values)?;
        Ok(values)
    }
}
