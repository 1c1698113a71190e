//! The rules for computations.

use super::{
    Checked,
    function::FunctionChecker,
    scope::{
        aggregate_parts, array_element, components, expect_count, expect_type, variant_payload,
    },
};
use crate::{
    BinaryOp, Callee, ComponentSource, IntType, LedgerType, LocalId, Operand, Rvalue, Type,
    TypeKind, UnaryOp, VTableShape, scalars,
};

impl<'f> FunctionChecker<'f> {
    /// Checks that `value` is well formed and has the type `ty`.
    pub(super) fn rvalue(&self, value: &'f Rvalue, ty: &Type) -> Checked {
        let pointer_type = self.scope.pointer();
        let word_type = self.scope.word();
        match value {
            Rvalue::Use(operand) => self.expect(ty, operand),
            Rvalue::Undefined | Rvalue::Zero => Ok(()),
            Rvalue::Load(place) => expect_type(ty, self.place(place)?),
            Rvalue::AddressOf(place) => {
                self.place(place)?;
                expect_type(ty, pointer_type)
            }
            Rvalue::Offset { pointer, index, .. } => {
                self.expect(pointer_type, pointer)?;
                self.expect(word_type, index)?;
                expect_type(ty, pointer_type)
            }
            Rvalue::Unary(operator, operand) => {
                let applies = match operator {
                    UnaryOp::Negate => {
                        matches!(
                            ty.kind(),
                            TypeKind::Float(_) | TypeKind::Int(IntType { signed: true, .. })
                        )
                    }
                    UnaryOp::Not => matches!(ty.kind(), TypeKind::Bool | TypeKind::Int(_)),
                };
                ensure!(applies, "`{operator:?}` does not apply to `{ty}`");
                self.expect(ty, operand)
            }
            Rvalue::Binary(operator, left, right) => {
                expect_type(ty, self.binary(*operator, left, right)?)
            }
            Rvalue::Cast(operand) => {
                let from = self.operand(operand)?;
                let converts = from == ty
                    || is_number(from) && is_number(ty)
                    || from == pointer_type && ty == word_type;
                ensure!(converts, "`{from}` cannot be cast to `{ty}`");
                Ok(())
            }
            Rvalue::Aggregate(parts) => aggregate_parts(ty, parts.len())?
                .zip(parts)
                .try_for_each(|(ty, part)| self.expect(ty, part)),
            Rvalue::Repeat(element) => self.expect(array_element(ty)?, element),
            Rvalue::Variant(index, payload) => self.expect(variant_payload(ty, *index)?, payload),
            Rvalue::Tag(place) => {
                let union = self.place(place)?;
                let TypeKind::Union { tag, .. } = union.kind() else {
                    return Err(format!("expected a union, found `{union}`"));
                };
                ensure!(*ty.kind() == TypeKind::Int(*tag), "expected `{ty}`, found `{tag}`");
                Ok(())
            }
            Rvalue::Erase { data, vtables } => {
                self.expect(pointer_type, data)?;
                self.scope.erasure(ty, vtables)
            }
            Rvalue::Upcast { object, components } => self.upcast(*object, components, ty),
            Rvalue::Data(object) => {
                components(self.local(*object)?)?;
                expect_type(ty, pointer_type)
            }
            Rvalue::Call(callee, arguments) => self.call(callee, arguments, ty),
            Rvalue::Allocate { size, align } => {
                self.expect(word_type, size)?;
                self.expect(word_type, align)?;
                expect_type(ty, pointer_type)
            }
            Rvalue::Ledger(operation, operands) => {
                let operands = operands
                    .iter()
                    .map(|operand| self.operand(operand))
                    .collect::<Checked<Vec<_>>>()?;
                super::program::check_operation(self.scope, operation, &operands, ty)
            }
        }
    }

    fn binary(&self, operator: BinaryOp, left: &Operand, right: &Operand) -> Checked<&'f Type> {
        use BinaryOp::*;
        let ty = self.operand(left)?;
        let applies = match operator {
            Add | Subtract | Multiply | Divide => {
                is_number(ty) || *ty.kind() == TypeKind::Ledger(LedgerType::Field)
            }
            Remainder | Less | LessOrEqual | Greater | GreaterOrEqual => is_number(ty),
            WrappingAdd | WrappingSubtract | WrappingMultiply => is_integer(ty),
            ShiftLeft | ShiftRight | BitAnd | BitOr | BitXor => is_integer(ty),
            Equal | NotEqual => {
                ty.is_scalar()
                    && !matches!(
                        ty.kind(),
                        TypeKind::Void
                            | TypeKind::Ledger(LedgerType::DynRecord | LedgerType::Future)
                    )
            }
        };
        ensure!(applies, "`{operator:?}` does not apply to `{ty}`");
        if matches!(operator, ShiftLeft | ShiftRight) {
            let amount = self.operand(right)?;
            ensure!(is_integer(amount), "a `{amount}` is no amount to shift by");
        } else {
            self.expect(ty, right)?;
        }
        Ok(if operator.is_comparison() { scalars::bool() } else { ty })
    }

    fn upcast(&self, object: LocalId, sources: &[ComponentSource], ty: &Type) -> Checked {
        let wanted = components(ty)?;
        expect_count("components", wanted.len() as u64, sources.len())?;
        for (source, wanted) in sources.iter().zip(wanted) {
            let shape = self.component(object, source.component)?;
            let found = match source.base_word {
                None => &shape.symbol,
                Some(word) => (word as usize)
                    .checked_sub(shape.slots.len())
                    .and_then(|index| shape.bases.get(index))
                    .ok_or_else(|| {
                        format!("word {word} of `{}` is no base pointer", shape.symbol)
                    })?,
            };
            ensure!(found == wanted, "the upcast finds a vtable of `{found}`, not of `{wanted}`");
        }
        Ok(())
    }

    fn call(&self, callee: &Callee, arguments: &[Operand], ty: &Type) -> Checked {
        let (parameters, result) = match callee {
            Callee::Direct(symbol) => {
                let signature = self.scope.callable(symbol)?;
                (&signature.parameters[..], &signature.result)
            }
            Callee::Pointer(pointer) => {
                expect_type(self.scope.pointer(), self.local(*pointer)?)?;
                return arguments.iter().try_for_each(|argument| self.operand(argument).map(drop));
            }
            Callee::Dynamic { object, component, slot } => {
                let shape = self.component(*object, *component)?;
                let Some(slot) = shape.slots.get(*slot as usize) else {
                    return Err(format!("`{}` has no slot {slot}", shape.symbol));
                };
                // Shapes are checked before functions, so the data pointer is there.
                (&slot.signature.parameters[1..], &slot.signature.result)
            }
        };
        expect_count("arguments", parameters.len() as u64, arguments.len())?;
        parameters
            .iter()
            .zip(arguments)
            .try_for_each(|(parameter, argument)| self.expect(parameter, argument))?;
        expect_type(ty, result)
    }

    fn component(&self, object: LocalId, index: u32) -> Checked<&'f VTableShape> {
        let ty = self.local(object)?;
        let shape = components(ty)?
            .get(index as usize)
            .ok_or_else(|| format!("`{ty}` has no component {index}"))?;
        self.scope.shape(shape)
    }
}

fn is_integer(ty: &Type) -> bool {
    matches!(ty.kind(), TypeKind::Int(_))
}

fn is_number(ty: &Type) -> bool {
    matches!(ty.kind(), TypeKind::Int(_) | TypeKind::Float(_))
}
