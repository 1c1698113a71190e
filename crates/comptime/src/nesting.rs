//! The limit on evaluations that wait for each other.
//!
//! Each waits inside the queries that lower it, so no goal stack can see the whole chain.

use std::cell::Cell;

use catalyst_ty::evaluation::MAX_NESTING;

/// How many evaluations one thread is inside of. A copy is for another thread, and starts at none.
#[derive(Default)]
pub struct Nesting {
    depth: Cell<u32>,
    /// Until the outermost ends no other may start, or each on the way would try its next branch.
    has_overflowed: Cell<bool>,
}

impl Clone for Nesting {
    fn clone(&self) -> Nesting {
        Nesting::default()
    }
}

impl Nesting {
    pub(crate) fn enter(&self) -> Option<Entered<'_>> {
        if self.depth.get() >= MAX_NESTING || self.has_overflowed.get() {
            self.has_overflowed.set(true);
            return None;
        }
        self.depth.set(self.depth.get() + 1);
        Some(Entered(self))
    }
}

/// Leaves the evaluation when it is dropped, also by a cancellation.
pub(crate) struct Entered<'a>(&'a Nesting);

impl Drop for Entered<'_> {
    fn drop(&mut self) {
        let Nesting { depth, has_overflowed } = self.0;
        depth.set(depth.get() - 1);
        has_overflowed.set(has_overflowed.get() && depth.get() > 0);
    }
}
