//! Shares the chunks of one long piece of work among the threads.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Halt, Key, Toolkit};
use crate::parallel;

/// Shorter work does not repay the scratch that other threads must build.
pub(super) const NANOS_WORTH_SHARING: f64 = 2e7;

/// Runs `job` on each chunk number, and returns what has been gathered: one part for each thread used.
///
/// `nanos` is the cost of all chunks. The calling thread works with `kit` and `scratch`, and each other
/// thread gets new ones.
pub(super) fn in_chunks<T, Scratch, Part, New, Job>(
    kit: &mut Toolkit<T>,
    scratch: &mut Scratch,
    new_scratch: New,
    chunks: u64,
    nanos: f64,
    job: Job,
) -> Result<impl Iterator<Item = Part> + use<T, Scratch, Part, New, Job>, Halt>
where
    T: Key,
    Scratch: Send,
    Part: Default + Send,
    New: Fn(&Toolkit<T>) -> Scratch,
    Job: Fn(&mut Toolkit<T>, &mut Scratch, u64, &mut Part) -> Result<(), Halt> + Sync,
{
    if nanos < NANOS_WORTH_SHARING || chunks < 2 {
        let mut part = Part::default();
        (0..chunks).try_for_each(|chunk| job(kit, scratch, chunk, &mut part))?;
        return Ok(Some(part).into_iter().chain(Vec::new()));
    }
    let new_thread = |_| (kit.for_another_thread(), new_scratch(kit));
    let mut others: Vec<_> = (1..parallel::threads()).map(new_thread).collect();
    let threads =
        [(kit, scratch)].into_iter().chain(others.iter_mut().map(|(kit, scratch)| (kit, scratch)));
    let next = AtomicU64::new(0);
    let parts = parallel::map(threads, |(kit, scratch)| {
        let mut part = Part::default();
        let mut taken =
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&k| k < chunks);
        let done = taken.try_for_each(|chunk| job(kit, scratch, chunk, &mut part));
        // A failure leaves no chunk for the other threads to take.
        done.map(|()| part).inspect_err(|_| next.store(chunks, Relaxed))
    });
    Ok(None.into_iter().chain(parts.into_iter().collect::<Result<Vec<_>, _>>()?))
}
