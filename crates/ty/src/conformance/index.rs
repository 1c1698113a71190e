//! The conformances of a file, indexed so that no lookup scans those of other types.

use catalyst_hir::{File, Item, ItemKind, Name, item_tree, members};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::conformance_head;
use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty,
    definition_cycle::on_cycle,
    generics::generics,
    term::{Fault, bind},
};

/// The outermost part of an implementer. A blanket conformance, which is for a bare parameter, has none.
pub(super) type TypeHead<'db> = Option<Head<'db>>;

pub(super) fn type_head<'db>(db: &'db dyn Db, ty: Ty<'db>) -> TypeHead<'db> {
    Some(ty.head(db)).filter(|head| !matches!(head, Head::Parameter(..) | Head::Error | Head::Fault(_)))
}

#[derive(Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub(super) enum Key<'db> {
    /// The conformances without parameters, of this type to this applied contract.
    Exact(Ty<'db>, Constraint<'db>),
    /// The generic conformances to a contract.
    Generic(Item<'db>, TypeHead<'db>),
    /// All conformances to a contract.
    All(Item<'db>, TypeHead<'db>),
    /// The conformances of this very type whose contract has an operation of this name.
    ExactOperation(Ty<'db>, Name),
    /// Likewise for an implementer with parameters in it.
    GenericOperation(TypeHead<'db>, Name),
    /// The conformances with a mistake in their head, by whichever half of it is whole.
    Poisoned(Option<Item<'db>>, TypeHead<'db>),
}

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(super) struct Index<'db> {
    entries: FxHashMap<Key<'db>, SmallVec<[Item<'db>; 2]>>,
    /// It has a conformance for a type that is not its own, so files that import it must look here for methods.
    pub(super) extends_other_types: bool,
    /// A head asks about this file's conformances, so none of them is known.
    pub(super) is_cyclic: bool,
}

impl<'db> Index<'db> {
    pub(super) fn get(&self, key: &Key<'db>) -> &[Item<'db>] {
        self.entries.get(key).map_or(&[], |items| items)
    }

    /// The names of the operations that may be there for a type. It scans the index, so it is for editors only.
    pub(super) fn operation_names(&self, ty: Ty<'db>, head: TypeHead<'db>) -> impl Iterator<Item = &Name> {
        self.entries.keys().filter_map(move |key| match key {
            Key::ExactOperation(implementer, name) if *implementer == ty => Some(name),
            Key::GenericOperation(outermost, name) if outermost.is_none() || *outermost == head => Some(name),
            _ => None,
        })
    }

    /// Whether a conformance that has been reported might have been the one for this type and contract.
    pub(super) fn may_hide(&self, contract: Option<Item<'db>>, head: TypeHead<'db>) -> bool {
        let keys = [(contract, head), (contract, None), (None, head)];
        self.is_cyclic || keys.into_iter().any(|(contract, head)| !self.get(&Key::Poisoned(contract, head)).is_empty())
    }
}

/// The conformances of a file, in order.
pub fn conformances_in<'db>(db: &'db dyn Db, file: File) -> impl Iterator<Item = Item<'db>> {
    item_tree(db, file).top_level.iter().copied().filter(move |item| item.kind(db) == ItemKind::Conformance)
}

#[salsa::tracked(cycle_result = cyclic_index)]
pub(super) fn conformance_index(db: &dyn Db, file: File) -> Index<'_> {
    let mut index = Index::default();
    for conformance in conformances_in(db, file) {
        let head = conformance_head(db, conformance);
        let (implementer, outermost) = (head.implementer, type_head(db, head.implementer));
        index.extends_other_types |= implementer.as_data(db).is_none_or(|(item, _)| item.file(db) != file);
        let mut add = |key| index.entries.entry(key).or_default().push(conformance);
        let contract = head.contract.as_contract(db).map(|(contract, _)| contract);
        let Some(contract) = contract.filter(|_| !implementer.is_error()) else {
            add(Key::Poisoned(contract, outermost));
            continue;
        };
        add(Key::All(contract, outermost));
        let is_generic = !generics(db, conformance).parameters.is_empty();
        add(if is_generic { Key::Generic(contract, outermost) } else { Key::Exact(implementer, head.contract) });
        for operation in members(db, contract) {
            let name = operation.name(db).clone();
            let is_exact = implementer.is_ground(db);
            add(if is_exact { Key::ExactOperation(implementer, name) } else { Key::GenericOperation(outermost, name) });
        }
    }
    index
}

fn cyclic_index<'db>(db: &'db dyn Db, _: salsa::Id, _: File) -> Index<'db> {
    on_cycle(db, Index { is_cyclic: true, extends_other_types: true, ..Index::default() })
}

/// The one or two files in which a conformance of this type to this contract may stand.
pub(super) fn home_files<'db>(db: &'db dyn Db, contract: Item<'db>, ty: Ty<'db>) -> impl Iterator<Item = File> {
    let of_contract = contract.file(db);
    let of_type = ty.as_data(db).map(|(item, _)| item.file(db));
    [Some(of_contract), of_type.filter(|&file| file != of_contract)].into_iter().flatten()
}

/// The heads under which a conformance for this type may be filed.
pub(super) fn heads_for<'db>(db: &'db dyn Db, ty: Ty<'db>) -> impl Iterator<Item = TypeHead<'db>> {
    type_head(db, ty).map(Some).into_iter().chain([None])
}

/// The arguments that make a conformance's head equal to the goal. With no contract given, those that the type does not
/// determine are holes, numbered by their parameters.
pub(super) fn match_head<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    ty: Ty<'db>,
    contract: Option<Constraint<'db>>,
) -> Option<Terms<'db>> {
    let head = conformance_head(db, conformance);
    let mut found: SmallVec<[Option<Term<'db>>; 4]> =
        smallvec::smallvec![None; generics(db, conformance).parameters.len()];
    let pairs = || [(head.implementer, ty)].into_iter().chain(contract.map(|contract| (head.contract, contract)));
    for (pattern, target) in pairs() {
        bind(db, Mentions::PARAMETER, pattern, target, &mut |index, value| {
            _ = found[index as usize].get_or_insert(value)
        });
    }
    let unknown = |index| if contract.is_some() { Term::ERROR } else { Term::leaf(db, Head::Hole(index)) };
    let arguments: Terms<'db> =
        (0..).zip(found).map(|(index, value)| value.unwrap_or_else(|| unknown(index))).collect();
    for (pattern, target) in pairs() {
        match pattern.substitute(db, &arguments) {
            found if found == target => {}
            // Nothing can be said of a head that asks endless questions. Any other fault only shows that it is not the one.
            found if found.as_fault() == Some(Fault::Endless) => return Some(Terms::from_elem(found, arguments.len())),
            _ => return None,
        }
    }
    Some(arguments)
}

/// The conformances to a contract whose implementer matches a type.
#[salsa::tracked(returns(deref), cycle_result = cyclic_matches)]
pub(super) fn matching_conformances<'db>(db: &'db dyn Db, ty: Ty<'db>, contract: Item<'db>) -> Vec<Item<'db>> {
    let indices = home_files(db, contract, ty).map(|file| conformance_index(db, file));
    let filed = indices.flat_map(|index| heads_for(db, ty).flat_map(move |head| index.get(&Key::All(contract, head))));
    filed.copied().filter(|&conformance| match_head(db, conformance, ty, None).is_some()).collect()
}

fn cyclic_matches<'db>(db: &'db dyn Db, _: salsa::Id, _: Ty<'db>, _: Item<'db>) -> Vec<Item<'db>> {
    on_cycle(db, Vec::new())
}
