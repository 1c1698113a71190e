//! The errors that only building the circuits of ledger programs shows.

use catalyst_diagnostics::{Diagnostic, messages};
use catalyst_hir::{File, reachable_files};
use catalyst_mono::{Roots, assemble, collect, programs::file_programs};
use catalyst_ty::Db;
use rustc_hash::FxHashSet;

use crate::Database;

/// Builds the programs among `files`, which are all that `roots` load, but for the `spoiled` ones.
///
/// Each root is a deployment of its own, so the programs of unrelated files may share names.
pub(crate) fn circuit_diagnostics<'db>(
    db: &'db Database,
    roots: &[File],
    files: &[File],
    spoiled: &FxHashSet<File>,
) -> Vec<&'db Diagnostic> {
    if files.iter().all(|&file| file_programs(db, file).is_empty()) {
        return Vec::new();
    }
    let build = |root| {
        let mut files = reachable_files(db, &[root], |_| {});
        files.retain(|file| !spoiled.contains(file));
        build_circuits(db, files, db.is_for_aleo)
    };
    // A root that another root loads is built as part of that one, whichever comes first.
    let outermost = without_loaded(db, without_loaded(db, roots.iter().copied()).into_iter().rev());
    outermost.into_iter().rev().flat_map(build).collect()
}

/// The roots that no earlier one loads.
fn without_loaded(db: &dyn Db, roots: impl Iterator<Item = File>) -> Vec<File> {
    let mut loaded = FxHashSet::default();
    let mut kept = Vec::new();
    for root in roots {
        if !loaded.contains(&root) {
            loaded.extend(reachable_files(db, &[root], |_| {}));
            kept.push(root);
        }
    }
    kept
}

/// Lowers the programs of some files with all that they may call, and builds their circuits.
#[salsa::tracked(returns(deref))]
fn build_circuits(db: &dyn Db, files: Vec<File>, is_for_aleo: bool) -> Vec<Diagnostic> {
    let mut roots = Roots::default();
    roots.add_programs(db, &files);
    if roots.programs.is_empty() {
        return Vec::new();
    }
    let collection = collect(db, &roots.functions);
    if !collection.problems.is_empty() {
        return messages::describe(db, &collection.problems);
    }
    let module = assemble(db, &roots, &collection.mono_items, &files);
    let refusals = match is_for_aleo {
        true => catalyst_aleo::compile(&module).err().unwrap_or_default(),
        false => catalyst_aleo::check(&module),
    };
    refusals
        .iter()
        .filter_map(|refusal| messages::describe_refusal(db, &module, &roots.programs, refusal))
        .collect()
}
