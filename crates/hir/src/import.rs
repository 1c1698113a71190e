//! Imports and the paths they name.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::{Content, Db, Declaration, File, Item, ItemKind, item_tree};

/// The file that an import names, or why there is none.
#[salsa::tracked]
pub fn import_target<'db>(db: &'db dyn Db, import: Item<'db>) -> Result<File, Arc<str>> {
    let Declaration::Import { path: Some(path), .. } = &import.header(db).declaration else {
        return Err("the path is not text".into());
    };
    let importer = import.file(db).path(db);
    let folder = if path.starts_with('/') { "" } else { &importer[..importer.rfind('/').map_or(0, |slash| slash + 1)] };
    followed_file(db, db.files().get(db, &normalize_path(&format!("{folder}{path}")))).clone()
}

/// The file that is at a path, or why there is none. Its importers hear nothing of edits to it.
#[salsa::tracked]
fn followed_file(db: &dyn Db, file: File) -> Result<File, Arc<str>> {
    let file = file.followed(db);
    match file.content(db) {
        Content::Missing(reason) => Err(reason.clone()),
        _ => Ok(file),
    }
}

/// The other files that a file imports, each once, in order.
#[salsa::tracked(returns(deref))]
pub fn imported_files(db: &dyn Db, file: File) -> Vec<File> {
    let mut seen = FxHashSet::from_iter([file]);
    let imports = item_tree(db, file).top_level.iter().filter(|item| item.kind(db) == ItemKind::Import);
    imports.filter_map(|&import| import_target(db, import).clone().ok()).filter(|&file| seen.insert(file)).collect()
}

/// The roots and all that they import, directly or not. `prepare` sees each wave of files before they are read.
pub fn reachable_files(db: &dyn Db, roots: &[File], mut prepare: impl FnMut(&[File])) -> Vec<File> {
    let mut seen = FxHashSet::default();
    let mut files: Vec<File> = roots.iter().copied().filter(|&file| seen.insert(file)).collect();
    let mut done = 0;
    while done < files.len() {
        let wave = done..files.len();
        prepare(&files[wave.clone()]);
        done = wave.end;
        for index in wave {
            files.extend(imported_files(db, files[index]).iter().copied().filter(|&file| seen.insert(file)));
        }
    }
    files
}

/// Drops the empty, `.` and `..` parts of a `/`-separated path.
pub fn normalize_path(path: &str) -> String {
    let is_absolute = path.starts_with('/');
    let mut parts = Vec::new();
    for part in path.split('/') {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => _ = parts.pop(),
            ".." if is_absolute => {}
            _ => parts.push(part),
        }
    }
    format!("{}{}", if is_absolute { "/" } else { "" }, parts.join("/"))
}

/// The way from a normalized folder to a normalized path, or the path itself if just one of them is absolute.
pub fn relative_path(folder: &str, path: &str) -> String {
    if folder.starts_with('/') != path.starts_with('/') || path == crate::PRELUDE_PATH {
        return path.into();
    }
    let parts = |path| str::split(path, '/').filter(|part| !part.is_empty());
    let shared = parts(folder).zip(parts(path)).take_while(|(left, right)| left == right).count();
    parts(folder).skip(shared).map(|_| "..").chain(parts(path).skip(shared)).collect::<Vec<_>>().join("/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_path_agree() {
        assert_eq!(normalize_path("/a/./b//../c.cat"), "/a/c.cat");
        assert_eq!(normalize_path("/../a.cat"), "/a.cat");
        assert_eq!(normalize_path("a/../../../b.cat"), "../../b.cat");
    }

    #[test]
    fn relative_paths_go_up_and_down() {
        assert_eq!(relative_path("/a/b", "/a/b/c/d.cat"), "c/d.cat");
        assert_eq!(relative_path("/a/b", "/a/bc/d.cat"), "../bc/d.cat");
        assert_eq!(relative_path("", "/a/d.cat"), "/a/d.cat");
        assert_eq!(relative_path("", "a/d.cat"), "a/d.cat");
    }
}
