//! Compiles the programs of a [`Module`] to Aleo instructions, which snarkVM runs.
//!
//! A circuit has no calls, memory or branches. So each entry point is run once on wires in place of
//! values (`evaluate`), which leaves a graph of gates (`circuit`), and the gates that matter are
//! written out (`emit`). What this cannot remove, and what snarkVM would not deploy, is a
//! [`Refusal`].
//!
//! ```
//! let mut compiler = catalyst::Compiler::new();
//! compiler.set_file("main.cat", "const maths = program { pub fn twice(x: u8) u8 { return x + x } }");
//! let module = compiler.snapshot().monomorphize("main.cat")?.module;
//!
//! assert!(catalyst_aleo::check(&module).is_empty());
//! let programs = catalyst_aleo::compile(&module).expect("nothing is refused");
//! assert_eq!(programs[0].name, "maths");
//! assert!(programs[0].text.contains("add r0 r0 into r1;"));
//! # Ok::<(), catalyst::Error>(())
//! ```

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]
#![warn(missing_docs)]

mod catalog;
mod circuit;
mod deployment;
mod emit;
mod evaluate;
mod halt;
mod limits;
mod names;
mod refusal;

use catalyst_ir::Module;
use rustc_hash::FxHashSet;

pub use crate::{
    halt::{HaltOrigin, HaltSite},
    refusal::{Refusal, RefusalKind},
};

/// A program in Aleo instructions.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AleoProgram {
    /// Its name, without `.aleo`.
    pub name: String,
    /// What is deployed.
    pub text: String,
    /// The instructions of the text that can halt.
    pub halts: Vec<HaltSite>,
}

/// The language allows some programs that snarkVM will not have, which matters only once they are
/// to be deployed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Checking,
    Deploying,
}

/// What no circuit can hold, or passes a limit of snarkVM: the first fault of each member.
///
/// # Panics
///
/// It may, on a module that fails [`Module::verify`].
pub fn check(module: &Module) -> Vec<Refusal> {
    translate(module, Purpose::Checking).err().unwrap_or_default()
}

/// Compiles the programs of a module. Each comes after those that it imports.
///
/// # Errors
///
/// What [`check`] finds, and also names that snarkVM keeps for itself, programs without an entry
/// point, and two programs of one name.
///
/// # Panics
///
/// It may, on a module that fails [`Module::verify`].
pub fn compile(module: &Module) -> Result<Vec<AleoProgram>, Vec<Refusal>> {
    translate(module, Purpose::Deploying)
}

fn translate(module: &Module, purpose: Purpose) -> Result<Vec<AleoProgram>, Vec<Refusal>> {
    if module.programs.is_empty() {
        return Ok(Vec::new());
    }
    let namesakes = if purpose == Purpose::Deploying {
        deployment::namesakes(&module.programs)
    } else {
        Vec::new()
    };
    if !namesakes.is_empty() {
        return Err(namesakes);
    }
    let source = evaluate::Source::new(module, purpose);
    let mut refusals = Vec::new();
    let emitted = module
        .programs
        .iter()
        .map(|program| (program, emit::program(&source, program, &mut refusals)));
    let programs = deployment::order(emitted.collect(), &mut refusals);
    // Several entry points may lead to one fault.
    let mut places = FxHashSet::default();
    refusals.retain(|refusal| {
        refusal.trace.last().is_none_or(|place| places.insert((place.clone(), refusal.kind)))
    });
    if refusals.is_empty() { Ok(programs) } else { Err(refusals) }
}
