//! Vtables: their slots, what fills them, and where a call or an upcast finds things in them.

use catalyst_hir::Item;
use catalyst_ir::{ComponentSource, Slot, SlotFiller, SlotShape, VTable, VTableBase, VTableShape};
use catalyst_ty::{
    Constraint, Db, Head, Surface, Term, Ty,
    bases::bases,
    surface::{Operation, surface},
    term::TermPrinter,
};

use crate::{
    mono_item::{MonoItem, MonoItemKind, Substitution, resolve, with_exact_signature},
    naming::symbol,
    types::scalars,
};

/// The operations that have a slot in the vtables of an applied contract, in order.
pub(crate) fn slots<'db>(db: &'db dyn Db, contract: Constraint<'db>) -> &'db [Operation<'db>] {
    shape_slots(db, MonoItem::shape(db, contract))
}

#[salsa::tracked(returns(deref))]
fn shape_slots<'db>(db: &'db dyn Db, shape: MonoItem<'db>) -> Box<[Operation<'db>]> {
    surface(db, shape.subject(db))
        .into_iter()
        .flat_map(|operations| operations.active(db, Surface::Dynamic))
        .collect()
}

fn applied<'db>(db: &'db dyn Db, operation: Operation<'db>, implementer: Ty<'db>) -> Term<'db> {
    Term::new(db, Head::Function(operation.function), &operation.arguments(db, implementer))
        .evaluate(db)
}

/// The function in a slot.
pub(crate) fn filler<'db>(
    db: &'db dyn Db,
    slot: Operation<'db>,
    implementer: Ty<'db>,
) -> Result<MonoItem<'db>, Term<'db>> {
    let operation = applied(db, slot, implementer);
    Ok(with_exact_signature(db, operation, resolve(db, operation, Surface::Dynamic)?))
}

/// Where the function in a slot comes from.
pub(crate) fn filler_kind<'db>(db: &'db dyn Db, function: MonoItem<'db>) -> SlotFiller {
    let is_default = |item: Item<'db>| item.is_operation(db);
    match function.kind(db) {
        MonoItemKind::Adapter => SlotFiller::Adapter,
        _ if function.declaration(db).is_some_and(is_default) => SlotFiller::Default,
        _ => SlotFiller::Implementation,
    }
}

/// The arguments under which an operation has the signature of its slot.
pub(crate) fn slot_substitution<'db>(db: &'db dyn Db, slot: Operation<'db>) -> Substitution<'db> {
    Substitution {
        db,
        arguments: applied(db, slot, Term::OPAQUE_POINTEE).arguments(db),
        surface: Surface::Dynamic,
    }
}

/// A slot as a call through a fat pointer finds it.
pub(crate) struct SlotAddress<'db> {
    pub(crate) component: u32,
    pub(crate) contract: Constraint<'db>,
    pub(crate) slot: u32,
}

/// Where an operation, whose `Self` is a `dyn` type, is among that type's vtables.
pub(crate) fn find_slot<'db>(db: &'db dyn Db, operation: Term<'db>) -> Option<SlotAddress<'db>> {
    let (Head::Function(function), [arguments @ .., object]) = operation.view(db) else {
        return None;
    };
    let declaring = Term::new(db, Head::Contract(function.parent(db)?), arguments);
    (0..).zip(object.as_dyn(db)?.components(db)).find_map(|(component, &contract)| {
        let slot = slots(db, contract)
            .iter()
            .position(|slot| slot.function == function && slot.contract == declaring)?;
        Some(SlotAddress { component, contract, slot: slot as u32 })
    })
}

/// Where a fat pointer to `from` holds the vtable of `wanted`, or a pointer to it.
pub(crate) fn find_vtable<'db>(
    db: &'db dyn Db,
    from: Constraint<'db>,
    wanted: Constraint<'db>,
) -> Option<ComponentSource> {
    (0..).zip(from.components(db)).find_map(|(component, &held)| {
        let base = || bases(db, held).list.iter().position(|&base| base == wanted);
        let base_word =
            if held == wanted { None } else { Some((slots(db, held).len() + base()?) as u32) };
        Some(ComponentSource { component, base_word })
    })
}

pub(crate) fn operation_name<'db>(
    db: &'db dyn Db,
    printer: &TermPrinter<'db>,
    slot: Operation<'db>,
) -> String {
    format!("{}.{}", printer.spell(slot.contract), slot.function.name(db))
}

pub(crate) fn lower_shape<'db>(
    db: &'db dyn Db,
    printer: &TermPrinter<'db>,
    shape: MonoItem<'db>,
) -> VTableShape {
    let contract = shape.subject(db);
    let slot_shape = |&slot: &Operation<'db>| SlotShape {
        operation: operation_name(db, printer, slot),
        signature: scalars(db).signature(slot_substitution(db, slot), slot.function),
    };
    VTableShape {
        symbol: symbol(db, shape).clone(),
        contract: printer.spell(contract),
        slots: shape_slots(db, shape).iter().map(slot_shape).collect(),
        bases: bases(db, contract)
            .list
            .iter()
            .map(|&base| symbol(db, MonoItem::shape(db, base)).clone())
            .collect(),
    }
}

pub(crate) fn lower_vtable<'db>(
    db: &'db dyn Db,
    printer: &TermPrinter<'db>,
    vtable: MonoItem<'db>,
) -> Option<VTable> {
    let &[implementer, contract] = vtable.subject(db).arguments(db) else { return None };
    let slot = |&slot: &Operation<'db>| {
        let function = filler(db, slot, implementer).ok()?;
        let filler = filler_kind(db, function);
        Some(Slot {
            operation: operation_name(db, printer, slot),
            function: symbol(db, function).clone(),
            filler,
        })
    };
    let base = |&base: &Constraint<'db>| VTableBase {
        contract: printer.spell(base),
        vtable: symbol(db, MonoItem::vtable(db, implementer, base)).clone(),
    };
    Some(VTable {
        symbol: symbol(db, vtable).clone(),
        shape: symbol(db, MonoItem::shape(db, contract)).clone(),
        contract: printer.spell(contract),
        implementer: printer.spell(implementer.plain(db)),
        slots: slots(db, contract).iter().map(slot).collect::<Option<_>>()?,
        bases: bases(db, contract).list.iter().map(base).collect(),
    })
}
