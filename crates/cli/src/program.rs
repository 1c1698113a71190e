//! From the files on disk to a snapshot or a module.

use std::{collections::HashMap, io, mem::ManuallyDrop, num::NonZeroUsize, path::Path, sync::Arc};

use catalyst::{
    Snapshot,
    ir::{Module, Target},
};
use clap::{Args, ValueEnum};

use crate::{
    disk,
    failure::Failure,
    progress,
    report::{DiagnosticFormat, plain_style, print_diagnostics},
};

#[derive(Args)]
pub(crate) struct Settings {
    /// The width of pointers on the target
    #[arg(long, value_enum, value_name = "BITS", default_value_t = PointerWidth::Bits64)]
    pointer_width: PointerWidth,
    /// How many threads to use [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
}

impl Settings {
    pub(crate) fn options(&self) -> catalyst::Options {
        let options = catalyst::Options::new().target(match self.pointer_width {
            PointerWidth::Bits32 => Target::Bits32,
            PointerWidth::Bits64 => Target::Bits64,
        });
        self.threads.into_iter().fold(options, catalyst::Options::threads)
    }

    pub(crate) fn options_for(&self, ledger: Option<Ledger>) -> catalyst::Options {
        match ledger {
            Some(Ledger::Aleo) => self.options().for_aleo(),
            None => self.options(),
        }
    }
}

/// What `--target` chooses in place of this machine.
#[derive(Clone, Copy, ValueEnum)]
pub(crate) enum Ledger {
    /// Aleo instructions, for snarkVM
    Aleo,
}

#[derive(Clone, Copy, ValueEnum)]
enum PointerWidth {
    #[value(name = "32")]
    Bits32,
    #[value(name = "64")]
    Bits64,
}

/// The files on disk. It is never dropped, as the process ends sooner than its memory could be
/// freed.
pub(crate) fn snapshot(options: catalyst::Options, first_file: &str) -> ManuallyDrop<Snapshot> {
    let folder = &first_file[..first_file.rfind('/').map_or(0, |slash| slash + 1)];
    ManuallyDrop::new(Snapshot::load(progress::shown(options).root(folder).loader(disk::load)))
}

/// The IR of a file. Diagnostics go to standard error.
pub(crate) fn compile(
    path: &Path,
    options: catalyst::Options,
) -> Result<ManuallyDrop<Module>, Failure> {
    let file = disk::source_file(path)?;
    let snapshot = snapshot(options, &file);
    let (module, diagnostics) = match progress::during(|| snapshot.monomorphize(&file)) {
        Ok(compiled) => (Some(compiled.module), compiled.warnings),
        Err(catalyst::Error::Invalid(diagnostics)) => (None, diagnostics),
        Err(error) => return Err(error.into()),
    };
    print_diagnostics(&snapshot, &diagnostics, DiagnosticFormat::Human, io::stderr().lock())?;
    let mut module = module.ok_or(Failure::Reported)?;
    let style = plain_style();
    let mut shown = HashMap::new();
    for origin in module.origins.values_mut() {
        origin.file = shown
            .entry(origin.file.clone())
            .or_insert_with_key(|path| Arc::<str>::from(style.path(path)))
            .clone();
    }
    Ok(ManuallyDrop::new(module))
}
