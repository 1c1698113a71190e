//! The problems that only the flow of control shows.

use catalyst_hir::{File, Item, ItemKind, inner_items, item_tree};
use catalyst_ty::{
    Db, Surface,
    check::has_syntax_error,
    infer::infer,
    problem::{Problem, ProblemKind},
    programs::{ProgramProblem, follows_program_rules},
};
use rustc_hash::FxHashSet;

use crate::{ledger::check_ledger, mir, moves::check_moves};

/// The problems of all declarations of a file: the type checker's, and those of [`flow_problems`].
pub fn file_problems<'db>(db: &'db dyn Db, file: File) -> Vec<Problem<'db>> {
    let mut problems = catalyst_ty::check::file_problems(db, file);
    let flow: Vec<_> = item_tree(db, file).top_level.iter().flat_map(|&item| flow_problems(db, item)).collect();
    if flow.is_empty() {
        return problems;
    }
    // A site gets one problem with the rules of programs. That a value is misplaced says least.
    let key = |problem: &Problem<'db>| (problem.site, std::mem::discriminant(&problem.kind));
    let flow_keys: FxHashSet<_> = flow.iter().map(|&problem| key(problem)).collect();
    problems.retain(|problem| !is_misplaced_value(problem) || !flow_keys.contains(&key(problem)));
    let mut seen: FxHashSet<_> = problems.iter().map(key).collect();
    problems.extend(flow.into_iter().filter(|&problem| seen.insert(key(problem))).cloned());
    problems
}

fn is_misplaced_value(problem: &Problem<'_>) -> bool {
    matches!(problem.kind, ProblemKind::Program(ProgramProblem::DynRecordPosition(_) | ProgramProblem::TuplePosition))
}

/// What the analyses find in a top-level declaration and the functions inside it, at any depth.
/// A graph is built only for a body that has a `move` or must follow the rules of programs.
#[salsa::tracked(returns(deref))]
pub fn flow_problems<'db>(db: &'db dyn Db, item: Item<'db>) -> Box<[Problem<'db>]> {
    let mut problems = Vec::new();
    if !item.header(db).is_broken {
        let items = std::iter::once(item).chain(inner_items(db, item).iter().copied());
        for function in items.filter(|&it| it.kind(db) == ItemKind::Function && !has_syntax_error(db, it)) {
            check_function(db, function, &mut problems);
        }
    }
    problems.into()
}

fn check_function<'db>(db: &'db dyn Db, function: Item<'db>, problems: &mut Vec<Problem<'db>>) {
    let mut checked = None;
    for surface in [Surface::Static, Surface::Dynamic] {
        let Some(typed) = infer(db, function, surface) else { continue };
        if checked.replace(typed).is_some_and(|other| std::ptr::eq(typed, other)) {
            continue;
        }
        if typed.has_moves()
            && let Some(body) = mir(db, function, surface)
        {
            check_moves(db, function, body, problems);
        }
        if follows_program_rules(db, function, typed)
            && let Some(body) = mir(db, function, surface)
        {
            check_ledger(db, function, body, typed.findings.problems.is_empty(), problems);
        }
    }
}
