//! The rules for vtables and their shapes.

use rustc_hash::FxHashSet;

use super::{
    Checked,
    scope::{Scope, expect_count},
};
use crate::{VTable, VTableShape};

pub(super) fn check_shape(scope: &Scope<'_>, shape: &VTableShape) -> Checked {
    for slot in &shape.slots {
        let takes_data = slot.signature.parameters.first() == Some(scope.pointer());
        ensure!(takes_data, "`{}` does not take the data pointer first", slot.operation);
    }
    let mut seen = FxHashSet::default();
    for base in &shape.bases {
        scope.shape(base)?;
        ensure!(*base != shape.symbol, "it is its own base");
        ensure!(seen.insert(base), "it has the base `{base}` twice");
    }
    Ok(())
}

pub(super) fn check(scope: &Scope<'_>, vtable: &VTable) -> Checked {
    let shape = scope.shape(&vtable.shape)?;
    ensure!(
        vtable.contract == shape.contract,
        "it is of `{}`, but its shape of `{}`",
        vtable.contract,
        shape.contract
    );

    expect_count("slots", shape.slots.len() as u64, vtable.slots.len())?;
    for (index, (slot, expected)) in vtable.slots.iter().zip(&shape.slots).enumerate() {
        ensure!(
            slot.operation == expected.operation,
            "slot {index} is `{}`, not `{}`",
            slot.operation,
            expected.operation
        );
        let signature = &scope.function(&slot.function)?.signature;
        ensure!(
            *signature == expected.signature,
            "slot {index} needs `{}`, but `{}` is `{signature}`",
            expected.signature,
            slot.function
        );
    }

    expect_count("bases", shape.bases.len() as u64, vtable.bases.len())?;
    for (base, expected) in vtable.bases.iter().zip(&shape.bases) {
        let VTable { symbol, shape, contract, implementer, .. } = scope.vtable(&base.vtable)?;
        ensure!(shape == expected, "the base `{symbol}` has the shape `{shape}`, not `{expected}`");
        ensure!(
            *contract == base.contract,
            "the base `{symbol}` is of `{contract}`, not `{}`",
            base.contract
        );
        ensure!(
            *implementer == vtable.implementer,
            "the base `{symbol}` is for `{implementer}`, not `{}`",
            vtable.implementer
        );
    }
    Ok(())
}
