//! The mistakes of a manifest, with those that only other files show.

use std::collections::{VecDeque, hash_map::Entry};

use rustc_hash::FxHashMap;

use super::{MANIFEST_NAME, ManifestError, dependencies, manifest_in, read_manifest, schema::Text};
use crate::{
    Db, File,
    import::sibling,
    path::{folder_of, stays_inside},
    relative_path,
};

/// How many modules of a cycle a message names.
const LONGEST_CYCLE: usize = 8;

/// Every mistake of a manifest that is valid text, in the order of the source.
#[salsa::tracked(returns(deref))]
pub fn manifest_errors(db: &dyn Db, manifest: File) -> Vec<ManifestError> {
    let contents = read_manifest(db, manifest);
    let mut errors = contents.errors.clone();
    errors.extend(contents.main.as_ref().and_then(|main| find_main(db, manifest, main).err()));
    let paths =
        contents.dependencies.iter().flatten().filter_map(|dependency| dependency.path.as_ref());
    errors.extend(paths.filter_map(|path| dependency_error(db, manifest, path)));
    errors.sort_by_key(|error| error.range.start());
    errors
}

pub(super) fn find_main(db: &dyn Db, manifest: File, main: &Text) -> Result<File, ManifestError> {
    let error = |message: &str| ManifestError::new(main.range, message);
    if !main.value.ends_with(".ct") {
        return Err(error("`main` must name a `.ct` file"));
    }
    if !stays_inside(&main.value) {
        return Err(error("`main` must be a relative path that stays inside the module's folder"));
    }
    let file = sibling(db, manifest, &main.value).map_err(|reason| {
        error(&format!("cannot read the main file `{}`: {reason}", main.value.escape_debug()))
    })?;
    if !stays_inside(&relative_path(folder_of(manifest.path(db)), file.path(db))) {
        return Err(error("`main` is a link to a file outside the module's folder"));
    }
    Ok(file)
}

fn dependency_error(db: &dyn Db, manifest: File, path: &Text) -> Option<ManifestError> {
    match manifest_in(db, manifest, &path.value) {
        Ok(dependency) if dependency == manifest => {
            Some(ManifestError::new(path.range, "a module cannot depend on itself"))
        }
        Ok(dependency) => {
            let cycle = cycle_through(db, manifest, dependency)?;
            let name = |&module: &File| {
                read_manifest(db, module).name.as_deref().unwrap_or(module.path(db))
            };
            let mut names: Vec<&str> = cycle.iter().take(LONGEST_CYCLE).map(name).collect();
            names.extend((cycle.len() > LONGEST_CYCLE).then_some("..."));
            names.push(name(&manifest));
            let message =
                format!("modules depend on each other in a cycle: {}", names.join(" -> "));
            Some(
                ManifestError::new(path.range, message)
                    .help("move what they share into a module of its own"),
            )
        }
        Err(reason) => {
            let message = format!(
                "cannot read a `{MANIFEST_NAME}` in `{}`: {reason}",
                path.value.escape_debug()
            );
            let help = "`path` names the folder that holds the dependency's manifest, relative to this one";
            Some(ManifestError::new(path.range, message).help(help))
        }
    }
}

/// The modules of a shortest cycle that leaves `start` for `first`.
///
/// Only cycles in which `start` has the least path count, so that each is reported in one manifest.
fn cycle_through(db: &dyn Db, start: File, first: File) -> Option<Vec<File>> {
    let mut reached_from = FxHashMap::from_iter([(first, start)]);
    let mut pending = VecDeque::from([first]);
    while let Some(module) = pending.pop_front() {
        if module.path(db) < start.path(db) {
            continue;
        }
        for &next in dependencies(db, module) {
            if next == start {
                let mut cycle: Vec<File> =
                    std::iter::successors(Some(module), |module| reached_from.get(module).copied())
                        .collect();
                cycle.reverse();
                return Some(cycle);
            }
            if let Entry::Vacant(entry) = reached_from.entry(next) {
                entry.insert(module);
                pending.push_back(next);
            }
        }
    }
    None
}
