//! What monomorphization decides, for those who explain it. Each answer comes from the query that lowering asks.

use catalyst_hir::{Item, Site};
use catalyst_ir::{Function, SlotFiller, Symbol, Target, Type};
use catalyst_ty::{Constraint, Db, Surface, Term, Ty, layout::layout, surface::Operation, term::Speller};
use rustc_hash::FxHashSet;

use crate::{Entity, entity::EntityKind, lower::lower_function, naming, needs, types, vtable};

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
pub fn operation_name<'db>(db: &'db dyn Db, speller: &Speller<'db>, operation: Operation<'db>) -> String {
    vtable::operation_name(db, speller, operation)
}

/// What fills a slot, if the implementer is known to conform.
pub fn slot_filler<'db>(db: &'db dyn Db, slot: Operation<'db>, implementer: Ty<'db>) -> Option<SlotFiller> {
    vtable::filler(db, slot, implementer).ok().map(|function| vtable::filler_kind(db, function))
}

/// What an [`Entity`] is made from.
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

pub fn subject<'db>(db: &'db dyn Db, entity: Entity<'db>) -> Subject<'db> {
    match (entity.kind(db), entity.function(db), entity.subject(db).arguments(db)) {
        (EntityKind::Instance(surface), Some((function, arguments)), _) => {
            Subject::Instance { function, arguments, surface }
        }
        (EntityKind::Adapter, Some((operation, arguments)), _) => Subject::Adapter { operation, arguments },
        (EntityKind::VTable, _, &[implementer, contract]) => Subject::VTable { implementer, contract },
        (EntityKind::Global, ..) => Subject::Global(entity.declaration(db)),
        _ => Subject::Shape,
    }
}

pub fn symbol<'db>(db: &'db dyn Db, entity: Entity<'db>) -> &'db Symbol {
    naming::symbol(db, entity)
}

/// The IR of an instance or an adapter, and the declaration that its lines count from.
pub fn lowered<'db>(db: &'db dyn Db, entity: Entity<'db>) -> Option<(&'db Function, Item<'db>)> {
    lower_function(db, entity).as_ref().map(|lowered| (&*lowered.function, lowered.origin))
}

/// An entity, and the last step of a shortest way to it.
pub struct Reached<'db> {
    pub entity: Entity<'db>,
    /// The index of the entity that needs it, which is lower than its own. A root has none.
    pub needed_by: Option<usize>,
    pub site: Option<Site<'db>>,
}

/// All that some roots need, nearest first. They must have been collected without a problem, or this may not end.
///
/// [`collect`](crate::collect) goes depth first, so its causes can lead a long way round to what `main` calls itself.
pub fn reach<'db>(db: &'db dyn Db, roots: &[Entity<'db>]) -> Vec<Reached<'db>> {
    let (mut reached, mut seen) = (Vec::new(), FxHashSet::default());
    let mut add = |reached: &mut Vec<Reached<'db>>, entity, needed_by, site| {
        if seen.insert(entity) {
            reached.push(Reached { entity, needed_by, site });
        }
    };
    roots.iter().for_each(|&root| add(&mut reached, root, None, None));
    let mut index = 0;
    while let Some(&Reached { entity, .. }) = reached.get(index) {
        for need in &needs(db, entity).entities {
            add(&mut reached, need.entity, Some(index), entity.site(db, need.source));
        }
        index += 1;
    }
    reached
}
