//! Hashes of terms that come from names and paths alone, and so are the same in every run.

use std::hash::{DefaultHasher, Hash, Hasher};

use catalyst_hir::{File, Item, Nesting, Settings, ensure_stack, relative_path};

use super::{Compound, Head, Term};
use crate::Db;

/// What stands for a file in symbols: its path from the root folder, without its extension.
#[salsa::tracked(returns(deref))]
pub fn module_name(db: &dyn Db, file: File) -> String {
    let own = file.path(db);
    if file.is_library(db) {
        let stem = own.strip_suffix(".ct").unwrap_or(own);
        return stem.strip_suffix("/prelude").or(stem.strip_suffix("/main")).unwrap_or(stem).into();
    }
    let path = relative_path(Settings::get(db).root(db), own);
    match path.strip_suffix(".cat").or(path.strip_suffix(".ct")) {
        Some(stem) => stem.into(),
        None => path + "/",
    }
}

pub fn fingerprint<'db>(db: &'db dyn Db, term: Term<'db>) -> u64 {
    match term.compound() {
        Some(compound) => ensure_stack(|| compound_fingerprint(db, compound)),
        None => hash_head(db, term.head(db)),
    }
}

#[salsa::tracked(returns(copy))]
fn compound_fingerprint<'db>(db: &'db dyn Db, compound: Compound<'db>) -> u64 {
    let (head, arguments) = compound.term().view(db);
    let mut hasher = DefaultHasher::new();
    hasher.write_u64(hash_head(db, head));
    arguments.iter().for_each(|&argument| hasher.write_u64(fingerprint(db, argument)));
    hasher.finish()
}

pub(super) fn hash_head<'db>(db: &'db dyn Db, head: Head<'db>) -> u64 {
    let mut hasher = DefaultHasher::new();
    std::mem::discriminant(&head).hash(&mut hasher);
    match head {
        Head::Parameter(item, index) => {
            hash_item(db, item, &mut hasher);
            index.hash(&mut hasher);
        }
        Head::InferredErrors(item)
        | Head::Data(item)
        | Head::Opaque(item)
        | Head::Contract(item)
        | Head::Address(item)
        | Head::Applied(item)
        | Head::Impl(item)
        | Head::Function(item) => hash_item(db, item, &mut hasher),
        Head::ShapeField(text)
        | Head::ReadonlyField(text)
        | Head::ShapeFunction(text)
        | Head::ShapeCall(text)
        | Head::Bytes(text)
        | Head::LedgerValue(text)
        | Head::ErrorName(text) => text.bytes(db).hash(&mut hasher),
        Head::Thunk(thunk) => {
            hash_item(db, thunk.owner(db), &mut hasher);
            thunk.source(db).hash(&mut hasher);
        }
        Head::Scope(file) => module_name(db, file).hash(&mut hasher),
        without_ids => without_ids.hash(&mut hasher),
    }
    hasher.finish()
}

fn hash_item<'db>(db: &'db dyn Db, item: Item<'db>, hasher: &mut DefaultHasher) {
    (module_name(db, item.file(db)), item.parent(db).map(|it| it.name(db)), item.name(db))
        .hash(hasher);
    let mut inner = item;
    for depth in 0.. {
        let Some(parent) = inner.parent(db) else { return };
        if let Nesting::Indexed(index) | Nesting::Default(index) = inner.header(db).nesting {
            index.hash(hasher);
        }
        if depth > 0 {
            parent.name(db).hash(hasher);
        }
        inner = parent;
    }
}
