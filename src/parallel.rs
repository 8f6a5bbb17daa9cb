//! Work on rayon's current pool, or on the calling thread without the `threads` feature.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Locks a mutex, also after a thread has panicked with it.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// How many jobs of [`map`] can run at once.
pub(crate) fn threads() -> usize {
    #[cfg(feature = "threads")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "threads"))]
    1
}

/// Runs `job` on each item and returns the results in order.
///
/// The jobs may run one after another, so none may wait for a later one.
pub(crate) fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    job: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    run_cells(items.into_iter().map(|item| Mutex::new((Some(item), None))).collect(), &job)
}

/// An item before its job, and a result after it.
type Cell<T, R> = Mutex<(Option<T>, Option<R>)>;

/// Not generic over the job, which the compiler would otherwise optimise again in each wrapper.
fn run_cells<T: Send, R: Send>(cells: Vec<Cell<T, R>>, job: &(dyn Fn(T) -> R + Sync)) -> Vec<R> {
    for_each_index(cells.len(), &|index| {
        let (item, result) = &mut *lock(&cells[index]);
        *result = item.take().map(job);
    });
    let results = cells.into_iter().map(|cell| cell.into_inner().ok()?.1);
    results.map(|result| result.expect("each job ran, or its panic has propagated")).collect()
}

/// Not generic: a copy of rayon's machinery for each caller would be a seventh of the crate's code.
fn for_each_index(count: usize, job: &(dyn Fn(usize) + Sync)) {
    #[cfg(feature = "threads")]
    if count > 1 {
        use rayon::prelude::*;
        return (0..count).into_par_iter().with_max_len(1).for_each(job);
    }
    (0..count).for_each(job);
}
