//! `catalyst run`.

pub(super) mod aleo;
#[cfg(feature = "snarkvm")]
mod ledger;

use std::{
    fs,
    io::{self, BufWriter, IsTerminal},
    mem::ManuallyDrop,
    path::{Path, PathBuf},
};

use catalyst::ir::Module;
use catalyst_interp::RunError;
use clap::Args;

use super::OUTPUT_BUFFER_BYTES;
use crate::{
    disk,
    failure::Failure,
    program::{Ledger, Settings, compile},
};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The file with `main` or with programs, a module's folder, or a `.json` file from
    /// `mono --format json`
    file: PathBuf,
    /// Run the file's programs on a ledger in memory, in place of its `main`
    #[arg(long, value_enum)]
    target: Option<Ledger>,
    #[command(flatten)]
    session: aleo::Session,
    #[command(flatten)]
    settings: Settings,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let options = arguments.settings.options_for(arguments.target);
    if let Some(Ledger::Aleo) = arguments.target {
        return aleo::run(&arguments.file, options, &arguments.session);
    }
    let module = source_or_ir(&arguments.file, options)?;
    if module.entry.is_none() {
        aleo::refuse_programs(
            &module,
            &arguments.file,
            "--target aleo --call 'PROGRAM.FUNCTION(...)'",
        )?;
    }
    // Someone who is watching should see each line when it is printed.
    let capacity = if io::stdout().is_terminal() { 0 } else { OUTPUT_BUFFER_BYTES };
    let mut out = BufWriter::with_capacity(capacity, io::stdout().lock());
    match catalyst_interp::run(&module, &mut out, &mut io::stderr().lock()) {
        Ok(status) => Ok(status as u8),
        Err(RunError::Write(error)) => Err(error.into()),
        Err(RunError::NoEntryPoint) => {
            Err(Failure::Unusable(format!("`{}` has no `main` to run", arguments.file.display())))
        }
        Err(error) => Err(Failure::Unusable(error.to_string())),
    }
}

/// The module that a `.json` file holds, with its own pointer width, or the one that any other file
/// compiles to.
pub(super) fn source_or_ir(
    path: &Path,
    options: catalyst::Options,
) -> Result<ManuallyDrop<Module>, Failure> {
    if path.is_dir()
        || !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
    {
        return compile(path, options);
    }
    let module = Module::from_json(&read_text(path)?);
    module
        .map(ManuallyDrop::new)
        .map_err(|error| Failure::Unusable(format!("cannot use `{}`: {error}", path.display())))
}

fn read_text(path: &Path) -> Result<String, Failure> {
    // Opening a pipe or a device could wait forever.
    let text = match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => Err(io::Error::other("it is not a regular file")),
        _ => fs::read(path).and_then(|bytes| {
            String::from_utf8(bytes).map_err(|_| io::Error::other("it is not text"))
        }),
    };
    text.map_err(|error| disk::unreadable(path, &error))
}
