//! What each command does. Each gives its exit status.

use std::{
    io::{self, BufWriter, IsTerminal, Write},
    mem::ManuallyDrop,
    path::Path,
};

use catalyst::{Diagnostic, Snapshot, ir::Module};
use catalyst_interp::RunError;

use crate::{
    arguments::{Check, DiagnosticFormat, IrFormat, Mono, Run, Settings},
    disk,
    failure::{Failure, HAS_ERRORS},
    report::{plain_style, print_diagnostics},
};

const OUTPUT_BUFFER_BYTES: usize = 1 << 16;

/// The files on disk. It is never dropped, as the process ends sooner than its memory could be freed.
fn snapshot(settings: &Settings, first_file: &str) -> ManuallyDrop<Snapshot> {
    let folder = &first_file[..first_file.rfind('/').map_or(0, |slash| slash + 1)];
    ManuallyDrop::new(Snapshot::load(settings.options().root(folder).loader(disk::load)))
}

pub(crate) fn check(arguments: &Check) -> Result<u8, Failure> {
    let files = disk::source_files(&arguments.paths)?;
    let snapshot = snapshot(&arguments.settings, &files[0]);
    let diagnostics = snapshot.check(&files)?;
    print_diagnostics(&snapshot, &diagnostics, arguments.format, io::stdout().lock())?;
    Ok(if diagnostics.iter().any(Diagnostic::is_error) { HAS_ERRORS } else { 0 })
}

/// The IR of a file. Diagnostics go to standard error.
fn compile(path: &Path, settings: &Settings) -> Result<ManuallyDrop<Module>, Failure> {
    let file = disk::source_file(path)?;
    let snapshot = snapshot(settings, &file);
    let (module, diagnostics) = match snapshot.monomorphize(&file) {
        Ok(compiled) => (Some(compiled.module), compiled.warnings),
        Err(catalyst::Error::Invalid(diagnostics)) => (None, diagnostics),
        Err(error) => return Err(error.into()),
    };
    print_diagnostics(&snapshot, &diagnostics, DiagnosticFormat::Human, io::stderr().lock())?;
    let (mut module, style) = (module.ok_or(Failure::Reported)?, plain_style());
    let mut shown = std::collections::HashMap::new();
    for origin in module.origins.values_mut() {
        origin.file = shown
            .entry(origin.file.clone())
            .or_insert_with_key(|path| std::sync::Arc::<str>::from(style.path(path)))
            .clone();
    }
    Ok(ManuallyDrop::new(module))
}

pub(crate) fn mono(arguments: &Mono) -> Result<u8, Failure> {
    let module = compile(&arguments.file, &arguments.settings)?;
    let print = |out: &mut dyn Write| match arguments.format {
        IrFormat::Text => write!(out, "{}", *module),
        IrFormat::Json => module.write_json(&mut *out).and_then(|()| writeln!(out)),
    };
    match &arguments.output {
        Some(path) => disk::write_whole(path, print)?,
        None => {
            let mut out = BufWriter::with_capacity(OUTPUT_BUFFER_BYTES, io::stdout().lock());
            print(&mut out).and_then(|()| out.flush())?;
        }
    }
    Ok(0)
}

pub(crate) fn run(arguments: &Run) -> Result<u8, Failure> {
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
