//! Operators and casts.

use catalyst_ir::{BinaryOp, IntType, Operand, Type, TypeKind, UnaryOp};

use super::Compiler;
use crate::{
    arithmetic::{Number, all_ones},
    bytecode::{Binary, Comparison, Operation, Register},
    fault::Fault,
};

impl<'m> Compiler<'m, '_> {
    /// Each unary operator is a binary one with a constant on its left.
    pub(super) fn unary(
        &mut self,
        to: Register,
        operator: UnaryOp,
        operand: &'m Operand,
    ) -> Result<(), Fault> {
        let right = self.operand(operand)?;
        let ty = self.type_of(operand);
        let bits = IntType { bits: ty.size() as u8 * 8, signed: false };
        let (operator, int, constant) = match (operator, ty.kind()) {
            (UnaryOp::Negate, TypeKind::Int(int)) => (BinaryOp::Subtract, *int, 0),
            (UnaryOp::Negate, _) => (BinaryOp::BitXor, bits, 1 << (bits.bits - 1)),
            (UnaryOp::Not, TypeKind::Bool) => (BinaryOp::Equal, bits, 0),
            (UnaryOp::Not, _) => (BinaryOp::BitXor, bits, all_ones(bits)),
            _ => unreachable!("the interpreter lacks the operator {operator:?}"),
        };
        let is_wide = ty.size() > 8;
        let left = self.frame.constant(constant, is_wide);
        self.emit(integer_operation(operator, int, [to, left, right], is_wide));
        Ok(())
    }

    pub(super) fn binary(
        &mut self,
        to: Register,
        operator: BinaryOp,
        left: &'m Operand,
        right: &'m Operand,
    ) -> Result<(), Fault> {
        let number = Number::of(self.type_of(left));
        let is_right_wide = self.type_of(right).size() > 8;
        let left = self.operand(left)?;
        let right = self.operand(right)?;
        self.emit(match number {
            Number::Int(int) => integer_operation(operator, int, [to, left, right], is_right_wide),
            Number::Float(float) => Operation::Float { to, left, right, operator, float },
        });
        Ok(())
    }

    pub(super) fn cast(
        &mut self,
        to: Register,
        operand: &'m Operand,
        ty: &Type,
    ) -> Result<(), Fault> {
        let from = self.operand(operand)?;
        let source_type = self.type_of(operand);
        if source_type == ty {
            self.copy(to, from, ty.size());
            return Ok(());
        }
        self.emit(match (Number::of(source_type), Number::of(ty)) {
            (Number::Int(source), Number::Int(target)) if source.bits.max(target.bits) <= 64 => {
                let sign_spare = if source.signed { 64 - source.bits } else { 0 };
                Operation::Resize { to, from, sign_spare, spare: 64 - target.bits }
            }
            (source, target) => Operation::Convert { to, from, source, target },
        });
        Ok(())
    }
}

fn integer_operation(
    operator: BinaryOp,
    int: IntType,
    registers: [Register; 3],
    is_right_wide: bool,
) -> Operation {
    use Operation::*;
    let [to, left, right] = registers;
    if int.bits > 64 || is_right_wide {
        return Wide { to, left, right, operator, int, is_right_wide };
    }
    let operands = Binary { to, left, right, spare: 64 - int.bits };
    let compare = |accepted| {
        Compare(Comparison {
            to,
            left,
            right,
            spare: operands.spare,
            is_signed: int.signed,
            accepted,
        })
    };
    match (operator, int.signed) {
        (BinaryOp::Add, true) => AddSigned(operands),
        (BinaryOp::Add, false) => AddUnsigned(operands),
        (BinaryOp::Subtract, true) => SubtractSigned(operands),
        (BinaryOp::Subtract, false) => SubtractUnsigned(operands),
        (BinaryOp::Multiply, true) => MultiplySigned(operands),
        (BinaryOp::Multiply, false) => MultiplyUnsigned(operands),
        (BinaryOp::Divide, true) => DivideSigned(operands),
        (BinaryOp::Divide, false) => DivideUnsigned(operands),
        (BinaryOp::Remainder, true) => RemainderSigned(operands),
        (BinaryOp::Remainder, false) => RemainderUnsigned(operands),
        (BinaryOp::WrappingAdd, _) => WrappingAdd(operands),
        (BinaryOp::WrappingSubtract, _) => WrappingSubtract(operands),
        (BinaryOp::WrappingMultiply, _) => WrappingMultiply(operands),
        (BinaryOp::ShiftLeft, _) => ShiftLeft(operands),
        (BinaryOp::ShiftRight, true) => ShiftRightSigned(operands),
        (BinaryOp::ShiftRight, false) => ShiftRightUnsigned(operands),
        (BinaryOp::BitAnd, _) => And(operands),
        (BinaryOp::BitOr, _) => Or(operands),
        (BinaryOp::BitXor, _) => Xor(operands),
        (BinaryOp::Equal, _) => compare(0b010),
        (BinaryOp::NotEqual, _) => compare(0b101),
        (BinaryOp::Less, _) => compare(0b001),
        (BinaryOp::LessOrEqual, _) => compare(0b011),
        (BinaryOp::Greater, _) => compare(0b100),
        (BinaryOp::GreaterOrEqual, _) => compare(0b110),
        _ => unreachable!("the interpreter lacks the operator {operator:?}"),
    }
}
