//! The text of programs, and of the operations that only they have.

use super::Text;
use crate::{CallInterface, LedgerOp, Program, StateAccess, Visibility};

pub(super) fn print(program: &Program, text: &mut Text) {
    text.put("\nprogram ").put(&program.name).put(" {\n");
    for record in &program.records {
        text.put("    record ")
            .put(&record.name)
            .put(" = ")
            .put(record.ty.name().as_str())
            .put(" ");
        visibilities(&record.visibilities, text).put("\n");
    }
    for mapping in &program.mappings {
        text.put("    mapping ").put(&mapping.name).put(": ").put(mapping.key.name().as_str());
        text.put(" => ").put(mapping.value.name().as_str()).put("\n");
    }
    for entry in &program.entry_points {
        interface(&entry.interface, text.put("    entry ").put(&entry.name))
            .put(" = ")
            .symbol(&entry.function)
            .put("\n");
    }
    text.put("}\n");
}

/// Prints what stands before the operands.
pub(super) fn operation<'t>(operation: &LedgerOp, text: &'t mut Text) -> &'t mut Text {
    match operation {
        LedgerOp::Literal(literal) => text.display(format_args!("literal {literal:?}")),
        LedgerOp::Caller => text.put("caller"),
        LedgerOp::Signer => text.put("signer"),
        LedgerOp::EraseRecord => text.put("erase_record"),
        LedgerOp::RecordField(name) => text.put("record_field ").put(name),
        LedgerOp::Call { program, function } => {
            text.put("call program ").put(program).put(".").put(function)
        }
        LedgerOp::DynamicCall { function, interface: called } => {
            interface(called, text.put("call program _.").put(function)).put(" ")
        }
        LedgerOp::Defer(function) => text.put("defer ").symbol(function),
        LedgerOp::Run => text.put("run"),
        LedgerOp::State(access, mapping) => text.put("state ").put(mapping).put(spelling(*access)),
        LedgerOp::ForeignState(access, mapping) => {
            text.put("state _.").put(mapping).put(spelling(*access))
        }
    }
}

fn interface<'t>(interface: &CallInterface, text: &'t mut Text) -> &'t mut Text {
    visibilities(&interface.results, visibilities(&interface.parameters, text).put(" -> "))
}

fn visibilities<'t>(visibilities: &[Visibility], text: &'t mut Text) -> &'t mut Text {
    let word = |visibility: &Visibility| {
        if *visibility == Visibility::Public { "public" } else { "private" }
    };
    text.put("[").list(visibilities, |text, visibility| _ = text.put(word(visibility))).put("]")
}

fn spelling(access: StateAccess) -> &'static str {
    match access {
        StateAccess::Get => ".get",
        StateAccess::GetOrUse => ".get_or_use",
        StateAccess::Contains => ".contains",
        StateAccess::Set => ".set",
        StateAccess::Remove => ".remove",
    }
}
