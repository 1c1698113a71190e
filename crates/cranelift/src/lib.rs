//! A native back end for Catalyst's IR.
//!
//! [`compile`] turns a module into an object file for this machine, and [`link`] makes an
//! executable of that. The object holds its own runtime, so it needs nothing but the C library.
//!
//! ```
//! use catalyst_ir::{Module, Target};
//!
//! let options = catalyst_cranelift::Options::new();
//! let object = catalyst_cranelift::compile(&Module::new(Target::Bits64), &options)?;
//! assert!(!object.is_empty());
//! assert!(catalyst_cranelift::compile(&Module::new(Target::Bits32), &options).is_err());
//! # Ok::<(), catalyst_cranelift::Error>(())
//! ```
//!
//! Each function is compiled on its own, to code that names what it needs by `Reference`. One
//! thread then writes all code in the module's order, with the data and the runtime routines that
//! it refers to. So no byte of the object depends on the number of threads.

#![warn(missing_docs)]

mod abi;
mod emitter;
mod error;
mod globals;
mod host;
mod link;
mod lower;
mod memory;
mod object;
mod parallel;
mod program;
mod runtime;

use std::{num::NonZeroUsize, thread};

use catalyst_ir::{Function, Module, Target};

pub use crate::{error::Error, link::link};
use crate::{host::Host, program::Program};

/// The settings of [`compile`].
#[derive(Clone, Debug, Default)]
pub struct Options {
    threads: Option<NonZeroUsize>,
}

impl Options {
    /// A thread for each core.
    pub fn new() -> Options {
        Options::default()
    }

    /// How many threads compile functions. The object does not depend on it.
    #[must_use]
    pub fn threads(mut self, threads: NonZeroUsize) -> Options {
        self.threads = Some(threads);
        self
    }
}

/// Verifies a module, and gives the bytes of its object file.
///
/// A module with an entry point exports `main` alone. Any other exports each root that has a
/// [`c_name`].
///
/// # Errors
///
/// If the module is invalid, is not for a 64-bit target or does not fit an object file, or if this
/// machine is not supported.
pub fn compile(module: &Module, options: &Options) -> Result<Vec<u8>, Error> {
    module.verify().map_err(Error::Invalid)?;
    if module.target != Target::Bits64 {
        return Err(Error::PointerWidth);
    }
    if let Some(function) = module.functions.iter().find(|function| function.needs_ledger()) {
        return Err(Error::NeedsLedger { function: function.name.clone() });
    }
    let host = Host::new()?;
    let program = Program::new(module, &host)?;
    let threads =
        options.threads.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from);
    let functions = parallel::map(module.functions.len(), threads, |workspace, index| {
        lower::compile_function(&program, workspace, index)
    });
    object::write(&program, functions.into_iter().collect::<Result<_, _>>()?)
}

/// The name by which C calls a root: `catalyst_geometry_area` for `geometry::area`. There is none
/// unless all its parameters and its result are scalars.
pub fn c_name(function: &Function) -> Option<String> {
    let signature = &function.signature;
    let is_callable =
        signature.result.is_scalar() && signature.parameters.iter().all(|it| it.is_scalar());
    let words = function
        .symbol
        .as_str()
        .split(|letter| !program::fits_c_name(letter))
        .filter(|word| !word.is_empty());
    is_callable.then(|| words.fold("catalyst".to_owned(), |name, word| name + "_" + word))
}
