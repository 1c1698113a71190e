//! How much a program may use. Bytes are the program's: the host needs about twice as many.

/// Calls in progress.
pub(crate) const CALL_DEPTH: usize = 1_000_000;

/// Bytes in the frames of all calls in progress.
pub(crate) const STACK_BYTES: u64 = 512 << 20;

/// Live bytes on the heap.
pub(crate) const HEAP_BYTES: u64 = 1 << 30;

/// Bytes in globals, vtables and strings.
pub(crate) const STATIC_BYTES: u64 = 1 << 30;

/// What each allocation counts beyond its size, so that the limits bound their number too.
pub(crate) const ALLOCATION_OVERHEAD: u64 = 64;
