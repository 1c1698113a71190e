//! What `x.name` can refer to when the type of `x` is concrete.

use catalyst_hir::{File, Item, Name, imported_files, member, members};

use super::{
    conformance_head,
    index::{Index, Key, conformance_index, heads_for, match_head, type_head},
};
use crate::{Db, Ty, definition_cycle::on_cycle, surface::Operation};

#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub enum Methods<'db> {
    Inherent(Item<'db>),
    /// The operations of the conformances whose type matches. Their constraints and guards are yet to be checked.
    Operations(Vec<Candidate<'db>>),
    /// There is none, perhaps because of a mistake that has been reported.
    Poisoned,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct Candidate<'db> {
    /// Contract arguments that the type leaves open are holes, numbered by the conformance's parameters.
    pub operation: Operation<'db>,
    pub conformance: Item<'db>,
}

/// The files whose conformances a file sees for every type: itself, its imports and the prelude.
#[salsa::tracked(returns(deref), cycle_result = cyclic_scope)]
fn conformance_scope(db: &dyn Db, file: File) -> Vec<File> {
    let prelude = Some(file.prelude(db)).filter(|&prelude| prelude != file);
    let imports = imported_files(db, file).iter().copied();
    [file]
        .into_iter()
        .chain(imports.filter(|&it| conformance_index(db, it).extends_other_types))
        .chain(prelude)
        .collect()
}

fn cyclic_scope(db: &dyn Db, _: salsa::Id, file: File) -> Vec<File> {
    on_cycle(db, vec![file])
}

fn searched_indices<'db>(db: &'db dyn Db, file: File, ty: Ty<'db>) -> impl Iterator<Item = &'db Index<'db>> {
    let scope = conformance_scope(db, file);
    let home = ty.as_data(db).map(|(item, _)| item.file(db)).filter(|home| !scope.contains(home));
    scope.iter().copied().chain(home).map(move |file| conformance_index(db, file))
}

/// Each name for which [`methods`] may find something, in no order.
pub(crate) fn method_names<'db>(db: &'db dyn Db, file: File, ty: Ty<'db>) -> impl Iterator<Item = &'db Name> {
    let inherent = ty.as_data(db).into_iter().flat_map(move |(item, _)| members(db, item)).map(move |it| it.name(db));
    inherent.chain(searched_indices(db, file, ty).flat_map(move |index| index.operation_names(ty, type_head(db, ty))))
}

/// The functions called `name` that code in `file` finds on a concrete type.
#[salsa::tracked(cycle_result = cyclic_methods)]
pub fn methods<'db>(db: &'db dyn Db, file: File, ty: Ty<'db>, name: Name) -> Methods<'db> {
    let declaration = ty.as_data(db).map(|(item, _)| item);
    if let Some(function) = declaration.and_then(|item| member(db, item, name.clone())) {
        return Methods::Inherent(function);
    }
    let (mut candidates, mut is_poisoned) = (Vec::new(), false);
    for index in searched_indices(db, file, ty) {
        let exact = index.get(&Key::ExactOperation(ty, name.clone()));
        let generic = heads_for(db, ty).flat_map(|head| index.get(&Key::GenericOperation(head, name.clone())));
        candidates.extend(exact.iter().chain(generic).filter_map(|&conformance| {
            let arguments = match_head(db, conformance, ty, None)?;
            let contract = conformance_head(db, conformance).contract.substitute(db, &arguments);
            let function = member(db, contract.as_contract(db)?.0, name.clone())?;
            Some(Candidate { operation: Operation::new(db, function, contract), conformance })
        }));
        is_poisoned |= index.may_hide(None, type_head(db, ty));
    }
    if candidates.is_empty() && is_poisoned { Methods::Poisoned } else { Methods::Operations(candidates) }
}

fn cyclic_methods<'db>(db: &'db dyn Db, _: salsa::Id, _: File, _: Ty<'db>, _: Name) -> Methods<'db> {
    on_cycle(db, Methods::Poisoned)
}
