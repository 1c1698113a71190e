//! The problems that only the flow of control shows.

use catalyst_hir::{File, Item, item_tree};
use catalyst_ty::{
    Db,
    check::{FlowBody, flow_bodies},
    infer::infer,
    problem::{Problem, ProblemKind},
    programs::ProgramProblem,
};
use rustc_hash::FxHashSet;

use crate::{ledger::check_ledger, mir, moves::check_moves};

/// The problems of all declarations of a file: the type checker's, and those of [`flow_problems`].
pub fn file_problems<'db>(db: &'db dyn Db, file: File) -> Vec<Problem<'db>> {
    let mut problems = catalyst_ty::check::file_problems(db, file);
    let flow: Vec<_> =
        item_tree(db, file).top_level.iter().flat_map(|&item| flow_problems(db, item)).collect();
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
    matches!(
        problem.kind,
        ProblemKind::Program(ProgramProblem::DynRecordPosition(_) | ProgramProblem::TuplePosition)
    )
}

/// What the analyses find in a top-level declaration and the functions inside it, at any depth.
pub fn flow_problems<'db>(db: &'db dyn Db, item: Item<'db>) -> &'db [Problem<'db>] {
    // Most declarations have nothing to analyze, and are spared the query's memo.
    if flow_bodies(db, item).is_empty() { &[] } else { analyze_flow(db, item) }
}

#[salsa::tracked(returns(deref))]
fn analyze_flow<'db>(db: &'db dyn Db, item: Item<'db>) -> Box<[Problem<'db>]> {
    let mut problems = Vec::new();
    for &FlowBody { function, surface, has_moves, follows_program_rules } in flow_bodies(db, item) {
        let Some(body) = mir(db, function, surface) else { continue };
        if has_moves {
            check_moves(db, function, body, &mut problems);
        }
        if follows_program_rules {
            let is_well_typed = infer(db, function, surface)
                .is_some_and(|typed| typed.findings.problems.is_empty());
            check_ledger(db, function, body, is_well_typed, &mut problems);
        }
    }
    problems.into()
}
