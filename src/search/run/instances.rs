//! From the loops' values to what the tester takes: a [`Shape`] and the values of its slots.
//!
//! Coefficients and exponents are slots of one shape. Any other use of an integer, such as the degree of
//! a trace, changes the formula's graph, and so each value of that has an *instance* of its own.

use num_bigint::BigInt;
use num_integer::lcm;
use num_traits::ToPrimitive;

use super::exponent::CachedExponent;
use crate::Result;
use crate::decide::Property;
use crate::field::set_bits;
use crate::notation::OpenExponent;
use crate::search::cursor::Cursor;
use crate::search::space::{Space, Variable};
use crate::search::tester::Shape;
use crate::structure::constant_degree;

/// How many instances are remembered, for a short inner loop over, say, a trace's degree.
const MOST_INSTANCES: usize = 8;

/// The most values that the exponents of the innermost loop cache together.
const MOST_CACHED_VALUES: usize = 1 << 16;

/// The template at some values of the integers that stand outside its exponents.
pub(super) struct Instance {
    /// Those values, among the others of the pass that it was made in.
    integers: Vec<BigInt>,
    pub(super) shape: Shape,
    /// The coefficients, and then the exponents.
    pub(super) slots: Vec<u128>,
    /// The degree of the least subfield that holds the constants of the template as it is written.
    pub(super) constant_degree: u32,
    exponents: Vec<CachedExponent>,
}

pub(super) struct Instances {
    property: Property,
    /// The variable of the innermost loop.
    innermost: Variable,
    /// The one that was used last comes first.
    recent: Vec<Instance>,
}

impl Instances {
    pub(super) fn new(property: Property, innermost: Variable) -> Self {
        Self { property, innermost, recent: Vec::new() }
    }

    /// The instance at the cursor, with every slot filled.
    #[inline]
    pub(super) fn load(&mut self, cursor: &Cursor) -> Result<&mut Instance> {
        let shaping = set_bits(cursor.space.shape_integers.into()).map(|k| k as usize);
        let fits =
            |known: &Instance| shaping.clone().all(|k| known.integers[k] == cursor.integers[k]);
        match self.recent.iter().position(fits) {
            Some(0) => {}
            Some(index) => self.recent.swap(0, index),
            None => self.add(cursor.space, &cursor.integers)?,
        }
        let instance = &mut self.recent[0];
        let (coefficients, exponents) = instance.slots.split_at_mut(cursor.parameters.len());
        for (slot, &a) in coefficients.iter_mut().zip(&cursor.parameters) {
            *slot = cursor.space.lift(a);
        }
        for (slot, exponent) in exponents.iter_mut().zip(&mut instance.exponents) {
            *slot = exponent.value(&cursor.integers)?;
        }
        Ok(instance)
    }

    pub(super) fn last_loaded(&self) -> &Instance {
        &self.recent[0]
    }

    #[cold]
    fn add(&mut self, space: &Space, integers: &[BigInt]) -> Result<()> {
        let (tuple, exponents) = space.open_tuple(integers)?;
        let varies = |exponent: &OpenExponent| match self.innermost {
            Variable::Integer(k) => exponent.open_integers() >> k & 1 == 1,
            Variable::Element(_) => false,
        };
        let varying_slots: Vec<usize> = match self.innermost {
            Variable::Element(slot) => vec![slot],
            Variable::Integer(_) => (space.parameters..)
                .zip(&exponents)
                .filter(|(_, e)| varies(e))
                .map(|(slot, _)| slot)
                .collect(),
        };
        let cached = |exponent: &OpenExponent| {
            let capacity =
                if varies(exponent) { MOST_CACHED_VALUES / varying_slots.len() } else { 1 };
            CachedExponent::new(exponent, capacity)
        };
        let instance = Instance {
            integers: integers.to_vec(),
            slots: vec![0; space.parameters + exponents.len()],
            constant_degree: tuple.components().iter().map(constant_degree).fold(1, lcm),
            exponents: exponents.iter().map(cached).collect(),
            shape: Shape::new(
                tuple.to_formula(),
                self.property,
                space.domain(integers)?,
                varying_slots,
            ),
        };
        self.recent.truncate(MOST_INSTANCES - 1);
        self.recent.insert(0, instance);
        Ok(())
    }
}

/// A *lane* is the values of the slots that the innermost loop, which is number `k`, changes.
impl Instance {
    /// Appends the lanes of up to `count` consecutive indices, as far as they need no evaluation.
    /// Returns how many it took.
    pub(super) fn push_consecutive_lanes(
        &self,
        cursor: &Cursor,
        k: usize,
        first: u128,
        count: usize,
        lanes: &mut Vec<u128>,
    ) -> usize {
        let start = lanes.len();
        let Variable::Integer(variable) = cursor.space.loops[k].variable else {
            lanes.extend((0..count).map(|step| cursor.values(k).element(first + step as u128)));
            if let Some(extension) = &cursor.space.extension {
                lanes[start..].iter_mut().for_each(|a| *a = extension.lift(*a));
            }
            return count;
        };
        let Some(first_value) = cursor.values(k).run_of_integers(first, count) else { return 0 };
        let value_of =
            |v: usize| if v == variable { Some(first_value) } else { cursor.integers[v].to_i64() };
        let (width, mut taken) = (self.shape.varying_slots.len(), count);
        lanes.resize(start + count * width, 0);
        for (column, slot) in self.shape.varying_slots.iter().enumerate() {
            let exponent = &self.exponents[slot - cursor.parameters.len()];
            let Some(first_key) = exponent.key(value_of) else {
                taken = 0;
                break;
            };
            for (step, lane) in lanes[start..].chunks_exact_mut(width).enumerate() {
                let Some(value) = exponent.cached(first_key + step as u128) else {
                    taken = taken.min(step);
                    break;
                };
                lane[column] = value;
            }
        }
        lanes.truncate(start + taken * width);
        taken
    }

    /// Appends the lane of one index. If an exponent has no meaning, it appends nothing and returns
    /// false. It may move the loop.
    #[inline]
    pub(super) fn push_lane(
        &mut self,
        cursor: &mut Cursor,
        k: usize,
        index: u128,
        lanes: &mut Vec<u128>,
    ) -> bool {
        let Variable::Integer(variable) = cursor.space.loops[k].variable else {
            lanes.push(cursor.space.lift(cursor.values(k).element(index)));
            return true;
        };
        let (value_of_loop, start) = (cursor.values(k).small_integer(index), lanes.len());
        for slot in &self.shape.varying_slots {
            let exponent = &mut self.exponents[slot - cursor.parameters.len()];
            let key = exponent
                .key(|v| if v == variable { value_of_loop } else { cursor.integers[v].to_i64() });
            let value = key.and_then(|key| exponent.cached(key)).or_else(|| {
                cursor.bind(k, index);
                exponent.value(&cursor.integers).ok()
            });
            let Some(value) = value else {
                lanes.truncate(start);
                return false;
            };
            lanes.push(value);
        }
        true
    }
}
