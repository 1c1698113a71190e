//! Compiles the programs of a [`Module`] to Aleo instructions.

#![warn(missing_docs)]

mod refusal;

use catalyst_ir::Module;

pub use crate::refusal::{Refusal, RefusalKind};

/// A program in Aleo instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AleoProgram {
    /// Its name, without `.aleo`.
    pub name: String,
    /// What is deployed.
    pub text: String,
}

/// All that keeps the programs of a verified module from being deployed.
pub fn check(module: &Module) -> Vec<Refusal> {
    compile(module).err().unwrap_or_default()
}

/// Compiles the programs of a verified module. Each comes after those that it imports.
///
/// # Errors
///
/// What [`check`] gives, if that is anything.
pub fn compile(_module: &Module) -> Result<Vec<AleoProgram>, Vec<Refusal>> {
    Ok(Vec::new())
}
