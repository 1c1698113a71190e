//! The bindings whose cleanup is followed.

use catalyst_hir::{ExprId, ItemKind};
use catalyst_mir::{Base, LocalId, LocalKind, Operand, Place, Projection, Rvalue, StatementKind};
use catalyst_ty::{
    Db, Head, Ty, attributes::has_attribute, fields::fields, ownership::held_resource,
};

use crate::{callees::frees_memory, paths::Explorer};

/// How deep a type is searched for a resource that it surely holds.
const MAX_DEPTH: u32 = 4;

pub(super) struct Owner<'db> {
    pub(super) local: LocalId,
    /// The field of a plain struct that holds the resource, unless the whole local is meant.
    pub(super) field: Option<u32>,
    pub(super) ty: Ty<'db>,
    pub(super) word: ExprId,
    /// It is a pointer to memory that the body gives back to an allocator.
    pub(super) is_pointer: bool,
}

impl<'db> Owner<'db> {
    pub(super) fn place(&self) -> Place<'db> {
        let path = self.field.map(Projection::Field).into_iter().collect();
        Place { base: Base::Local(self.local), path, ty: self.ty, source: self.word }
    }
}

pub(super) fn owners<'db>(explorer: &Explorer<'db>) -> Vec<Owner<'db>> {
    let context = explorer.context;
    let db = context.db;
    let mut owners = Vec::new();
    for local in context.body.local_ids() {
        let ty = context.body[local].ty;
        let Some(word) = context.word(local).filter(|_| held_resource(db, ty).is_some()) else {
            continue;
        };
        owners.push(Owner { local, field: None, ty, word, is_pointer: false });
        let parts =
            (0..).zip(plain_fields(db, ty)).filter(|&(_, ty)| held_resource(db, ty).is_some());
        owners.extend(parts.map(|(index, ty)| Owner {
            local,
            field: Some(index),
            ty,
            word,
            is_pointer: false,
        }));
    }
    let mut freed = Vec::new();
    for statement in context.body.blocks.iter().flat_map(|block| &block.statements) {
        if let StatementKind::Init(_, Rvalue::Call { function, arguments, .. }) = &statement.kind
            && let [_, Operand::Copy(memory)] = &arguments[..]
            && frees_memory(db, *function)
        {
            freed.extend(
                memory.as_local().filter(|&local| context.body[local].kind != LocalKind::Temporary),
            );
        }
    }
    freed.sort_unstable();
    freed.dedup();
    owners.extend(freed.into_iter().filter_map(|local| {
        Some(Owner {
            local,
            field: None,
            ty: context.body[local].ty,
            word: context.word(local)?,
            is_pointer: true,
        })
    }));
    owners
}

/// The types of the fields of a struct that is no `@resource` itself.
fn plain_fields<'db>(db: &'db dyn Db, ty: Ty<'db>) -> Vec<Ty<'db>> {
    match ty.as_data(db) {
        Some((item, arguments))
            if item.kind(db) == ItemKind::Struct && !has_attribute(db, item, "resource") =>
        {
            fields(db, item).list.iter().map(|field| field.ty.instantiate(db, arguments)).collect()
        }
        _ => Vec::new(),
    }
}

/// Whether every value of a type holds a resource, or does whenever it is present.
pub(super) fn surely_holds<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    let ty = ty.without_errors(db);
    always_holds(db, ty.as_optional(db).unwrap_or(ty), 0)
}

fn always_holds<'db>(db: &'db dyn Db, ty: Ty<'db>, depth: u32) -> bool {
    match ty.view(db) {
        _ if depth > MAX_DEPTH || held_resource(db, ty).is_none() => false,
        (Head::Array, &[length, element]) => {
            length.as_integer(db).is_some_and(|it| it.magnitude() > 0)
                && always_holds(db, element, depth + 1)
        }
        (Head::Data(item), _) => {
            has_attribute(db, item, "resource")
                || plain_fields(db, ty).into_iter().any(|field| always_holds(db, field, depth + 1))
        }
        _ => false,
    }
}
