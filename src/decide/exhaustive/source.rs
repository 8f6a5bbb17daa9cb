//! Where the values of an exhaustive check come from.

use crate::{Element, Plan, Result};

/// Writes the values at consecutive points, from a given one on. Their number is a power of two, at
/// most [`BLOCK_POINTS`](super::BLOCK_POINTS), and divides the first point.
pub(in crate::decide) type Reader<'a, T> = Box<dyn FnMut(u64, &mut [T]) -> Result<()> + Send + 'a>;

/// Makes a reader for one thread.
pub(super) type Readers<'a, T> = &'a (dyn Fn() -> Reader<'a, T> + Sync);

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
