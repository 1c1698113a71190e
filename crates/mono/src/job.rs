//! The module that runs one job at compile time.

use catalyst_ir::{Module, Origin, Symbol};
use catalyst_ty::{
    Db, Head, Surface, Term, evaluation::as_thunk, infer::infer, problem::ProblemKind, signature::signature,
    term::Speller,
};
use rustc_hash::FxHashMap;

use crate::{
    assemble::assemble_entities,
    collect::collect_for_evaluation,
    entity::{Entity, EntityKind},
    lower::lower_request,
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

/// The error is a problem that only these instances have, or nothing if the code has a mistake of its own.
///
/// It reads no absolute position, so moving a function does not make an evaluation run again.
pub fn job_module<'db>(db: &'db dyn Db, job: Term<'db>) -> Result<JobModule<'db>, Option<ProblemKind<'db>>> {
    let root = Entity::instance(db, as_thunk(db, job).ok_or(None)?, Surface::Static);
    let collection = collect_for_evaluation(db, root).ok_or(None)?;
    let entities = collection.entities;
    if entities.iter().any(|&entity| has_mistake(db, entity)) {
        return Err(None);
    }
    if let Some(problem) = collection.problems.into_iter().next() {
        return Err(Some(problem.kind));
    }
    let nowhere = Origin { file: "<comptime>".into(), line: 1 };
    let (mut module, named) = assemble_entities(db, &Speller::for_symbols(db), None, &entities, |_| nowhere.clone());
    for request in entities.iter().filter_map(|&entity| lower_request(db, entity)) {
        module.origins.insert(request.symbol.clone(), nowhere.clone());
        module.functions.push(request);
    }
    // Obligations are discharged after evaluations have run, so some mistakes get this far.
    module.verify().map_err(|_| None)?;
    let subjects = entities.iter().map(|&entity| (symbol(db, entity).clone(), entity.subject(db))).collect();
    Ok(JobModule { module, entry: symbol(db, root).clone(), subjects, named })
}

fn has_mistake<'db>(db: &'db dyn Db, entity: Entity<'db>) -> bool {
    let (EntityKind::Instance(surface), Head::Function(function)) = (entity.kind(db), entity.subject(db).head(db))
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
