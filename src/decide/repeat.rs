//! Finds equal values in a list, by sorting a copy of it.

use crate::{Result, memory};

/// Two of the points that have one value, given the value at each.
pub(super) fn colliding_pair(points: &[u128], values: &[u128]) -> Result<Option<[u128; 2]>> {
    Ok(find_repeat(values)?.map(|positions| positions.map(|i| points[i])))
}

/// Two positions that hold the same value, if there are any.
pub(super) fn find_repeat<T: Copy + Ord>(values: &[T]) -> Result<Option<[usize; 2]>> {
    find_equal(values)
}

/// The first `COUNT` positions of the least value that comes so often.
pub(super) fn find_equal<T: Copy + Ord, const COUNT: usize>(
    values: &[T],
) -> Result<Option<[usize; COUNT]>> {
    let mut sorted = memory::copy(values)?;
    sorted.sort_unstable();
    let Some(run) = sorted.windows(COUNT).find(|run| run[0] == run[COUNT - 1]) else {
        return Ok(None);
    };
    let positions = (0..values.len()).filter(|&i| values[i] == run[0]);
    Ok(positions.take(COUNT).collect::<Vec<_>>().try_into().ok())
}
