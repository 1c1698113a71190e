//! Which structs and enums hold themselves by value, and so have no size.

use catalyst_hir::{Item, ensure_stack};
use rustc_hash::FxHashSet;

use crate::{
    Db, Head, Term,
    definition_cycle::{is_plainly_cyclic, on_cycle},
    fields::fields,
};

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Containment {
    /// The indices of the parameters that it holds by value.
    parameters: Vec<u32>,
    pub(crate) holds_itself: bool,
}

pub(crate) fn containment<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db Containment {
    ensure_stack(|| find_containment(db, item))
}

#[salsa::tracked(cycle_result = cyclic_containment)]
fn find_containment<'db>(db: &'db dyn Db, item: Item<'db>) -> Containment {
    let mut parameters = Vec::new();
    let holds_itself = is_plainly_cyclic(db, item);
    if holds_itself {
        return Containment { parameters, holds_itself };
    }
    for_each_held(db, item, |held, pending| match held.view(db) {
        (Head::Parameter(_, index), _) => parameters.push(index),
        (Head::Data(inner), arguments) => {
            pending.extend(
                containment(db, inner)
                    .parameters
                    .iter()
                    .filter_map(|&index| arguments.get(index as usize)),
            );
        }
        _ => {}
    });
    Containment { parameters, holds_itself }
}

fn cyclic_containment<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Containment {
    on_cycle(db, Containment { holds_itself: true, ..Containment::default() })
}

/// Visits each type that the fields hold by value, once, looking through arrays, optionals and
/// error unions.
fn for_each_held<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    mut visit: impl FnMut(Term<'db>, &mut Vec<Term<'db>>),
) {
    let mut pending: Vec<_> = fields(db, item).list.iter().map(|field| field.ty).collect();
    let mut seen = FxHashSet::default();
    while let Some(ty) = pending.pop() {
        match ty.view(db) {
            (_, _) if ty.compound().is_none() || !seen.insert(ty) => {}
            (Head::Array, &[_, inner])
            | (Head::Optional, &[inner])
            | (Head::ErrorUnion, &[inner, _]) => pending.push(inner),
            _ => visit(ty, &mut pending),
        }
    }
}

/// Whether the fields lead back to the item with no parameter substituted on the way.
pub(crate) fn holds_itself_directly<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let mut pending = vec![item];
    let mut seen = FxHashSet::default();
    while let Some(current) = pending.pop() {
        for_each_held(db, current, |held, _| {
            pending.extend(
                held.as_data(db).map(|(inner, _)| inner).filter(|&inner| seen.insert(inner)),
            );
        });
    }
    seen.contains(&item)
}
