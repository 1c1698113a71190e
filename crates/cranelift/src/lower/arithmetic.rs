//! Operators. What processors lack for 128-bit integers comes from the C compiler's support
//! library.

use catalyst_ir::{BinaryOp, Operand, Trap, TypeKind, UnaryOp};
use cranelift_codegen::ir::{
    InstBuilder, Value,
    condcodes::{FloatCC, IntCC},
    types::{F32, I32, I128},
};

use super::{Lowering, conversions::is_signed};
use crate::emitter::Emitter;

impl<'m> Lowering<'_, 'm, '_> {
    pub(super) fn unary(&mut self, operator: UnaryOp, operand: &'m Operand) -> Value {
        let value = self.scalar(operand);
        match (operator, self.operand_type(operand).kind()) {
            (UnaryOp::Not, TypeKind::Bool) => self.out.compare(IntCC::Equal, value, 0),
            (UnaryOp::Not, _) => self.out.ins().bnot(value),
            (UnaryOp::Negate, TypeKind::Float(_)) => self.out.ins().fneg(value),
            (UnaryOp::Negate, _) => {
                let is_least = self.is_least(value);
                self.trap_if(is_least, Trap::Overflow);
                self.out.ins().ineg(value)
            }
            _ => unreachable!("the native back end lacks the operator {operator:?}"),
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOp,
        left: &'m Operand,
        right: &'m Operand,
    ) -> Value {
        let is_signed = is_signed(self.operand_type(left));
        let left = self.scalar(left);
        let right = self.scalar(right);
        if self.out.type_of(left).is_float() {
            return self.out.float_operation(operator, left, right);
        }
        if let Some((_, signed, unsigned)) = conditions(operator) {
            return self.out.ins().icmp(if is_signed { signed } else { unsigned }, left, right);
        }
        match operator {
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => {
                let (result, has_overflowed) =
                    self.out.overflowing(operator, is_signed, left, right);
                self.trap_if(has_overflowed, Trap::Overflow);
                result
            }
            BinaryOp::Divide | BinaryOp::Remainder => {
                self.divide(operator == BinaryOp::Divide, is_signed, left, right)
            }
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                // Read without a sign, a negative amount is oversized too.
                let bits = self.out.type_of(left).bits();
                let is_oversized =
                    self.out.compare(IntCC::UnsignedGreaterThanOrEqual, right, bits.into());
                self.trap_if(is_oversized, Trap::OversizedShift);
                let amount = self.out.resize(right, I32, false);
                match operator {
                    BinaryOp::ShiftLeft => self.out.ins().ishl(left, amount),
                    _ if is_signed => self.out.ins().sshr(left, amount),
                    _ => self.out.ins().ushr(left, amount),
                }
            }
            BinaryOp::WrappingAdd => self.out.ins().iadd(left, right),
            BinaryOp::WrappingSubtract => self.out.ins().isub(left, right),
            BinaryOp::WrappingMultiply => self.out.ins().imul(left, right),
            BinaryOp::BitAnd => self.out.ins().band(left, right),
            BinaryOp::BitOr => self.out.ins().bor(left, right),
            BinaryOp::BitXor => self.out.ins().bxor(left, right),
            _ => unreachable!("the native back end lacks the operator {operator:?}"),
        }
    }

    fn is_least(&mut self, signed: Value) -> Value {
        let sign_bit = 1 << (self.out.type_of(signed).bits() - 1);
        self.out.compare(IntCC::Equal, signed, sign_bit)
    }

    fn divide(
        &mut self,
        wants_quotient: bool,
        is_signed: bool,
        left: Value,
        right: Value,
    ) -> Value {
        let is_zero = self.out.compare(IntCC::Equal, right, 0);
        self.trap_if(is_zero, Trap::DivisionByZero);
        if is_signed && wants_quotient {
            let is_least = self.is_least(left);
            let negates = self.out.compare(IntCC::Equal, right, u128::MAX);
            let overflows = self.out.ins().band(is_least, negates);
            self.trap_if(overflows, Trap::Overflow);
        }
        match (self.out.type_of(left) == I128, wants_quotient, is_signed) {
            (true, true, true) => self.out.evaluate("__divti3", &[left, right], I128),
            (true, true, false) => self.out.evaluate("__udivti3", &[left, right], I128),
            (true, false, true) => self.out.evaluate("__modti3", &[left, right], I128),
            (true, false, false) => self.out.evaluate("__umodti3", &[left, right], I128),
            (false, true, true) => self.out.ins().sdiv(left, right),
            (false, true, false) => self.out.ins().udiv(left, right),
            (false, false, true) => self.out.ins().srem(left, right),
            (false, false, false) => self.out.ins().urem(left, right),
        }
    }
}

/// What a comparison tests in floats, signed integers and unsigned ones.
fn conditions(operator: BinaryOp) -> Option<(FloatCC, IntCC, IntCC)> {
    use IntCC::*;
    Some(match operator {
        BinaryOp::Equal => (FloatCC::Equal, Equal, Equal),
        BinaryOp::NotEqual => (FloatCC::NotEqual, NotEqual, NotEqual),
        BinaryOp::Less => (FloatCC::LessThan, SignedLessThan, UnsignedLessThan),
        BinaryOp::LessOrEqual => {
            (FloatCC::LessThanOrEqual, SignedLessThanOrEqual, UnsignedLessThanOrEqual)
        }
        BinaryOp::Greater => (FloatCC::GreaterThan, SignedGreaterThan, UnsignedGreaterThan),
        BinaryOp::GreaterOrEqual => {
            (FloatCC::GreaterThanOrEqual, SignedGreaterThanOrEqual, UnsignedGreaterThanOrEqual)
        }
        _ => return None,
    })
}

impl Emitter<'_, '_> {
    fn float_operation(&mut self, operator: BinaryOp, left: Value, right: Value) -> Value {
        let ty = self.type_of(left);
        match (operator, conditions(operator)) {
            (_, Some((condition, ..))) => self.ins().fcmp(condition, left, right),
            (BinaryOp::Add, _) => self.ins().fadd(left, right),
            (BinaryOp::Subtract, _) => self.ins().fsub(left, right),
            (BinaryOp::Multiply, _) => self.ins().fmul(left, right),
            (BinaryOp::Divide, _) => self.ins().fdiv(left, right),
            (BinaryOp::Remainder, _) => {
                self.evaluate(if ty == F32 { "fmodf" } else { "fmod" }, &[left, right], ty)
            }
            _ => unreachable!("the verifier allows no other operator on floats"),
        }
    }

    /// The wrapped sum, difference or product, and whether that is not the true one.
    fn overflowing(
        &mut self,
        operator: BinaryOp,
        is_signed: bool,
        left: Value,
        right: Value,
    ) -> (Value, Value) {
        match (operator, is_signed, self.type_of(left) == I128) {
            (BinaryOp::Add, true, _) => self.ins().sadd_overflow(left, right),
            (BinaryOp::Add, false, _) => self.ins().uadd_overflow(left, right),
            (BinaryOp::Subtract, true, _) => self.ins().ssub_overflow(left, right),
            (BinaryOp::Subtract, false, _) => self.ins().usub_overflow(left, right),
            (_, true, false) => self.ins().smul_overflow(left, right),
            (_, false, false) => self.ins().umul_overflow(left, right),
            (_, true, true) => self.wide_signed_product(left, right),
            (_, false, true) => self.wide_unsigned_product(left, right),
        }
    }

    fn wide_unsigned_product(&mut self, left: Value, right: Value) -> (Value, Value) {
        let (left_low, left_high) = self.ins().isplit(left);
        let (right_low, right_high) = self.ins().isplit(right);
        let smaller_high = self.ins().umin(left_high, right_high);
        let are_both_wide = self.compare(IntCC::NotEqual, smaller_high, 0);
        // Unless both are wide, at most one of the two cross products is not zero.
        let high = self.ins().bor(left_high, right_high);
        let other_low = self.ins().select(left_high, right_low, left_low);
        let (cross, cross_overflows) = self.ins().umul_overflow(high, other_low);
        let low = self.ins().imul(left_low, right_low);
        let carry = self.ins().umulhi(left_low, right_low);
        let (high, sum_overflows) = self.ins().uadd_overflow(cross, carry);
        let either = self.ins().bor(cross_overflows, sum_overflows);
        (self.ins().iconcat(low, high), self.ins().bor(are_both_wide, either))
    }

    fn wide_signed_product(&mut self, left: Value, right: Value) -> (Value, Value) {
        let (left_size, left_is_negative) = self.magnitude(left);
        let (right_size, right_is_negative) = self.magnitude(right);
        let (size, size_overflows) = self.wide_unsigned_product(left_size, right_size);
        let is_negative = self.ins().bxor(left_is_negative, right_is_negative);
        let largest = self.constant(I128, u128::MAX >> 1);
        let one_more = self.ins().uextend(I128, is_negative);
        let limit = self.ins().iadd(largest, one_more);
        let is_beyond = self.ins().icmp(IntCC::UnsignedGreaterThan, size, limit);
        (self.ins().imul(left, right), self.ins().bor(size_overflows, is_beyond))
    }

    /// A signed integer's distance from zero, and whether it is negative.
    pub(crate) fn magnitude(&mut self, value: Value) -> (Value, Value) {
        let negated = self.ins().ineg(value);
        let is_negative = self.compare(IntCC::SignedLessThan, value, 0);
        (self.ins().select(is_negative, negated, value), is_negative)
    }
}
