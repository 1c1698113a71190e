//! The Catalyst compiler as a library: source files in, diagnostics or a monomorphized IR out.
//!
//! A [`Compiler`] holds the files. A [`Snapshot`] of it answers questions, and reuses all that an
//! edit left untouched. The library does no I/O: files are set from memory, or come from a loader
//! that the embedder supplies.
//!
//! ```
//! let mut compiler = catalyst::Compiler::new();
//! compiler.set_file("main.cat", "fn main() i32 { return true }");
//! let diagnostics = compiler.snapshot().check(&["main.cat"])?;
//! assert_eq!(diagnostics[0].message, "expected `i32`, found `bool`");
//!
//! compiler.set_file("main.cat", "fn main() i32 { return 7 }");
//! let module = compiler.snapshot().monomorphize("main.cat")?.module;
//! assert!(module.functions.iter().any(|function| function.name == "main"));
//! # Ok::<(), catalyst::Error>(())
//! ```

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]
#![warn(missing_docs)]

mod compiler;
pub mod ide;
pub mod inspect;
mod snapshot;

pub use catalyst_diagnostics::{
    Code, Diagnostic, DynSafetyReason, Edit, Fix, Label, LintLevels, Location, Position,
    RenderStyle, Severity,
};
pub use catalyst_driver::{Canceller, Compiled, Error, Loaded, Options, Progress, Stage};
pub use catalyst_ir as ir;

pub use crate::{compiler::Compiler, snapshot::Snapshot};

/// The most bytes that a source file may have.
pub const MAX_FILE_BYTES: usize = catalyst_hir::MAX_FILE_BYTES;

/// The name of the file that makes its folder a module.
pub const MANIFEST_NAME: &str = catalyst_hir::MANIFEST_NAME;

/// The extensions of source files, without their dots: that of V1, then that of the older dialect.
pub const SOURCE_EXTENSIONS: &[&str] = &["ct", "cat"];

/// Runs the examples of the library's manual.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct Manual;
