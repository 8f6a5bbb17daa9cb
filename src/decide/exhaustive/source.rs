//! Where the values of an exhaustive check come from.

use super::BLOCK;
use crate::backend::accelerated;
use crate::structure::Quadratic;
use crate::{Element, Plan, Result};

/// Writes the values at consecutive points, from a given one on. Their number is a power of two, at
/// most [`BLOCK`], and divides the first point.
pub(in crate::decide) type Reader<'a, T> = Box<dyn FnMut(u64, &mut [T]) -> Result<()> + Send + 'a>;

/// A map from the integers below a power of two to the same integers.
pub(in crate::decide) trait Source: Sync {
    /// A reader for one thread. `T` is wide enough for the values.
    fn reader<T: Element>(&self) -> Reader<'_, T>;
}

impl Source for Plan {
    fn reader<T: Element>(&self) -> Reader<'_, T> {
        let mut evaluator = self.evaluator();
        Box::new(move |first, values| evaluator.sweep(first.into(), values))
    }
}

impl Source for &[u32] {
    fn reader<T: Element>(&self) -> Reader<'_, T> {
        Box::new(|first, values| {
            for (value, &entry) in values.iter_mut().zip(&self[first as usize..]) {
                *value = T::from_low_bits(entry.into());
            }
            Ok(())
        })
    }
}

/// f(x + w) = f(x) + B(w, x) + (f(w) + f(0)), for x the first point and w an offset. The second term
/// is linear in w and the third is the same for every block, so a value takes two additions.
impl Source for Quadratic {
    fn reader<T: Element>(&self) -> Reader<'_, T> {
        let offsets = 0..u128::from(BLOCK).min(1 << self.bits());
        let steps: Vec<T> = offsets.map(|w| T::from_low_bits(self.step(w))).collect();
        let add = |a: T, b: T| T::from_low_bits(a.into() ^ b.into());
        Box::new(move |first, values| {
            values[0] = T::from_low_bits(self.value(first.into()));
            accelerated(
                #[inline(always)]
                || {
                    for bit in 0..values.len().ilog2() {
                        let slope = T::from_low_bits(self.polar_of_bit(bit).apply(first.into()));
                        let (known, rest) = values.split_at_mut(1 << bit);
                        for (value, &known) in rest.iter_mut().zip(&*known) {
                            *value = add(known, slope);
                        }
                    }
                    for (value, &step) in values.iter_mut().zip(&steps) {
                        *value = add(*value, step);
                    }
                },
            );
            Ok(())
        })
    }
}
