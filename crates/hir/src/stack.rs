//! Room on the stack, on whatever thread the embedder calls from.

use std::cell::Cell;

use crate::Db;

/// What the code between two calls of [`ensure_stack`] may use.
const RED_ZONE: usize = 512 << 10;
const SEGMENT: usize = 8 << 20;
/// What salsa uses to validate the queries of one definition, with some to spare.
const BYTES_PER_DEFINITION: usize = if cfg!(debug_assertions) { 12 << 10 } else { 3 << 10 };
const LARGEST_RESERVE: usize = usize::MAX / 8;

thread_local! {
    static RESERVE: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work` with room on the stack. Whatever recurses as deep as the input says goes through
/// here.
#[inline]
pub fn ensure_stack<R>(work: impl FnOnce() -> R) -> R {
    let reserve = RESERVE.get();
    stacker::maybe_grow(RED_ZONE + reserve, SEGMENT + 2 * reserve, work)
}

/// Runs queries. Every thread that asks any does so in here.
///
/// After an edit, salsa validates a chain of definitions by a recursion of its own, in which the
/// stack cannot be grown. So room for the longest chain that there could be is kept free
/// beforehand. It is address space, not memory.
pub fn with_stack_for_queries<R>(db: &dyn Db, work: impl FnOnce() -> R) -> R {
    RESERVE.set(
        db.files()
            .revalidated_definitions()
            .saturating_mul(BYTES_PER_DEFINITION)
            .min(LARGEST_RESERVE),
    );
    ensure_stack(work)
}
