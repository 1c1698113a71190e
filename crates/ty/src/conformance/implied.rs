//! The bases that an impl brings with it: those that it establishes, and those that it borrows.

use std::sync::Arc;

use catalyst_hir::Item;
use rustc_hash::FxHashMap;

use super::{Cause, Scope, conformance_head, fillers::holds_operations_of};
use crate::{
    Constraint, Db, Head, Term, Ty,
    definition_cycle::on_cycle,
    generics::generics,
    guard::Assumptions,
    solver::{Solver, StackGoal},
};

/// How an impl's type meets one of the bases. It is in terms of the impl's parameters.
#[derive(Clone, Copy, PartialEq, Eq, salsa::SalsaValue)]
pub(super) enum Way<'db> {
    /// The impl establishes it.
    Own,
    /// It uses this other impl, whole.
    Other(Term<'db>),
    /// The impl's constraints or guard give it. The term is a [`Head::Lookup`].
    Given(Term<'db>),
    /// Two other impls apply.
    Ambiguous(Item<'db>, Item<'db>),
}

/// The way to each base of an impl. It is decided once, where the impl stands.
#[derive(Default, PartialEq, Eq, salsa::SalsaValue)]
pub(crate) struct BasePlan<'db> {
    ways: FxHashMap<Constraint<'db>, Way<'db>>,
}

/// The plan of an impl without parameters or a guard, if no base has another impl in sight, or the
/// only base has one of that kind. Finding it proves nothing, so it needs no goal stack and can be
/// shared.
#[salsa::tracked(cycle_result = cyclic_plan)]
fn simple_plan<'db>(db: &'db dyn Db, conformance: Item<'db>) -> Option<Arc<BasePlan<'db>>> {
    let head = conformance_head(db, conformance);
    let mut solver = Solver::new(db);
    let scope = Scope::of(db, conformance.file(db));
    let mut plan = BasePlan::default();
    let bases = solver.with_bases(head.contract, head.implementer);
    if let [_, base] = bases[..] {
        let (contract, _) = base.as_contract(db)?;
        let mut others = solver.candidates(scope, head.implementer, base);
        others.retain(|&mut other| other != conformance);
        match others[..] {
            [] => {}
            [other] if is_plain_impl_of(db, other, head.implementer, base) => {
                if !holds_operations_of(db, conformance, contract, Some(base)) {
                    plan.ways.insert(base, Way::Other(Term::leaf(db, Head::Impl(other))));
                }
                return Some(Arc::new(plan));
            }
            _ => return None,
        }
    }
    for &base in &bases[1..] {
        let others = solver.candidates(scope, head.implementer, base);
        // With no other impl, a search succeeds only if one with a mistake in its head may have
        // been meant.
        if others.iter().any(|&other| other != conformance)
            || solver
                .select_besides(
                    Assumptions::NONE.in_scope(scope),
                    head.implementer,
                    base,
                    Some(conformance),
                )
                .is_ok()
        {
            return None;
        }
    }
    Some(Arc::new(plan))
}

fn cyclic_plan<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Option<Arc<BasePlan<'db>>> {
    on_cycle(db, None)
}

/// Whether an impl has neither parameters nor a guard.
pub(super) fn is_plain_impl<'db>(db: &'db dyn Db, conformance: Item<'db>) -> bool {
    let header = conformance.header(db);
    !header.is_generic && header.guard.is_none() && !header.may_be_guarded
}

fn is_plain_impl_of<'db>(
    db: &'db dyn Db,
    conformance: Item<'db>,
    ty: Ty<'db>,
    applied: Constraint<'db>,
) -> bool {
    let head = || conformance_head(db, conformance);
    is_plain_impl(db, conformance) && (head().implementer, head().contract) == (ty, applied)
}

impl<'db> BasePlan<'db> {
    pub(super) fn way(&self, base: Constraint<'db>) -> Way<'db> {
        self.ways.get(&base).copied().unwrap_or(Way::Own)
    }
}

impl<'db> Solver<'db> {
    pub(super) fn base_plan(&mut self, conformance: Item<'db>) -> Arc<BasePlan<'db>> {
        if is_plain_impl(self.db, conformance)
            && let Some(plan) = simple_plan(self.db, conformance)
        {
            return plan.clone();
        }
        if let Some(plan) = self.plans.get(&conformance) {
            return plan.clone();
        }
        let cycles_before = self.cycles_met;
        let plan = Arc::new(
            self.pursue(StackGoal::Plan(conformance), |solver| solver.plan_bases(conformance))
                .unwrap_or_default(),
        );
        if self.cycles_met == cycles_before {
            self.plans.insert(conformance, plan.clone());
        }
        plan
    }

    fn plan_bases(&mut self, conformance: Item<'db>) -> BasePlan<'db> {
        let db = self.db;
        let head = conformance_head(db, conformance);
        let ty = head.implementer;
        let facts = Assumptions::within(db, conformance);
        let mut plan = BasePlan::default();
        // The most derived come first, as an impl that is borrowed brings its own bases.
        for &base in self.with_bases(head.contract, ty)[1..].iter().rev() {
            if plan.ways.contains_key(&base) || base.is_error() {
                continue;
            }
            let mut givens = facts.givens(db, ty).into_iter();
            let given = givens.find(|given| self.with_bases(given.constraint, ty).contains(&base));
            let found = match given {
                Some(_) => None,
                None => match self.select_besides(facts, ty, base, Some(conformance)) {
                    Err(unmet) if !matches!(unmet.cause, Cause::Ambiguous(..)) => continue,
                    found => Some(found),
                },
            };
            let closure = self.with_bases(base, ty);
            let is_touched = |it: &Constraint<'db>| {
                it.as_contract(db).is_some_and(|(contract, _)| {
                    holds_operations_of(db, conformance, contract, Some(*it))
                })
            };
            if closure.iter().any(is_touched) {
                continue;
            }
            for &part in &closure {
                let way = match &found {
                    None => given.and_then(|given| given.lookup(db, ty, part)).map(Way::Given),
                    Some(Ok(proof)) => Some(
                        proof
                            .selected
                            .map_or(Way::Other(Term::ERROR), |it| self.way_through(it, part)),
                    ),
                    Some(Err(unmet)) if let Cause::Ambiguous(first, second) = unmet.cause => {
                        Some(Way::Ambiguous(first, second))
                    }
                    Some(Err(_)) => None,
                };
                plan.ways.entry(part).or_insert(way.unwrap_or(Way::Own));
            }
        }
        plan
    }

    /// How a chosen impl meets its contract or one of the bases, in terms of that choice's
    /// arguments.
    pub(super) fn way_through(&mut self, chosen: Term<'db>, applied: Constraint<'db>) -> Way<'db> {
        let db = self.db;
        let (Head::Impl(conformance), arguments) = chosen.view(db) else {
            return Way::Other(Term::ERROR);
        };
        let pattern = self.pattern_of(conformance, arguments, applied);
        match pattern.filter(|&it| it != conformance_head(db, conformance).contract) {
            None => Way::Other(chosen),
            Some(pattern) => match self.base_plan(conformance).way(pattern) {
                Way::Own | Way::Ambiguous(..) => Way::Other(chosen),
                Way::Other(other) => Way::Other(self.instantiate(other, arguments)),
                Way::Given(lookup) => Way::Given(self.instantiate(lookup, arguments)),
            },
        }
    }

    /// The contract or base of an impl that becomes `applied` under these arguments.
    pub(super) fn pattern_of(
        &mut self,
        conformance: Item<'db>,
        arguments: &[Term<'db>],
        applied: Constraint<'db>,
    ) -> Option<Constraint<'db>> {
        let patterns = self.established(conformance, applied.as_contract(self.db)?.0);
        match patterns[..] {
            [only] => Some(only),
            _ => patterns
                .into_iter()
                .find(|&pattern| self.instantiate(pattern, arguments) == applied),
        }
    }
}

/// An impl applied to its own parameters.
pub(super) fn identity_impl<'db>(db: &'db dyn Db, conformance: Item<'db>) -> Term<'db> {
    Term::new(db, Head::Impl(conformance), &generics(db, conformance).identity)
}
