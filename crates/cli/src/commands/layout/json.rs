//! An inspection as JSON. Fields are only ever added.

use catalyst::inspect::{
    Activity, Constraint, FilledSlot, Implementer, Inspection, Layout, LayoutKind, Operation,
    VTableLayout,
};
use serde_json::{Value, json};

use super::{
    impls::{source_name, with_impls},
    presentation::Presenter,
    text::filler_name,
};

pub(super) fn inspection(presenter: &Presenter, inspection: &Inspection) -> Value {
    let object = json!({
        "name": inspection.name,
        "kind": if inspection.is_constraint { "constraint" } else { "type" },
        "layout": inspection.layout.as_ref().map(layout),
        "constraints": list(&inspection.constraints, |it| constraint(presenter, it)),
    });
    with_impls(presenter, object, &inspection.impls)
}

fn list<T>(items: &[T], to_json: impl Fn(&T) -> Value) -> Value {
    items.iter().map(to_json).collect()
}

fn layout(layout: &Layout) -> Value {
    let (kind, length) = match layout.kind {
        LayoutKind::Struct => ("struct", None),
        LayoutKind::Slice => ("slice", None),
        LayoutKind::Array { length } => ("array", Some(length)),
        LayoutKind::Tagged => ("tagged", None),
        LayoutKind::FatPointer => ("fat-pointer", None),
        _ => ("scalar", None),
    };
    let parts = list(
        &layout.parts,
        |part| json!({ "name": part.name, "type": part.ty, "offset": part.offset, "size": part.size, "tag": part.tag }),
    );
    json!({
        "size": layout.size,
        "align": layout.align,
        "kind": kind,
        "length": length,
        "nullable": layout.is_nullable,
        "parts": parts,
    })
}

fn constraint(presenter: &Presenter, constraint: &Constraint) -> Value {
    let reasons = list(&constraint.unsafety, |reason| {
        json!({
            "rule": reason.rule,
            "operation": reason.operation,
            "message": reason.message,
            "location": reason.location.as_ref().map(|it| presenter.json_place(it)),
        })
    });
    json!({
        "name": constraint.name,
        "dyn_safe": constraint.unsafety.is_empty(),
        "reasons": reasons,
        "operations": list(&constraint.operations, |it| operation(presenter, it)),
        "pointer": constraint.pointer.as_ref().map(layout),
        "vtables": list(&constraint.vtables, vtable),
        "implementers": list(&constraint.implementers, |it| implementer(presenter, it)),
    })
}

fn operation(presenter: &Presenter, operation: &Operation) -> Value {
    let activity = |activity| match activity {
        Activity::Active => "active",
        Activity::Inactive => "inactive",
        _ => "conditional",
    };
    json!({
        "name": operation.name,
        "signature": operation.signature,
        "default": operation.has_default,
        "guard": operation.guard,
        "static": activity(operation.on_static),
        "dynamic": activity(operation.on_dynamic),
        "location": presenter.json_place(&operation.location),
    })
}

fn vtable(vtable: &VTableLayout) -> Value {
    json!({
        "contract": vtable.contract,
        "size": vtable.size,
        "slots": list(&vtable.slots, |slot| json!({ "operation": slot.name, "offset": slot.offset })),
        "bases": list(&vtable.bases, |base| json!({ "contract": base.name, "offset": base.offset })),
    })
}

fn implementer(presenter: &Presenter, implementer: &Implementer) -> Value {
    let object = json!({
        "type": implementer.ty,
        "parameters": implementer.parameters,
        "conditions": implementer.conditions,
        "private_to": implementer.private_to.as_ref().map(|file| presenter.path(file)),
        "conformances": list(&implementer.conformances, |it| presenter.json_place(it)),
        "slots": list(&implementer.slots, |it| slot(presenter, it)),
    });
    with_impls(presenter, object, &implementer.impls)
}

fn slot(presenter: &Presenter, slot: &FilledSlot) -> Value {
    let mut object = json!({ "operation": slot.operation, "filler": filler_name(slot.filler) });
    if let (Some(source), Some(function), Some(conformance)) =
        (slot.source, &slot.function, &slot.conformance)
    {
        object["source"] = json!(source_name(source));
        object["function"] = presenter.json_place(function);
        object["impl"] = presenter.json_place(conformance);
    }
    object
}
