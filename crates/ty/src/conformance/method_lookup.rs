//! What `x.name` can refer to, apart from the operations that facts give.

use catalyst_hir::{File, Item, ItemKind, Name, member, members};

use super::{
    conformance_head,
    index::{Impls, impls_with_operation, may_hide, operation_names},
    scope::{extending_files, reachable_extending_files, type_home},
};
use crate::{
    Db, Ty,
    definition_cycle::on_cycle,
    dialect::rules,
    solver::Solver,
    surface::{Operation, surface},
};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Methods<'db> {
    Inherent(Item<'db>),
    /// The operations of the conformances whose type matches. Their constraints, guards and
    /// visibility are yet to be checked.
    Operations(Vec<Candidate<'db>>),
    /// There is none, perhaps because of a mistake that has been reported.
    Poisoned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Candidate<'db> {
    /// Contract arguments that the type leaves open are inference variables, numbered by the
    /// conformance's parameters.
    pub operation: Operation<'db>,
    pub conformance: Item<'db>,
}

fn with_type_home<'db>(
    db: &'db dyn Db,
    files: &'db [File],
    ty: Ty<'db>,
) -> impl Iterator<Item = File> {
    files.iter().copied().chain(type_home(db, ty).filter(|home| !files.contains(home)))
}

/// Each name for which [`methods`] may find something, in no order.
pub(crate) fn method_names<'db>(
    db: &'db dyn Db,
    file: File,
    ty: Ty<'db>,
) -> impl Iterator<Item = &'db Name> {
    let inherent = ty
        .as_data(db)
        .into_iter()
        .flat_map(move |(item, _)| members(db, item))
        .map(move |it| it.name(db));
    inherent.chain(
        with_type_home(db, extending_files(db, file), ty)
            .flat_map(move |file| operation_names(db, file, ty)),
    )
}

/// The functions called `name` that code in `file` finds on a type.
#[salsa::tracked(cycle_result = cyclic_methods)]
pub fn methods<'db>(db: &'db dyn Db, file: File, ty: Ty<'db>, name: Name) -> Methods<'db> {
    let inherent = ty.as_data(db).and_then(|(item, _)| member(db, item, name.clone()));
    if let Some(function) = inherent.filter(|it| it.kind(db) == ItemKind::Function) {
        return Methods::Inherent(function);
    }
    let near = operations_in(db, extending_files(db, file), ty, &name);
    // A `pub impl` beside its contract is visible from any distance, and a hidden one deserves its
    // own message.
    let is_concrete = !matches!(ty.head(db), crate::Head::Parameter(..) | crate::Head::Opaque(_));
    match near {
        Methods::Operations(ref found)
            if found.is_empty() && is_concrete && rules(db, file).scoped_conformances =>
        {
            operations_in(db, reachable_extending_files(db, file), ty, &name)
        }
        found => found,
    }
}

fn operations_in<'db>(
    db: &'db dyn Db,
    files: &'db [File],
    ty: Ty<'db>,
    name: &Name,
) -> Methods<'db> {
    let mut impls = Impls::new();
    with_type_home(db, files, ty)
        .for_each(|file| impls_with_operation(db, file, ty, name, &mut impls));
    let mut solver = Solver::caching(db);
    let mut candidates = Vec::new();
    for &conformance in impls.iter().filter(|&&it| !conformance_head(db, it).is_poisoned()) {
        let Some(arguments) = solver.match_head(conformance, ty, None) else { continue };
        let applied = conformance_head(db, conformance).contract.instantiate(db, &arguments);
        if rules(db, conformance.file(db)).implied_operations {
            let named =
                surface(db, applied).into_iter().flat_map(|operations| operations.named(db, name));
            candidates.extend(
                named.map(|it| Candidate { operation: it.with_implementer(db, ty), conformance }),
            );
        } else if let Some(function) =
            applied.as_contract(db).and_then(|(it, _)| member(db, it, name.clone()))
        {
            candidates
                .push(Candidate { operation: Operation::new(db, function, applied), conformance });
        }
    }
    let is_poisoned = || {
        impls.iter().any(|&it| conformance_head(db, it).is_poisoned())
            || with_type_home(db, files, ty).any(|file| may_hide(db, file, None, ty))
    };
    if candidates.is_empty() && is_poisoned() {
        Methods::Poisoned
    } else {
        Methods::Operations(candidates)
    }
}

fn cyclic_methods<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: File,
    _: Ty<'db>,
    _: Name,
) -> Methods<'db> {
    on_cycle(db, Methods::Poisoned)
}
