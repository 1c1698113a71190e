//! The rules for programs, and for the operations that only they have.

use rustc_hash::FxHashSet;

use super::{
    Checked,
    scope::{Scope, expect_count, expect_type},
};
use crate::{
    CallInterface, LedgerOp, LedgerType, Program, Signature, StateAccess, Type, TypeKind, scalars,
};

pub(super) fn check(scope: &Scope<'_>, program: &Program) -> Checked {
    let mut names = FxHashSet::default();
    let members = (program.records.iter().map(|record| ("records", &record.name)))
        .chain(program.mappings.iter().map(|mapping| ("mappings", &mapping.name)))
        .chain(program.entry_points.iter().map(|entry| ("entry points", &entry.name)));
    for (kind, name) in members {
        ensure!(names.insert((kind, name)), "two {kind} are named `{name}`");
    }
    for record in &program.records {
        let TypeKind::Struct(fields) = record.ty.kind() else {
            return Err(format!("the record `{}` is no struct", record.name));
        };
        expect_count("visibilities", fields.len() as u64, record.visibilities.len())?;
        let has_owner =
            fields.iter().any(|field| field.name == "owner" && is(&field.ty, LedgerType::Address));
        ensure!(has_owner, "the record `{}` has no `owner: address`", record.name);
    }
    program.entry_points.iter().try_for_each(|entry| {
        let signature = &scope.function(&entry.function)?.signature;
        check_interface(&entry.interface, signature.parameters.len(), &signature.result)
    })
}

fn check_interface(interface: &CallInterface, parameters: usize, result: &Type) -> Checked {
    expect_count("visibilities of parameters", parameters as u64, interface.parameters.len())?;
    let fits = match (interface.results.len(), result.kind()) {
        (count, TypeKind::Void) => count == 0,
        (1, _) => true,
        (count, TypeKind::Struct(fields)) => count > 1 && count == fields.len(),
        _ => false,
    };
    ensure!(fits, "a `{result}` is not {} results", interface.results.len());
    Ok(())
}

/// Checks an operation on operands of these types, whose destination has the type `ty`.
pub(super) fn check_operation(
    scope: &Scope<'_>,
    operation: &LedgerOp,
    operands: &[&Type],
    ty: &Type,
) -> Checked {
    let ledger = scalars::ledger;
    match operation {
        LedgerOp::Literal(_) => {
            let has_literals = is_name(ty) || is(ty, LedgerType::Address);
            ensure!(has_literals, "there is no literal of `{ty}`");
            expect_operands([], operands)
        }
        LedgerOp::Caller | LedgerOp::Signer => {
            expect_operands([], operands)?;
            expect_type(ty, ledger(LedgerType::Address))
        }
        LedgerOp::EraseRecord => {
            expect_count("operands", 1, operands.len())?;
            ensure!(scope.records.contains(operands[0]), "`{}` is no record", operands[0]);
            expect_type(ty, ledger(LedgerType::DynRecord))
        }
        LedgerOp::RecordField(_) => expect_operands([ledger(LedgerType::DynRecord)], operands),
        LedgerOp::Call { program, function } => {
            let entry =
                scope.program(program)?.entry_points.iter().find(|entry| entry.name == *function);
            let entry =
                entry.ok_or_else(|| format!("`{program}` has no entry point `{function}`"))?;
            let Signature { parameters, result } = &scope.function(&entry.function)?.signature;
            expect_operands(parameters, operands)?;
            expect_type(ty, result)
        }
        LedgerOp::DynamicCall { interface, .. } => {
            let arguments = after_target(operands)?;
            let record = arguments.iter().find(|argument| scope.records.contains(**argument));
            record.map_or(Ok(()), |record| {
                Err(format!("a dynamic call cannot pass the static record `{record}`"))
            })?;
            check_interface(interface, arguments.len(), ty)
        }
        LedgerOp::Defer(function) => {
            let Signature { parameters, result } = &scope.function(function)?.signature;
            expect_operands(parameters, operands)?;
            expect_type(scalars::void(), result)?;
            expect_type(ty, ledger(LedgerType::Future))
        }
        LedgerOp::Run => {
            expect_operands([ledger(LedgerType::Future)], operands)?;
            expect_type(ty, scalars::void())
        }
        LedgerOp::State(access, _) => check_access(*access, operands, ty),
        LedgerOp::ForeignState(access, _) => {
            ensure!(
                !matches!(access, StateAccess::Set | StateAccess::Remove),
                "another program's state is read-only"
            );
            check_access(*access, after_target(operands)?, ty)
        }
    }
}

/// Which program runs a function depends on the call, so the mapping itself is for the back end to
/// find.
fn check_access(access: StateAccess, operands: &[&Type], ty: &Type) -> Checked {
    let takes_value = matches!(access, StateAccess::GetOrUse | StateAccess::Set);
    expect_count("operands", 1 + u64::from(takes_value), operands.len())?;
    match access {
        StateAccess::Get => Ok(()),
        StateAccess::GetOrUse => expect_type(ty, operands[1]),
        StateAccess::Contains => expect_type(ty, scalars::bool()),
        StateAccess::Set | StateAccess::Remove => expect_type(ty, scalars::void()),
    }
}

/// The operands that follow the program and the network.
fn after_target<'o, 't>(operands: &'o [&'t Type]) -> Checked<&'o [&'t Type]> {
    match operands {
        [program, network, rest @ ..] if is_name(program) && is_name(network) => Ok(rest),
        _ => {
            Err("a program and a network must come first, each an `identifier` or a `field`"
                .to_owned())
        }
    }
}

fn expect_operands<'t>(
    expected: impl IntoIterator<Item = &'t Type, IntoIter: ExactSizeIterator>,
    found: &[&Type],
) -> Checked {
    let expected = expected.into_iter();
    expect_count("operands", expected.len() as u64, found.len())?;
    expected.zip(found).try_for_each(|(expected, found)| expect_type(expected, found))
}

fn is_name(ty: &Type) -> bool {
    is(ty, LedgerType::Identifier) || is(ty, LedgerType::Field)
}

fn is(ty: &Type, ledger: LedgerType) -> bool {
    *ty.kind() == TypeKind::Ledger(ledger)
}
