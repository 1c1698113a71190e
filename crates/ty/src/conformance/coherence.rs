//! Coherence: at most one conformance applies to a type and an applied contract, and it is easy to find.

use catalyst_hir::{File, Item};
use rustc_hash::FxHashMap;

use super::{
    Unmet, conformance_head, conformances_in,
    index::{Key, conformance_index, heads_for, home_files, match_head, type_head},
    prove,
};
use crate::{
    Db, Term, Terms,
    generics::{GenericKind, generics, parameter_bound},
    guard::Assumptions,
    term::Unifier,
};

/// Whether a conformance stands in neither its contract's file nor its type's.
pub(super) fn is_orphan<'db>(db: &'db dyn Db, conformance: Item<'db>) -> bool {
    let head = conformance_head(db, conformance);
    let contract = head.contract.as_contract(db).filter(|_| !head.implementer.is_error());
    contract.is_some_and(|(it, _)| home_files(db, it, head.implementer).all(|file| file != conformance.file(db)))
}

/// Whether this file has a conformance for the failed goal that was refused for standing there.
pub(crate) fn is_rejected_orphan<'db>(db: &'db dyn Db, file: File, unmet: &Unmet<'db>) -> bool {
    let goal = unmet.goals[0];
    let Some((contract, _)) = goal.constraint.as_contract(db) else { return false };
    let index = conformance_index(db, file);
    let mut candidates = heads_for(db, goal.ty).flat_map(|head| index.get(&Key::All(contract, head)));
    candidates.any(|&it| is_orphan(db, it) && match_head(db, it, goal.ty, Some(goal.constraint)).is_some())
}

/// Each conformance of a file that overlaps an earlier one, with that one. The contract's file counts as earlier.
#[salsa::tracked]
pub(crate) fn overlaps(db: &dyn Db, file: File) -> FxHashMap<Item<'_>, Item<'_>> {
    let position: FxHashMap<Item<'_>, usize> = conformances_in(db, file).zip(1..).collect();
    let position = |conformance| position.get(&conformance).copied().unwrap_or(0);
    let mut overlaps = FxHashMap::default();
    for conformance in conformances_in(db, file).filter(|&conformance| !is_orphan(db, conformance)) {
        let head = conformance_head(db, conformance);
        let Some((contract, _)) = head.contract.as_contract(db).filter(|_| !head.implementer.is_error()) else {
            continue;
        };
        let is_generic = !generics(db, conformance).parameters.is_empty();
        for index in home_files(db, contract, head.implementer).map(|it| conformance_index(db, it)) {
            let twin = index.get(&Key::Exact(head.implementer, head.contract)).first();
            let alike = type_head(db, head.implementer).filter(|_| is_generic).map(|it| Key::All(contract, Some(it)));
            let generic = heads_for(db, head.implementer).map(|it| Key::Generic(contract, it));
            for &other in alike.into_iter().chain(generic).flat_map(|key| index.get(&key)).chain(twin) {
                let (earlier, later) =
                    if position(other) < position(conformance) { (other, conformance) } else { (conformance, other) };
                let is_ours_to_report = other.file(db) == file || other.file(db) == contract.file(db);
                if other != conformance
                    && is_ours_to_report
                    && !overlaps.contains_key(&later)
                    && overlap(db, earlier, later)
                {
                    overlaps.insert(later, earlier);
                }
            }
        }
    }
    overlaps
}

fn overlap<'db>(db: &'db dyn Db, left: Item<'db>, right: Item<'db>) -> bool {
    let (left_head, right_head) = (conformance_head(db, left), conformance_head(db, right));
    let mut unifier = Unifier::default();
    if !unifier.unify(db, left_head.implementer, right_head.implementer)
        || !unifier.unify(db, left_head.contract, right_head.contract)
    {
        return false;
    }
    let arguments_of = |conformance| -> Terms<'db> {
        generics(db, conformance).identity.iter().map(|&parameter| unifier.apply(db, parameter)).collect()
    };
    let sides = [(left, arguments_of(left)), (right, arguments_of(right))];
    let is_concrete = sides.iter().all(|(_, arguments)| arguments.iter().all(|argument| argument.is_ground(db)));
    sides.iter().all(|(conformance, arguments)| accepts(db, *conformance, arguments, is_concrete))
}

/// Whether a conformance can apply under these arguments. Constraints count only if everything is concrete.
fn accepts<'db>(db: &'db dyn Db, conformance: Item<'db>, arguments: &[Term<'db>], is_concrete: bool) -> bool {
    (0..).zip(arguments).zip(&generics(db, conformance).parameters).all(|((index, &argument), parameter)| {
        let meets_bound =
            |bound: Term<'db>| prove(db, Assumptions::NONE, argument, bound.substitute(db, arguments)).is_ok();
        match parameter.kind {
            _ if !is_concrete => true,
            GenericKind::Type => Assumptions::NONE.is_sized(db, argument),
            GenericKind::ErrorSet => argument.is_error_set(db),
            _ => parameter_bound(db, conformance, index).is_none_or(meets_bound),
        }
    })
}
