//! `catalyst run`.

use std::{
    io::{self, BufWriter, IsTerminal},
    path::PathBuf,
};

use catalyst_interp::RunError;
use clap::Args;

use super::OUTPUT_BUFFER_BYTES;
use crate::{
    failure::Failure,
    program::{Settings, compile},
};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The file with `main`
    file: PathBuf,
    #[command(flatten)]
    settings: Settings,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let module = compile(&arguments.file, &arguments.settings)?;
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
