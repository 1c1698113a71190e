//! The module that runs one job at compile time.

use catalyst_ir::{Module, Origin, Symbol};
use catalyst_ty::{
    Db, Head, Surface, Term, evaluation::as_thunk, infer::infer, problem::ProblemKind,
    signature::signature, term::TermPrinter,
};
use rustc_hash::FxHashMap;

use crate::{
    assemble::assemble_mono_items,
    collect::collect_for_evaluation,
    lower::lower_request,
    mono_item::{MonoItem, MonoItemKind},
    naming::symbol,
};

/// A verified module, with what its symbols and constants stand for.
pub struct JobModule<'db> {
    pub module: Module,
    pub entry: Symbol,
    /// The term of each function, request, global and vtable.
    pub subjects: FxHashMap<Symbol, Term<'db>>,
    /// The errors and the types that its code has as values.
    pub named: Vec<Term<'db>>,
}

/// The error is a problem that only these instances have, or nothing if the code has a mistake of
/// its own.
///
/// It reads no absolute position, so moving a function does not make an evaluation run again.
pub fn job_module<'db>(
    db: &'db dyn Db,
    job: Term<'db>,
) -> Result<JobModule<'db>, Option<ProblemKind<'db>>> {
    let root = MonoItem::instance(db, as_thunk(db, job).ok_or(None)?, Surface::Static);
    let collection = collect_for_evaluation(db, root).ok_or(None)?;
    let mono_items = collection.mono_items;
    if mono_items.iter().any(|&mono_item| has_mistake(db, mono_item)) {
        return Err(None);
    }
    if let Some(problem) = collection.problems.into_iter().next() {
        return Err(Some(problem.kind));
    }
    let nowhere = Origin { file: "<comptime>".into(), line: 1 };
    let (mut module, named) =
        assemble_mono_items(db, &TermPrinter::for_symbols(db), None, &mono_items, |_| {
            nowhere.clone()
        });
    for request in mono_items.iter().filter_map(|&mono_item| lower_request(db, mono_item)) {
        module.origins.insert(request.symbol.clone(), nowhere.clone());
        module.functions.push(request);
    }
    // Obligations are discharged after evaluations have run, so some mistakes get this far.
    module.verify().map_err(|_| None)?;
    let subjects = mono_items
        .iter()
        .map(|&mono_item| (symbol(db, mono_item).clone(), mono_item.subject(db)))
        .collect();
    Ok(JobModule { module, entry: symbol(db, root).clone(), subjects, named })
}

fn has_mistake<'db>(db: &'db dyn Db, mono_item: MonoItem<'db>) -> bool {
    let (MonoItemKind::Instance(surface), Head::Function(function)) =
        (mono_item.kind(db), mono_item.subject(db).head(db))
    else {
        return false;
    };
    let body = infer(db, function, surface).map(|body| &body.findings);
    function.body(db).is_some_and(|body| body.is_broken)
        || body
            .into_iter()
            .chain([&signature(db, function).findings])
            .any(|it| it.problems.iter().any(|it| !it.kind.is_warning()))
}
