//! What `import` brings into a file's scope.

mod conflicts;
mod resolver;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::conflicts::{NameConflict, name_conflicts};
use self::resolver::Resolver;
use crate::{Db, File, Item, ItemKind, Name, item_tree, preview_file};

/// The `import` declarations of a file, in order.
#[salsa::tracked(returns(deref))]
fn use_items(db: &dyn Db, file: File) -> Vec<Item<'_>> {
    item_tree(db, file)
        .top_level
        .iter()
        .copied()
        .filter(|item| item.kind(db) == ItemKind::Use)
        .collect()
}

/// The namespace of each `import` of a file that has one.
#[salsa::tracked]
fn use_targets(db: &dyn Db, file: File) -> FxHashMap<Item<'_>, File> {
    let mut resolver = Resolver::new(db);
    resolver.resolve_uses_of(file);
    use_items(db, file).iter().filter_map(|&item| Some((item, resolver.target(item)?))).collect()
}

/// The namespace that an `import` names, if its operand is a path that leads to one.
#[salsa::tracked(returns(copy))]
pub fn use_target<'db>(db: &'db dyn Db, use_item: Item<'db>) -> Option<File> {
    use_targets(db, use_item.file(db)).get(&use_item).copied()
}

/// The other namespaces that a file brings in with `import`, each once, in order.
pub fn used_files(db: &dyn Db, file: File) -> &[File] {
    if file.has_modules(db) { distinct_use_targets(db, file) } else { &[] }
}

#[salsa::tracked(returns(deref))]
fn distinct_use_targets(db: &dyn Db, file: File) -> Vec<File> {
    let mut seen = FxHashSet::from_iter([file]);
    use_items(db, file)
        .iter()
        .filter_map(|&item| use_target(db, item))
        .filter(|&used| seen.insert(used))
        .collect()
}

/// Whether an `import` of the file failed, so that an unknown name may be one that it would bring.
#[salsa::tracked(returns(copy))]
pub fn has_unresolved_use(db: &dyn Db, file: File) -> bool {
    let is_unknown = |target| item_tree(db, target).is_unreadable;
    use_items(db, file).iter().any(|&item| use_target(db, item).is_none_or(is_unknown))
}

/// What a name means in a file that does not declare it: a public declaration of a namespace that
/// the file imports, or else of its prelude.
pub fn outer_item<'db>(db: &'db dyn Db, file: File, name: &Name) -> Option<Item<'db>> {
    let imported =
        if used_files(db, file).is_empty() { None } else { used_item(db, file, name.clone()) };
    imported.or_else(|| public_item(db, file.prelude(db), name))
}

/// A query, so that its readers hear nothing of other changes to the imported files.
#[salsa::tracked(returns(copy))]
fn used_item(db: &dyn Db, file: File, name: Name) -> Option<Item<'_>> {
    first_public_item(db, used_files(db, file).iter().copied(), &name)
}

/// The first public declaration of a name in some namespaces. Those of `preview` come last.
fn first_public_item<'db>(
    db: &'db dyn Db,
    files: impl Iterator<Item = File>,
    name: &Name,
) -> Option<Item<'db>> {
    files
        .filter_map(|file| public_item(db, file, name))
        .min_by_key(|item| item.file(db) == preview_file(db))
}

fn public_item<'db>(db: &'db dyn Db, file: File, name: &Name) -> Option<Item<'db>> {
    item_tree(db, file).get(None, name).filter(|item| item.header(db).is_public)
}
