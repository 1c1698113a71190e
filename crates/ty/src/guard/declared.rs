//! The guard of a declaration.

use catalyst_hir::{Declaration, ExprId, Item, ItemKind};

use super::Assumptions;
use crate::{
    Db, Mentions, Surface, Term,
    conformance::{implemented, operation_arguments},
    definition_cycle::on_cycle,
    infer::Checker,
    problem::{Checked, Difference, Findings, NotComptime, ProblemKind},
};

/// When a declaration may be used. An implementation or a derived default has its operation's.
pub fn guard<'db>(db: &'db dyn Db, item: Item<'db>) -> Term<'db> {
    match written_guard(db, item) {
        Some(written) => written.value,
        None if item.header(db).is_broken && item.kind(db) == ItemKind::Function => Term::ERROR,
        None => inherited_guard(db, item).map_or(Term::TRUE, |(_, guard)| guard),
    }
}

pub(crate) fn written_guard<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
) -> Option<&'db Checked<'db, Term<'db>>> {
    guard_expr(db, item).filter(|_| !item.header(db).is_broken).map(|_| read_guard(db, item))
}

fn guard_expr<'db>(db: &'db dyn Db, item: Item<'db>) -> Option<ExprId> {
    match item.header(db).declaration {
        Declaration::Function { guard, .. } => guard,
        _ => item.header(db).guard,
    }
}

/// The operation that a function implements, and that one's guard in the function's terms.
fn inherited_guard<'db>(db: &'db dyn Db, function: Item<'db>) -> Option<(Item<'db>, Term<'db>)> {
    let (operation, contract) = implemented(db, function)?;
    let guard = guard(db, operation);
    if !guard.mentions(db, Mentions::PARAMETER) {
        return Some((operation, guard));
    }
    let arguments = operation_arguments(db, function, operation, contract);
    let scope = Assumptions::around(db, function).scope;
    Some((
        operation,
        arguments.map_or(Term::ERROR, |it| guard.substitute(db, &it).evaluate_in(db, scope)),
    ))
}

#[salsa::tracked(cycle_result = cyclic_guard)]
fn read_guard<'db>(db: &'db dyn Db, item: Item<'db>) -> Checked<'db, Term<'db>> {
    let mut checker = Checker::for_constraints(db, item);
    let value = guard_expr(db, item)
        .map_or(Term::TRUE, |written| check_guard(db, &mut checker, item, written));
    Checked { value, findings: checker.into_findings() }
}

fn cyclic_guard<'db>(db: &'db dyn Db, _: salsa::Id, _: Item<'db>) -> Checked<'db, Term<'db>> {
    on_cycle(db, Checked { value: Term::ERROR, findings: Findings::cyclic() })
}

fn check_guard<'db>(
    db: &'db dyn Db,
    checker: &mut Checker<'db>,
    item: Item<'db>,
    written: ExprId,
) -> Term<'db> {
    let inherited = inherited_guard(db, item);
    let guard = checker.guard(written);
    if let Some((operation, inherited)) = inherited {
        let around = Assumptions::around(db, item);
        let implies = |premise: Term<'db>, conclusion: Term<'db>, surface| {
            let [premise, conclusion] =
                [premise, conclusion].map(|guard| guard.on_surface(db, surface));
            premise == Term::FALSE
                || around.assume(db, premise).evaluate(db, conclusion) == Some(true)
        };
        let agree_on =
            |surface| implies(guard, inherited, surface) && implies(inherited, guard, surface);
        let is_known = !guard.is_error() && !inherited.is_error();
        if guard != inherited
            && is_known
            && ![Surface::Static, Surface::Dynamic].into_iter().all(agree_on)
        {
            checker.report(
                written,
                ProblemKind::IncompatibleSignature { operation, difference: Difference::Guard },
            );
            return Term::ERROR;
        }
        return inherited;
    }
    if item.is_operation(db) && checker.has_named_self() && !guard.is_error() {
        checker.report(written, ProblemKind::NotComptime(NotComptime::SelfInGuard));
        return Term::ERROR;
    }
    guard
}
