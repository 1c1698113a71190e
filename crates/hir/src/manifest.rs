//! Modules: the `module.toml` that a file belongs to, and the modules that it depends on.
//!
//! A manifest is a [`File`] like any other, and stands for its module.

mod schema;
mod validate;

use std::sync::Arc;

use catalyst_syntax::TextRange;
use rustc_hash::FxHashSet;

use self::schema::{Dependency, Manifest};
pub use self::validate::manifest_errors;
use crate::{Content, Db, File, Name, import::sibling, path::folder_of};

pub const MANIFEST_NAME: &str = "module.toml";

/// Why a load fails when the mistake is in a manifest. That is reported there, and not at the load.
pub const BROKEN_MANIFEST: &str = "a `module.toml` on the way to it has an error";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ManifestError {
    pub range: TextRange,
    pub message: String,
    pub help: Option<String>,
}

impl ManifestError {
    fn new(range: TextRange, message: impl Into<String>) -> ManifestError {
        ManifestError { range, message: message.into(), help: None }
    }

    fn help(self, help: impl Into<String>) -> ManifestError {
        ManifestError { help: Some(help.into()), ..self }
    }
}

impl File {
    pub fn is_manifest(self, db: &dyn Db) -> bool {
        self.path(db).rsplit('/').next() == Some(MANIFEST_NAME)
    }
}

#[salsa::tracked]
fn read_manifest(db: &dyn Db, manifest: File) -> Manifest {
    match manifest.content(db) {
        Content::Text(text) => crate::ensure_stack(|| Manifest::parse(text)),
        _ => Manifest::default(),
    }
}

/// The nearest manifest above a source file.
pub fn manifest_of(db: &dyn Db, file: File) -> Option<File> {
    if file.has_modules(db) && !file.is_library(db) { nearest_manifest(db, file) } else { None }
}

#[salsa::tracked(returns(copy))]
fn nearest_manifest(db: &dyn Db, file: File) -> Option<File> {
    let mut folder = folder_of(file.path(db));
    loop {
        let manifest = db.files().get(db, &format!("{folder}{MANIFEST_NAME}")).followed(db);
        if !matches!(manifest.content(db), Content::Missing(_)) {
            return Some(manifest);
        }
        // A relative path does not say what is above its start.
        let name = folder
            .strip_suffix('/')
            .filter(|name| !matches!(name.rsplit('/').next(), Some("" | "..")))?;
        folder = folder_of(name);
    }
}

/// The main file of a module, unless its manifest names none that is valid.
#[salsa::tracked(returns(copy))]
pub fn main_file(db: &dyn Db, manifest: File) -> Option<File> {
    validate::find_main(db, manifest, read_manifest(db, manifest).main.as_ref()?).ok()
}

/// The manifest of the module that a file knows as `name`.
pub(crate) fn dependency_manifest(db: &dyn Db, file: File, name: &str) -> Result<File, Arc<str>> {
    match manifest_of(db, file) {
        Some(manifest) => named_dependency(db, manifest, name.into()).clone(),
        None => {
            Err(format!("no `{MANIFEST_NAME}` above this file declares it as a dependency").into())
        }
    }
}

#[salsa::tracked]
fn named_dependency(db: &dyn Db, manifest: File, name: Name) -> Result<File, Arc<str>> {
    let contents = read_manifest(db, manifest);
    let Some(dependencies) = &contents.dependencies else { return Err(BROKEN_MANIFEST.into()) };
    match dependencies.iter().find(|dependency| dependency.name == name) {
        Some(dependency) => locate(db, manifest, dependency).ok_or_else(|| BROKEN_MANIFEST.into()),
        None if contents.name.as_ref() == Some(&name) => {
            Err("it is this file's own module, whose files are included by relative paths".into())
        }
        None => {
            Err(format!("it is not among the `[dependencies]` of this file's `{MANIFEST_NAME}`")
                .into())
        }
    }
}

fn locate(db: &dyn Db, manifest: File, dependency: &Dependency) -> Option<File> {
    manifest_in(db, manifest, &dependency.path.as_ref()?.value).ok()
}

/// The manifest in a folder that another manifest names.
fn manifest_in(db: &dyn Db, origin: File, folder: &str) -> Result<File, Arc<str>> {
    sibling(db, origin, &format!("{folder}/{MANIFEST_NAME}"))
}

/// The manifests of a module's direct dependencies.
#[salsa::tracked(returns(deref))]
pub fn dependencies(db: &dyn Db, manifest: File) -> Vec<File> {
    let declared = read_manifest(db, manifest).dependencies.iter().flatten();
    declared.filter_map(|dependency| locate(db, manifest, dependency)).collect()
}

/// The names by which a module knows its direct dependencies.
pub fn dependency_names(db: &dyn Db, manifest: File) -> impl Iterator<Item = &Name> {
    read_manifest(db, manifest).dependencies.iter().flatten().map(|dependency| &dependency.name)
}

/// These manifests and those of all that they depend on, directly or not, each once.
pub fn reachable_manifests(db: &dyn Db, roots: impl IntoIterator<Item = File>) -> Vec<File> {
    let mut seen = FxHashSet::default();
    let mut manifests: Vec<File> =
        roots.into_iter().filter(|&manifest| seen.insert(manifest)).collect();
    let mut done = 0;
    while let Some(&manifest) = manifests.get(done) {
        manifests.extend(dependencies(db, manifest).iter().filter(|&&next| seen.insert(next)));
        done += 1;
    }
    manifests
}
