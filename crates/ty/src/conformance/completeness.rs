//! That a conformance supplies what its contract asks for, and nothing else.

use catalyst_hir::{Item, members};

use super::{
    Cause, Goal, Unmet,
    coherence::is_orphan,
    compatibility::{Implementation, difference},
    conformance_head,
    fillers::{Filler, implementable},
    implied::Way,
    overlaps, prove,
};
use crate::{
    Constraint, Db, Head, Term, Terms, Ty,
    bases::{Ancestry, ancestry, direct_bases, with_bases},
    check::has_syntax_error,
    dialect::rules,
    guard::Assumptions,
    library::LangItem,
    problem::{Problem, ProblemKind},
    signature::signature,
    solver::Solver,
    surface::{Operation, declared_operations},
};

pub(crate) fn check_conformance<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let head = conformance_head(db, conformance);
    let Some((contract, _)) =
        head.contract.as_contract(db).filter(|_| !head.implementer.is_error())
    else {
        return;
    };
    let mut report = |kind| problems.push(Problem { site: conformance.name_site(db), kind });
    let rules = rules(db, conformance.file(db));
    if !rules.scoped_conformances && is_orphan(db, conformance) {
        report(ProblemKind::Orphan { contract, implementer: head.implementer });
    } else if let Some(&earlier) = overlaps(db, conformance.file(db)).get(&conformance) {
        report(ProblemKind::Overlap { earlier });
    } else if !rules.implied_operations
        && let Some(problem) = base_problem(db, conformance, head.contract, head.implementer)
    {
        report(problem);
    }
    let mut solver = Solver::caching(db);
    let established = match rules.implied_operations {
        true => established_contracts(&mut solver, conformance, &mut report),
        false => Terms::from_slice(&[head.contract]),
    };
    let facts = Assumptions::within(db, conformance);
    let mut missing = Vec::new();
    let mut misfit = None;
    for operation in established.iter().flat_map(|&contract| declared_operations(db, contract)) {
        if operation.guard == Term::ERROR
            || facts.evaluate(db, operation.guard.on_either_surface(db)) == Some(false)
        {
            continue;
        }
        match solver.filler(conformance, operation.function, operation.contract) {
            Filler::Missing => missing.push(operation.function),
            Filler::Inherent(function) if misfit.is_none() && !has_syntax_error(db, function) => {
                let implementation = Implementation {
                    function,
                    conformance,
                    operation: operation.function,
                    contract: operation.contract,
                };
                misfit = difference(db, implementation)
                    .map(|problem| inherent_misfit(function, problem));
            }
            Filler::Own(_) | Filler::Inherent(_) | Filler::Derived(..) | Filler::Default => {}
        }
    }
    if !missing.is_empty() {
        report(ProblemKind::MissingOperations { contract: head.contract, operations: missing });
    }
    misfit.into_iter().for_each(&mut report);
    if rules.scoped_conformances && hides_disposal(db, conformance, &established) {
        report(ProblemKind::UnseenDisposal(head.implementer));
    }
    problems.extend_from_slice(signature_differences(db, conformance));
}

/// An impl's contract, and each base that it does not borrow from another impl.
fn established_contracts<'db>(
    solver: &mut Solver<'db>,
    conformance: Item<'db>,
    report: &mut impl FnMut(ProblemKind<'db>),
) -> Terms<'db> {
    let db = solver.db;
    let head = conformance_head(db, conformance);
    let mut contracts = with_bases(db, head.contract, head.implementer);
    if contracts.len() > 1 {
        let plan = solver.base_plan(conformance);
        let ambiguity = contracts.iter().rev().find_map(|&base| {
            let Way::Ambiguous(first, second) = plan.way(base) else { return None };
            let goal = Goal { ty: head.implementer, constraint: base, through: None };
            Some(Unmet { goals: vec![goal], cause: Cause::Ambiguous(first, second) })
        });
        ambiguity
            .filter(|it| !super::is_reported_overlap(db, it))
            .map(ProblemKind::AmbiguousConformance)
            .into_iter()
            .for_each(report);
        contracts.retain(|base| plan.way(*base) == Way::Own);
        // Bases come first, as in a vtable.
        contracts.rotate_left(1);
    }
    contracts
}

/// What is wrong with an inherent function as a filler. It is reported at the impl.
fn inherent_misfit<'db>(function: Item<'db>, problem: Problem<'db>) -> ProblemKind<'db> {
    match problem.kind {
        ProblemKind::IncompatibleSignature { operation, difference } => {
            ProblemKind::IncompatibleInherent {
                function,
                operation,
                difference,
                site: problem.site,
            }
        }
        other => other,
    }
}

/// Whether an impl makes a type `Disposable` in a file where no box would look.
fn hides_disposal<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    established: &[Constraint<'db>],
) -> bool {
    let file = conformance.file(db);
    let is_disposable = |it: &Constraint<'db>| {
        LangItem::Disposable.find(db, file).is_some_and(|item| it.head(db) == Head::Contract(item))
    };
    !file.is_library(db)
        && super::scope::type_home(db, conformance_head(db, conformance).implementer) != Some(file)
        && established.iter().any(is_disposable)
}

/// Each function of a conformance that implements no operation, or does not fit the one that it
/// implements.
#[salsa::tracked(returns(deref))]
fn signature_differences<'db>(db: &'db dyn Db, conformance: Item<'db>) -> Vec<Problem<'db>> {
    let contract = conformance_head(db, conformance).contract;
    let functions =
        members(db, conformance).iter().filter(|&&function| !has_syntax_error(db, function));
    functions
        .filter_map(|&function| function_problem(db, conformance, function, contract))
        .collect()
}

fn base_problem<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    contract: Constraint<'db>,
    implementer: Ty<'db>,
) -> Option<ProblemKind<'db>> {
    if contract
        .as_contract(db)
        .is_some_and(|(contract, _)| ancestry(db, contract) == Ancestry::Cyclic)
    {
        return None;
    }
    let mut missing = Vec::new();
    for base in direct_bases(db, contract, implementer).into_iter().map(|base| base.evaluate(db)) {
        match prove(db, Assumptions::NONE, implementer, base) {
            Ok(proof) => {
                if let Some(hidden) = proof.hidden_from(db, conformance.file(db)) {
                    return Some(ProblemKind::NotVisible(hidden));
                }
            }
            Err(unmet) => match unmet.cause {
                Cause::Fault(fault) => return Some(fault.into()),
                _ if missing.contains(&base)
                    || super::is_rejected_orphan(db, conformance.file(db), &unmet) => {}
                _ => missing.push(base),
            },
        }
    }
    (!missing.is_empty()).then_some(ProblemKind::MissingBases {
        contract,
        implementer,
        bases: missing,
    })
}

fn function_problem<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    function: Item<'db>,
    applied: Constraint<'db>,
) -> Option<Problem<'db>> {
    let kind = match implementable(db, function)[..] {
        [] => ProblemKind::UnknownOperation { contract: applied, inactive: None },
        [(operation, _)] if signature(db, function).guard.on_either_surface(db) == Term::FALSE => {
            ProblemKind::UnknownOperation { contract: applied, inactive: Some(operation) }
        }
        [(operation, contract)] => {
            return difference(db, Implementation { function, conformance, operation, contract });
        }
        ref several => ProblemKind::AmbiguousImplementation(
            several
                .iter()
                .map(|&(operation, contract)| Operation::new(db, operation, contract))
                .collect(),
        ),
    };
    Some(Problem { site: function.name_site(db), kind })
}
