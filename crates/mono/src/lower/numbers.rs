//! Binary operators, and the conversions between numbers that can trap.

use catalyst_hir as hir;
use catalyst_ir::{BinaryOp, Constant, FloatType, IntType, Operand, Rvalue, Trap, Type, TypeKind};
use catalyst_mir as mir;
use catalyst_ty::Ty;

use super::{Lowering, builder::whole};

const I128: IntType = IntType { bits: 128, signed: true };
const U128: IntType = IntType { bits: 128, signed: false };

fn integer(int: IntType, bits: u128) -> Operand {
    Operand::Constant(Constant::int(int, bits))
}

/// How many bits its largest value has.
fn magnitude_bits(int: IntType) -> u8 {
    int.bits - u8::from(int.signed)
}

/// The smallest type that holds every value of two types. There is none for `u128` and a signed
/// one.
fn common_type(left: IntType, right: IntType) -> Option<IntType> {
    let signed = left.signed || right.signed;
    let bits = (magnitude_bits(left).max(magnitude_bits(right)) + u8::from(signed))
        .checked_next_power_of_two()?;
    Some(IntType { bits, signed })
}

impl<'db> Lowering<'db> {
    pub(super) fn binary(
        &mut self,
        op: hir::BinaryOp,
        [left, right]: &[mir::Operand<'db>; 2],
    ) -> Option<Rvalue> {
        let op = ir_operator(op)?;
        let operands = [self.operand(left)?, self.operand(right)?];
        if !op.is_comparison() {
            let [left, right] = operands;
            return Some(Rvalue::Binary(op, left, right));
        }
        let ty = self.ir_type(left.ty());
        if let (&TypeKind::Int(first), &TypeKind::Int(second)) =
            (ty.kind(), self.ir_type(right.ty()).kind())
            && first != second
        {
            return self.compare_by_value(op, operands, [first, second]);
        }
        let [left, right] = operands.map(|operand| self.comparable(operand, &ty));
        Some(Rvalue::Binary(op, left, right))
    }

    /// Enums are compared by their tags.
    fn comparable(&mut self, operand: Operand, ty: &Type) -> Operand {
        let Operand::Local(local) = operand else { return operand };
        self.out.tag(whole(local), ty).map_or(operand, |(tag, _)| tag)
    }

    fn cast(&mut self, operand: Operand, from: IntType, to: IntType) -> Operand {
        if from == to { operand } else { self.out.operand(Type::int(to), Rvalue::Cast(operand)) }
    }

    /// Compares integers of two types.
    fn compare_by_value(
        &mut self,
        op: BinaryOp,
        operands: [Operand; 2],
        types: [IntType; 2],
    ) -> Option<Rvalue> {
        let compare_as = |this: &mut Self, int| {
            let [left, right] =
                [0, 1].map(|side| this.cast(operands[side].clone(), types[side], int));
            Rvalue::Binary(op, left, right)
        };
        if let Some(common) = common_type(types[0], types[1]) {
            return Some(compare_as(self, common));
        }
        // A negative operand compares with any `u128` as -1 does with 0.
        let signed = usize::from(types[1].signed);
        let [left, right] = types.map(|int| integer(I128, if int.signed { u128::MAX } else { 0 }));
        let result = self.out.temporary(Type::bool(), Rvalue::Binary(op, left, right));
        let fits = self.out.compare(
            BinaryOp::GreaterOrEqual,
            operands[signed].clone(),
            integer(types[signed], 0),
        );
        let done = self.out.branch(fits);
        let compared = compare_as(self, U128);
        self.out.assign(result, compared);
        self.out.arrive(done.into())?;
        Some(Rvalue::Use(Operand::Local(result)))
    }

    /// Converts a number to the integer type `to`, and traps unless it fits.
    pub(super) fn checked_cast(
        &mut self,
        operand: &mir::Operand<'db>,
        to: Ty<'db>,
    ) -> Option<Rvalue> {
        let &TypeKind::Int(to) = self.ir_type(to).kind() else { return None };
        let value = self.operand(operand)?;
        let bounds = match *self.ir_type(operand.ty()).kind() {
            TypeKind::Int(from) => integer_bounds(from, to),
            TypeKind::Float(from) => float_bounds(from, to),
            _ => return None,
        };
        for (op, bound) in bounds.into_iter().flatten() {
            self.out.assert(op, value.clone(), bound, Trap::Overflow);
        }
        Some(Rvalue::Cast(value))
    }
}

/// The comparisons with a lower and an upper bound that hold of just the values which fit a type.
type Bounds = [Option<(BinaryOp, Operand)>; 2];

fn integer_bounds(from: IntType, to: IntType) -> Bounds {
    let largest = u128::MAX >> (128 - magnitude_bits(to));
    let smallest = if to.signed { !largest } else { 0 };
    let may_be_below = from.signed && (!to.signed || from.bits > to.bits);
    let may_be_above = magnitude_bits(from) > magnitude_bits(to);
    [
        may_be_below.then(|| (BinaryOp::GreaterOrEqual, integer(from, smallest))),
        may_be_above.then(|| (BinaryOp::LessOrEqual, integer(from, largest))),
    ]
}

/// A float is truncated, so it fits if it lies strictly between the integers just outside the type.
/// Neither comparison holds of NaN.
fn float_bounds(from: FloatType, to: IntType) -> Bounds {
    let constant = |value: f64| match from {
        FloatType::F32 => Constant::F32((value as f32).to_bits()),
        FloatType::F64 => Constant::F64(value.to_bits()),
    };
    let above = 2.0 * (1u128 << (magnitude_bits(to) - 1)) as f64;
    let smallest = if to.signed { -above } else { 0.0 };
    // Where the integer below the smallest rounds to the smallest, no float lies between the two.
    let below = constant(smallest - 1.0);
    let op = if below == constant(smallest) { BinaryOp::GreaterOrEqual } else { BinaryOp::Greater };
    [
        Some((op, Operand::Constant(below))),
        Some((BinaryOp::Less, Operand::Constant(constant(above)))),
    ]
}

/// The IR's operator, unless it is `and` or `or`.
fn ir_operator(op: hir::BinaryOp) -> Option<BinaryOp> {
    Some(match op {
        hir::BinaryOp::Add => BinaryOp::Add,
        hir::BinaryOp::Subtract => BinaryOp::Subtract,
        hir::BinaryOp::Multiply => BinaryOp::Multiply,
        hir::BinaryOp::Divide => BinaryOp::Divide,
        hir::BinaryOp::Remainder => BinaryOp::Remainder,
        hir::BinaryOp::WrappingAdd => BinaryOp::WrappingAdd,
        hir::BinaryOp::WrappingSubtract => BinaryOp::WrappingSubtract,
        hir::BinaryOp::WrappingMultiply => BinaryOp::WrappingMultiply,
        hir::BinaryOp::ShiftLeft => BinaryOp::ShiftLeft,
        hir::BinaryOp::ShiftRight => BinaryOp::ShiftRight,
        hir::BinaryOp::BitAnd => BinaryOp::BitAnd,
        hir::BinaryOp::BitOr => BinaryOp::BitOr,
        hir::BinaryOp::BitXor => BinaryOp::BitXor,
        hir::BinaryOp::Equal => BinaryOp::Equal,
        hir::BinaryOp::NotEqual => BinaryOp::NotEqual,
        hir::BinaryOp::Less => BinaryOp::Less,
        hir::BinaryOp::LessOrEqual => BinaryOp::LessOrEqual,
        hir::BinaryOp::Greater => BinaryOp::Greater,
        hir::BinaryOp::GreaterOrEqual => BinaryOp::GreaterOrEqual,
        hir::BinaryOp::And | hir::BinaryOp::Or => return None,
    })
}
