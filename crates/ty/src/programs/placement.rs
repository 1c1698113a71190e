//! What the headers of programs must have, and where `dyn record` may stand in any header.

use catalyst_hir::{Declaration, ExprId, Item, ItemKind};

use super::{ProgramProblem, State, enclosing, is_entry_point, is_final, outputs, state};
use crate::{
    Db, Mentions, Term, Ty,
    constant::{Constant, global_type},
    fields::fields,
    generics::generics,
    problem::Problem,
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

pub(crate) fn check_placement<'db>(db: &'db dyn Db, item: Item<'db>, problems: &mut Vec<Problem<'db>>) {
    let header = item.header(db);
    let mut report = |expr: ExprId, problem: ProgramProblem<'db>| {
        problems.push(Problem { site: item.header_site(expr), kind: problem.into() })
    };
    let mut misplaced = Vec::new();
    match header.declaration {
        Declaration::Function { .. } => {
            let signature = signature(db, item);
            let is_callable =
                is_entry_point(db, item) || enclosing(db, item).is_some_and(|it| it.kind(db) == ItemKind::Interface);
            if let Some(parameter) = generics(db, item).parameters.first().filter(|_| is_callable) {
                report(parameter.annotation.expr, ProgramProblem::GenericEntryPoint);
            }
            let is_wrong = if is_final(db, item) { holds_dyn_record } else { wraps_dyn_record };
            for (declared, &parameter) in header.parameters.iter().zip(&signature.parameters) {
                misplaced
                    .extend(matches!(parameter, Parameter::Runtime(ty) if is_wrong(db, ty)).then_some(declared.ty));
            }
            if signature.result.mentions(db, Mentions::LEDGER) {
                misplaced.extend(outputs(db, item).into_iter().filter(|it| is_wrong(db, it.ty)).map(|it| it.written));
            }
        }
        Declaration::Data { fields: ref declared } => {
            let fields = fields(db, item);
            misplaced.extend(
                declared
                    .iter()
                    .zip(&fields.list)
                    .filter(|(_, field)| holds_dyn_record(db, field.ty))
                    .filter_map(|(it, _)| it.ty),
            );
            let lacks_owner = match fields.find("owner") {
                Some((_, owner)) => owner.ty != Term::ADDRESS && !owner.ty.is_error(),
                None => item.parent(db).is_some_and(|parent| parent.kind(db) == ItemKind::Program),
            };
            if lacks_owner && item.parent(db).is_some() {
                report(header.word, ProgramProblem::MissingOwner);
            }
        }
        Declaration::State { key, value } => {
            let (key_type, value_type) = match state(db, item).value {
                State::Mapping { key, value } => (key, value),
                State::Variable(ty) | State::Vector(ty) => (Term::VOID, ty),
            };
            misplaced.extend(key.filter(|_| holds_dyn_record(db, key_type)));
            misplaced.extend(holds_dyn_record(db, value_type).then_some(value));
        }
        Declaration::Value { ty, value } => {
            let is_wrong = match Constant::of(db, item) {
                Constant::Type(alias) => wraps_dyn_record(db, alias),
                Constant::Value { ty, .. } => holds_dyn_record(db, ty),
                _ => item.kind(db) == ItemKind::Global && holds_dyn_record(db, global_type(db, item).value),
            };
            misplaced.extend(is_wrong.then_some(ty.unwrap_or(value)));
        }
        _ => {}
    }
    misplaced.into_iter().for_each(|expr| report(expr, ProgramProblem::DynRecordPosition));
}
