//! From collected entities to a module.

use std::sync::Arc;

use catalyst_hir::{File, Item};
use catalyst_ir::{Extern, Module, Origin};
use catalyst_ty::{Db, Term, term::Speller};

use crate::{
    Roots,
    entity::{Entity, EntityKind, Substitution},
    global::{Constants, lower_global},
    lower::{Lowered, lower_entry, lower_function},
    naming::symbol,
    programs::lower_program,
    types::{scalars, target},
    vtable::{lower_shape, lower_vtable},
};

/// Does the costly part of lowering an entity. Calling it on many threads first leaves [`assemble`] little to do.
pub fn prepare_lowering<'db>(db: &'db dyn Db, entity: Entity<'db>) {
    lower_function(db, entity);
}

/// The module of entities that were collected without a problem. Error sets go by their names in `files`.
pub fn assemble<'db>(db: &'db dyn Db, roots: &Roots<'db>, entities: &[Entity<'db>], files: &[File]) -> Module {
    let speller = Speller::for_source(db, files.iter().copied());
    let origin = |item: Item<'db>| Origin { file: item.file(db).path(db).clone(), line: item.line(db) + 1 };
    let entry = roots.main.and_then(|main| lower_entry(db, main));
    let (mut module, _) = assemble_entities(db, &speller, entry, entities, origin);
    module.entry = entry.map(|entry| entry.function.symbol.clone());
    module.roots = roots.functions.iter().map(|&root| symbol(db, root).clone()).collect();
    module.programs = roots.programs.iter().map(|&program| lower_program(db, program)).collect();
    module
}

/// A module of some entities, and the terms that [`Constants::named`] has noted in them.
pub(crate) fn assemble_entities<'db>(
    db: &'db dyn Db,
    speller: &Speller<'db>,
    entry: Option<&'db Lowered<'db>>,
    entities: &[Entity<'db>],
    origin: impl Fn(Item<'db>) -> Origin,
) -> (Module, Vec<Term<'db>>) {
    let mut module = Module::new(target(db));
    let mut constants = Constants::new(db);
    let mut origins = Vec::new();
    for lowered in entry.into_iter().chain(entities.iter().filter_map(|&entity| lower_function(db, entity).as_ref())) {
        constants.errors.extend_from_slice(&lowered.errors);
        constants.named.extend_from_slice(&lowered.named);
        for function in std::iter::once(&lowered.function).chain(&lowered.final_blocks) {
            origins.push((function.symbol.clone(), origin(lowered.origin)));
            module.functions.push(function.clone());
        }
    }
    for &entity in entities {
        match (entity.kind(db), entity.function(db)) {
            (EntityKind::VTable, _) => module.vtables.extend(lower_vtable(db, speller, entity).map(Arc::new)),
            (EntityKind::Shape, _) => module.shapes.push(Arc::new(lower_shape(db, speller, entity))),
            (EntityKind::Global, _) => module.globals.push(lower_global(db, &mut constants, entity)),
            (_, Some((function, _))) if lower_function(db, entity).is_none() => module.externs.push(Extern {
                symbol: symbol(db, entity).clone(),
                name: function.name(db).to_string(),
                signature: scalars(db).signature(Substitution::of(db, entity), function),
            }),
            _ => {}
        }
    }
    module.origins = origins.into_iter().collect();
    module.errors = constants.errors;
    module.errors.sort_unstable();
    module.errors.dedup();
    (module, constants.named)
}
