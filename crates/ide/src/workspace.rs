//! Which files a search has to read.

use catalyst_driver::{Analysis, Error};
use catalyst_hir::{File, imported_files, normalize_path};
use catalyst_ty::Db;
use rustc_hash::{FxHashMap, FxHashSet};

/// The files of a workspace, all that they import, and the imports between them.
pub(crate) struct Workspace {
    /// Ordered by path. The library's are not among them.
    pub(crate) files: Vec<File>,
    imports: FxHashMap<File, Vec<File>>,
    importers: FxHashMap<File, Vec<File>>,
}

pub(crate) fn readable_files(db: &dyn Db, paths: &[impl AsRef<str>]) -> Vec<File> {
    let load = |path: &str| {
        // Loading is no query, so it would not notice by itself.
        db.unwind_if_revision_cancelled();
        db.files().get(db, &normalize_path(path)).followed(db)
    };
    paths
        .iter()
        .map(|path| load(path.as_ref()))
        .filter(|file| file.content(db).read_error().is_none())
        .collect()
}

impl Workspace {
    pub(crate) fn new(db: &dyn Db, own: &[File], paths: &[impl AsRef<str>]) -> Workspace {
        let mut starts = readable_files(db, paths);
        starts.extend(own.iter().filter(|&&file| !file.is_library(db)));
        let mut imports = FxHashMap::default();
        let mut importers = FxHashMap::<File, Vec<File>>::default();
        let files = reach(db, &starts, |file| {
            // A file without any of these words need not be parsed.
            let may_load =
                ["import", "include", "module"].iter().any(|word| file.text(db).contains(word));
            let mut imported = if may_load && !file.is_manifest(db) {
                imported_files(db, file).to_vec()
            } else {
                Vec::new()
            };
            imported.retain(|target| !target.is_library(db));
            imported.iter().for_each(|&target| importers.entry(target).or_default().push(file));
            imports.insert(file, imported.clone());
            imported
        });
        Workspace { files, imports, importers }
    }

    /// The files that imports join to this one, in either direction. No other file can share a
    /// program with these.
    pub(crate) fn connected_to(&self, db: &dyn Db, file: File) -> Vec<File> {
        let neighbours = |file| [&self.imports, &self.importers].map(|edges| edges.get(&file));
        reach(db, &[file], |file| {
            neighbours(file).into_iter().flatten().flatten().copied().collect()
        })
    }
}

fn reach(db: &dyn Db, starts: &[File], mut next: impl FnMut(File) -> Vec<File>) -> Vec<File> {
    let mut pending = starts.to_vec();
    let mut seen = FxHashSet::default();
    while let Some(file) = pending.pop() {
        if seen.insert(file) {
            pending.extend(next(file));
        }
    }
    let mut files = Vec::from_iter(seen);
    files.sort_unstable_by_key(|file| file.path(db));
    files
}

/// These files, and those of the workspace that import one of them, directly or not, ordered by
/// path.
pub fn dependents(
    analysis: &Analysis,
    paths: &[impl AsRef<str>],
    workspace: &[impl AsRef<str>],
) -> Result<Vec<String>, Error> {
    analysis.answer(|db| {
        let own = readable_files(db, paths);
        let Workspace { importers, .. } = Workspace::new(db, &own, workspace);
        let dependents = reach(db, &own, |file| importers.get(&file).cloned().unwrap_or_default());
        Ok(dependents.into_iter().map(|file| file.path(db).to_string()).collect())
    })
}
