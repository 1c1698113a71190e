//! Inferred error sets.
//!
//! While a body is checked, a `T!` stays a set of its own, named after its function. Only
//! obligations and instances ask what is in it, and the answer is whatever can be reached from
//! there: the least fixed point.

use catalyst_hir::Item;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    Db, Head, Mentions, Term, Terms, Ty,
    conformance::{Resolution, resolve_operation},
    guard::Assumptions,
    infer::defining_body,
    opaque::MAX_SELF_NESTING,
    signature::signature,
    term::{Compound, compare},
    typed::Conditional,
};

/// The sets that a function's body returns or passes on, in terms of its parameters.
#[salsa::tracked(returns(deref), cycle_result = crate::definition_cycle::cyclic_leaks)]
pub fn raised_errors<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
) -> Box<[Conditional<'db, Ty<'db>>]> {
    defining_body(db, function)
        .map_or_else(Box::default, |body| body.leaks().raised.as_slice().into())
}

/// Replaces the inferred sets in a set by their errors. That of an operation on a parameter or an
/// opaque type stays.
pub fn resolve_errors<'db>(db: &'db dyn Db, set: Ty<'db>) -> Ty<'db> {
    set.compound()
        .filter(|_| set.mentions(db, Mentions::HIDDEN))
        .map_or(set, |set| reachable_errors(db, set))
}

#[salsa::tracked(returns(copy), cycle_result = crate::definition_cycle::cyclic_term)]
fn reachable_errors<'db>(db: &'db dyn Db, set: Compound<'db>) -> Ty<'db> {
    let mut pending = Terms::from_slice(&[set.term()]);
    let mut seen = FxHashSet::default();
    let mut members = Terms::new();
    let mut applications: FxHashMap<Item<'db>, u32> = FxHashMap::default();
    while let Some(set) = pending.pop() {
        for &member in set.error_members(db).iter().filter(|&&member| seen.insert(member)) {
            let (Head::InferredErrors(function), arguments) = member.view(db) else {
                members.extend((!member.is_error()).then_some(member));
                continue;
            };
            // Past this, the function is instantiated within itself without end, which its
            // instances report.
            let count = applications.entry(function).or_default();
            *count += 1;
            if *count > MAX_SELF_NESTING {
                continue;
            }
            let is_operation = function.is_operation(db);
            match is_operation.then(|| resolve_operation(db, function, arguments)) {
                Some(Resolution::Abstract) => members.push(member),
                Some(Resolution::Poisoned | Resolution::Missing) => {}
                Some(Resolution::Implementation(function, arguments)) => {
                    let errors =
                        signature(db, function).result.as_error_union(db).map(|(_, errors)| errors);
                    pending.extend(errors.map(|errors| errors.instantiate(db, &arguments)));
                }
                Some(Resolution::Default) | None => {
                    let is_live = |raised: &&Conditional<'db, _>| {
                        raised.condition.instantiate(db, arguments) != Term::FALSE
                    };
                    let live = raised_errors(db, function).iter().filter(is_live);
                    pending.extend(live.map(|raised| raised.value.instantiate(db, arguments)));
                }
            }
        }
    }
    Term::new(db, Head::ErrorSet, &members)
}

/// The part of `inner` that `outer` lacks, if there is any.
pub(crate) fn errors_outside<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    inner: Ty<'db>,
    outer: Ty<'db>,
) -> Option<Ty<'db>> {
    let [inner, outer] =
        [inner, outer].map(|set| assumptions.normalize(db, resolve_errors(db, set)));
    difference(db, inner, outer)
}

/// The members of `inner` that are not literally members of `outer`, if there are any.
pub(crate) fn difference<'db>(db: &'db dyn Db, inner: Ty<'db>, outer: Ty<'db>) -> Option<Ty<'db>> {
    let holds_any =
        outer.error_members(db).first().is_some_and(|member| member.head(db) == Head::AnyError);
    if inner == outer || inner.is_error() || outer.is_error() || holds_any {
        return None;
    }
    let is_lacking = |&member: &Term<'db>| {
        outer.error_members(db).binary_search_by(|&it| compare(db, it, member)).is_err()
    };
    let extra: Terms<'db> = inner.error_members(db).iter().copied().filter(is_lacking).collect();
    (!extra.is_empty()).then(|| Term::new(db, Head::ErrorSet, &extra))
}
