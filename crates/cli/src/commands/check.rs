//! `catalyst check`.

use std::{io, path::PathBuf};

use catalyst::Diagnostic;
use clap::Args;

use crate::{
    disk,
    failure::{Failure, HAS_ERRORS},
    program::{Ledger, Settings, snapshot},
    progress,
    report::{DiagnosticFormat, print_diagnostics},
};

#[derive(Args)]
pub(crate) struct Arguments {
    /// Source files, folders of modules, or other folders to search for `.ct` and `.cat` files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// How to print diagnostics
    #[arg(long, value_enum, default_value_t = DiagnosticFormat::Human)]
    format: DiagnosticFormat,
    /// Also report what would keep the files' programs from being deployed there
    #[arg(long, value_enum)]
    target: Option<Ledger>,
    #[command(flatten)]
    settings: Settings,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let files = disk::source_files(&arguments.paths)?;
    let snapshot = snapshot(arguments.settings.options_for(arguments.target), &files[0]);
    let diagnostics = progress::during(|| snapshot.check(&files))?;
    print_diagnostics(&snapshot, &diagnostics, arguments.format, io::stdout().lock())?;
    Ok(if diagnostics.iter().any(Diagnostic::is_error) { HAS_ERRORS } else { 0 })
}
