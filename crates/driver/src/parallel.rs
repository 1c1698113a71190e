//! Running queries on several threads ahead of the one thread that reads their results in order.

use std::{
    sync::{
        LazyLock,
        atomic::{AtomicUsize, Ordering},
    },
    thread,
};

use catalyst_hir::{File, with_stack_for_queries};

use crate::{Progress, Stage, database::Database};

/// How many declarations or instances a thread takes at a time.
const BATCH: usize = 64;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from));

const WORKER_STACK_BYTES: usize = 16 << 20;

/// Runs `work` on the items for the sake of what it memoizes, if there are enough for two threads
/// or someone is watching.
///
/// The threads last only as long as the call, so the library keeps none of its embedder's
/// resources.
pub(crate) fn warm<T: Copy + Sync>(
    db: &Database,
    stage: Stage,
    items: &[T],
    work: impl Fn(&Database, T) + Sync,
) {
    warm_in_batches(db, stage, items, BATCH, work);
}

/// The same for whole files, which a thread takes one at a time.
pub(crate) fn warm_files(
    db: &Database,
    stage: Stage,
    files: &[File],
    work: impl Fn(&Database, File) + Sync,
) {
    warm_in_batches(db, stage, files, 1, work);
}

fn warm_in_batches<T: Copy + Sync>(
    db: &Database,
    stage: Stage,
    items: &[T],
    batch: usize,
    work: impl Fn(&Database, T) + Sync,
) {
    let threads = (items.len() / batch).min(if items.len() < 2 * batch {
        1
    } else {
        db.threads.map_or(*CORES, usize::from)
    });
    if threads < 2 && db.observer.is_none() {
        return;
    }
    let next = AtomicUsize::new(0);
    let take_batches = |db: &Database| {
        loop {
            let done = next.fetch_add(batch, Ordering::Relaxed);
            if done >= items.len() || db.is_cancelled() {
                break;
            }
            db.observer
                .iter()
                .for_each(|observer| observer(Progress { stage, done, total: items.len() }));
            items[done..].iter().take(batch).for_each(|&item| work(db, item));
        }
    };
    thread::scope(|scope| {
        let spawn = |db: Database| {
            thread::Builder::new()
                .stack_size(WORKER_STACK_BYTES)
                .spawn_scoped(scope, move || with_stack_for_queries(&db, || take_batches(&db)))
        };
        // If a thread cannot be had, the others do its share.
        let workers: Vec<_> = (1..threads).filter_map(|_| spawn(db.clone()).ok()).collect();
        take_batches(db);
        for worker in workers {
            worker.join().unwrap_or_else(|cancellation| std::panic::resume_unwind(cancellation));
        }
    });
}
