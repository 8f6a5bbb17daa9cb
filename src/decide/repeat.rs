//! Repeats in a list of values.

/// Two positions that hold the same value, if there are any.
pub(super) fn find_repeat<T: Copy + Ord>(values: &[T]) -> Option<[usize; 2]> {
    find_run(values)
}

/// The same for any number of positions.
pub(super) fn find_run<T: Copy + Ord, const COUNT: usize>(values: &[T]) -> Option<[usize; COUNT]> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    let repeated = sorted.windows(COUNT).find(|run| run[0] == run[COUNT - 1])?[0];
    let positions = (0..values.len()).filter(|&i| values[i] == repeated);
    positions.take(COUNT).collect::<Vec<_>>().try_into().ok()
}
