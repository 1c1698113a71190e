//! Integer gates that cannot halt, and the arithmetic of constants.

use catalyst_ir::{BinaryOp, IntType, Type, TypeKind};

use super::{Circuit, Operation, Wire, logic::truth};

/// The type of the wire for an integer, or for an error, which is its index in the module.
pub(crate) fn int_type(ty: &Type) -> IntType {
    match ty.kind() {
        TypeKind::Int(int) => *int,
        _ => IntType { bits: 32, signed: false },
    }
}

fn cut(int: IntType, bits: u128) -> u128 {
    bits & (u128::MAX >> (128 - int.bits))
}

fn fits(int: IntType, value: i128) -> bool {
    let bits = value.cast_unsigned();
    if int.signed { int.sign_extend(bits) == value } else { value >= 0 && cut(int, bits) == bits }
}

/// The bits of an arithmetic or bitwise result, or none if it traps. The amount of a shift is in
/// range.
pub(crate) fn fold(operator: BinaryOp, int: IntType, left: u128, right: u128) -> Option<u128> {
    macro_rules! checked {
        ($method:ident) => {
            match int.signed {
                true => (int.sign_extend(left).$method(int.sign_extend(right)))
                    .filter(|value| fits(int, *value))
                    .map(i128::cast_unsigned),
                false => left.$method(right).filter(|bits| cut(int, *bits) == *bits),
            }
        };
    }
    match operator {
        BinaryOp::Add => checked!(checked_add),
        BinaryOp::Subtract => checked!(checked_sub),
        BinaryOp::Multiply => checked!(checked_mul),
        BinaryOp::Divide => checked!(checked_div),
        BinaryOp::Remainder if int.signed && int.sign_extend(right) == -1 => Some(0),
        BinaryOp::Remainder => checked!(checked_rem),
        BinaryOp::WrappingAdd => Some(left.wrapping_add(right)),
        BinaryOp::WrappingSubtract => Some(left.wrapping_sub(right)),
        BinaryOp::WrappingMultiply => Some(left.wrapping_mul(right)),
        BinaryOp::ShiftLeft => Some(left << right),
        BinaryOp::ShiftRight if int.signed => {
            Some((int.sign_extend(left) >> right).cast_unsigned())
        }
        BinaryOp::ShiftRight => Some(left >> right),
        BinaryOp::BitAnd => Some(left & right),
        BinaryOp::BitOr => Some(left | right),
        BinaryOp::BitXor => Some(left ^ right),
        _ => None,
    }
}

fn opcode(operator: BinaryOp) -> &'static str {
    match operator {
        BinaryOp::Add => "add",
        BinaryOp::Subtract => "sub",
        BinaryOp::Multiply => "mul",
        BinaryOp::Divide => "div",
        // The checked one halts on the least integer and -1.
        BinaryOp::Remainder => "rem.w",
        BinaryOp::WrappingAdd => "add.w",
        BinaryOp::WrappingSubtract => "sub.w",
        BinaryOp::WrappingMultiply => "mul.w",
        BinaryOp::ShiftLeft => "shl.w",
        BinaryOp::ShiftRight => "shr.w",
        BinaryOp::BitAnd => "and",
        BinaryOp::BitOr => "or",
        _ => "xor",
    }
}

impl Circuit {
    /// The integer of the low bits of `bits`.
    pub(crate) fn int(&mut self, int: IntType, bits: u128) -> Wire {
        let bits = cut(int, bits);
        let wire = self.add(Operation::Int(bits), [], Type::int(int));
        let value =
            if int.signed { Some(int.sign_extend(bits)) } else { i128::try_from(bits).ok() };
        self.bounds[wire.index()] = value.map(|value| (value, value));
        wire
    }

    pub(crate) fn int_bits(&self, wire: Wire) -> Option<u128> {
        if let Operation::Int(bits) = self.gate(wire).operation { Some(bits) } else { None }
    }

    pub(crate) fn bounds(&self, wire: Wire) -> Option<(i128, i128)> {
        self.bounds[wire.index()]
    }

    pub(crate) fn narrowed(&mut self, wire: Wire, (least, greatest): (i128, i128)) -> Wire {
        if least == greatest {
            return self.int(int_type(self.ty(wire)), least.cast_unsigned());
        }
        let narrowed =
            self.add(Operation::Narrowed(least, greatest), [wire], self.ty(wire).clone());
        self.bounds[narrowed.index()] = Some((least, greatest));
        narrowed
    }

    /// The bounds of a sum, a difference or a product, if it is known not to overflow.
    pub(crate) fn result_bounds(
        &self,
        operator: BinaryOp,
        left: Wire,
        right: Wire,
    ) -> Option<(i128, i128)> {
        let apply = match operator {
            BinaryOp::Add | BinaryOp::WrappingAdd => i128::checked_add,
            BinaryOp::Subtract | BinaryOp::WrappingSubtract => i128::checked_sub,
            BinaryOp::Multiply | BinaryOp::WrappingMultiply => i128::checked_mul,
            _ => return None,
        };
        let int = int_type(self.ty(left));
        let (a, b) = self.bounds(left)?;
        let (c, d) = self.bounds(right)?;
        let mut corners = [apply(a, c)?, apply(a, d)?, apply(b, c)?, apply(b, d)?];
        corners.sort_unstable();
        let [least, .., greatest] = corners;
        (fits(int, least) && fits(int, greatest)).then_some((least, greatest))
    }

    /// An operator on integers or field elements. If it can halt, keeping the gate is for the
    /// caller.
    pub(crate) fn arithmetic(&mut self, operator: BinaryOp, left: Wire, right: Wire) -> Wire {
        use BinaryOp::*;
        let int = int_type(self.ty(left));
        let left_bits = self.int_bits(left);
        let right_bits = self.int_bits(right);
        if let Some(bits) =
            left_bits.zip(right_bits).and_then(|(left, right)| fold(operator, int, left, right))
        {
            return self.int(int, bits);
        }
        match (operator, left_bits, right_bits) {
            (Add | WrappingAdd | BitOr | BitXor, Some(0), _)
            | (Multiply | WrappingMultiply, Some(1), _) => right,
            (Multiply | WrappingMultiply | BitAnd, _, Some(0)) => right,
            (Multiply | WrappingMultiply | BitAnd, Some(0), _) => left,
            (Multiply | WrappingMultiply | Divide, _, Some(1)) => left,
            (Add | WrappingAdd | Subtract | WrappingSubtract, _, Some(0)) => left,
            (BitOr | BitXor | ShiftLeft | ShiftRight, _, Some(0)) => left,
            _ => {
                let result = self.add(
                    Operation::Opcode(opcode(operator)),
                    [left, right],
                    self.ty(left).clone(),
                );
                self.bounds[result.index()] = self.result_bounds(operator, left, right);
                result
            }
        }
    }

    pub(crate) fn less(&mut self, left: Wire, right: Wire) -> Wire {
        match (
            self.bounds(left).zip(self.bounds(right)),
            self.int_bits(left).zip(self.int_bits(right)),
        ) {
            _ if left == right => Wire::FALSE,
            (Some((left, right)), _) if left.1 < right.0 || left.0 >= right.1 => {
                truth(left.1 < right.0)
            }
            // Only a `u128` is too large for bounds.
            (_, Some((left, right))) => truth(left < right),
            _ => self.add(Operation::Less, [left, right], Type::bool()),
        }
    }

    /// An integer as one of another type, wrapping.
    pub(crate) fn convert(&mut self, operand: Wire, to: IntType) -> Wire {
        let from = int_type(self.ty(operand));
        match self.int_bits(operand) {
            _ if from == to => operand,
            Some(bits) => self
                .int(to, if from.signed { from.sign_extend(bits).cast_unsigned() } else { bits }),
            None => {
                let result = self.add(Operation::Truncate, [operand], Type::int(to));
                self.bounds[result.index()] =
                    self.bounds(operand).filter(|it| fits(to, it.0) && fits(to, it.1));
                result
            }
        }
    }
}
