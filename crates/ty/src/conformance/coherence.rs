//! Impls that collide wherever they apply, and the dialect's orphan rule.

use catalyst_hir::{File, Item, Nesting};
use rustc_hash::FxHashMap;

use super::{
    Cause, Unmet, conformance_head, conformances_in,
    implied::{Way, identity_impl},
    index::{Impls, impls_of},
    prove,
    scope::homes,
};
use crate::{
    Constraint, Db, Term, Terms,
    dialect::rules,
    generics::{GenericKind, generics, parameter_bound},
    guard::Assumptions,
    solver::Solver,
    term::Unifier,
};

/// Whether an impl stands in neither its contract's file nor its type's.
pub(super) fn is_orphan<'db>(db: &'db dyn Db, conformance: Item<'db>) -> bool {
    let head = conformance_head(db, conformance);
    let contract = head.contract.as_contract(db).filter(|_| !head.implementer.is_error());
    contract.is_some_and(|(it, _)| !homes(db, it, head.implementer).contains(&conformance.file(db)))
}

/// Whether this file has an impl for the failed goal that was refused for standing there.
pub(crate) fn is_rejected_orphan<'db>(db: &'db dyn Db, file: File, unmet: &Unmet<'db>) -> bool {
    if rules(db, file).scoped_conformances {
        return false;
    }
    let goal = unmet.goals[0];
    let mut impls = Impls::new();
    impls_of(db, file, goal.ty, goal.constraint, &mut impls);
    impls.into_iter().filter(|&it| is_orphan(db, it)).any(|it| {
        let contracts = (conformance_head(db, it).contract, goal.constraint);
        Solver::caching(db).match_head(it, goal.ty, Some(contracts)).is_some()
    })
}

/// Whether a goal is ambiguous between impls that have been reported as overlapping.
pub(crate) fn is_reported_overlap<'db>(db: &'db dyn Db, unmet: &Unmet<'db>) -> bool {
    let Cause::Ambiguous(first, second) = unmet.cause else { return false };
    let overlaps = overlaps(db, first.file(db));
    first.file(db) == second.file(db)
        && (overlaps.contains_key(&first) || overlaps.contains_key(&second))
}

/// Each impl of a file that overlaps an earlier one, with that one. The contract's file counts as
/// earlier.
#[salsa::tracked]
pub(crate) fn overlaps(db: &dyn Db, file: File) -> FxHashMap<Item<'_>, Item<'_>> {
    let position: FxHashMap<Item<'_>, usize> = conformances_in(db, file).zip(1..).collect();
    let position = |conformance| position.get(&conformance).copied().unwrap_or(0);
    let is_scoped = rules(db, file).scoped_conformances;
    let takes_part = |it| {
        !conformance_head(db, it).is_poisoned()
            && if is_scoped { is_unconditional(db, it) } else { !is_orphan(db, it) }
    };
    let mut overlaps = FxHashMap::default();
    for conformance in conformances_in(db, file).filter(|&it| takes_part(it)) {
        let mut solver = Solver::caching(db);
        let head = conformance_head(db, conformance);
        let contracts = if is_scoped {
            solver.with_bases(head.contract, head.implementer)
        } else {
            Terms::from_slice(&[head.contract])
        };
        for applied in contracts {
            let Some((contract, _)) = applied.as_contract(db) else { continue };
            let mut others = Impls::new();
            impls_of(db, file, head.implementer, applied, &mut others);
            if !is_scoped && contract.file(db) != file {
                impls_of(db, contract.file(db), head.implementer, applied, &mut others);
            }
            others.sort_by_key(|&other| position(other));
            for other in
                others.into_iter().filter(|&other| other != conformance && takes_part(other))
            {
                let (earlier, later) = if position(other) < position(conformance) {
                    (other, conformance)
                } else {
                    (conformance, other)
                };
                let mut patterns = solver.established(other, contract).into_iter();
                if !overlaps.contains_key(&later)
                    && patterns
                        .any(|theirs| collide(&mut solver, (conformance, applied), (other, theirs)))
                {
                    overlaps.insert(later, earlier);
                }
            }
        }
    }
    overlaps
}

/// Whether an impl applies wherever its head matches.
fn is_unconditional<'db>(db: &'db dyn Db, conformance: Item<'db>) -> bool {
    let header = conformance.header(db);
    header.nesting == Nesting::Listed
        || (header.guard.is_none()
            && !generics(db, conformance).parameters.iter().any(|it| it.kind.has_bound()))
}

/// An impl, and its contract or one of the bases.
type Side<'db> = (Item<'db>, Constraint<'db>);

fn collide<'db>(solver: &mut Solver<'db>, left: Side<'db>, right: Side<'db>) -> bool {
    let db = solver.db;
    let [left_head, right_head] =
        [left, right].map(|(conformance, _)| conformance_head(db, conformance));
    let [left_direct, right_direct] =
        [left.1 == left_head.contract, right.1 == right_head.contract];
    let is_borrowed = |solver: &mut Solver<'db>, (conformance, base): Side<'db>| {
        solver.base_plan(conformance).way(base) != Way::Own
    };
    if (!left_direct && is_borrowed(solver, left)) || (!right_direct && is_borrowed(solver, right))
    {
        return false;
    }
    // Unifying looks past the conformances that types carry, which tell two concrete ones apart.
    let pairs = [(left_head.implementer, right_head.implementer), (left.1, right.1)];
    if pairs.iter().any(|&(left, right)| left != right && left.is_ground(db) && right.is_ground(db))
    {
        return false;
    }
    let mut unifier = Unifier::default();
    if !unifier.unify(db, left_head.implementer, right_head.implementer)
        || !unifier.unify(db, left.1, right.1)
    {
        return false;
    }
    let unified = |term: Term<'db>| unifier.apply(db, term).evaluate(db);
    let chosen = [left, right].map(|(conformance, _)| unified(identity_impl(db, conformance)));
    if !(left_direct && right_direct) && solver.fill_alike(unified(left.1), chosen[0], chosen[1]) {
        return false;
    }
    let is_concrete = chosen.iter().all(|it| it.is_ground(db) && !it.is_error());
    !is_concrete
        || [left, right]
            .into_iter()
            .zip(chosen)
            .all(|((conformance, _), it)| accepts(db, conformance, it.arguments(db)))
}

/// Whether an impl can apply under these concrete arguments.
fn accepts<'db>(db: &'db dyn Db, conformance: Item<'db>, arguments: &[Term<'db>]) -> bool {
    let facts = Assumptions::around(db, conformance);
    (0..).zip(arguments).zip(&generics(db, conformance).parameters).all(
        |((index, &argument), parameter)| {
            let meets_bound = |bound: Term<'db>| {
                prove(db, facts, argument, bound.instantiate(db, arguments)).is_ok()
            };
            match parameter.kind {
                GenericKind::Type => facts.is_sized(db, argument),
                GenericKind::ErrorSet => argument.is_error_set(db),
                _ => parameter_bound(db, conformance, index).is_none_or(meets_bound),
            }
        },
    )
}
