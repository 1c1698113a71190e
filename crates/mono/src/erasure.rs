//! The vtables that an erasure puts in a fat pointer.

use catalyst_ty::{Db, Term, Ty};

use crate::{MonoItem, demand::first_argument};

/// The vtable for each component of `to`, when a thin pointer of type `from` is erased to it.
/// `coercion` is the [`ToDyn`](catalyst_ty::term::Step::ToDyn) step, after substitution.
pub(crate) fn erased_vtables<'db>(
    db: &'db dyn Db,
    coercion: Term<'db>,
    from: Ty<'db>,
    to: Ty<'db>,
) -> Vec<MonoItem<'db>> {
    let implementer =
        coercion.arguments(db).first().copied().unwrap_or_else(|| first_argument(db, from));
    let Some(target) = first_argument(db, to).as_dyn(db) else { return Vec::new() };
    target
        .components(db)
        .iter()
        .map(|&contract| MonoItem::vtable(db, implementer, contract))
        .collect()
}
