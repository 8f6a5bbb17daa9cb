//! From the loops' values to a shape and the values of its slots.

use num_bigint::BigInt;
use num_integer::lcm;
use num_traits::ToPrimitive;

use crate::Result;
use crate::decide::Property;
use crate::field::set_bits;
use crate::notation::OpenExponent;
use crate::search::cursor::Cursor;
use crate::search::space::{Space, Variable};
use crate::search::tester::Shape;
use crate::structure::constant_degree;

/// How many shapes are remembered, for a short inner loop over, say, a trace's degree.
const MOST_SHAPES: usize = 8;

/// The most values that the exponents of the innermost loop remember together.
const MOST_REMEMBERED: usize = 1 << 16;

/// The template at some values of the integers that stand outside its exponents.
pub(in crate::search) struct Instance {
    integers: Vec<BigInt>,
    pub(in crate::search) shape: Shape,
    pub(in crate::search) slots: Vec<u128>,
    /// That of the template as it is written.
    pub(super) constant_degree: u32,
    exponents: Vec<Exponent>,
}

pub(in crate::search) struct Instances {
    property: Property,
    innermost: Variable,
    /// The last one used comes first.
    known: Vec<Instance>,
}

impl Instances {
    pub(in crate::search) fn new(property: Property, innermost: Variable) -> Self {
        Self { property, innermost, known: Vec::new() }
    }

    /// The instance at the cursor, with every slot filled.
    #[inline]
    pub(in crate::search) fn load(&mut self, cursor: &Cursor) -> Result<&mut Instance> {
        let shaping = set_bits(cursor.space.shape_integers.into()).map(|k| k as usize);
        let fits =
            |known: &Instance| shaping.clone().all(|k| known.integers[k] == cursor.integers[k]);
        match self.known.iter().position(fits) {
            Some(0) => {}
            Some(index) => self.known.swap(0, index),
            None => self.add(cursor.space, &cursor.integers)?,
        }
        let instance = &mut self.known[0];
        let (parameters, exponents) = instance.slots.split_at_mut(cursor.parameters.len());
        parameters
            .iter_mut()
            .zip(&cursor.parameters)
            .for_each(|(slot, &a)| *slot = cursor.space.lift(a));
        for (slot, exponent) in exponents.iter_mut().zip(&mut instance.exponents) {
            *slot = exponent.reduced(&cursor.integers)?;
        }
        Ok(instance)
    }

    /// The one that was loaded last.
    pub(super) fn last(&self) -> &Instance {
        &self.known[0]
    }

    #[cold]
    fn add(&mut self, space: &Space, integers: &[BigInt]) -> Result<()> {
        let ((tuple, open), first) = (space.open_tuple(integers)?, space.parameters);
        let varies = |exponent: &OpenExponent| matches!(self.innermost, Variable::Integer(k) if exponent.open_integers() >> k & 1 == 1);
        let varying: Vec<usize> = match self.innermost {
            Variable::Element(parameter) => vec![parameter],
            Variable::Integer(_) => {
                (0..open.len()).filter(|&k| varies(&open[k])).map(|k| first + k).collect()
            }
        };
        let room = |exponent: &OpenExponent| {
            if varies(exponent) { MOST_REMEMBERED / varying.len() } else { 1 }
        };
        let instance = Instance {
            integers: integers.to_vec(),
            slots: vec![0; first + open.len()],
            constant_degree: tuple.components().iter().map(constant_degree).fold(1, lcm),
            exponents: open
                .iter()
                .map(|exponent| Exponent::new(exponent, room(exponent)))
                .collect(),
            shape: Shape::new(
                tuple.to_formula(),
                (self.property, space.domain(integers)?),
                varying,
            ),
        };
        self.known.truncate(MOST_SHAPES - 1);
        self.known.insert(0, instance);
        Ok(())
    }
}

impl Instance {
    /// Appends the varying slots for consecutive indices of the innermost loop `k`, as far as they
    /// are at hand. Returns how many it took.
    pub(super) fn push_run(
        &self,
        cursor: &Cursor,
        k: usize,
        first: u128,
        count: usize,
        values: &mut Vec<u128>,
    ) -> usize {
        let Variable::Integer(variable) = cursor.space.loops[k].variable else {
            let start = values.len();
            values.extend((0..count).map(|step| cursor.element_at(k, first + step as u128)));
            if let Some(extension) = &cursor.space.extension {
                values[start..].iter_mut().for_each(|a| *a = extension.lift(*a));
            }
            return count;
        };
        let Some(start) = cursor.run_of_integers(k, first, count) else { return 0 };
        let (width, length, mut taken) = (self.shape.varying().len(), values.len(), count);
        values.resize(length + count * width, 0);
        for (column, slot) in self.shape.varying().iter().enumerate() {
            let exponent = &self.exponents[slot - cursor.parameters.len()];
            let key = exponent
                .key(|v| if v == variable { Some(start) } else { cursor.integers[v].to_i64() });
            let Some(key) = key else {
                taken = 0;
                break;
            };
            for (step, lane) in values[length..].chunks_exact_mut(width).enumerate() {
                // The innermost variable is the low half of a key, which no step carries out of.
                let Some(value) = exponent.recall(key + step as u128) else {
                    taken = taken.min(step);
                    break;
                };
                lane[column] = value;
            }
        }
        values.truncate(length + taken * width);
        taken
    }

    /// Appends the varying slots for an index of the innermost loop `k`. If one has no meaning, it
    /// appends nothing and returns false. It may move that loop.
    #[inline]
    pub(super) fn push_lane(
        &mut self,
        cursor: &mut Cursor,
        k: usize,
        index: u128,
        values: &mut Vec<u128>,
    ) -> bool {
        let Variable::Integer(variable) = cursor.space.loops[k].variable else {
            values.push(cursor.space.lift(cursor.element_at(k, index)));
            return true;
        };
        let (value, length) = (cursor.small_integer_at(k, index), values.len());
        for slot in self.shape.varying() {
            let exponent = &mut self.exponents[slot - cursor.parameters.len()];
            let key =
                exponent.key(|v| if v == variable { value } else { cursor.integers[v].to_i64() });
            let known = key.and_then(|key| exponent.recall(key)).or_else(|| {
                cursor.bind(k, index);
                exponent.reduced(&cursor.integers).ok()
            });
            let Some(known) = known else {
                values.truncate(length);
                return false;
            };
            values.push(known);
        }
        true
    }
}

/// An open exponent. One that mentions at most two variables remembers its values, since evaluating
/// it takes longer than rejecting a candidate, and inner loops repeat themselves.
struct Exponent {
    open: OpenExponent,
    /// The last and the first variable, if it has no others.
    variables: Option<[usize; 2]>,
    /// A key and a value in each. Zeros cost nothing until they are used, and are no key.
    known: Vec<[u128; 2]>,
}

impl Exponent {
    fn new(open: &OpenExponent, room: usize) -> Self {
        let mask = open.open_integers();
        let variables = (mask.count_ones() <= 2)
            .then(|| [mask.ilog2(), mask.trailing_zeros()].map(|k| k as usize));
        Self { open: open.clone(), variables, known: vec![[0; 2]; room.next_power_of_two()] }
    }

    #[inline]
    fn reduced(&mut self, integers: &[BigInt]) -> Result<u128> {
        let Some(key) = self.key(|k| integers[k].to_i64()) else {
            return self.open.reduced(integers);
        };
        if let Some(value) = self.recall(key) {
            return Ok(value);
        }
        let (value, place) = (self.open.reduced(integers)?, self.place(key));
        self.known[place] = [key, value];
        Ok(value)
    }

    #[inline(always)]
    fn key(&self, value: impl Fn(usize) -> Option<i64>) -> Option<u128> {
        let [inner, outer] = self.variables?;
        let high = if outer == inner { 1 } else { value(outer)? as u64 ^ 1 << 63 };
        Some(u128::from(high) << 64 | u128::from(value(inner)? as u64 ^ 1 << 63))
            .filter(|&key| key != 0)
    }

    #[inline(always)]
    fn recall(&self, key: u128) -> Option<u128> {
        let [known, value] = self.known[self.place(key)];
        (known == key).then_some(value)
    }

    #[inline(always)]
    fn place(&self, key: u128) -> usize {
        (key as usize).wrapping_add(((key >> 64) as usize).wrapping_mul(0x9e37))
            & (self.known.len() - 1)
    }
}
