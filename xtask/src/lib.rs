//! The maintainers' tools. They are a library so that `cargo test` runs their quick forms too.

pub mod bench;
pub mod differential;
pub mod dist;
pub mod fuzz;
pub mod golden;
pub mod ownership;

use std::path::{Path, PathBuf};

/// The folder of the workspace.
pub fn project_root() -> PathBuf {
    // Cargo also sets it when it runs us, which stays right if the checkout has moved.
    let package =
        std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_else(|| env!("CARGO_MANIFEST_DIR").into());
    Path::new(&package).with_file_name("")
}
