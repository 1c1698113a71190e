//! The impls of a file, indexed by what is written in their heads. A head is checked only when a
//! search comes to it.

use catalyst_hir::{File, Item, Name, item_tree, members};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{
    conformance_head,
    written::{WrittenHead, resolved_head, written_head},
};
use crate::{Constraint, Db, Head, Mentions, Term, Ty, definition_cycle::on_cycle};

/// How many impls with one key a search tries in turn. More are indexed by their checked heads.
const MAX_SCANNED: usize = 16;

/// The outermost part of an implementer. A blanket conformance, which is for a bare parameter, has
/// none.
pub(super) type TypeHead<'db> = Option<Head<'db>>;

pub(super) fn type_head<'db>(db: &'db dyn Db, ty: Ty<'db>) -> TypeHead<'db> {
    Some(ty.head(db))
        .filter(|head| !matches!(head, Head::Parameter(..) | Head::Error | Head::Fault(_)))
}

/// The heads under which a conformance for this type may be filed.
fn heads_for<'db>(db: &'db dyn Db, ty: Ty<'db>) -> impl Iterator<Item = TypeHead<'db>> {
    type_head(db, ty).map(Some).into_iter().chain([None])
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub(super) enum Key<'db> {
    /// The impls of a contract, or of one that establishes it.
    Contract(Item<'db>, TypeHead<'db>),
    /// The impls that give an operation of this name.
    Operation(Name, TypeHead<'db>),
    /// The impls with a mistake in their head, by whichever half of it is whole.
    Poisoned(Option<Item<'db>>, TypeHead<'db>),
}

pub(super) type Impls<'db> = SmallVec<[Item<'db>; 4]>;

#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
pub(super) struct Index<'db> {
    entries: FxHashMap<Key<'db>, SmallVec<[Item<'db>; 2]>>,
    /// The impls whose heads have to be checked before they can be filed.
    unfiled: Vec<Item<'db>>,
    /// It has an impl for a type that is not its own, so files that load it must look here.
    pub(super) extends_other_types: bool,
    /// It has an impl that stands neither with its type, nor with its contract and all the bases.
    pub(super) has_adapters: bool,
    /// A head asks about this file's impls, so none of them is known.
    is_cyclic: bool,
}

impl<'db> Index<'db> {
    fn get(&self, key: &Key<'db>) -> &[Item<'db>] {
        self.entries.get(key).map_or(&[], |items| items)
    }

    fn file(&mut self, db: &'db dyn Db, conformance: Item<'db>, head: WrittenHead<'db>) {
        let file = conformance.file(db);
        let mut add = |key| {
            let impls = self.entries.entry(key).or_default();
            impls.extend((impls.last() != Some(&conformance)).then_some(conformance));
        };
        if head.is_poisoned {
            add(Key::Poisoned(head.contract, head.type_head));
        }
        let contracts = || head.contract.iter().chain(&head.bases).copied();
        for contract in contracts().filter(|_| !head.is_poisoned) {
            add(Key::Contract(contract, head.type_head));
            members(db, contract)
                .iter()
                .for_each(|it| add(Key::Operation(it.name(db).clone(), head.type_head)));
        }
        let is_foreign = head.type_home != Some(file);
        self.extends_other_types |= is_foreign;
        self.has_adapters |= is_foreign && contracts().any(|contract| contract.file(db) != file);
    }
}

/// The conformances of a file, in order.
pub fn conformances_in<'db>(db: &'db dyn Db, file: File) -> impl Iterator<Item = Item<'db>> {
    item_tree(db, file).conformances.iter().copied()
}

#[salsa::tracked(cycle_result = cyclic_index)]
pub(super) fn written_index(db: &dyn Db, file: File) -> Index<'_> {
    let mut index = Index::default();
    for conformance in conformances_in(db, file) {
        match written_head(db, conformance) {
            Some(head) => index.file(db, conformance, head),
            None => index.unfiled.push(conformance),
        }
    }
    index.extends_other_types |= !index.unfiled.is_empty();
    index.has_adapters |= !index.unfiled.is_empty();
    index
}

#[salsa::tracked(cycle_result = cyclic_index)]
fn resolved_index(db: &dyn Db, file: File) -> Index<'_> {
    let mut index = Index::default();
    for &conformance in &written_index(db, file).unfiled {
        index.file(db, conformance, resolved_head(db, conformance));
    }
    index
}

fn cyclic_index<'db>(db: &'db dyn Db, _: salsa::Id, _: File) -> Index<'db> {
    on_cycle(
        db,
        Index {
            is_cyclic: true,
            extends_other_types: true,
            has_adapters: true,
            ..Index::default()
        },
    )
}

fn indices<'db>(db: &'db dyn Db, file: File) -> impl Iterator<Item = &'db Index<'db>> {
    let written = written_index(db, file);
    [written].into_iter().chain((!written.unfiled.is_empty()).then(|| resolved_index(db, file)))
}

/// The many impls of one key, by their checked heads.
#[derive(Debug, Default, PartialEq, Eq, salsa::SalsaValue)]
struct ExactIndex<'db> {
    by_type: FxHashMap<Ty<'db>, SmallVec<[Item<'db>; 2]>>,
    /// Those of `by_type` that are directly for the key's contract, by type and applied contract.
    by_goal: FxHashMap<[Term<'db>; 2], SmallVec<[Item<'db>; 2]>>,
    /// The others of `by_type`.
    by_type_alone: FxHashMap<Ty<'db>, SmallVec<[Item<'db>; 2]>>,
    generic: Vec<Item<'db>>,
}

#[salsa::tracked(cycle_result = cyclic_exact_index)]
fn exact_index<'db>(db: &'db dyn Db, file: File, key: Key<'db>) -> ExactIndex<'db> {
    let mut exact = ExactIndex::default();
    for &conformance in indices(db, file).flat_map(|index| index.get(&key)) {
        let head = conformance_head(db, conformance);
        if head.is_poisoned() || !head.implementer.is_ground(db) {
            exact.generic.push(conformance);
            continue;
        }
        exact.by_type.entry(head.implementer).or_default().push(conformance);
        let is_direct = matches!(key, Key::Contract(contract, _) if head.contract.head(db) == Head::Contract(contract));
        match is_direct && head.contract.is_ground(db) {
            true => exact
                .by_goal
                .entry([head.implementer, head.contract])
                .or_default()
                .push(conformance),
            false => exact.by_type_alone.entry(head.implementer).or_default().push(conformance),
        }
    }
    exact
}

fn cyclic_exact_index<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    file: File,
    key: Key<'db>,
) -> ExactIndex<'db> {
    let generic = written_index(db, file).get(&key).to_vec();
    on_cycle(db, ExactIndex { generic, ..ExactIndex::default() })
}

/// Adds the impls of a key that may be for this type, and for this applied contract if one is
/// given.
fn narrow<'db>(
    db: &'db dyn Db,
    file: File,
    key: Key<'db>,
    ty: Ty<'db>,
    applied: Option<Constraint<'db>>,
    found: &mut Impls<'db>,
) {
    let before = found.len();
    for index in indices(db, file) {
        let impls = index.get(&key);
        if impls.len() > MAX_SCANNED && ty.is_ground(db) {
            found.truncate(before);
            let exact = exact_index(db, file, key);
            let lists = match applied.filter(|applied| applied.is_ground(db)) {
                Some(applied) => [exact.by_goal.get(&[ty, applied]), exact.by_type_alone.get(&ty)],
                None => [exact.by_type.get(&ty), None],
            };
            return found
                .extend(lists.into_iter().flatten().flatten().chain(&exact.generic).copied());
        }
        found.extend_from_slice(impls);
    }
}

/// Adds the impls in a file that may make a type meet a contract. Its arguments may have inference
/// variables.
pub(super) fn impls_of<'db>(
    db: &'db dyn Db,
    file: File,
    ty: Ty<'db>,
    applied: Constraint<'db>,
    found: &mut Impls<'db>,
) {
    let Head::Contract(contract) = applied.head(db) else { return };
    let known = Some(applied).filter(|applied| !applied.mentions(db, Mentions::INFERENCE_VAR));
    heads_for(db, ty)
        .for_each(|head| narrow(db, file, Key::Contract(contract, head), ty, known, found));
}

/// Adds the impls in a file that may give a type an operation of this name.
pub(super) fn impls_with_operation<'db>(
    db: &'db dyn Db,
    file: File,
    ty: Ty<'db>,
    name: &Name,
    found: &mut Impls<'db>,
) {
    heads_for(db, ty)
        .for_each(|head| narrow(db, file, Key::Operation(name.clone(), head), ty, None, found));
}

/// Whether an impl that has been reported might have been the one for this type and contract.
pub(super) fn may_hide<'db>(
    db: &'db dyn Db,
    file: File,
    contract: Option<Item<'db>>,
    ty: Ty<'db>,
) -> bool {
    let head = type_head(db, ty);
    let keys = [(contract, head), (contract, None), (None, head)]
        .map(|(contract, head)| Key::Poisoned(contract, head));
    indices(db, file)
        .any(|index| index.is_cyclic || keys.iter().any(|key| !index.get(key).is_empty()))
}

/// The names of the operations that a file may have for a type. It scans the index, so it is for
/// editors only.
pub(super) fn operation_names<'db>(
    db: &'db dyn Db,
    file: File,
    ty: Ty<'db>,
) -> impl Iterator<Item = &'db Name> {
    let head = type_head(db, ty);
    indices(db, file).flat_map(|index| index.entries.keys()).filter_map(move |key| match key {
        Key::Operation(name, outermost) if outermost.is_none() || *outermost == head => Some(name),
        _ => None,
    })
}
