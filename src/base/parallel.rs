//! Handing out numbered portions of work to threads that each keep their own scratch memory.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::progress::Progress;

/// Runs portions `0..count` on the current thread pool and returns every worker's state.
///
/// Unlike rayon's `fold`, this makes at most one state per thread, which matters when a state
/// holds megabytes. Which worker gets which portion varies from run to run.
pub(crate) fn share_portions<W: Send>(
    count: usize,
    most_threads: usize,
    new_worker: impl Fn() -> W + Sync,
    run: impl Fn(&mut W, usize) + Sync,
) -> Vec<W> {
    let next = AtomicUsize::new(0);
    let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&portion| portion < count);
    (0..rayon::current_num_threads().min(most_threads).min(count))
        .into_par_iter()
        .with_max_len(1)
        .filter_map(|_| {
            let first = take()?;
            let mut worker = new_worker();
            std::iter::once(first)
                .chain(std::iter::from_fn(take))
                .for_each(|portion| run(&mut worker, portion));
            Some(worker)
        })
        .collect()
}

/// Makes something of each item in parallel, a few at a time, while this thread takes those made
/// before in their order. They are fewer where there is little room for so many bytes each.
pub(crate) fn in_order<I: Sync, T: Send, E>(
    items: &[I],
    (progress, bytes_each): (&Progress, usize),
    make: impl Fn(&I) -> T + Sync,
    mut take: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let most = items.len().min(4 * rayon::current_num_threads());
    // Two batches are in hand at a time.
    let fits = |&batch: &usize| progress.room().fits(3 * (batch * bytes_each) as u64);
    let Some(batch) = (1..=most).rfind(fits).filter(|_| items.len() > 1) else {
        return items.iter().map(make).try_for_each(take);
    };
    let mut made = Vec::new();
    for batch in items.chunks(batch) {
        let ready = std::mem::take(&mut made);
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| made = batch.par_iter().with_max_len(1).map(&make).collect());
            ready.into_iter().try_for_each(&mut take)
        })?;
    }
    made.into_iter().try_for_each(take)
}
