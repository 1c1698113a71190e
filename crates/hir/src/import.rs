//! The files that `include`, `module` and the dialect's `import` name.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{
    Db, Declaration, File, Item, ItemKind, Load, dialect, item_tree, library_file,
    manifest::{BROKEN_MANIFEST, dependency_manifest, main_file},
    path::{resolve_path, stays_inside},
};

const MODULE_SCHEME: &str = "module://";

/// The file that an import names, or why there is none.
#[salsa::tracked]
pub fn import_target<'db>(db: &'db dyn Db, import: Item<'db>) -> Result<File, Arc<str>> {
    let Declaration::Import { path: Some(path), is_module, .. } = &import.header(db).declaration
    else {
        return Err("the path is not text".into());
    };
    let load = if *is_module { Load::Module(path.clone()) } else { Load::Include(path.clone()) };
    load_target(db, import.file(db), &load)
}

/// The file that a load names when it is written in `file`, or why there is none.
pub fn load_target(db: &dyn Db, file: File, load: &Load) -> Result<File, Arc<str>> {
    let target = match load {
        Load::Module(name) => module_file(db, file, name, None)?,
        Load::Include(path) => {
            match path.strip_prefix(MODULE_SCHEME).filter(|_| file.has_modules(db)) {
                Some(rest) => {
                    let (name, path) = rest.split_once('/').unwrap_or((rest, ""));
                    module_file(db, file, name, Some(path))?
                }
                None => sibling(db, file, path)?,
            }
        }
    };
    dialect::check_load(file.dialect(db), target.dialect(db))?;
    Ok(target)
}

/// The file at `path` in the module that `file` knows as `name`, or without a path its main file.
fn module_file(db: &dyn Db, file: File, name: &str, path: Option<&str>) -> Result<File, Arc<str>> {
    if name == "prelude" {
        return Err(
            "the prelude is no module: its names are always in scope, and `prelude` names it"
                .into(),
        );
    }
    if path.is_some_and(|path| !stays_inside(path)) {
        return Err(format!(
            "the path after `{MODULE_SCHEME}{name}/` must name a file inside that module"
        )
        .into());
    }
    if matches!(name, "std" | "preview") {
        let path = resolve_path(&format!("<{name}>/"), path.unwrap_or("main.ct"));
        return library_file(db, &path).ok_or_else(|| format!("`{name}` has no such file").into());
    }
    let manifest = dependency_manifest(db, file, name)?;
    match path {
        Some(path) => sibling(db, manifest, path),
        None => main_file(db, manifest).ok_or_else(|| BROKEN_MANIFEST.into()),
    }
}

/// The file at a path that is relative to the folder of `origin`.
pub(crate) fn sibling(db: &dyn Db, origin: File, path: &str) -> Result<File, Arc<str>> {
    let path = resolve_path(origin.path(db), path);
    if origin.is_library(db) {
        return library_file(db, &path).ok_or_else(|| "the library has no such file".into());
    }
    followed_file(db, db.files().get(db, &path)).clone()
}

/// The file that is at a path, or why there is none. Its importers hear nothing of edits to it.
#[salsa::tracked]
fn followed_file(db: &dyn Db, file: File) -> Result<File, Arc<str>> {
    let file = file.followed(db);
    file.content(db).read_error().cloned().map_or(Ok(file), Err)
}

/// The other files that a file loads, each once, in order. The library's may be among them.
#[salsa::tracked(returns(deref))]
pub fn imported_files(db: &dyn Db, file: File) -> Vec<File> {
    let tree = item_tree(db, file);
    let loaded = tree.loads.iter().map(|load| load_target(db, file, load));
    let imports = tree.top_level.iter().filter(|item| item.kind(db) == ItemKind::Import);
    let imported = imports.map(|&import| import_target(db, import).clone());
    let mut seen = FxHashSet::from_iter([file]);
    loaded.chain(imported).flatten().filter(|&file| seen.insert(file)).collect()
}

/// The roots and all that they load, directly or not. `prepare` sees each wave of files before they
/// are read.
///
/// The library's files are left out unless they are roots, so that only those in use are parsed.
pub fn reachable_files(db: &dyn Db, roots: &[File], mut prepare: impl FnMut(&[File])) -> Vec<File> {
    let mut seen = FxHashSet::default();
    let mut files: Vec<File> = roots.iter().copied().filter(|&file| seen.insert(file)).collect();
    let mut done = 0;
    while done < files.len() {
        let wave = done..files.len();
        prepare(&files[wave.clone()]);
        done = wave.end;
        for index in wave {
            let imported = imported_files(db, files[index]).iter().copied();
            files.extend(imported.filter(|&file| !file.is_library(db) && seen.insert(file)));
        }
    }
    files
}
