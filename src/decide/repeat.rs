//! Repeats in a list of values.

use crate::{Result, memory};

/// Two positions that hold the same value, if there are any.
pub(super) fn find_repeat<T: Copy + Ord>(values: &[T]) -> Result<Option<[usize; 2]>> {
    find_run(values)
}

/// The same for any number of positions.
pub(super) fn find_run<T: Copy + Ord, const COUNT: usize>(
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
