//! `catalyst build`.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use catalyst::ir::Module;
use catalyst_cranelift::Error;
use clap::{Args, ValueEnum};

use super::run::{aleo, source_or_ir};
use crate::{
    disk,
    failure::Failure,
    program::{Ledger, Settings},
};

#[derive(Args)]
pub(crate) struct Arguments {
    /// The file with `main` or with programs, a module's folder, or a `.json` file from
    /// `mono --format json`
    file: PathBuf,
    /// Where to write the result: a file, or with `--target aleo` a folder
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    /// Compile the file's programs for a ledger, each to `NAME.aleo`
    #[arg(long, value_enum, conflicts_with = "emit")]
    target: Option<Ledger>,
    /// What to make
    #[arg(long, value_enum, value_name = "KIND", default_value_t = Product::Executable)]
    emit: Product,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Product {
    /// A program, linked by `cc`, or by the command in the variable `CC`
    Executable,
    /// An object file. Without a `main`, C can call the file's `pub` functions
    Object,
}

pub(crate) fn execute(arguments: &Arguments) -> Result<u8, Failure> {
    let module = source_or_ir(&arguments.file, arguments.settings.options_for(arguments.target))?;
    if let Some(Ledger::Aleo) = arguments.target {
        return aleo::build(&module, &arguments.file, &arguments.output);
    }
    aleo::refuse_programs(&module, &arguments.file, "--target aleo -o FOLDER")?;
    refuse_to_overwrite_a_source(arguments, &module)?;
    if module.entry.is_none() && arguments.emit == Product::Executable {
        let file = arguments.file.display();
        return Err(Failure::Unusable(format!(
            "`{file}` has no `main`; `--emit object` compiles it for C to call"
        )));
    }
    let options = catalyst_cranelift::Options::new();
    let options =
        arguments.settings.threads.into_iter().fold(options, catalyst_cranelift::Options::threads);
    let object = catalyst_cranelift::compile(&module, &options)?;
    match arguments.emit {
        Product::Executable => write_executable(&object, &arguments.output)?,
        Product::Object => {
            disk::write_whole(&arguments.output, |out| out.write_all(&object))?;
            warn_of_hidden_roots(&module);
        }
    }
    Ok(0)
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        Failure::Unusable(error.to_string())
    }
}

/// A module does not list the files that have no function, so any file that is named like a source
/// counts.
fn refuse_to_overwrite_a_source(arguments: &Arguments, module: &Module) -> Result<(), Failure> {
    let Ok(output) = fs::canonicalize(&arguments.output) else { return Ok(()) };
    let mut sources: BTreeSet<&Path> =
        module.origins.values().map(|origin| Path::new(&*origin.file)).collect();
    sources.insert(&arguments.file);
    let is_source = disk::is_input(&output)
        || sources
            .iter()
            .any(|source| fs::canonicalize(source).is_ok_and(|source| source == output));
    if is_source {
        let output = arguments.output.display();
        return Err(Failure::Unusable(format!(
            "`{output}` is a source file; give `-o` another path"
        )));
    }
    Ok(())
}

/// A linker that fails removes its output, so it is not given the real one.
fn write_executable(object: &[u8], path: &Path) -> Result<(), Failure> {
    let folder = tempfile::tempdir().map_err(Error::TemporaryFile)?;
    let draft = folder.path().join("program");
    catalyst_cranelift::link(object, &draft)?;
    let executable = fs::read(&draft);
    let metadata = fs::metadata(&draft);
    let permissions = metadata.map_err(|error| disk::unreadable(&draft, &error))?.permissions();
    disk::write_whole(path, |out| out.write_all(&executable?))?;
    // A device keeps its own permissions.
    if path.is_file() {
        fs::set_permissions(path, permissions).map_err(|error| {
            Failure::Unusable(format!(
                "cannot make `{}` executable: {}",
                path.display(),
                disk::describe(&error)
            ))
        })?;
    }
    Ok(())
}

fn warn_of_hidden_roots(module: &Module) {
    let roots: BTreeSet<_> = module.roots.iter().filter(|_| module.entry.is_none()).collect();
    for function in &module.functions {
        if roots.contains(&function.symbol) && catalyst_cranelift::c_name(function).is_none() {
            let name = &function.name;
            anstream::eprintln!(
                "warning: C cannot call `{name}`, which takes or returns more than scalars and thin pointers"
            );
        }
    }
}
