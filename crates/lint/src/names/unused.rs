//! Private declarations and imports that nothing in their file names.

use catalyst_hir::{
    Declaration, Expr, ExprStore, File, Item, ItemKind, Name, item_tree, preview_file, use_target,
};
use catalyst_ty::{Db, attributes::has_attribute};
use rustc_hash::FxHashSet;

use crate::{Lint, LintKind};

/// Adds the names that code takes from the scope of its file.
pub(crate) fn collect_mentions<'a>(code: &'a ExprStore, mentions: &mut Vec<&'a Name>) {
    mentions.extend(code.exprs.values().filter_map(|expr| match expr {
        Expr::FileName(name) | Expr::OuterName(name) => Some(name),
        _ => None,
    }));
    // A parameter does not hide an attribute of its name.
    mentions.extend(code.attributes.iter().filter_map(|attribute| {
        match &code.exprs[attribute.path] {
            Expr::RuntimeParameter(name) => Some(name),
            _ => None,
        }
    }));
}

pub(crate) fn unused_declarations<'db>(
    db: &'db dyn Db,
    file: File,
    mentions: impl Iterator<Item = &'db Name>,
    lints: &mut Vec<Lint<'db>>,
) {
    let tree = item_tree(db, file);
    // The compiler itself names private declarations of the prelude.
    if tree.has_syntax_errors || file == file.prelude(db) {
        return;
    }
    let mentions: FxHashSet<&Name> = mentions.collect();
    for &item in &tree.top_level {
        let name = item.name(db);
        let kind = match item.kind(db) {
            ItemKind::Use if is_unused_import(db, item, &mentions) => LintKind::UnusedImport,
            ItemKind::Use
            | ItemKind::Conformance
            | ItemKind::Program
            | ItemKind::Interface
            | ItemKind::State => {
                continue;
            }
            _ if mentions.contains(name) || is_used_from_outside(db, item) => continue,
            ItemKind::Import => LintKind::UnusedImport,
            ItemKind::Constant if is_taken_from_namespace(db, item) => LintKind::UnusedImport,
            ItemKind::Function
            | ItemKind::Struct
            | ItemKind::Enum
            | ItemKind::Contract
            | ItemKind::ErrorSet
            | ItemKind::Constant
            | ItemKind::Global => LintKind::UnusedDeclaration,
        };
        lints.push(Lint { site: item.name_site(db), kind });
    }
}

fn is_used_from_outside<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let header = item.header(db);
    let name = header.code.word(header.word);
    header.is_public
        || name.is_empty()
        || name.starts_with('_')
        || name == "main"
        || has_attribute(db, item, "export")
}

/// Whether a constant is just a path into a namespace, such as `std.math.min`.
fn is_taken_from_namespace<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let header = item.header(db);
    let Declaration::Value { ty: None, mut value } = header.declaration else { return false };
    while let Expr::Field(base, _) = header.code.exprs[value] {
        value = base;
    }
    match &header.code.exprs[value] {
        Expr::Load(_) => true,
        Expr::FileName(name) => item_tree(db, item.file(db))
            .get(None, name)
            .is_some_and(|it| it.kind(db) == ItemKind::Import),
        _ => false,
    }
}

/// An import also brings impls, and that of `preview` turns on syntax. Neither needs a name.
fn is_unused_import<'db>(db: &'db dyn Db, import: Item<'db>, mentions: &FxHashSet<&Name>) -> bool {
    let Some(target) = use_target(db, import).filter(|&target| target != preview_file(db)) else {
        return false;
    };
    let tree = item_tree(db, target);
    let may_be_needed = |item: &Item<'db>| {
        item.header(db).is_public
            && (item.kind(db) == ItemKind::Conformance || mentions.contains(item.name(db)))
    };
    !tree.is_unreadable && !tree.has_syntax_errors && !tree.top_level.iter().any(may_be_needed)
}
