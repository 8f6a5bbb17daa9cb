//! A map that can be evaluated in bulk, whether it is a formula or is derived from one.

use crate::criteria::Values;
use crate::{Monitor, Result, memory};

/// The points that a search evaluates at once.
const BLOCK_POINTS: usize = 1 << 11;

/// Writes the values at some points. Each thread has its own.
pub(super) type Evaluate<'a> = Box<dyn FnMut(&[u128], &mut [u128]) -> Result<()> + Send + 'a>;

/// A [`Function`] with the buffers through which the [criteria](crate::criteria) read its values.
pub(super) struct ValueSource<'a> {
    evaluate: Evaluate<'a>,
    points: Vec<u128>,
    values: Vec<u128>,
}

impl Values for ValueSource<'_> {
    type Value = u128;

    fn at(&mut self, points: impl Iterator<Item = u128>) -> Result<&mut [u128]> {
        self.points.clear();
        self.points.extend(points);
        self.values.resize(self.points.len(), 0);
        (self.evaluate)(&self.points, &mut self.values)?;
        Ok(&mut self.values)
    }
}

/// A map from the integers below 2^[`bits`](Self::bits) to the same integers.
pub(super) trait Function: Sync {
    fn bits(&self) -> u32;

    /// About how many nanoseconds a value takes in bulk.
    fn point_cost(&self) -> f64;

    fn evaluator(&self) -> Evaluate<'_>;

    fn source(&self) -> ValueSource<'_> {
        ValueSource { evaluate: self.evaluator(), points: Vec::new(), values: Vec::new() }
    }

    fn values(&self, points: &[u128]) -> Result<Vec<u128>> {
        let mut values = memory::zeroed(points.len())?;
        self.evaluator()(points, &mut values)?;
        Ok(values)
    }

    /// The first of the points that has this value.
    fn find_value(
        &self,
        points: impl Iterator<Item = u128>,
        value: u128,
        monitor: &Monitor,
    ) -> Result<Option<u128>> {
        self.find_where(points, |found| found == value, &monitor.silent())
    }

    /// The first of the points whose value is wanted. Each point is a unit of progress.
    fn find_where(
        &self,
        mut points: impl Iterator<Item = u128>,
        is_wanted: impl Fn(u128) -> bool,
        monitor: &Monitor,
    ) -> Result<Option<u128>> {
        let mut evaluate = self.evaluator();
        let mut values = Vec::new();
        loop {
            let block: Vec<u128> = points.by_ref().take(BLOCK_POINTS).collect();
            monitor.advance(block.len() as f64)?;
            values.resize(block.len(), 0);
            evaluate(&block, &mut values)?;
            let found = values.iter().position(|&found| is_wanted(found));
            if found.is_some() || block.is_empty() {
                return Ok(found.map(|index| block[index]));
            }
        }
    }
}
