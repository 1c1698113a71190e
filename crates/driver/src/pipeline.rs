//! The order of work: load, check, collect instances, lower.

use catalyst_diagnostics::{Code, Diagnostic, messages};
use catalyst_hir::{
    BROKEN_MANIFEST, File, imported_files, item_tree, main_file, manifest_of, name_conflicts,
    reachable_files, reachable_manifests,
};
use catalyst_mir::{file_problems, flow_problems};
use catalyst_mono::{
    MonoItem, Roots, assemble, collect, file_roots, named_root, needs, prepare_collection,
    prepare_lowering, programs::file_programs,
};
use catalyst_ty::{
    check::{instance_problems, item_problems},
    problem::{Problem, ProblemKind},
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Compiled, Error, Stage,
    circuits::circuit_diagnostics,
    database::Database,
    parallel::{warm, warm_files},
};

/// The most top-level declarations of a program that is checked on one thread.
const SMALL_PROGRAM: usize = 256;

pub(crate) fn file_diagnostics(db: &Database, file: File) -> Vec<Diagnostic> {
    if file.is_manifest(db) {
        return messages::manifest_diagnostics(db, file);
    }
    let mut problems = file_problems(db, file);
    problems.retain(|problem| !is_reported_in_manifest(problem));
    let mut diagnostics = messages::text_diagnostics(db, file);
    diagnostics.extend(messages::describe(db, &problems));
    sorted(diagnostics)
}

fn is_reported_in_manifest(problem: &Problem<'_>) -> bool {
    matches!(&problem.kind, ProblemKind::UnresolvedImport { reason } if &**reason == BROKEN_MANIFEST)
}

/// Every diagnostic of some files, of all that they load and of their manifests.
pub fn check(db: &Database, roots: &[File]) -> Vec<Diagnostic> {
    let manifests: Vec<File> = roots.iter().copied().filter(|root| root.is_manifest(db)).collect();
    let source = |&root: &File| if root.is_manifest(db) { main_file(db, root) } else { Some(root) };
    let mut seen = FxHashSet::default();
    let sources: Vec<File> =
        roots.iter().filter_map(source).filter(|&file| seen.insert(file)).collect();
    let mut program = Program::check(db, &sources, &manifests);
    let mut functions = Vec::new();
    for &root in sources.iter().filter(|root| !root.is_library(db)) {
        functions.extend(program.roots_of(root).into_iter().flat_map(|roots| roots.functions));
    }
    program.collect(&functions);
    program.check_circuits(&sources);
    sorted(program.diagnostics)
}

/// The IR for the named functions of a file, or for its own roots.
pub fn compile(db: &Database, file: File, names: Option<&[&str]>) -> Result<Compiled, Error> {
    let mut program = Program::check(db, &[file], &[]);
    let mut roots = match names.filter(|_| !program.spoiled.contains(&file)) {
        Some(names) => {
            let root = |&name: &&str| {
                named_root(db, file, name).ok_or_else(|| Error::NoSuchRoot(name.into()))
            };
            Roots {
                functions: names.iter().map(root).collect::<Result<_, _>>()?,
                ..Roots::default()
            }
        }
        None => program.roots_of(file).unwrap_or_default(),
    };
    // A file with a `main` and no programs of its own is for a machine, whatever it imports.
    if names.is_none()
        && program.spoiled.is_empty()
        && (roots.main.is_none() || !file_programs(db, file).is_empty())
    {
        roots.add_programs(db, &program.files);
    }
    let mono_items = program.collect(&roots.functions);
    program.check_circuits(&[file]);
    let diagnostics = sorted(program.diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(Error::Invalid(diagnostics));
    }
    warm(db, Stage::Lowering, &mono_items, |db, mono_item| prepare_lowering(db, mono_item));
    Ok(Compiled {
        module: assemble(db, &roots, &mono_items, &program.files),
        warnings: diagnostics,
    })
}

pub(crate) fn sorted(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by(|left, right| {
        let [left, right] = [left, right]
            .map(|it| (&it.location.file, it.location.bytes.start, it.code, it.severity));
        left.cmp(&right)
    });
    // Once a missing body is an error, it is no longer a warning as well.
    diagnostics.dedup_by(|next, kept| {
        next.code == Code::MissingBody && (next.code, &next.location) == (kept.code, &kept.location)
    });
    diagnostics
}

struct Program<'db> {
    db: &'db Database,
    files: Vec<File>,
    diagnostics: Vec<Diagnostic>,
    /// The files that have an error, or import one that does. No instance is made of them.
    spoiled: FxHashSet<File>,
}

impl<'db> Program<'db> {
    fn check(db: &'db Database, roots: &[File], manifests: &[File]) -> Program<'db> {
        let files = reachable_files(db, roots, |wave| {
            warm_files(db, Stage::Parsing, wave, |db, file| _ = item_tree(db, file))
        });
        let items: Vec<_> =
            files.iter().flat_map(|&file| &item_tree(db, file).top_level).copied().collect();
        warm(db, Stage::Checking, &items, |db, item| {
            item_problems(db, item);
            flow_problems(db, item);
        });

        // A thread costs more than a small program's instances do.
        if items.len() > SMALL_PROGRAM {
            warm_files(db, Stage::Instantiating, &files, |db, file| {
                name_conflicts(db, file);
                instance_problems(db, file);
            });
        }

        let owners = files.iter().filter_map(|&file| manifest_of(db, file));
        let manifests = reachable_manifests(db, owners.chain(manifests.iter().copied()));
        let mut diagnostics: Vec<_> =
            manifests.iter().flat_map(|&it| messages::manifest_diagnostics(db, it)).collect();
        // A broken manifest may make a load fail without an error of its own.
        let mut pending: Vec<File> = match diagnostics.is_empty() {
            true => Vec::new(),
            false => {
                files.iter().copied().filter(|&file| manifest_of(db, file).is_some()).collect()
            }
        };
        let mut importers: FxHashMap<File, Vec<File>> = FxHashMap::default();
        for &file in &files {
            let own = file_diagnostics(db, file);
            pending.extend(own.iter().any(Diagnostic::is_error).then_some(file));
            diagnostics.extend(own);
            imported_files(db, file)
                .iter()
                .for_each(|&imported| importers.entry(imported).or_default().push(file));
        }
        let mut spoiled = FxHashSet::default();
        while let Some(file) = pending.pop() {
            spoiled.insert(file);
            pending.extend(importers.remove(&file).unwrap_or_default());
        }
        Program { db, files, diagnostics, spoiled }
    }

    fn report(&mut self, problems: &[Problem<'db>]) {
        self.diagnostics.extend(messages::describe(self.db, problems));
    }

    fn roots_of(&mut self, file: File) -> Option<Roots<'db>> {
        let roots = file_roots(self.db, file).map_err(|problem| self.report(&[problem])).ok();
        roots.filter(|_| !self.spoiled.contains(&file))
    }

    /// The pipeline's one hook for ledger programs.
    fn check_circuits(&mut self, roots: &[File]) {
        for diagnostic in circuit_diagnostics(self.db, roots, &self.files, &self.spoiled) {
            if !self.diagnostics.contains(diagnostic) {
                self.diagnostics.push(diagnostic.clone());
            }
        }
    }

    fn collect(&mut self, roots: &[MonoItem<'db>]) -> Vec<MonoItem<'db>> {
        let db = self.db;
        prepare_collection(db, roots, |wave| {
            warm(db, Stage::Instantiating, wave, |db, mono_item| _ = needs(db, mono_item))
        });
        let collection = collect(db, roots);
        self.report(&collection.problems);
        collection.mono_items
    }
}
