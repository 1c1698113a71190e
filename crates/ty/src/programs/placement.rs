//! What the headers of programs must have, and where `dyn record` may stand in any header.

use catalyst_hir::{Declaration, ExprId, Item, ItemKind};
use rustc_hash::FxHashSet;

use super::{Place, ProgramProblem, State, enclosing, is_entry_point, is_final, outputs, state};
use crate::{
    Db, Mentions, Term, Ty,
    conformance::conformance_head,
    constant::{Constant, global_type},
    fields::fields,
    generics::generics,
    problem::{Problem, ProblemKind},
    signature::{Parameter, signature},
};

/// Whether there is a `dyn record` in the type, or is the type.
pub(super) fn holds_dyn_record<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    ty.any_part(db, Mentions::LEDGER, |part| part == Term::DYN_RECORD)
}

/// Whether a `dyn record` is inside a type that may itself be one.
pub(super) fn wraps_dyn_record<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    ty.tuple_parts(db).iter().any(|&part| part != Term::DYN_RECORD && holds_dyn_record(db, part))
}

/// Whether a record or a `Final` is in the type, or is the type. The fields of structs are looked
/// into.
pub(crate) fn holds_resource<'db>(db: &'db dyn Db, ty: Ty<'db>) -> bool {
    let mut pending = vec![ty];
    let mut seen = FxHashSet::default();
    while let Some(part) = pending.pop() {
        if part == Term::FINAL || part.as_record(db).is_some() {
            return true;
        }
        if seen.insert(part) {
            pending.extend(part.arguments(db));
            pending.extend(
                part.as_data(db)
                    .iter()
                    .flat_map(|&(item, _)| &fields(db, item).list)
                    .map(|field| field.ty),
            );
        }
    }
    false
}

#[salsa::tracked(returns(copy))]
pub(super) fn has_misplaced_record<'db>(db: &'db dyn Db, item: Item<'db>) -> bool {
    let mut problems = Vec::new();
    check_placement(db, item, &mut problems);
    problems
        .iter()
        .any(|it| matches!(it.kind, ProblemKind::Program(ProgramProblem::DynRecordPosition(_))))
}

pub(crate) fn check_placement<'db>(
    db: &'db dyn Db,
    item: Item<'db>,
    problems: &mut Vec<Problem<'db>>,
) {
    let header = item.header(db);
    let mut report = |expr: ExprId, problem: Option<ProgramProblem<'db>>| {
        problems.extend(
            problem.map(|problem| Problem { site: item.header_site(expr), kind: problem.into() }),
        )
    };
    let held =
        |ty, place| holds_dyn_record(db, ty).then_some(ProgramProblem::DynRecordPosition(place));
    let plain = |ty, place| {
        held(ty, place).or_else(|| holds_resource(db, ty).then_some(ProgramProblem::NotPlain(ty)))
    };
    match header.declaration {
        Declaration::Function { .. } => check_function(db, item, report),
        Declaration::Data { fields: ref declared } => {
            let fields = fields(db, item);
            let owner = enclosing(db, item);
            for (declared, field) in declared.iter().zip(&fields.list) {
                let problem = if owner.is_some() {
                    plain(field.ty, Place::Composite)
                } else {
                    held(field.ty, Place::Composite)
                };
                report(declared.ty.unwrap_or(declared.word), problem);
            }
            let lacks_owner = owner.is_some_and(|parent| match fields.find("owner") {
                Some((_, owner)) => owner.ty != Term::ADDRESS && !owner.ty.is_error(),
                None => parent.kind(db) == ItemKind::Program,
            });
            report(header.word, lacks_owner.then_some(ProgramProblem::MissingOwner));
        }
        Declaration::State { key, value } => {
            let (key_type, value_type) = match state(db, item).value {
                State::Mapping { key, value } => (key, value),
                State::Variable(ty) | State::Vector(ty) => (Term::VOID, ty),
            };
            report(key.unwrap_or(value), plain(key_type, Place::State));
            report(value, plain(value_type, Place::State));
        }
        Declaration::Value { ty, value } => {
            let problem = match Constant::of(db, item) {
                Constant::Type(alias) if wraps_dyn_record(db, alias) => {
                    held(alias, Place::Composite)
                }
                Constant::Value { ty, .. } => held(ty, Place::State),
                _ if item.kind(db) == ItemKind::Global => {
                    held(global_type(db, item).value, Place::State)
                }
                _ => None,
            };
            report(ty.unwrap_or(value), problem);
        }
        Declaration::Conformance { contract, implementer } => {
            let head = conformance_head(db, item);
            report(contract, held(head.contract, Place::ComptimeArgument));
            report(implementer, held(head.implementer, Place::ComptimeArgument));
        }
        _ => {}
    }
}

fn check_function<'db>(
    db: &'db dyn Db,
    function: Item<'db>,
    mut report: impl FnMut(ExprId, Option<ProgramProblem<'db>>),
) {
    let header = function.header(db);
    let signature = signature(db, function);
    let is_callable = enclosing(db, function)
        .is_some_and(|owner| owner.kind(db) == ItemKind::Interface || is_entry_point(db, function));
    if is_callable && let Some(parameter) = generics(db, function).parameters.first() {
        report(parameter.annotation.expr, Some(ProgramProblem::GenericEntryPoint));
    }
    if is_callable && let Declaration::Function { guard: Some(guard), .. } = header.declaration {
        report(guard, Some(ProgramProblem::GuardedEntryPoint));
    }
    let fault = |ty: Ty<'db>, may_be_final: bool| match ty {
        _ if !ty.mentions(db, Mentions::LEDGER) => None,
        _ if wraps_dyn_record(db, ty) => Some(ProgramProblem::DynRecordPosition(Place::Composite)),
        Term::DYN_RECORD if is_final(db, function) => {
            Some(ProgramProblem::DynRecordPosition(Place::FinalCode))
        }
        Term::FINAL if may_be_final => None,
        _ => (is_callable && ty.any_part(db, Mentions::LEDGER, |part| part == Term::FINAL))
            .then_some(ProgramProblem::FinalPosition),
    };
    for (declared, &parameter) in header.parameters.iter().zip(&signature.parameters) {
        if let Parameter::Runtime(ty) = parameter {
            report(declared.ty, fault(ty, false));
        }
    }
    if signature.result.mentions(db, Mentions::LEDGER) {
        let outputs = outputs(db, function);
        (1..).zip(&outputs).for_each(|(count, output)| {
            report(output.written, fault(output.ty, count == outputs.len()))
        });
    }
}
