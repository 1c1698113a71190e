//! Hashes of terms that come from names and paths alone, and so are the same in every run.

use std::hash::{DefaultHasher, Hash, Hasher};

use catalyst_hir::{Item, ensure_stack};

use super::{Compound, Head, Term, module_name};
use crate::Db;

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
    let path = |item: Item<'db>| (module_name(db, item.file(db)), item.parent(db).map(|it| it.name(db)), item.name(db));
    std::mem::discriminant(&head).hash(&mut hasher);
    match head {
        Head::Parameter(item, index) => (path(item), index).hash(&mut hasher),
        Head::InferredErrors(item)
        | Head::Data(item)
        | Head::Opaque(item)
        | Head::Contract(item)
        | Head::Address(item)
        | Head::Function(item) => path(item).hash(&mut hasher),
        Head::ShapeField(text) | Head::Bytes(text) | Head::LedgerValue(text) | Head::ErrorName(text) => {
            text.bytes(db).hash(&mut hasher)
        }
        without_ids => without_ids.hash(&mut hasher),
    }
    hasher.finish()
}
