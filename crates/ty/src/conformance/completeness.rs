//! That a conformance supplies what its contract asks for, and nothing else.

use catalyst_hir::{Declaration, Item, member, members};

use super::{
    Cause, coherence::is_orphan, compatibility::difference, conformance_head, implemented_operation, overlaps, prove,
};
use crate::{
    Constraint, Db, Term, Ty,
    bases::{Ancestry, ancestry, direct_bases},
    check::has_syntax_error,
    guard::Assumptions,
    problem::{Problem, ProblemKind},
    signature::signature,
    surface::declared_operations,
};

pub(crate) fn check_conformance<'db>(db: &'db dyn Db, conformance: Item<'db>, problems: &mut Vec<Problem<'db>>) {
    let head = conformance_head(db, conformance);
    let Some((contract, _)) = head.contract.as_contract(db).filter(|_| !head.implementer.is_error()) else { return };
    let mut report = |kind| problems.push(Problem { site: conformance.name_site(db), kind });
    if is_orphan(db, conformance) {
        report(ProblemKind::Orphan { contract, implementer: head.implementer });
    } else if let Some(&earlier) = overlaps(db, conformance.file(db)).get(&conformance) {
        report(ProblemKind::Overlap { earlier });
    } else if let Some(problem) = base_problem(db, conformance, head.contract, head.implementer) {
        report(problem);
    }

    let operations = missing_operations(db, conformance, head.contract);
    if !operations.is_empty() {
        report(ProblemKind::MissingOperations { contract: head.contract, operations });
    }
    problems.extend_from_slice(signature_differences(db, conformance));
}

/// Each function of a conformance that implements no operation, or does not fit the one that it implements.
#[salsa::tracked(returns(deref))]
fn signature_differences<'db>(db: &'db dyn Db, conformance: Item<'db>) -> Vec<Problem<'db>> {
    let contract = conformance_head(db, conformance).contract;
    let functions = members(db, conformance).iter().filter(|&&function| !has_syntax_error(db, function));
    functions.filter_map(|&function| function_problem(db, function, contract)).collect()
}

fn base_problem<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    contract: Constraint<'db>,
    implementer: Ty<'db>,
) -> Option<ProblemKind<'db>> {
    if contract.as_contract(db).is_some_and(|(contract, _)| ancestry(db, contract) == Ancestry::Cyclic) {
        return None;
    }
    let mut missing = Vec::new();
    for base in direct_bases(db, contract, implementer) {
        match prove(db, Assumptions::NONE, implementer, base) {
            Ok(proof) => {
                if let Some(hidden) = proof.hidden_from(db, conformance.file(db)) {
                    return Some(ProblemKind::NotVisible(hidden));
                }
            }
            Err(unmet) => match unmet.cause {
                Cause::Fault(fault) => return Some(fault.into()),
                _ if missing.contains(&base) || super::is_rejected_orphan(db, conformance.file(db), &unmet) => {}
                _ => missing.push(base),
            },
        }
    }
    (!missing.is_empty()).then_some(ProblemKind::MissingBases { contract, implementer, bases: missing })
}

fn may_be_active<'db>(db: &'db dyn Db, guard: Term<'db>) -> bool {
    Assumptions::NONE.evaluate(db, guard.on_either_surface(db)) != Some(false)
}

fn missing_operations<'db>(db: &'db dyn Db, conformance: Item<'db>, contract: Constraint<'db>) -> Vec<Item<'db>> {
    let own = declared_operations(db, contract);
    own.filter(|operation| {
        let is_required =
            matches!(operation.function.header(db).declaration, Declaration::Function { has_body: false, .. });
        is_required
            && operation.guard != Term::ERROR
            && may_be_active(db, operation.guard)
            && member(db, conformance, operation.function.name(db).clone()).is_none()
    })
    .map(|operation| operation.function)
    .collect()
}

fn function_problem<'db>(db: &'db dyn Db, function: Item<'db>, contract: Constraint<'db>) -> Option<Problem<'db>> {
    let operation = implemented_operation(db, function);
    let Some(operation) = operation.filter(|_| signature(db, function).guard.on_either_surface(db) != Term::FALSE)
    else {
        let kind = ProblemKind::UnknownOperation { contract, inactive: operation };
        return Some(Problem { site: function.name_site(db), kind });
    };
    difference(db, function, operation)
}
