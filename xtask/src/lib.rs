//! The maintainers' tools. They are a library so that `cargo test` runs their quick forms too.

pub mod bench;
pub mod differential;
pub mod dist;
pub mod fuzz;
pub mod golden;

use std::path::{Path, PathBuf};

/// The folder of the workspace.
pub fn project_root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("")
}
