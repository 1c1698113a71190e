//! What a verifier and a ledger check of a call, and evaluation alone does not.

use std::collections::HashMap;

use snarkvm_console::prelude::{Result, anyhow, bail, ensure};
use snarkvm_console::program::InputID;
use snarkvm_ledger_block::Transaction;

use crate::halt::{TOO_MANY_FUNCTIONS, plain_reason};
use crate::trace::{DynamicCall, Trace, function_name};
use crate::vm::{self, Field, Network, Process, ValueType};

#[derive(Clone, Copy)]
pub(crate) enum RecordState {
    Unspent,
    Spent,
}

/// Records by their commitments, which bind the program and the type as well as the fields.
pub(crate) type Records = HashMap<Field, RecordState>;

/// Checks `trace` against the ledger's `records`, and returns those that it makes or spends.
pub(crate) fn check(trace: &Trace, records: &Records) -> Result<Records> {
    // One transition of a transaction is kept for its fee.
    ensure!(trace.requests.len() < Transaction::<Network>::MAX_TRANSITIONS, TOO_MANY_FUNCTIONS);
    trace.dynamic_calls()?.iter().try_for_each(check_visibility)?;
    Process::ensure_records_exist(trace.execution.transitions(), &trace.call_graph, &trace.stacks)
        .map_err(|error| anyhow!(plain_reason(&error.to_string())))?;
    changed_records(trace, records)
}

/// A caller and a callee that disagree compute different IDs for a value, so that their proofs do
/// not fit together.
fn check_visibility(call: &DynamicCall<'_>) -> Result<()> {
    let sides = [
        ("input", call.instruction.operand_types(), call.callee.function.input_types()),
        ("output", call.instruction.destination_types(), call.callee.function.output_types()),
    ];
    for (side, assumed, declared) in sides {
        for (position, (assumed, declared)) in (1..).zip(assumed.iter().zip(&declared)) {
            let assumed = visibility(assumed);
            let declared = visibility(declared);
            ensure!(
                assumed == declared,
                "{side} {position} of `{}` is {declared}, but `{}` calls it as if it were {assumed}",
                function_name(call.callee.request),
                function_name(call.caller),
            );
        }
    }
    Ok(())
}

fn visibility(value_type: &ValueType) -> &'static str {
    match value_type {
        ValueType::Constant(_) => "constant",
        ValueType::Public(_) => "public",
        ValueType::Private(_) => "private",
        ValueType::Record(_) | ValueType::ExternalRecord(_) | ValueType::DynamicRecord => {
            "a record"
        }
        ValueType::Future(_) | ValueType::DynamicFuture => "a future",
    }
}

fn changed_records(trace: &Trace, records: &Records) -> Result<Records> {
    let mut changed = Records::new();
    for step in trace.steps() {
        let step = step?;
        for (id, declared) in step.request.input_ids().iter().zip(step.function.input_types()) {
            let (InputID::Record(commitment, ..), ValueType::Record(name)) = (id, declared) else {
                continue;
            };
            let fault =
                match (changed.insert(*commitment, RecordState::Spent), records.get(commitment)) {
                    (Some(RecordState::Unspent), _) | (None, Some(RecordState::Unspent)) => {
                        continue;
                    }
                    (Some(RecordState::Spent), _) => "is spent twice in this call",
                    (None, Some(RecordState::Spent)) => "was spent by an earlier call",
                    (None, None) => "has the right fields, but was not made as one",
                };
            let record = vm::qualified_name(step.request.program_id(), &name);
            bail!("the `{record}` given to `{}` {fault}", function_name(step.request));
        }
        changed.extend(
            step.transition.commitments().map(|commitment| (*commitment, RecordState::Unspent)),
        );
    }
    Ok(changed)
}
