//! A checked interpreter for Catalyst's IR.
//!
//! It is the executable semantics of the language. Programs run over byte-addressed memory by the
//! IR's own layouts and vtables, and what native code would get wrong in silence, such as a use
//! after free, traps with a stack trace.
//!
//! A function is compiled to register bytecode when it is first called. The interpreter does no I/O
//! but to the writers that it is given, and keeps the program's stack off its own.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]
#![warn(missing_docs)]

mod arithmetic;
mod bytecode;
mod chunk;
mod compile;
mod error;
mod fault;
mod image;
mod limits;
mod machine;
mod memory;

use std::io::Write;

use catalyst_ir::Module;

pub use crate::{error::RunError, machine::evaluation};

/// Verifies a module, runs it from its entry point, and gives its exit status.
///
/// A trap is written to `stderr` with a stack trace, and has status 101. Leaks are written there
/// too, and leave the status as it is. Each printed line is one write to `stdout`, which is flushed
/// before anything goes to `stderr` and at the end.
///
/// ```
/// use catalyst_interp::RunError;
/// use catalyst_ir::{Module, Target};
///
/// let library = Module::new(Target::Bits64);
/// let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
/// assert!(matches!(catalyst_interp::run(&library, &mut stdout, &mut stderr), Err(RunError::NoEntryPoint)));
/// ```
///
/// # Errors
///
/// If the program cannot be run to its end for a reason other than a trap.
pub fn run(
    module: &Module,
    stdout: &mut dyn Write,
    stderr: &mut dyn Write,
) -> Result<i32, RunError> {
    module.verify().map_err(RunError::Invalid)?;
    let entry = module.entry.as_ref().ok_or(RunError::NoEntryPoint)?;
    machine::run(module, entry, stdout, stderr)
}
