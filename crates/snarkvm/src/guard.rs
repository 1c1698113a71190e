//! snarkVM halts by panicking in places, such as on overflow. This turns those panics into silent
//! errors.

use std::cell::{Cell, RefCell};
use std::panic;
use std::sync::Once;

use snarkvm_console::prelude::{Result, anyhow};

/// snarkVM recurses for each of up to 31 nested calls, with large frames. Pages that are not
/// touched cost nothing.
const STACK_BYTES: usize = 64 << 20;

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
    static LAST_PANIC: RefCell<Option<String>> = const { RefCell::new(None) };
}

/// Runs `work`, and returns the message of its panic as an error. Panics elsewhere are reported as
/// ever.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    install_hook();
    let was_guarded = IS_GUARDED.replace(true);
    LAST_PANIC.take();
    let result = stacker::maybe_grow(STACK_BYTES / 2, STACK_BYTES, || {
        panic::catch_unwind(panic::AssertUnwindSafe(work))
    });
    IS_GUARDED.set(was_guarded);
    result.unwrap_or_else(|_| {
        Err(anyhow!(take_panic_message().unwrap_or_else(|| "snarkVM halted".to_owned())))
    })
}

/// The message of a panic within [`guarded`]. In finalize code snarkVM catches panics itself, and
/// drops the message.
pub(crate) fn take_panic_message() -> Option<String> {
    LAST_PANIC.take()
}

fn install_hook() {
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // snarkVM installs a hook on first use, which prints in debug builds. Ours must come after
        // it to be asked first.
        _ = snarkvm_utilities::try_vm_runtime(|| ());
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if IS_GUARDED.get() {
                LAST_PANIC.set(info.payload_as_str().map(str::to_owned));
            } else {
                previous(info);
            }
        }));
    });
}
