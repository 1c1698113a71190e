//! The lints about cleanup. Each owner gets a search of its own.

mod calls;
mod owners;
mod search;
mod state;

use catalyst_hir::{Expr, ExprId, Name, member};
use catalyst_mir::{LocalKind, Operand, Rvalue, ScopeKind, StatementKind};
use catalyst_ty::attributes::has_attribute;

use self::{
    owners::{Owner, owners},
    search::Search,
    state::Findings,
};
use crate::{
    Lint, LintKind,
    paths::{Context, Explorer},
};

pub(crate) fn lint<'db>(explorer: &mut Explorer<'db>, lints: &mut Vec<Lint<'db>>) {
    let context = explorer.context;
    for owner in owners(explorer) {
        let mut search = Search::new(explorer, &owner);
        let start = search.start();
        let is_complete = explorer.run(&mut search, start);
        let findings = search.findings;
        lints.extend(findings.lints.iter().cloned());
        let binding = owner.word;
        for &(moved, defer) in
            findings.deferred_moves.iter().filter(|(it, _)| !findings.refilled.contains(it))
        {
            lints.push(context.lint(moved, LintKind::MoveWithActiveDefer { binding, defer }));
        }
        // Which parts are left is not tracked.
        if findings.is_taken_apart {
            continue;
        }
        lints.extend(
            findings
                .overwrites
                .iter()
                .map(|&at| context.lint(at, LintKind::LiveOverwrite { binding })),
        );
        if let Some(&exit) = findings.leaks.first()
            && !is_released_in_one_turn(explorer, &owner, &findings)
        {
            lint_leak(context, &owner, &findings, exit, is_complete, lints);
        }
    }
}

fn lint_leak<'db>(
    context: Context<'db>,
    owner: &Owner<'db>,
    findings: &Findings<'db>,
    exit: Option<ExprId>,
    is_complete: bool,
    lints: &mut Vec<Lint<'db>>,
) {
    let Context { db, code, body, .. } = context;
    let local = &body[owner.local];
    let is_untouched = is_complete
        && owner.field.is_none()
        && findings.release.is_none()
        && !is_ever_moved(context, owner);
    let has_dispose = local.ty.as_data(db).is_some_and(|(item, _)| {
        let dispose = member(db, item, Name::new_static("dispose"));
        has_attribute(db, item, "resource") && dispose.is_some_and(|it| it.header(db).is_public)
    });
    let may_defer =
        is_untouched && has_dispose && !findings.may_be_borrowed && !findings.is_reassigned;
    let scope = body[local.scope].source;
    let elsewhere = findings.release;
    lints.push(
        context.lint(owner.word, LintKind::MissingCleanup { exit, scope, elsewhere, may_defer }),
    );

    let LocalKind::Binding(binding) = local.kind else { return };
    let is_loop_binding =
        |expr: &Expr| matches!(*expr, Expr::ForIn { binding: own, .. } if own == binding);
    if is_untouched
        && !code.bindings[binding].is_mutable
        && !code.exprs.values().any(is_loop_binding)
    {
        lints.push(context.lint(owner.word, LintKind::ConstResourceBinding { may_defer }));
    }
}

/// Whether a loop inside the owner's scope releases it when a counter has some value.
fn is_released_in_one_turn<'db>(
    explorer: &Explorer<'db>,
    owner: &Owner<'db>,
    findings: &Findings<'db>,
) -> bool {
    let body = explorer.context.body;
    let home = body[owner.local].scope;
    explorer.conditions.chosen_turns().any(|branch| {
        let mut around = body.ancestors(branch).take_while(|&scope| scope != home);
        body.encloses(home, branch)
            && around.any(|scope| body[scope].kind == ScopeKind::Loop)
            && findings.release_scopes.iter().any(|&scope| body.encloses(branch, scope))
    })
}

/// The search does not see a `move` that no run reaches.
fn is_ever_moved<'db>(context: Context<'db>, owner: &Owner<'db>) -> bool {
    context.body.blocks.iter().flat_map(|block| &block.statements).any(|statement| match &statement
        .kind
    {
        StatementKind::Init(_, Rvalue::Use(Operand::Move(place)))
        | StatementKind::Assign(_, Rvalue::Use(Operand::Move(place))) => {
            place.as_local() == Some(owner.local)
        }
        _ => false,
    })
}
