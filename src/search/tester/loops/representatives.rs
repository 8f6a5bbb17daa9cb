//! One value from each class of a loop over a coefficient, for the classes that a sieve has spared.
//!
//! A class goes by its [leader](super::super::orbit_keys), a logarithm to the base that generates the
//! units of the loop's own field.

use std::ops::Range;

use super::super::orbit_keys::{Leader, OrbitKeys};
use super::{CandidateBatch, CoefficientLoop, Flags, Key, LoopPlan, Toolkit};
use crate::Result;
use crate::evaluator::lanes::room;
use crate::field::low_bits;

#[derive(Clone, Default)]
pub(super) struct Representatives<T> {
    leaders: Vec<Leader>,
    logarithms: Vec<u32>,
    /// An element, or a key, for each leader.
    values: Vec<T>,
}

/// The keys whose leaders are those of the plan's classes.
fn class_leaders<'k, T: Key>(kit: &'k mut Toolkit<T>, plan: &LoopPlan) -> &'k mut OrbitKeys<T> {
    let s = kit.coset_count(plan.classes);
    kit.orbit_keys.get(s, plan.step)
}

impl<T: Key> Representatives<T> {
    /// Finds a value for each class whose leader lies in a range, and that the flags of the plan's sieve
    /// spare. Returns their number.
    pub(super) fn load(
        &mut self,
        kit: &mut Toolkit<T>,
        this_loop: CoefficientLoop,
        plan: &LoopPlan,
        range: Range<u64>,
        flags: Option<&Flags<T>>,
    ) -> Result<usize> {
        let is_over_whole_field = this_loop.coefficient.degree == kit.field.degree();
        let keys = class_leaders(kit, plan);
        match plan.sieve.zip(flags) {
            None => keys.list_leaders(range, |_| true, &mut self.leaders),
            Some((sieve, flags)) => {
                // If so, the sieve has struck the keys of the loop's own values, and not of powers.
                let shares_keys = sieve.m == 1 && is_over_whole_field;
                if shares_keys && keys.is_trivial() && !sieve.has_flag_per_class() {
                    return Ok(self.load_spared_elements(range, flags));
                } else if shares_keys && keys.are_leaders() {
                    let spares = flags.spares();
                    keys.list_leaders(range, |leader| spares(leader as usize), &mut self.leaders);
                } else {
                    self.sieve_keys(kit, this_loop, plan, range)?;
                    let (mut keys, spares) = (self.values.iter(), flags.spares());
                    self.leaders
                        .retain(|_| keys.next().is_some_and(|&key| spares(flags.place(key))));
                }
            }
        }
        if !self.leaders.is_empty() {
            self.raise(kit, this_loop, 1)?;
        }
        Ok(self.leaders.len())
    }

    /// Where each unit is a class and its own key, no logarithm is needed: the range is taken to be one
    /// of bit patterns, counted from 1.
    fn load_spared_elements(&mut self, range: Range<u64>, flags: &Flags<T>) -> usize {
        self.values.clear();
        let elements = range.start as usize + 1..range.end as usize + 1;
        flags.for_each_spared(elements, |a| self.values.push(T::from_low_bits(a as u128)));
        self.leaders.clear();
        self.leaders.resize(self.values.len(), Leader { logarithm: 0, conjugates: 1 });
        self.values.len()
    }

    /// The keys by which the plan's sieve knows the classes whose leaders lie in a range.
    pub(super) fn sieve_keys(
        &mut self,
        kit: &mut Toolkit<T>,
        this_loop: CoefficientLoop,
        plan: &LoopPlan,
        range: Range<u64>,
    ) -> Result<&[T]> {
        let sieve = plan.sieve.expect("the plan has a sieve");
        class_leaders(kit, plan).list_leaders(range, |_| true, &mut self.leaders);
        let powers = self.raise(kit, this_loop, sieve.m)?;
        kit.orbit_keys.get(sieve.s, plan.step).replace_with_keys(powers)?;
        Ok(powers)
    }

    /// Fills `values` with the m-th powers of the leaders' elements.
    fn raise(
        &mut self,
        kit: &mut Toolkit<T>,
        this_loop: CoefficientLoop,
        m: u128,
    ) -> Result<&mut [T]> {
        let logarithm_of_base = kit.coset_count(low_bits(this_loop.coefficient.degree));
        let exponent = kit.field.arithmetic().mul_exponents(logarithm_of_base, m);
        self.logarithms.clear();
        self.logarithms.extend(self.leaders.iter().map(|leader| leader.logarithm));
        let values = room(&mut self.values, self.leaders.len());
        kit.workspace.powers(exponent, &self.logarithms, values).map(|()| values)
    }

    /// Makes a batch of some of the values that have been loaded, by their indices.
    pub(super) fn fill_batch(&self, indices: Range<usize>, batch: &mut CandidateBatch) {
        batch.clear();
        batch.values.extend(self.values[indices.clone()].iter().map(|&value| value.into()));
        batch.indices.extend(indices.map(|index| index as u128));
    }

    /// The number of conjugates, up to scaling, of the value with this index.
    pub(super) fn conjugates(&self, index: usize) -> u32 {
        self.leaders[index].conjugates
    }
}
