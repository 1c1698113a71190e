//! The functions that have no source: adapters, and the program's entry.

use std::sync::Arc;

use catalyst_ir::{
    BinaryOp, Callee, Constant, Function, IntType, LocalId, Operand, Projection, Rvalue, Signature,
    Statement, Terminator, Type,
};
use catalyst_ty::{
    Db, Head, Surface,
    layout::{FAILED, OK},
};

use super::{
    Lowered,
    builder::{Builder, project, whole},
    conversions::error_of,
};
use crate::{
    mono_item::{MonoItem, Substitution, resolve},
    naming::symbol,
    types::scalars,
};

const ENTRY: &str = "<entry>";
const STATUS: IntType = IntType { bits: 32, signed: true };

fn signature_of<'db>(db: &'db dyn Db, mono_item: MonoItem<'db>) -> Option<Signature> {
    Some(scalars(db).signature(Substitution::of(db, mono_item), mono_item.function(db)?.0))
}

/// Constness and error sets leave no trace in the IR, so at most the result has to be wrapped.
pub(super) fn lower_adapter<'db>(db: &'db dyn Db, adapter: MonoItem<'db>) -> Option<Lowered<'db>> {
    let implementation = resolve(db, adapter.subject(db), Surface::Static).ok()?;
    let (origin, _) = implementation.function(db)?;
    let signature = signature_of(db, adapter)?;
    let promised = signature.result.clone();
    let returned = signature_of(db, implementation)?.result;
    let arguments = (0..signature.parameters.len() as u32)
        .map(|index| Operand::Local(LocalId(index)))
        .collect();

    let mut out = Builder::new(signature, std::iter::empty());
    let mut result = out.operand(
        returned.clone(),
        Rvalue::Call(Callee::Direct(symbol(db, implementation).clone()), arguments),
    );
    if returned != promised {
        result = out.operand(promised, Rvalue::Variant(OK, result));
    }
    out.terminate::<()>(Terminator::Return(result));
    Some(Lowered {
        function: out.finish(symbol(db, adapter).clone(), origin.name(db)),
        final_blocks: Vec::new(),
        errors: Vec::new(),
        named: Vec::new(),
        origin,
    })
}

/// The compiler answers a request, so its function has only a signature.
pub(crate) fn lower_request<'db>(
    db: &'db dyn Db,
    mono_item: MonoItem<'db>,
) -> Option<Arc<Function>> {
    let (Head::Request(_), [_, result, operands @ ..]) = mono_item.subject(db).view(db) else {
        return None;
    };
    let parameters = operands.iter().map(|&ty| scalars(db).lower(db, ty)).collect();
    let signature = Signature { parameters, result: scalars(db).lower(db, *result) };
    Some(
        Builder::new(signature, std::iter::empty())
            .finish(symbol(db, mono_item).clone(), "<request>"),
    )
}

/// Calls `main`, and turns whatever it returns into an exit status.
#[salsa::tracked(returns(as_ref))]
pub(crate) fn lower_entry<'db>(db: &'db dyn Db, main: MonoItem<'db>) -> Option<Lowered<'db>> {
    let (origin, _) = main.function(db)?;
    let returned = signature_of(db, main)?.result;
    let status = Type::int(STATUS);
    let constant = |status| Operand::Constant(Constant::int(STATUS, status));
    let mut out = Builder::new(
        Signature { parameters: Vec::new(), result: status.clone() },
        std::iter::empty(),
    );
    let result = out.temporary(
        returned.clone(),
        Rvalue::Call(Callee::Direct(symbol(db, main).clone()), Vec::new()),
    );

    let mut place = whole(result);
    if let Some((tag, tag_constant)) = out.tag(place.clone(), &returned) {
        let has_failed = out.compare(BinaryOp::Equal, tag, Operand::Constant(tag_constant(FAILED)));
        let succeeded = out.branch(has_failed);
        let error = out.operand(Type::error(), error_of(result));
        out.emit(Statement::ReportError(error));
        out.terminate::<()>(Terminator::Return(constant(1)));
        out.enter(succeeded);
        place = project(place, Projection::Payload(OK));
    }
    let has_status =
        *returned.project(Projection::Payload(OK)).map_or(&returned, |(payload, _)| payload)
            == status;
    let status = if has_status { out.operand(status, Rvalue::Load(place)) } else { constant(0) };
    out.terminate::<()>(Terminator::Return(status));
    Some(Lowered {
        function: out.finish(ENTRY.into(), ENTRY),
        final_blocks: Vec::new(),
        errors: Vec::new(),
        named: Vec::new(),
        origin,
    })
}
