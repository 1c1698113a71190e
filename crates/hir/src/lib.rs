//! Files, their declarations and the names in them. This crate knows no types.
//!
//! A [`Item`] is identified by its file, parent and name. Its header, body and source map are
//! tracked apart, so an edit disturbs only the readers of the part that changed, and only source
//! maps hold offsets.

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod builtin;
mod code;
mod dialect;
mod file;
mod import;
mod item;
mod library;
mod lookup;
mod lower;
mod manifest;
mod namespace;
mod path;
mod source_map;
mod stack;
mod trees;

pub use crate::{
    builtin::{Builtin, FloatTy, IntTy, LedgerTy, TypeClass},
    code::{
        Arm, Attribute, AttributeTarget, BinaryOp, Binding, BindingId, Branch, Condition,
        Destructuring, Expr, ExprId, ExprStore, FieldBinding, Link, LinkOp, Literal, Load,
        NamedExpr, ParameterKind, Pattern, PrefixOp,
    },
    dialect::Dialect,
    file::{Content, File, Files, Loaded, Loader, MAX_FILE_BYTES, Settings, lines},
    import::{import_target, imported_files, load_target, reachable_files},
    item::{Body, BodyParameter, Declaration, Field, Header, Item, ItemKind, Nesting, Parameter},
    library::{PRELUDE_PATH, is_library_path, library_file, library_paths, preview_file},
    lookup::{
        ItemTree, all_members, file_item, inner_items, item_tree, member, members, nested_item,
    },
    lower::probe_item,
    manifest::{
        BROKEN_MANIFEST, MANIFEST_NAME, ManifestError, dependencies, dependency_names, main_file,
        manifest_errors, manifest_of, reachable_manifests,
    },
    namespace::{
        NameConflict, has_unresolved_use, name_conflicts, outer_item, use_target, used_files,
    },
    path::{normalize_path, relative_path},
    source_map::{Part, Site, SourceMap, body_positions},
    stack::{ensure_stack, with_stack_for_queries},
    trees::parse,
};

/// An identifier.
pub type Name = smol_str::SmolStr;

#[salsa::db]
pub trait Db: salsa::Database {
    fn files(&self) -> &Files;
}
