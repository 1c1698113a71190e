//! The rule that an initializer has the shape of its type.

use super::{
    Checked,
    scope::{Scope, aggregate_parts, array_element, expect_type, variant_payload},
};
use crate::{Global, Initializer};

pub(super) fn check(scope: &Scope<'_>, global: &Global) -> Checked {
    let mut pending = vec![(&global.initializer, &global.ty)];
    while let Some((initializer, ty)) = pending.pop() {
        match initializer {
            Initializer::Undefined | Initializer::Zero => {}
            Initializer::Scalar(constant) => expect_type(ty, scope.constant(constant)?)?,
            Initializer::Aggregate(parts) => {
                pending.extend(parts.iter().zip(aggregate_parts(ty, parts.len())?))
            }
            Initializer::Repeat(element) => pending.push((element, array_element(ty)?)),
            Initializer::Variant(index, payload) => {
                pending.push((payload, variant_payload(ty, *index)?))
            }
            Initializer::Erased { data, vtables } => {
                expect_type(scope.pointer(), scope.constant(data)?)?;
                scope.erasure(ty, vtables)?;
            }
        }
    }
    Ok(())
}
