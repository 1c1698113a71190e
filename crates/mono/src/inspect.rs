//! What monomorphization decides, for those who explain it. Each answer comes from the query that
//! lowering asks.

use catalyst_hir::{Item, Site};
use catalyst_ir::{Function, SlotFiller, Symbol, Target, Type};
use catalyst_ty::{
    Constraint, Db, Surface, Term, Ty, layout::layout, surface::Operation, term::TermPrinter,
};
use rustc_hash::FxHashSet;

use crate::{
    MonoItem, lower::lower_function, mono_item::MonoItemKind, naming, needs, types, vtable,
};

pub fn target(db: &dyn Db) -> Target {
    types::target(db)
}

/// The IR's type for a sized one without parameters. The error is a fault, or [`Term::ERROR`].
pub fn lower_type<'db>(db: &'db dyn Db, ty: Ty<'db>) -> Result<Type, Term<'db>> {
    layout(db, ty).map(|_| types::scalars(db).lower(db, ty))
}

/// The operations that have a slot in the vtables of an applied contract, in order.
pub fn slots<'db>(db: &'db dyn Db, contract: Constraint<'db>) -> &'db [Operation<'db>] {
    vtable::slots(db, contract)
}

/// An operation as vtables name it.
pub fn operation_name<'db>(
    db: &'db dyn Db,
    printer: &TermPrinter<'db>,
    operation: Operation<'db>,
) -> String {
    vtable::operation_name(db, printer, operation)
}

/// What fills a slot, if the implementer is known to conform.
pub fn slot_filler<'db>(
    db: &'db dyn Db,
    slot: Operation<'db>,
    implementer: Ty<'db>,
) -> Option<SlotFiller> {
    vtable::filler(db, slot, implementer).ok().map(|function| vtable::filler_kind(db, function))
}

/// What a [`MonoItem`] is made from.
#[derive(Clone, Copy)]
pub enum Subject<'db> {
    Instance {
        function: Item<'db>,
        arguments: &'db [Term<'db>],
        surface: Surface,
    },
    Adapter {
        operation: Item<'db>,
        arguments: &'db [Term<'db>],
    },
    VTable {
        implementer: Ty<'db>,
        contract: Constraint<'db>,
    },
    /// The global or the constant, if it has a name.
    Global(Option<Item<'db>>),
    Shape,
}

pub fn subject<'db>(db: &'db dyn Db, mono_item: MonoItem<'db>) -> Subject<'db> {
    match (mono_item.kind(db), mono_item.function(db), mono_item.subject(db).arguments(db)) {
        (MonoItemKind::Instance(surface), Some((function, arguments)), _) => {
            Subject::Instance { function, arguments, surface }
        }
        (MonoItemKind::Adapter, Some((operation, arguments)), _) => {
            Subject::Adapter { operation, arguments }
        }
        (MonoItemKind::VTable, _, &[implementer, contract]) => {
            Subject::VTable { implementer, contract }
        }
        (MonoItemKind::Global, ..) => Subject::Global(mono_item.declaration(db)),
        _ => Subject::Shape,
    }
}

pub fn symbol<'db>(db: &'db dyn Db, mono_item: MonoItem<'db>) -> &'db Symbol {
    naming::symbol(db, mono_item)
}

/// The IR of an instance or an adapter, and the declaration that its lines count from.
pub fn lowered<'db>(
    db: &'db dyn Db,
    mono_item: MonoItem<'db>,
) -> Option<(&'db Function, Item<'db>)> {
    lower_function(db, mono_item).as_ref().map(|lowered| (&*lowered.function, lowered.origin))
}

/// A mono item, and the last step of a shortest way to it.
pub struct Reached<'db> {
    pub mono_item: MonoItem<'db>,
    /// The index of the mono item that needs it, which is lower than its own. A root has none.
    pub needed_by: Option<usize>,
    pub site: Option<Site<'db>>,
}

/// All that some roots need, nearest first. They must have been collected without a problem, or
/// this may not end.
///
/// [`collect`](crate::collect) goes depth first, so its causes can lead a long way round to what
/// `main` calls itself.
pub fn reach<'db>(db: &'db dyn Db, roots: &[MonoItem<'db>]) -> Vec<Reached<'db>> {
    let mut reached = Vec::new();
    let mut seen = FxHashSet::default();
    let mut add = |reached: &mut Vec<Reached<'db>>, mono_item, needed_by, site| {
        if seen.insert(mono_item) {
            reached.push(Reached { mono_item, needed_by, site });
        }
    };
    roots.iter().for_each(|&root| add(&mut reached, root, None, None));
    let mut index = 0;
    while let Some(&Reached { mono_item, .. }) = reached.get(index) {
        for need in &needs(db, mono_item).mono_items {
            add(&mut reached, need.mono_item, Some(index), mono_item.site(db, need.source));
        }
        index += 1;
    }
    reached
}
