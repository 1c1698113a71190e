//! Sharing work among threads.

use std::{
    panic,
    sync::atomic::{AtomicUsize, Ordering},
    thread,
};

/// Fewer items than this do not pay for a thread.
const ITEMS_FOR_A_THREAD: usize = 16;

/// The result of `work` for each index below `count`, in order. Each thread has a state of its own.
pub(crate) fn map<State: Default, T: Send>(
    count: usize,
    threads: usize,
    work: impl Fn(&mut State, usize) -> T + Sync,
) -> Vec<T> {
    let next = AtomicUsize::new(0);
    let take_items = || {
        let mut state = State::default();
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        indices
            .take_while(|index| *index < count)
            .map(|index| (index, work(&mut state, index)))
            .collect::<Vec<_>>()
    };
    let mut results = thread::scope(|scope| {
        // If a thread cannot be had, the others do its share.
        let workers: Vec<_> = (1..threads.min(count / ITEMS_FOR_A_THREAD))
            .filter_map(|_| thread::Builder::new().spawn_scoped(scope, take_items).ok())
            .collect();
        let mut results = take_items();
        for worker in workers {
            results.extend(worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)));
        }
        results
    });
    results.sort_unstable_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
