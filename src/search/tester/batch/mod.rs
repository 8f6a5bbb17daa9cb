//! A first test of a batch of candidates that differ only in the innermost loop.
//!
//! Each candidate is a *lane*, and the template is evaluated for all lanes together. The first
//! [`Screen`] that applies to a map removes the lanes that it refutes.

mod ranks;
mod row_cache;
mod rows;
mod sample;

use dyn_clone::DynClone;

use super::probe::Probes;
use super::seen::Key;
use super::shape::{MapTemplate, Shape};
use super::toolkit::Toolkit;
use crate::Result;
use crate::evaluator::lanes::Lanes;

/// Fewer candidates are left to be tested one by one.
const SMALLEST_BATCH: usize = 4;

/// Candidates that differ only in the varying slots of their shape.
#[derive(Clone, Default)]
pub(in crate::search) struct CandidateBatch {
    /// For each, a number by which the caller knows it.
    pub(in crate::search) indices: Vec<u128>,
    /// For each in turn, the values of the varying slots.
    pub(in crate::search) values: Vec<u128>,
}

impl CandidateBatch {
    /// As many as the widest bitsliced back end has lanes.
    pub(in crate::search) const MOST: usize = 512;

    pub(in crate::search) fn clear(&mut self) {
        self.indices.clear();
        self.values.clear();
    }

    /// Keeps the lanes that are open. Each has `width` values.
    fn retain(&mut self, is_open: &[bool], width: usize) {
        let mut kept = 0;
        for lane in (0..self.indices.len()).filter(|&lane| is_open[lane]) {
            self.indices[kept] = self.indices[lane];
            self.values.copy_within(lane * width..(lane + 1) * width, kept * width);
            kept += 1;
        }
        self.indices.truncate(kept);
        self.values.truncate(kept * width);
    }
}

/// One map, f or f + x, of all the candidates of a batch.
#[derive(Clone, Copy)]
struct Problem<'a> {
    shape: &'a Shape,
    /// Which of the shape's maps.
    map_index: usize,
    lanes: Lanes<'a>,
}

impl<'a> Problem<'a> {
    fn map(&self) -> &'a MapTemplate {
        &self.shape.maps[self.map_index]
    }
}

/// What is known of the lanes that a screen has left open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Survivors {
    /// The map has the property in each of them.
    Proved,
    Unproved,
}

/// A reduction of a batch to a smaller one.
trait Screen<T: Key>: DynClone + Send + Sync {
    /// Closes the lanes that it refutes. `None` if it does not apply, and so has done nothing.
    fn apply(
        &mut self,
        kit: &mut Toolkit<T>,
        problem: Problem,
        is_open: &mut [bool],
    ) -> Result<Option<Survivors>>;
}

dyn_clone::clone_trait_object!(<T> Screen<T> where T: Key);

impl<T: Key> Screen<T> for Probes<T> {
    fn apply(
        &mut self,
        kit: &mut Toolkit<T>,
        problem: Problem,
        is_open: &mut [bool],
    ) -> Result<Option<Survivors>> {
        if problem.shape.screens_by_permuting() {
            return Ok(None);
        }
        let is_proof = self.screen(kit, problem.shape, problem.lanes, is_open)?;
        Ok(Some(if is_proof { Survivors::Proved } else { Survivors::Unproved }))
    }
}

#[derive(Clone)]
pub(super) struct Screens<T: Key> {
    /// The probes take every property that does not go by permuting, so the others need not ask.
    screens: Vec<Box<dyn Screen<T>>>,
    is_open: Vec<bool>,
}

impl<T: Key> Screens<T> {
    pub(super) fn new() -> Self {
        let screens: Vec<Box<dyn Screen<T>>> = vec![
            Box::<Probes<T>>::default(),
            Box::<ranks::AffineRanks<T>>::default(),
            Box::<sample::SharedSample<T>>::default(),
        ];
        Self { screens, is_open: Vec::new() }
    }

    /// Removes candidates that fail. Tells whether all that remain are proved to be hits.
    pub(super) fn screen(
        &mut self,
        kit: &mut Toolkit<T>,
        shape: &Shape,
        slots: &[u128],
        batch: &mut CandidateBatch,
    ) -> Result<bool> {
        let mut is_proved = true;
        for map_index in 0..shape.maps.len() {
            if batch.indices.len() < SMALLEST_BATCH || shape.varying_slots.is_empty() {
                return Ok(false);
            }
            self.is_open.clear();
            self.is_open.resize(batch.indices.len(), true);
            let lanes =
                Lanes { shared: slots, varying: &shape.varying_slots, values: &batch.values };
            let survivors = self.apply_first(kit, Problem { shape, map_index, lanes })?;
            is_proved &= survivors == Survivors::Proved;
            batch.retain(&self.is_open, shape.varying_slots.len());
        }
        Ok(is_proved)
    }

    fn apply_first(&mut self, kit: &mut Toolkit<T>, problem: Problem) -> Result<Survivors> {
        for screen in &mut self.screens {
            if let Some(survivors) = screen.apply(kit, problem, &mut self.is_open)? {
                return Ok(survivors);
            }
        }
        Ok(Survivors::Unproved)
    }
}

/// What a screen says of the candidates with a = 0..100, with each one's lane and whether it permutes.
#[cfg(test)]
fn screened(
    screen: &mut dyn Screen<u32>,
    degree: u32,
    template: &str,
) -> (Option<Survivors>, Vec<(bool, bool)>) {
    use super::fixture::{permutes, setup};
    let (mut kit, shape) = setup(degree, template, crate::decide::Property::Permutation);
    let (values, mut is_open) = (Vec::from_iter(0..100), [true; 100]);
    let lanes = Lanes { shared: &[0], varying: &[0], values: &values };
    let problem = Problem { shape: &shape, map_index: 0, lanes };
    let survivors = screen.apply(&mut kit, problem, &mut is_open).unwrap();
    (survivors, is_open.into_iter().zip(values.iter().map(|&a| permutes(&shape, a))).collect())
}
