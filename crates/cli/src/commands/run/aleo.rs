//! `--target aleo`, for `build` and `run`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use catalyst::{
    Options,
    ir::{Module, Position, Symbol},
};
use catalyst_aleo::AleoProgram;
use clap::Args;

use crate::{disk, failure::Failure};

/// What to do on the ledger.
#[derive(Args)]
#[group(requires = "target", multiple = true)]
pub(super) struct Session {
    /// A call to make, such as `gold.mint(100)`. `$N` is an earlier output, and `signer` the
    /// caller's address
    #[arg(long = "call", value_name = "CALL")]
    pub(super) calls: Vec<String>,
    /// Also build each call's circuits, check that they are satisfied, and show their sizes
    #[arg(long)]
    pub(super) circuits: bool,
    /// Also deploy this file of Aleo instructions
    #[arg(long, value_name = "FILE")]
    pub(super) deploy: Vec<PathBuf>,
}

/// Tells someone who gave no target which `flags` a file of programs needs.
pub(crate) fn refuse_programs(module: &Module, file: &Path, flags: &str) -> Result<(), Failure> {
    match module.programs.is_empty() {
        true => Ok(()),
        false => Err(Failure::Unusable(format!(
            "`{}` has programs, which need `{flags}`",
            file.display()
        ))),
    }
}

/// Nothing is written unless every program compiles.
pub(crate) fn build(module: &Module, file: &Path, folder: &Path) -> Result<u8, Failure> {
    let programs = compile(module, file)?;
    fs::create_dir_all(folder).map_err(|error| {
        let cause =
            if folder.exists() { "it is a file".to_owned() } else { disk::describe(&error) };
        Failure::Unusable(format!("cannot use `{}` as a folder: {cause}", folder.display()))
    })?;
    for AleoProgram { name, text, .. } in &programs {
        disk::write_whole(&folder.join(format!("{name}.aleo")), |out| {
            out.write_all(text.as_bytes())
        })?;
    }
    Ok(0)
}

#[cfg(feature = "snarkvm")]
pub(super) fn run(file: &Path, options: Options, session: &Session) -> Result<u8, Failure> {
    let module = super::source_or_ir(file, options)?;
    super::ledger::run(&module, &compile(&module, file)?, session)
}

#[cfg(not(feature = "snarkvm"))]
pub(super) fn run(_: &Path, _: Options, _: &Session) -> Result<u8, Failure> {
    Err(Failure::Unusable(
        "this `catalyst` was built without snarkVM, so it can compile programs but not run them; \
        in its source, run `cargo install --locked --path crates/cli --features snarkvm`"
            .to_owned(),
    ))
}

fn compile(module: &Module, file: &Path) -> Result<Vec<AleoProgram>, Failure> {
    if module.programs.is_empty() {
        return Err(Failure::Unusable(format!(
            "`{}` has no `program` for `--target aleo`",
            file.display()
        )));
    }
    // Source has been checked already, so this refuses only stored IR.
    catalyst_aleo::compile(module).map_err(|refusals| {
        for refusal in refusals {
            anstream::eprintln!("error: in the program `{}`: {}", refusal.program, refusal.message);
            print_trace(module, &refusal.trace);
        }
        Failure::Reported
    })
}

/// The innermost place first.
pub(super) fn print_trace(module: &Module, trace: &[(Symbol, Position)]) {
    for (function, position) in trace.iter().rev() {
        if let Some(origin) = module.origins.get(function) {
            anstream::eprintln!(
                "  at {}:{}:{}",
                origin.file,
                origin.line_of(*position),
                position.column
            );
        }
    }
}
