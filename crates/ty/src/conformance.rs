//! Conformances: their heads, finding the one that applies, and the rules that they obey.

mod coherence;
mod compatibility;
mod completeness;
mod index;
mod method_lookup;
mod offers;
mod solve;

use catalyst_hir::{Declaration, Item, ItemKind, member};

pub(crate) use self::{
    coherence::{is_rejected_orphan, overlaps},
    completeness::check_conformance,
    method_lookup::method_names,
    offers::Offers,
};
pub use self::{
    index::conformances_in,
    method_lookup::{Candidate, Methods, methods},
    solve::{Cause, Goal, Proof, Unmet, prove},
};
use crate::{
    Constraint, Db, Head, Mentions, Term, Terms, Ty,
    bases::with_self,
    definition_cycle::on_cycle,
    generics::{generics, inherited_count},
    infer::Checker,
    problem::Findings,
    signature::signature,
};

/// `contract for implementer`, in terms of the conformance's parameters.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct ConformanceHead<'db> {
    pub contract: Constraint<'db>,
    pub implementer: Ty<'db>,
    pub findings: Findings<'db>,
}

#[salsa::tracked(cycle_result = cyclic_head)]
pub fn conformance_head<'db>(db: &'db dyn Db, conformance: Item<'db>) -> ConformanceHead<'db> {
    let mut checker = Checker::for_header(db, conformance);
    let (contract, implementer) = match conformance.header(db).declaration {
        Declaration::Conformance { contract, implementer } => checker.conformance_head(contract, implementer),
        _ => (Term::ERROR, Term::ERROR),
    };
    ConformanceHead { contract, implementer, findings: checker.into_findings() }
}

fn cyclic_head<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> ConformanceHead<'db> {
    on_cycle(db, ConformanceHead { contract: Term::ERROR, implementer: Term::ERROR, findings: Findings::cyclic() })
}

/// The operation that a function of a conformance implements.
pub fn implemented_operation<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<Item<'db>> {
    let conformance = function.parent(db).filter(|parent| parent.kind(db) == ItemKind::Conformance)?;
    let (contract, _) = conformance_head(db, conformance).contract.as_contract(db)?;
    member(db, contract, function.name(db).clone())
}

/// The arguments with which an operation becomes this implementation of it, if they have as many parameters.
pub(crate) fn operation_arguments<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    operation: Item<'db>,
) -> Option<Terms<'db>> {
    let head = conformance_head(db, function.parent(db)?);
    let mut arguments = with_self(head.contract.arguments(db), head.implementer);
    arguments.extend_from_slice(&generics(db, function).identity[inherited_count(db, function)..]);
    (arguments.len() == generics(db, operation).parameters.len()).then_some(arguments)
}

/// The operation that a function implements, and that one's guard in the function's terms.
pub(crate) fn inherited_guard<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<(Item<'db>, Term<'db>)> {
    let operation = implemented_operation(db, function)?;
    let guard = signature(db, operation).guard;
    if !guard.mentions(db, Mentions::PARAMETER) {
        return Some((operation, guard));
    }
    Some((operation, operation_arguments(db, function, operation).map_or(Term::ERROR, |it| guard.substitute(db, &it))))
}

/// What runs when an operation is called.
pub enum Resolution<'db> {
    /// A function of a conformance, with its arguments.
    Implementation(Item<'db>, Terms<'db>),
    /// The operation's own body.
    Default,
    /// It depends on a parameter or an opaque type.
    Abstract,
    Poisoned,
}

/// Resolves an operation under all its arguments: the contract's, `Self`, and its own.
pub fn resolve_operation<'db>(db: &'db dyn Db, operation: Item<'db>, arguments: &[Term<'db>]) -> Resolution<'db> {
    let parts = operation.parent(db).zip(arguments.split_at_checked(inherited_count(db, operation)));
    let Some((contract, ([contract_arguments @ .., implementer], own))) = parts else { return Resolution::Poisoned };
    let applied = Term::new(db, Head::Contract(contract), contract_arguments);
    let Some((conformance, inherited)) = solve::select(db, *implementer, applied) else {
        let is_ground = implementer.is_ground(db) && applied.is_ground(db);
        return if is_ground { Resolution::Poisoned } else { Resolution::Abstract };
    };
    match member(db, conformance, operation.name(db).clone()) {
        Some(function) => Resolution::Implementation(function, inherited.iter().chain(own).copied().collect()),
        None => Resolution::Default,
    }
}
