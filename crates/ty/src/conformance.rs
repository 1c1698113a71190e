//! Conformances: their heads, finding the one that applies, and the rules that they obey.

mod coherence;
mod compatibility;
mod completeness;
mod explain;
mod fillers;
mod implied;
mod index;
mod method_lookup;
mod offers;
mod proof;
mod resolve;
mod scope;
mod select;
mod shapes;
mod solve;
mod witnesses;
mod written;

use catalyst_hir::{Declaration, Item};

pub(crate) use self::{
    coherence::{is_rejected_orphan, is_reported_overlap, overlaps},
    completeness::check_conformance,
    fillers::{implemented, operation_arguments},
    implied::BasePlan,
    method_lookup::method_names,
    offers::Offers,
    proof::Outcome,
    resolve::implementation_result,
    scope::has_adapters,
    witnesses::{choose_conformances, with_chosen},
};
pub use self::{
    explain::{
        Choice, Filling, FunctionSource, argument_impls, filling, impl_for, is_impl_visible,
    },
    fillers::implemented_operation,
    index::conformances_in,
    method_lookup::{Candidate, Methods, methods},
    proof::{Cause, Goal, Proof, Unmet},
    resolve::{Resolution, chosen_impl, resolve_call, resolve_operation},
    scope::Scope,
    solve::prove,
};
use crate::{
    Constraint, Db, Term, Ty, definition_cycle::on_cycle, infer::Checker, problem::Findings,
};

/// `implementer as contract`, in terms of the conformance's parameters.
#[derive(Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct ConformanceHead<'db> {
    pub contract: Constraint<'db>,
    pub implementer: Ty<'db>,
    pub findings: Findings<'db>,
}

impl ConformanceHead<'_> {
    pub(crate) fn is_poisoned(&self) -> bool {
        self.contract.is_error() || self.implementer.is_error()
    }
}

#[salsa::tracked(cycle_result = cyclic_head)]
pub fn conformance_head<'db>(db: &'db dyn Db, conformance: Item<'db>) -> ConformanceHead<'db> {
    let mut checker = Checker::for_constraints(db, conformance);
    let (contract, implementer) = match conformance.header(db).declaration {
        Declaration::Conformance { contract, implementer } => {
            checker.conformance_head(contract, implementer)
        }
        _ => (Term::ERROR, Term::ERROR),
    };
    ConformanceHead { contract, implementer, findings: checker.into_findings() }
}

fn cyclic_head<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> ConformanceHead<'db> {
    on_cycle(
        db,
        ConformanceHead {
            contract: Term::ERROR,
            implementer: Term::ERROR,
            findings: Findings::cyclic(),
        },
    )
}
