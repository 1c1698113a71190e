//! Programs from source to snarkVM. All but a part of `command_line` need the feature `snarkvm`.

mod command_line;
#[cfg(feature = "snarkvm")]
mod differential;
#[cfg(feature = "snarkvm")]
mod generator;
#[cfg(feature = "snarkvm")]
mod limits;
#[cfg(feature = "snarkvm")]
mod sessions;

use std::path::{Path, PathBuf};

fn project_file(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The IR of a source, or its first error as `code: message`.
#[cfg(feature = "snarkvm")]
fn monomorphize(
    compiler: &mut catalyst::Compiler,
    source: &str,
) -> Result<catalyst::ir::Module, String> {
    compiler.set_file("main.cat", source);
    match compiler.snapshot().monomorphize("main.cat") {
        Ok(compiled) => Ok(compiled.module),
        Err(catalyst::Error::Invalid(errors)) => Err(format!(
            "{}: {} (line {})",
            errors[0].code, errors[0].message, errors[0].location.start.line
        )),
        Err(error) => panic!("{error}"),
    }
}

/// Compiles the programs of one source, which know nothing of those that the ledger has, and
/// deploys them.
#[cfg(feature = "snarkvm")]
#[track_caller]
fn deploy(ledger: &mut catalyst_snarkvm::Ledger, source: &str) {
    let module = monomorphize(&mut catalyst::Compiler::new(), source)
        .unwrap_or_else(|it| panic!("{it}\n{source}"));
    module.verify().unwrap();
    let texts: Vec<String> =
        catalyst_aleo::compile(&module).unwrap().into_iter().map(|it| it.text).collect();
    if let Err(error) = ledger.deploy(&texts) {
        panic!(
            "line {:?}: {error}\n{:.20000}",
            error.line(),
            texts[error.source_index().unwrap_or(0)]
        );
    }
}
