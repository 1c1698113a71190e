//! From collected mono items to a module.

use std::sync::Arc;

use catalyst_hir::{File, Item};
use catalyst_ir::{Extern, Module, Origin};
use catalyst_ty::{Db, Term, term::TermPrinter};

use crate::{
    Roots,
    global::{Constants, lower_global},
    lower::{Lowered, lower_entry, lower_function},
    mono_item::{MonoItem, MonoItemKind, Substitution},
    naming::symbol,
    programs::lower_program,
    types::{scalars, target},
    vtable::{lower_shape, lower_vtable},
};

/// Does the costly part of lowering a mono item. Calling it on many threads first leaves
/// [`assemble`] little to do.
pub fn prepare_lowering<'db>(db: &'db dyn Db, mono_item: MonoItem<'db>) {
    lower_function(db, mono_item);
}

/// The module of mono items that were collected without a problem. Error sets go by their names in
/// `files`.
pub fn assemble<'db>(
    db: &'db dyn Db,
    roots: &Roots<'db>,
    mono_items: &[MonoItem<'db>],
    files: &[File],
) -> Module {
    let printer = TermPrinter::for_source(db, files.iter().copied());
    let origin =
        |item: Item<'db>| Origin { file: item.file(db).path(db).clone(), line: item.line(db) + 1 };
    let entry = roots.main.and_then(|main| lower_entry(db, main));
    let (mut module, _) = assemble_mono_items(db, &printer, entry, mono_items, origin);
    module.entry = entry.map(|entry| entry.function.symbol.clone());
    module.roots = roots.functions.iter().map(|&root| symbol(db, root).clone()).collect();
    module.programs = roots.programs.iter().map(|&program| lower_program(db, program)).collect();
    module
}

/// A module of some mono items, and the terms that [`Constants::named`] has noted in them.
pub(crate) fn assemble_mono_items<'db>(
    db: &'db dyn Db,
    printer: &TermPrinter<'db>,
    entry: Option<&'db Lowered<'db>>,
    mono_items: &[MonoItem<'db>],
    origin: impl Fn(Item<'db>) -> Origin,
) -> (Module, Vec<Term<'db>>) {
    let mut module = Module::new(target(db));
    let mut constants = Constants::new(db);
    let mut origins = Vec::new();
    for lowered in entry
        .into_iter()
        .chain(mono_items.iter().filter_map(|&mono_item| lower_function(db, mono_item).as_ref()))
    {
        constants.errors.extend_from_slice(&lowered.errors);
        constants.named.extend_from_slice(&lowered.named);
        for function in std::iter::once(&lowered.function).chain(&lowered.final_blocks) {
            origins.push((function.symbol.clone(), origin(lowered.origin)));
            module.functions.push(function.clone());
        }
    }
    for &mono_item in mono_items {
        match (mono_item.kind(db), mono_item.function(db)) {
            (MonoItemKind::VTable, _) => {
                module.vtables.extend(lower_vtable(db, printer, mono_item).map(Arc::new))
            }
            (MonoItemKind::Shape, _) => {
                module.shapes.push(Arc::new(lower_shape(db, printer, mono_item)))
            }
            (MonoItemKind::Global, _) => {
                module.globals.push(lower_global(db, &mut constants, mono_item))
            }
            (_, Some((function, _))) if lower_function(db, mono_item).is_none() => {
                module.externs.push(Extern {
                    symbol: symbol(db, mono_item).clone(),
                    name: function.name(db).to_string(),
                    signature: scalars(db).signature(Substitution::of(db, mono_item), function),
                })
            }
            _ => {}
        }
    }
    module.origins = origins.into_iter().collect();
    module.errors = constants.errors;
    module.errors.sort_unstable();
    module.errors.dedup();
    (module, constants.named)
}
