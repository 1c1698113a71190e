//! Operators and conversions on numbers of any type. Integers of up to 64 bits also have bytecode
//! of their own.

use catalyst_ir::{BinaryOp, FloatType, IntType, Trap, Type, TypeKind};

#[derive(Clone, Copy)]
pub(crate) enum Number {
    Int(IntType),
    Float(FloatType),
}

impl Number {
    /// How a scalar is computed with. A `bool`, an error or a `ptr` is an unsigned integer.
    pub(crate) fn of(ty: &Type) -> Number {
        match *ty.kind() {
            TypeKind::Int(int) => Number::Int(int),
            TypeKind::Float(float) => Number::Float(float),
            _ => Number::Int(IntType { bits: ty.size() as u8 * 8, signed: false }),
        }
    }

    /// Whether it takes two registers.
    pub(crate) fn is_wide(self) -> bool {
        matches!(self, Number::Int(IntType { bits: 128, .. }))
    }
}

/// Applies an operator to a 128-bit integer, or shifts any integer by one.
pub(crate) fn wide(
    operator: BinaryOp,
    int: IntType,
    left: u128,
    right: u128,
) -> Result<u128, Trap> {
    let signed_left = int.sign_extend(left);
    let signed_right = int.sign_extend(right);
    let checked = |signed: fn(i128, i128) -> Option<i128>,
                   unsigned: fn(u128, u128) -> Option<u128>| {
        let result = if int.signed {
            signed(signed_left, signed_right).map(i128::cast_unsigned)
        } else {
            unsigned(left, right)
        };
        result.ok_or(Trap::Overflow)
    };
    let order = if int.signed { signed_left.cmp(&signed_right) } else { left.cmp(&right) };
    let result = match operator {
        BinaryOp::Divide | BinaryOp::Remainder if right == 0 => return Err(Trap::DivisionByZero),
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight if right >= int.bits.into() => {
            return Err(Trap::OversizedShift);
        }
        BinaryOp::Add => checked(i128::checked_add, u128::checked_add)?,
        BinaryOp::Subtract => checked(i128::checked_sub, u128::checked_sub)?,
        BinaryOp::Multiply => checked(i128::checked_mul, u128::checked_mul)?,
        BinaryOp::Divide => checked(i128::checked_div, u128::checked_div)?,
        BinaryOp::Remainder if int.signed => signed_left.wrapping_rem(signed_right).cast_unsigned(),
        BinaryOp::Remainder => left % right,
        BinaryOp::WrappingAdd => left.wrapping_add(right),
        BinaryOp::WrappingSubtract => left.wrapping_sub(right),
        BinaryOp::WrappingMultiply => left.wrapping_mul(right),
        BinaryOp::ShiftLeft => left << right,
        BinaryOp::ShiftRight if int.signed => (signed_left >> right).cast_unsigned(),
        BinaryOp::ShiftRight => left >> right,
        BinaryOp::BitAnd => left & right,
        BinaryOp::BitOr => left | right,
        BinaryOp::BitXor => left ^ right,
        BinaryOp::Equal => order.is_eq().into(),
        BinaryOp::NotEqual => order.is_ne().into(),
        BinaryOp::Less => order.is_lt().into(),
        BinaryOp::LessOrEqual => order.is_le().into(),
        BinaryOp::Greater => order.is_gt().into(),
        BinaryOp::GreaterOrEqual => order.is_ge().into(),
        _ => unreachable!("the interpreter lacks the operator {operator:?}"),
    };
    Ok(result & all_ones(int))
}

#[inline(always)]
pub(crate) fn float(operator: BinaryOp, float: FloatType, left: u64, right: u64) -> u64 {
    let left = float_value(float, left);
    let right = float_value(float, right);
    // An `f64` has more than twice the precision of an `f32`, so rounding twice gives the result of
    // rounding once.
    let result = match operator {
        BinaryOp::Add => left + right,
        BinaryOp::Subtract => left - right,
        BinaryOp::Multiply => left * right,
        BinaryOp::Divide => left / right,
        BinaryOp::Remainder => left % right,
        BinaryOp::Equal => return (left == right).into(),
        BinaryOp::NotEqual => return (left != right).into(),
        BinaryOp::Less => return (left < right).into(),
        BinaryOp::LessOrEqual => return (left <= right).into(),
        BinaryOp::Greater => return (left > right).into(),
        BinaryOp::GreaterOrEqual => return (left >= right).into(),
        _ => unreachable!("the verifier allows no other operator on floats"),
    };
    float_bits(float, result)
}

pub(crate) fn convert(from: Number, to: Number, bits: u128) -> u128 {
    match (from, to) {
        (Number::Int(from), Number::Int(to)) if from.signed => {
            from.sign_extend(bits).cast_unsigned() & all_ones(to)
        }
        (Number::Int(_), Number::Int(to)) => bits & all_ones(to),
        (Number::Int(from), Number::Float(to)) => match (to, from.signed) {
            (FloatType::F32, true) => (from.sign_extend(bits) as f32).to_bits().into(),
            (FloatType::F32, false) => (bits as f32).to_bits().into(),
            (FloatType::F64, true) => (from.sign_extend(bits) as f64).to_bits().into(),
            (FloatType::F64, false) => (bits as f64).to_bits().into(),
        },
        (Number::Float(from), Number::Int(to)) if to.signed => {
            let largest = (all_ones(to) >> 1).cast_signed();
            (float_value(from, bits as u64) as i128).clamp(!largest, largest).cast_unsigned()
                & all_ones(to)
        }
        (Number::Float(from), Number::Int(to)) => {
            (float_value(from, bits as u64) as u128).min(all_ones(to))
        }
        (Number::Float(from), Number::Float(to)) => {
            float_bits(to, float_value(from, bits as u64)).into()
        }
    }
}

#[inline(always)]
pub(crate) fn float_value(float: FloatType, bits: u64) -> f64 {
    match float {
        FloatType::F32 => f32::from_bits(bits as u32).into(),
        FloatType::F64 => f64::from_bits(bits),
    }
}

#[inline(always)]
fn float_bits(float: FloatType, value: f64) -> u64 {
    match float {
        FloatType::F32 => (value as f32).to_bits().into(),
        FloatType::F64 => value.to_bits(),
    }
}

pub(crate) fn all_ones(int: IntType) -> u128 {
    u128::MAX >> (128 - int.bits)
}
